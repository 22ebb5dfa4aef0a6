"""Epoch numbers and ISO 8601 times."""

import math
import re
from datetime import UTC, datetime

_ZONE = rb" ?(?:UTC[Zz]?|[Zz]|(?:UTC)?([+-])([01]\d|2[0-3])(?::?([0-5]\d))?)?"
_SECONDS = rb"([0-5]\d|60)([.,]\d+)?"
_DATES = (
    re.compile(rb"(\d{4})[-/](\d\d)[-/](\d\d)[Tt ](\d\d):(\d\d)(?::%s)?%s" % (_SECONDS, _ZONE)),
    re.compile(rb"(\d{4})(\d\d)(\d\d)[Tt ]?(\d\d)(\d\d)%s%s" % (_SECONDS, _ZONE)),
)
_NUMBER = re.compile(rb"\d{1,19}(?:[.,]\d+)?(?:[Ee][+-]?(?:0?\d|1[0-8]))?")


def parse_date(text: bytes) -> float:
    match = _DATES[0].fullmatch(text) or _DATES[1].fullmatch(text)
    if not match or not 1900 <= int(match[1]) <= 2199:
        return math.nan
    year, month, day, hour, minute = map(int, match.groups()[:5])
    second, fraction, sign, zone_hours, zone_minutes = match.groups(b"0")[5:]
    try:
        start = datetime(year, month, day, hour, minute, tzinfo=UTC).timestamp()
    except ValueError:
        return math.nan
    east = (int(zone_hours) * 3600 + int(zone_minutes) * 60) * (-1 if sign == b"-" else 1)
    return start + int(second) - east + float(fraction.replace(b",", b"."))


def parse_time(text: bytes) -> float:
    date = parse_date(text)
    if not math.isnan(date) or not _NUMBER.fullmatch(text):
        return date
    value = float(text.replace(b",", b"."))
    units = ((1e11, 1), (1e14, 1e3), (1e17, 1e6), (math.inf, 1e9))
    return next(value / per_second for limit, per_second in units if value < limit)

"""Times: numbers, ISO 8601, and dates as people write them."""

import math
import re
from datetime import UTC, datetime

from ...interface.scanning import DateOrder, TimeFormat

BLANK = bytes([*range(0x21), *range(0x7F, 0x100)])

_LONGEST = 96
_OFFSET = rb"[+-](?:[01]\d|2[0-3])(?::?[0-5]\d)?"
_NO_LEVEL = rb"(?<! -..)"  # "07:00:01 -12" ends in a signal level, and not in a zone
_ZONE = rb" ?(?:UTC)?(?:[Zz]|(?P<offset>%s))?%s" % (_OFFSET, _NO_LEVEL)
_SECONDS = rb"(?P<second>[0-5]\d|60)(?P<fraction>[.,]\d+|:\d{3})?"
_DAY = rb"(\d{4})[-/](\d\d)[-/](\d\d)[-Tt _]"
_DATES = (
    re.compile(rb"%s(\d\d):(\d\d)(?::%s)?%s" % (_DAY, _SECONDS, _ZONE)),
    re.compile(rb"%s(\d\d)-(\d\d)-%s%s" % (_DAY, _SECONDS, _ZONE)),
    re.compile(rb"%s(\d\d)\.(\d\d)\.%s%s" % (_DAY, _SECONDS, _ZONE)),
    re.compile(rb"(\d{4})(\d\d)(\d\d)[-Tt _]?(\d\d)(\d\d)%s%s" % (_SECONDS, _ZONE)),
)
_NUMBER = re.compile(rb"\d{1,19}(?:[.,]\d+)?(?:[Ee][+-]?(?:0?\d|1[0-8]))?")
_SPELLED = re.compile(
    rb"(?>(?P<date>.*?)(?<!\d)(?P<hour>\d\d?):)(?P<minute>[0-5]\d)(?::%s)?"
    rb"(?: ?(?P<half>[ap]m)(?![a-z]))?+(?: ?(?P<zone>[a-z]++))?"
    rb"(?: ?(?P<offset>%s)(?: ?[a-z]++)?(?: \(.*\)\Z)?)?(?: (?P<year>\d{4}))?%s"
    % (_SECONDS, _OFFSET, _NO_LEVEL),
    re.S,
)
_MONTHS = b"january february march april may june july august september october november december"
_WEEKDAYS = b"monday tuesday wednesday thursday friday saturday sunday"
_ZONE_NAMES = {  # by hours east
    0: b"z utc gmt wet",
    1: b"west bst cet",
    2: b"cest eet",
    3: b"eest",
    9: b"jst",
    10: b"aest",
    11: b"aedt",
    12: b"nzst",
    13: b"nzdt",
    -4: b"edt",
    -5: b"est cdt",
    -6: b"mdt",
    -7: b"mst pdt",
    -8: b"pst",
}
_ZONES = {name: hours for hours, names in _ZONE_NAMES.items() for name in names.split()}


def gps_seconds(stamp: int) -> float:
    seconds, nanoseconds = divmod(stamp, 1 << 30)
    return seconds + nanoseconds / 1e9 if seconds <= 86400 and nanoseconds < 1e9 else math.nan


def _number(text: bytes | None) -> float:
    return float((text or b"0").replace(b",", b".").replace(b":", b"."))


def _east(offset: bytes | None) -> int:
    digits = (offset or b"+00").replace(b":", b"").ljust(5, b"0")
    return (int(digits[1:3]) * 3600 + int(digits[3:]) * 60) * (-1 if digits[:1] == b"-" else 1)


def _moment(year: int, month: int, day: int, hour: int = 0, minute: int = 0) -> float:
    try:
        moment = datetime(year, month, day, hour, minute, tzinfo=UTC).timestamp()
    except ValueError:
        return math.nan
    return moment if 1900 <= year <= 2199 else math.nan


def parse_date(text: bytes) -> float:
    text = re.sub(rb"\A(\d{8}[-Tt _]?\d{6})(\d{3})\Z", rb"\1.\2", text)  # milliseconds
    if not (match := next(filter(None, (form.fullmatch(text) for form in _DATES)), None)):
        return math.nan
    start = _moment(*map(int, match.groups()[:5]))
    return start + _number(match["second"]) - _east(match["offset"]) + _number(match["fraction"])


def _position(word: bytes, names: bytes) -> int:
    """Counting from 1; 0 if the word is no name, nor three letters or more of one."""
    fits = [len(word) >= 3 and name.startswith(word) for name in names.split()]
    return fits.index(True) + 1 if any(fits) else 0


def _date_fields(text: bytes) -> tuple[str, list[int], bytes]:
    """A letter for the kind of each field, their values, and the character after the first."""
    shape, values, sign = "", [], b""
    for token in re.finditer(rb"\d+|[a-z]+|[^-,./_: \\]", text):
        word = token[0]
        if word in (b"t", b"at", b"st", b"nd", b"rd", b"th") or _position(word, _WEEKDAYS):
            continue
        sign = sign if shape else text[token.end() :][:1]
        if word.isdigit():
            shape += {1: "n", 2: "n", 4: "Y", 8: "C"}.get(len(word), "?")
        else:
            shape += "M" if _position(word, _MONTHS) else "D" if word in (b"day", b"days") else "?"
        values.append(int(word[:9]) if word.isdigit() else _position(word, _MONTHS))
    return shape, values, sign


def _midnight(shape: str, values: list[int], sign: bytes, order: DateOrder) -> float:
    first, second, third = [*values, 0, 0][:3]
    year = third + (2000 if shape.endswith("n") else 0)
    day_first, month_first = _moment(year, second, first), _moment(year, first, second)
    if shape == "nnY" or (shape == "nnn" and (sign != b"-" or order != DateOrder.EITHER)):
        if order == DateOrder.YEAR_FIRST:
            return _moment(2000 + first, second, third) if shape == "nnn" else math.nan
        if order == DateOrder.DAY_FIRST or (order == DateOrder.EITHER and sign == b"."):
            return day_first
        if order == DateOrder.MONTH_FIRST or second > 12:
            return month_first
        return day_first if first > 12 or first == second else math.nan
    readings = {
        **dict.fromkeys(("Ynn", "YMn"), _moment(first, second, third)),
        **dict.fromkeys(("nMY", "nMn"), day_first),
        "MnY": month_first,
        "C": _moment(first // 10000, first // 100 % 100, first % 100),
        "nD": first * 86400,
    }
    return readings.get(shape, math.nan)


def _spelled(text: bytes, order: DateOrder) -> float:
    match = _SPELLED.fullmatch(re.sub(rb"[\x80-\xff]+", b" ", text.lower()))
    if not match or len(text) > _LONGEST:
        return math.nan
    hour, zone = int(match["hour"]), _ZONES.get(match["zone"] or b"utc", math.nan)
    if hour > 23 or (match["half"] and not 1 <= hour <= 12) or (match["offset"] and zone != 0):
        return math.nan
    if match["half"]:
        hour = hour % 12 + (12 if match["half"] == b"pm" else 0)
    seconds = (hour - zone) * 3600 + int(match["minute"]) * 60 + _number(match["second"])
    seconds, fraction = seconds - _east(match["offset"]), _number(match["fraction"])

    shape, values, sign = _date_fields(match["date"])
    if match["year"]:
        shape = shape + "Y" if shape in ("Mn", "nM") else "?"
        values.append(int(match["year"]))
    if shape not in ("", "Mn", "nM"):
        return _midnight(shape, values, sign, order) + seconds + fraction
    if not (match["second"] or match["half"]):
        return math.nan
    return (seconds if seconds == 86400 else seconds % 86400) + fraction  # a leap second stays


def _count(value: float, times: TimeFormat) -> float:
    if times.gps:
        return gps_seconds(int(value))
    units = ((1e11, 1), (1e14, 1e3), (1e17, 1e6), (math.inf, 1e9))
    by_size = next(value / per_second for limit, per_second in units if value < limit)
    seconds = times.origin + value / times.rate if times.rate else by_size
    return seconds if seconds >= times.least else math.nan


def _date_and_time(date: bytes, time: bytes, times: TimeFormat) -> float:
    if not (date and time and len(date + time) < _LONGEST):
        return math.nan
    if not math.isnan(whole := parse_time(date + b" " + time, times)):
        return whole
    midnight, seconds = parse_time(date, times), _spelled(time, times.order)
    days, rest = divmod(midnight + times.zone, 86400)
    return midnight + seconds if 1 <= days < 1e6 and not rest and seconds < 86401 else math.nan


def parse_time(
    text: bytes,
    times: TimeFormat = TimeFormat(),  # noqa: B008 - it is a tuple
    second_part: bytes | None = None,
) -> float:
    if second_part is not None and times.part_rate:
        part = _number(second_part) if _NUMBER.fullmatch(second_part) else math.nan
        return parse_time(text, times) + part / times.part_rate
    if second_part is not None:
        return _date_and_time(text, second_part, times)
    text = text.removesuffix(b":")
    if text[:1] + text[-1:] in (b"[]", b"()", b"<>"):
        text = text[1:-1].strip(BLANK)
    text = text.removeprefix(b"+")
    if times.group:
        digits = text.translate(None, BLANK if times.group == b" " else times.group)
        is_number = len(text) <= _LONGEST and _NUMBER.fullmatch(digits)
        return _count(_number(digits), times) if is_number else math.nan
    if with_unit := re.fullmatch(rb"(%s) ?([mun]?)s" % _NUMBER.pattern, text):
        return _number(with_unit[1]) / {b"": 1, b"m": 1e3, b"u": 1e6, b"n": 1e9}[with_unit[2]]
    date = parse_date(text)
    if _NUMBER.fullmatch(text) and (math.isnan(date) or times.rate or times.gps):
        return _count(_number(text), times)
    return (_spelled(text, times.order) if math.isnan(date) else date) - times.zone

"""What a column's name says: whether it holds times, and in which unit and zone."""

import math
import re
from enum import Enum

from ..._backend import backend
from .findings import ColumnSample

UNITS = {  # how a header writes it: how many make a second, and its name
    r"s|secs?|seconds?": (1, "seconds"),
    r"ms|msecs?|millis|millisec(?:ond)?s?": (1e3, "milliseconds"),
    r"[uµμ]s|[uµμ]secs?|micros|microsec(?:ond)?s?": (1e6, "microseconds"),
    r"ns|nsecs?|nanos|nanosec(?:ond)?s?": (1e9, "nanoseconds"),
    r"minutes|mins|(?<=[ (\[])min(?! ?\w)": (1 / 60, "minutes"),
    r"hours|(?<=[(\[])h(?=[)\]])": (1 / 3600, "hours"),
}
_USUAL = ("timeatserver", "time", "timestamp", "ts", "t", "datetime", "utc", "epoch", "mintime")
_TIME = (
    r"\btime|time$|\b(?:ts|epoch|utc|elapsed|unix|uptime|toa|date)\b|^(?:t\b|tv )"
    rf"|\b(?:zeit|uhrzeit|temps|tiempo|tempo|tijd|tid|czas)\b|^(?:{'|'.join(UNITS)})$"
)
_TICKS = r"\bticks?\b|\bmlat|\bcycles\b|\d ?mhz"
_OTHER = (
    r"\b(?:id|uid|serial|number|index|hz|icao|address|crc|syndrome|rssi|signal)\b(?!.*\btime)"
    r"|\bfreq|^(?:sensor|receiver|station)$"
    r"|\b(?:time ?out|time ?zone|life ?time|air ?time|ttl|latency|delay|delta|diff|interval|period"
    r"|duration|dead|processing|age|error|accuracy|uncertainty|drift|source|valid|sync)\b"
)


class Role(Enum):
    TIME = "time"
    TICKS = "ticks"
    OTHER = "neither, whatever it holds"
    UNKNOWN = "the values must tell"


def words_of(name: str) -> str:
    """Both timeAtServer and time_at_server become "time at server"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", name).lower().strip()
    return re.sub(r"^(time|timestamp)([mun]s)$", r"\1 \2", spaced)


def role_of(name: str) -> Role:
    words = words_of(name)
    if re.search(_OTHER, words):
        return Role.OTHER
    if re.search(_TICKS, words):
        return Role.TICKS
    return Role.TIME if re.search(_TIME, words) or is_usual(name) else Role.UNKNOWN


def is_usual(name: str) -> bool:
    return rank(name) < len(_USUAL)


def rank(name: str) -> int:
    """The least is the likeliest to be the frame's own time."""
    return (*_USUAL, letters := words_of(name).replace(" ", "")).index(letters)


def stated_rate(column: ColumnSample) -> float:
    """How many of its units make a second, by its name or its row of units; or 0."""
    text = f"{words_of(column.name)} ({column.unit.strip('()[]').lower()})"
    if megahertz := re.search(r"(\d+(?:\.\d+)?) ?m ?hz", text):
        return float(megahertz[1]) * 1e6
    for unit, (rate, _) in UNITS.items():
        # Only a power of ten is a scale, as in 100ns: the 2 of "sensor 2 ms" is not.
        if found := re.search(rf"(?<![\w'])(?:(0\.0*1|10*) ?)?(?:{unit})(?!\w)", text):
            return rate / float(found[1] or 1)
    return 0


def stated_zone(text: str) -> float:
    """Seconds east of UTC, by such words as CEST, UTC+2 or +02:00; or 0."""
    if offset := re.search(r"(?:UTC|GMT|^(?=.\d\d:?\d\d$)) ?([-+])(\d\d?)(?::?(\d\d))?\b", text):
        names = [f"{offset[1]}{offset[2]:0>2}:{offset[3] or '00'}"]
    else:
        names = re.findall(r"(?<![A-Za-z])[A-Z]{3,4}(?![A-Za-z])", text)
    parse = backend().scanning.parse_time
    zones = (-parse(f"1970-01-01 00:00 {name}".encode()) for name in names)
    return next((zone for zone in zones if zone and not math.isnan(zone)), 0)

"""Which column holds the times, and how they are written."""

import math
import re
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

from .._backend import backend
from .._backend.interface.scanning import DateOrder, TimeFormat
from .findings import Times, hertz
from .hints import Hints

EPOCHS = 1e8, 5e9  # 1973 to 2128
_RECENT = 1e9, 2.2e9  # 2001 to 2039
_SERIAL_DAYS = TimeFormat(rate=1 / 86400, origin=-25569 * 86400)  # day 0 is 30 December 1899
_SHORTEST_FRAME = 64e-6

_NAMES = ("time", "timestamp", "ts", "t", "datetime", "utc", "epoch", "mintime", "date")
_UNITS = {  # how a header writes it: how many make a second, and its name
    r"s|secs?|seconds?": (1, "seconds"),
    r"ms|msecs?|millis|millisec(?:ond)?s?": (1e3, "milliseconds"),
    r"[uµμ]s|[uµμ]secs?|micros|microsec(?:ond)?s?": (1e6, "microseconds"),
    r"ns|nsecs?|nanos|nanosec(?:ond)?s?": (1e9, "nanoseconds"),
    r"minutes|\(min\)|\[min]": (1 / 60, "minutes"),
    r"hours|\(h\)|\[h]": (1 / 3600, "hours"),
}
_UNIT = "|".join(_UNITS)
_TIME_NAME = rf"\btime|time$|\b(?:ts|epoch|utc|elapsed|unix|uptime)\b|^(?:t\b|tv )|^(?:{_UNIT})$"
_TICK_NAME = r"\bticks?\b|\bmlat|\bcycles\b|\bcounter\b|\d ?mhz"
_OTHER_NAME = r"\b(?:id|uid|serial|number|index|hz|icao|address|crc|syndrome)\b|\bfreq"
_NUMBER = re.compile(rb"\d+(?:[.,](\d+))?(?:[Ee][-+]?\d+)?")
_TIME_OF_DAY = re.compile(rb"\d:\d\d")
_NUMERIC_DATE = re.compile(rb"(?<![-\d/:.])(\d\d?)[-/](\d\d?)[-/]\d{2,4}\b")


class Column(NamedTuple):
    name: str  # empty where there is no header
    cells: list[bytes]  # a sample
    unit: str = ""  # from a row of units, or "moment" or "duration" from a Parquet type


def label(columns: list[Column], index: int) -> str:
    return ascii(columns[index].name) if columns[index].name else str(index)


def _words_of(name: str) -> str:
    """ "timeAtServer" and "time_at_server" both become "time at server"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", name).lower().strip()
    return re.sub(r"^(time|timestamp)([mun]s)$", r"\1 \2", spaced)


def _stated_rate(column: Column) -> float:
    """What the header says, or 0."""
    text = f"{_words_of(column.name)} ({column.unit.strip('()[]').lower()})"
    if rate := re.search(r"(\d+(?:\.\d+)?) ?m ?hz", text):
        return float(rate[1]) * 1e6
    found = (
        r for unit, (r, _) in _UNITS.items() if re.search(rf"(?<![\w'])(?:{unit})(?!\w)", text)
    )
    return next(found, 0)


def _median(values: Iterable[float]) -> float:
    """Of those that can be read, if they are most; else NaN."""
    values = list(values)
    sound = sorted(value for value in values if not math.isnan(value))
    return sound[len(sound) // 2] if 2 * len(sound) > len(values) else math.nan


def _numbers(column: Column) -> list[float]:
    """The column's values, if most are plain numbers and not dates."""
    parse, cells = backend().scanning.parse_time, [*filter(None, column.cells)]
    found = [cell for cell in cells if _NUMBER.fullmatch(cell)]
    if 2 * len(found) <= len(cells):
        return []
    is_date = all(re.match(rb"(?:19|20)\d{12}(?:\d{3})?(?!\d)", cell) for cell in found)
    if is_date and all(
        parse(cell) != parse(cell, TimeFormat(1e3 ** (len(cell) // 3 - 3))) for cell in found
    ):
        return []
    return [value for cell in found if not math.isnan(value := parse(cell, TimeFormat(1)))]


def _steps(values: list[float]) -> list[float]:
    return sorted(abs(b - a) for a, b in pairwise(values) if a != b)


def _are_whole(values: list[float]) -> bool:
    return bool(values) and all(value % 1 == 0 for value in values)


def _are_serial_days(column: Column, values: list[float]) -> bool:
    """They could be seconds since midnight, but frames cannot come that close together."""
    if not all(30000 < value < 60000 for value in values) or _are_whole(values):
        return False
    decimals = max(len(m[1] or b"") for m in map(_NUMBER.fullmatch, column.cells) if m)
    on_milliseconds = all((value * 864e5 + 0.02) % 1 < 0.04 for value in values)
    steps = _steps(values)
    return bool(
        re.search(r"date|day|serial|excel", column.name, re.I)
        or (decimals >= 8 and on_milliseconds)
        or (decimals >= 5 and len(values) > 2 and not steps)
        or (steps and steps[(len(steps) - 1) * 3 // 4] < _SHORTEST_FRAME)
    )


def date_order(cells: list[bytes]) -> tuple[DateOrder, str]:
    """With a sentence, if the order cannot be told."""
    dates = [match for match in map(_NUMERIC_DATE.search, cells) if match]
    day_first, month_first = (any(int(date[at]) > 12 for date in dates) for at in (1, 2))
    if day_first != month_first:
        return DateOrder.DAY_FIRST if day_first else DateOrder.MONTH_FIRST, ""
    unclear = [date[0].decode() for date in dates if int(date[1]) != int(date[2])]
    doubt = f"{unclear[0]} may have its day or its month first" if unclear else ""
    return DateOrder.EITHER, doubt


def described(format: TimeFormat, sample: bytes, seconds: float) -> tuple[str | None, str]:
    """The clock of times such as `sample`, which is about `seconds`, and words for them."""
    is_epoch = EPOCHS[0] < seconds < EPOCHS[1]
    if math.isnan(seconds):
        return None, "none that can be read"
    if _TIME_OF_DAY.search(sample):
        if is_epoch:
            return "epoch", "dates and times"
        return ("seconds", "durations") if b"day" in sample else ("time_of_day", "times of day")
    if format.gps:
        return "gps", "GPS stamps"
    digits = re.search(rb"\d+", sample)
    size = float(digits[0]) / seconds if digits and is_epoch else 1
    rate = format.rate or (1e3 ** round(math.log(size, 1e3)) if size > 0.5 else 1)
    if not format.rate and is_epoch and abs(size / rate - 1) > 0.2 and b"e" not in sample.lower():
        return "epoch", "dates and times"
    unit = next((name for r, name in _UNITS.values() if r == rate), f"ticks of {hertz(rate)}")
    return ("epoch", f"{unit} since 1970") if is_epoch else ("seconds", unit)


def number_format(column: Column, hints: Hints) -> TimeFormat:
    """`clock` is for counts: times since 1970 that have a fraction are left as they are."""
    values = _numbers(column)
    if column.unit in ("moment", "duration"):
        return TimeFormat(1)
    if not values and any(column.cells):
        return TimeFormat(order=date_order(column.cells)[0])
    is_recent = _RECENT[0] < _median(values) < _RECENT[1]
    if hints.tick_rate and (_are_whole(values) or not is_recent):
        return TimeFormat(hints.tick_rate)
    if hints.clock == "gps" and _are_whole(values) and max(values) >= 1 << 30:
        is_epoch = any(_RECENT[0] < _median(values) / unit < _RECENT[1] for unit in (1, 1e3))
        if max(values) < 86401 << 30 and (_is_named_ticks(column) or not is_epoch):
            return TimeFormat(gps=True)
    if rate := _stated_rate(column):
        return TimeFormat(rate)
    return _SERIAL_DAYS if values and _are_serial_days(column, values) else TimeFormat()


def _is_named_ticks(column: Column) -> bool:
    return bool(re.search(_TICK_NAME, _words_of(column.name))) and _are_whole(_numbers(column))


def _single(columns: list[Column], at: int, hints: Hints) -> Times:
    column, name = columns[at], label(columns, at)
    cells, format = [*filter(None, column.cells)], number_format(column, hints)
    seconds = [backend().scanning.parse_time(cell, format) for cell in cells]
    middle = _median(seconds)
    sample = cells[seconds.index(middle)] if middle in seconds else b""
    times = Times((at,), format, *described(format, sample, middle))
    if column.unit in ("moment", "duration"):
        return times._replace(words="timestamps" if column.unit == "moment" else "durations")
    if format == _SERIAL_DAYS:
        guess = f"column {name} is read as a spreadsheet's days; if it is seconds, give --clock 1"
        return times._replace(words="a spreadsheet's days", guess=guess)
    if doubt := date_order(cells)[1]:
        return times._replace(guess=f"{doubt}, so the times in column {name} are not read")
    steps = _steps(seconds)
    leaps = len(steps) > 1 and _median(steps) > 1e4 and _are_whole(_numbers(column))
    if format != TimeFormat() or not (leaps or _is_named_ticks(column)):
        return times
    if _RECENT[0] < middle < _RECENT[1] and not _is_named_ticks(column):
        guess = f"column {name} is read as {times.words}; if it counts ticks, give --clock HZ"
        return times._replace(guess=guess)
    return Times(guess=f"column {name} seems to count ticks, and is not read without --clock HZ")


def _pair(columns: list[Column], first: int, second: int, format: TimeFormat) -> Times:
    parse = backend().scanning.parse_time
    rows = zip(columns[first].cells, columns[second].cells, strict=False)
    middle = _median(parse(front, format, back) for front, back in rows if front or back)
    if math.isnan(middle):
        return Times()
    words = "dates and times" if format.part_rate < 1 else "seconds and their fractions"
    return Times((first, second), format, "epoch" if middle > EPOCHS[0] else "seconds", words)


def _with_date(columns: list[Column], others: list[int], times: Times) -> Times:
    """Joins a time of day to the nearest column that is a date."""
    at = times.columns[0]
    for other in sorted(set(others) - {at}, key=lambda other: (abs(other - at), other)):
        column = columns[other]
        order, doubt = date_order(column.cells)
        pair = _pair(columns, other, at, TimeFormat(order=order))
        if pair.clock == "epoch" and not re.search(_OTHER_NAME, _words_of(column.name)):
            return pair
        if doubt:
            return times._replace(guess=f"{doubt}, so only the time of day is read")
    return times


def _with_fraction(columns: list[Column], others: list[int], times: Times) -> Times:
    """Joins whole seconds to the fraction in the next column."""
    at = times.columns[0]
    if at + 1 not in others or not _are_whole(_numbers(columns[at])):
        return times
    name, parts = _words_of(columns[at + 1].name), _numbers(columns[at + 1])
    rate = 1 if "frac" in name or _is_gr_air_modes(columns) else _stated_rate(columns[at + 1])
    is_part = rate == 1 or (rate >= 1e3 and re.search(_TIME_NAME, name))
    if not (is_part and parts and max(parts) < rate and times.words.startswith("seconds")):
        return times
    return _pair(columns, at, at + 1, TimeFormat(1, part_rate=rate))


def _completed(columns: list[Column], others: list[int], at: int, hints: Hints) -> Times:
    times = _single(columns, at, hints)
    if times.clock == "time_of_day":
        return _with_date(columns, others, times)
    return _with_fraction(columns, others, times) if times.clock else times


def _is_gr_air_modes(columns: list[Column]) -> bool:
    """Frame, syndrome, level and time, with no header."""
    syndromes = columns[1].cells if len(columns) in (4, 5) and not columns[0].name else [b""]
    return all(re.fullmatch(rb"[0-9a-f]{6}", cell, re.I) for cell in syndromes)


def _best_first(
    columns: list[Column], frames_at: int, others: list[int], hints: Hints
) -> Iterator[Times]:
    names = {at: _words_of(columns[at].name) for at in others}
    ticks = [at for at in others if _is_named_ticks(columns[at]) and names[at] != "counter"]
    named = [at for name in _NAMES for at in others if names[at].replace(" ", "") == name]
    named += [at for at in others if at not in named and re.search(_TIME_NAME, names[at])]
    unnamed = [at for at in others if at not in named and not re.search(_OTHER_NAME, names[at])]
    if hints.tick_rate or hints.clock == "gps":
        yield from (t for at in ticks if (t := _single(columns, at, hints)).clock)

    # Without a name, only what is plainly a time is one, whatever rate has been given.
    ways = [_completed(columns, others, at, hints) for at in named]
    plain = hints._replace(clock=None)
    rest = [_completed(columns, others, at, plain) for at in unnamed if at not in ticks]
    yield from sorted(
        (t for t in ways if t.clock), key=lambda t: (t.clock != "epoch", t.guess != "")
    )
    first_is_count = 0 in others and not names[0] and _numbers(columns[0])
    if first_is_count and (hints.tick_rate or hints.clock == "gps"):
        yield _single(columns, 0, hints)
    yield from (t for t in rest if t.clock == "epoch" and "ticks" not in t.guess)
    yield from (t for t in rest if t.clock == "time_of_day" or t.words == "durations")
    # Small whole numbers may be row numbers. Seconds with a fraction come first in a log.
    if frames_at == 0 and _is_gr_air_modes(columns) and 3 in others:
        yield _completed(columns, others, 3, hints)
    if first_is_count and any(re.search(rb"[.,]", cell) for cell in columns[0].cells):
        yield _single(columns, 0, hints)
    yield from (t for t in rest if t.clock == "epoch")
    # A named column that cannot be read is still taken, so that its times are reported as bad.
    yield from (t for t in rest if t.columns and "month first" in t.guess)
    yield from ways
    yield from (_single(columns, at, hints) for at in ticks)


def find_times(
    columns: list[Column], frames_at: int, others: list[int], chosen: int | None, hints: Hints
) -> Times:
    """`others` are the columns that may hold them, unless one has been `chosen`."""
    if chosen is not None:
        return _completed(columns, others, chosen, hints)
    return next(_best_first(columns, frames_at, others, hints), Times())

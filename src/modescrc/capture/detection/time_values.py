"""How the times in one column are written, judged by a sample of them."""

import math
import re
from collections.abc import Iterable, Sequence
from itertools import pairwise

from ..._backend import backend
from ..._backend.interface.scanning import DateOrder, TimeFormat
from ..hints import Hints
from .findings import Column, Times, hertz
from .time_names import UNITS, Role, role_of, stated_rate, stated_zone

SERIAL_DAYS = TimeFormat(rate=1 / 86400, origin=-25569 * 86400)  # day 0 is 30 December 1899
TIME_OF_DAY = re.compile(rb"\d:\d\d")

_EPOCHS = 1e8, 5e9  # 1973 to 2128
_RECENT = 1e9, 2.2e9  # 2001 to 2039
_ENOUGH = 8  # values, to judge them by their steps
_SHORTEST_FRAME = 64e-6
_SPARSE, _ABSURD, _YEAR = 30, 1e4, 3e7  # seconds from one frame to the next, as a rule
_NUMBER = re.compile(rb"\+?\d+(?:[.,](\d+))?(?:[Ee][-+]?\d+)?")
_NUMERIC_DATE = re.compile(rb"(?<![-\w/:.])(\d\d?)[-/](\d\d?)[-/]\d{2,4}\b")
_GROUP_MARKS = {b",": rb",", b".": rb"\.", b"'": rb"'", b"_": rb"_", b" ": rb"[ \x80-\xff]+"}
_TYPED = {"moment": "timestamps", "duration": "durations"}


def is_epoch(seconds: float) -> bool:
    return _EPOCHS[0] < seconds < _EPOCHS[1]


def _is_recent(seconds: float) -> bool:
    return _RECENT[0] < seconds < _RECENT[1]


def median(values: Iterable[float]) -> float:
    """Of those that can be read, if they are most; else NaN."""
    values = list(values)
    sound = sorted(value for value in values if not math.isnan(value))
    return sound[len(sound) // 2] if 2 * len(sound) > len(values) else math.nan


def steps(values: Sequence[float]) -> list[float]:
    return [b - a for a, b in pairwise(values) if not math.isnan(b - a)]


def are_whole(values: Sequence[float]) -> bool:
    return bool(values) and all(value % 1 == 0 for value in values)


def rise(values: Sequence[float]) -> bool:
    """Merged receivers step back now and then."""
    return any(changes := steps(values)) and 4 * sum(step < 0 for step in changes) <= len(changes)


def count_rows(values: Sequence[float]) -> bool:
    return len(values) > 2 and values[0] <= 1 and set(steps(values)) == {1}


def are_no_times(values: Sequence[float]) -> bool:
    """For numbers that have no name: row numbers, levels and the like."""
    if len(values) < _ENOUGH or median(values) > _EPOCHS[0] or rise(values):
        return len(values) >= _ENOUGH and count_rows(values)
    return any(steps(values)) or not are_whole(values)


def _group_mark(cells: list[bytes]) -> bytes:
    """What parts the thousands, where some cell shows that it is no decimal mark."""
    for mark, pattern in _GROUP_MARKS.items():
        point = b"[%s]" % b".,".replace(mark, b"")
        form = re.compile(rb"(?:0|[1-9]\d{0,2}((?:%s\d{3})*))(%s\d+)?" % (pattern, point))
        found = [*filter(None, map(form.fullmatch, cells))]
        marked = [match for match in found if match[1]]
        if not marked or 10 * len(found) < 9 * len(cells):
            continue
        # Whoever writes 1,250 for one and a quarter also writes 500,000 for five hundred.
        is_padded = len(marked) < len(found) and any(m[1].endswith(b"0") for m in marked)
        if mark not in b".," or is_padded or any(m[2] or len(m[1]) > 4 for m in marked):
            return mark
    return b""


def _mark_of(column: Column) -> bytes:
    cells = [*filter(None, column.cells)]
    may_have = any(re.match(rb"\d{1,3}[^-:/\dA-Za-z]+\d{3}(?!\d)", cell) for cell in cells)
    return _group_mark(cells) if may_have else b""


def numbers(column: Column) -> list[float]:
    """The column's values, if most are plain numbers and not dates."""
    parse, cells = backend().scanning.parse_time, [*filter(None, column.cells)]
    mark = _mark_of(column)
    found = cells if mark else [cell for cell in cells if _NUMBER.fullmatch(cell)]
    if 2 * len(found) <= len(cells) or all(map(is_date, found)):
        return []
    values = (parse(cell, TimeFormat(1, group=mark)) for cell in found)
    return [value for value in values if not math.isnan(value)]


def is_date(cell: bytes) -> bool:
    """Such as 20240426070001, perhaps with milliseconds or a fraction."""
    digits = re.fullmatch(rb"((?:19|20)\d{12})(?:\d{3}|[.,]\d+)?", cell)
    return bool(digits and backend().scanning.parse_time(digits[1]) < _EPOCHS[1])


def date_order(cells: list[bytes]) -> tuple[DateOrder, str]:
    """With a sentence, if the order cannot be told."""
    dates = [match for match in map(_NUMERIC_DATE.search, cells) if match]
    day_first, month_first = (any(int(date[at]) > 12 for date in dates) for at in (1, 2))
    if day_first != month_first:
        return DateOrder.DAY_FIRST if day_first else DateOrder.MONTH_FIRST, ""
    unclear = [date[0].decode() for date in dates if int(date[1]) != int(date[2])]
    doubt = f"{unclear[0]} may have its day or its month first" if unclear else ""
    return DateOrder.EITHER, doubt


def lacks_zone(cell: bytes, format: TimeFormat) -> bool:
    return is_epoch(backend().scanning.parse_time(cell + b"+01:00", format))


def in_zone(times: Times, zone: float) -> Times:
    if not zone:
        return times
    hours, minutes = divmod(round(abs(zone) / 60), 60)
    return times._replace(
        format=times.format._replace(zone=zone),
        words=f"{times.words} at UTC{'+-'[zone < 0]}{hours:02}:{minutes:02}",
        seconds=tuple(seconds - zone for seconds in times.seconds),
    )


def _seconds(column: Column, format: TimeFormat) -> tuple[float, ...]:
    return tuple(backend().scanning.parse_time(cell, format) for cell in column.cells if cell)


def described(format: TimeFormat, seconds: Sequence[float], sample: bytes) -> Times:
    """For times that are spelled as `sample` is, or that stand among words."""
    middle, times = median(seconds), Times((), format, seconds=(*seconds,))
    if math.isnan(middle):
        return times._replace(words="none that can be read")
    if is_epoch(middle):
        is_count = re.search(rb"\d{10}", sample) and not is_date(sample)
        words = "times since 1970" if is_count else "dates and times"
        return times._replace(clock="epoch", words=words)
    if TIME_OF_DAY.search(sample) and not re.search(rb"\d days?\b", sample):
        return times._replace(clock="time_of_day", words="times of day")
    return times._replace(clock="seconds", words="durations" if b"day" in sample else "seconds")


def _spelled(column: Column, name: str) -> Times:
    cells = [*filter(None, column.cells)]
    order, doubt = date_order(cells)
    format = TimeFormat(order=order)
    sample = cells[len(cells) // 2]
    times = described(format, _seconds(column, format), sample)
    if doubt:
        return times._replace(guess=f"{doubt}, so the times in {name} are not read")
    if not lacks_zone(sample, format):
        return times
    return in_zone(times, stated_zone(f"{column.name} {column.unit}"))


def _are_days(column: Column, values: list[float]) -> bool:
    """They could be seconds, but frames cannot come that close together."""
    if are_whole(values):
        return False
    decimals = max((len(m[1] or b"") for m in map(_NUMBER.fullmatch, column.cells) if m), default=0)
    on_milliseconds = all((value * 864e5 + 0.02) % 1 < 0.04 for value in values)
    if max(values) < 1:  # a time of day; or the first second of a recording
        return decimals >= 10 and on_milliseconds and len(set(values)) > 2
    sizes = sorted(abs(step) for step in steps(values) if step)
    return all(30000 < value < 60000 for value in values) and bool(
        re.search(r"date|day|serial|excel", column.name, re.I)
        or (decimals >= 8 and on_milliseconds)
        or (decimals >= 5 and len(values) > 2 and not sizes)
        or (sizes and sizes[(len(sizes) - 1) * 3 // 4] < _SHORTEST_FRAME)
    )


def _given_format(column: Column, values: list[float], hints: Hints) -> TimeFormat | None:
    """`clock` is for counts: times since 1970 that have a fraction are left as they are."""
    middle = median(values)
    if hints.tick_rate and (are_whole(values) or not _is_recent(middle)):
        return TimeFormat(hints.tick_rate)
    if hints.clock == "gps" and are_whole(values) and 1 << 30 <= max(values) < 86401 << 30:
        is_dated = _is_recent(middle) or _is_recent(middle / 1e3)
        if role_of(column.name) == Role.TICKS or not is_dated:
            return TimeFormat(gps=True)
    return None


def _counted(column: Column, values: list[float], format: TimeFormat) -> Times:
    format = format._replace(group=format.group or _mark_of(column))
    seconds = _seconds(column, format)
    times, middle = Times((), format, is_count=True, seconds=seconds), median(seconds)
    if math.isnan(middle):
        return times._replace(words="none that can be read")
    if format.gps:
        return times._replace(clock="gps", words="GPS stamps")
    rate = format.rate or 1e3 ** sum(median(values) >= size for size in (1e11, 1e14, 1e17))
    unit = next((name for r, name in UNITS.values() if r == rate), f"ticks of {hertz(rate)}")
    if is_epoch(middle):
        format = format._replace(least=min(_EPOCHS[0], middle / 2))
        return times._replace(format=format, clock="epoch", words=f"{unit} since 1970")
    return times._replace(clock="seconds", words=unit)


def _in_stated_unit(column: Column, name: str, values: list[float], rate: float) -> Times:
    times = _counted(column, values, TimeFormat(rate))
    by_size = _counted(column, values, TimeFormat())
    if median(times.seconds) > _EPOCHS[1] and by_size.clock == "epoch":
        return by_size._replace(guess=f"{name} is read as {by_size.words}, whatever its name says")
    if rate > 1 and _is_recent(median(values)) and times.clock != "epoch" and not are_whole(values):
        other = "if it is seconds since 1970, take the unit out of its name"
        return times._replace(guess=f"{name} is read as {times.words}; {other}")
    cells = [*filter(None, column.cells)]
    if rate <= 1 or not all(re.fullmatch(rb"[1-9]\d{0,2}[.,]\d{3}", cell) for cell in cells):
        return times
    # As fractions, they are all from the first second or less. A station hears 2,000 frames in it.
    mark, is_crowded = cells[0][-4:-3], median(steps(times.seconds)) < 1 / 2000
    times = _counted(column, values, TimeFormat(rate, group=mark)) if is_crowded else times
    meaning = "parting thousands" if is_crowded else "a decimal mark"
    return times._replace(guess=f"the {mark.decode()!r} in {name} is read as {meaning}")


def _in_unknown_unit(column: Column, name: str, values: list[float]) -> Times:
    """Whole numbers may be ticks. Read as seconds, those lie too far apart for frames."""
    times = _counted(column, values, TimeFormat())
    unread = Times(guess=f"{name} seems to count ticks, and is not read without --clock HZ")
    if all(re.fullmatch(rb"0\d[0-5]\d[0-5]\d(?:\.\d+)?", cell) for cell in column.cells if cell):
        return Times(guess=f"{name} seems to be HHMMSS, which is read only beside a YYYYMMDD date")
    if all(re.fullmatch(rb"\d[.,]\d{1,7}[Ee]\+\d+", cell) for cell in column.cells if cell):
        return times._replace(guess=f"the times in {name} are rounded, as by a spreadsheet")
    if not are_whole(values):
        return times
    if role_of(column.name) == Role.TICKS:
        return unread
    sizes = [abs(step) for step in steps(times.seconds)]
    step, is_recent = median(sizes), _is_recent(median(times.seconds))
    is_unsorted = is_recent and not rise(values)  # rows out of a database may be months apart
    if len(sizes) > 1 and median(filter(None, sizes)) > (_YEAR if is_unsorted else _ABSURD):
        return unread
    if len(values) < _ENOUGH or (len(set(sizes)) == 1 and step <= _SPARSE):
        is_doubted = len(sizes) > 2 and step > _SPARSE and not is_recent
    elif is_recent:
        is_doubted = step > (_SPARSE if _is_recent(median(values)) else 2)
    elif step > _SPARSE:
        return unread
    else:
        is_doubted = step >= 1
    guess = f"{name} is read as {times.words}; if it counts ticks, give --clock HZ"
    return times._replace(guess=guess) if is_doubted else times


def times_in(column: Column, name: str, hints: Hints) -> Times:
    """`name` is what a sentence should call the column."""
    if not any(column.cells):  # they may come later
        return Times(format=TimeFormat(hints.tick_rate or stated_rate(column)))
    if not (values := numbers(column)):
        return _spelled(column, name)
    if column.unit in _TYPED:
        return _counted(column, values, TimeFormat(1))._replace(words=_TYPED[column.unit])
    if format := _given_format(column, values, hints):
        return _counted(column, values, format)
    if rate := stated_rate(column):
        return _in_stated_unit(column, name, values, rate)
    if not _are_days(column, values):
        return _in_unknown_unit(column, name, values)
    is_dated = max(values) >= 1
    times = _counted(column, values, SERIAL_DAYS if is_dated else TimeFormat(SERIAL_DAYS.rate))
    return times._replace(
        clock="epoch" if is_dated else "time_of_day",
        words="a spreadsheet's days",
        guess=f"{name} is read as a spreadsheet's days; if it is seconds, give --clock 1",
    )

"""How the times in one column are written, judged by a sample of them."""

import math
import re
from collections.abc import Iterable, Sequence
from itertools import pairwise

from ..._backend import backend
from ..._backend.interface.scanning import DateOrder, TimeFormat
from ..hints import DATE_ORDERS, Hints
from .findings import Certainty, ColumnSample, Times, hertz
from .time_names import UNITS, Role, role_of, stated_rate, stated_zone

SERIAL_DAYS = TimeFormat(rate=1 / 86400, origin=-25569 * 86400)  # day 0 is 30 December 1899
TIME_OF_DAY = re.compile(rb"\d:\d\d")
GIVE_CLOCK = "give --clock with its unit (s, ms, us, ns) or its rate in Hz"

FINER_UNITS_FROM = 1e11, 1e14, 1e17  # a count with no unit is then of ms, us and ns

_EPOCHS = 1e8, 5e9  # 1973 to 2128
_RECENT = 1e9, 2.2e9  # 2001 to 2039: only here does a number's size show that it is a date
_ENOUGH = 8  # values, to judge them by their steps
_SHORTEST_FRAME = 64e-6
# Seconds from one frame to the next, as a rule. Even one aircraft sends several frames a second.
_THIN, _SPARSE, _ABSURD, _YEAR = 2, 30, 1e4, 3e7
# With all the wrapping that the scanner sheds, so that no count can pass for a written date.
_NUMBER = re.compile(rb"[\[(<]? *\+?\d+(?:[.,](\d+))?(?:[Ee][-+]?\d+)? *[\])>]?:?")
_DATE = rb"(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)"
_NUMERIC_DATE = re.compile(rb"(?<![-\w/:.])(?=\A[^ ]*\Z|[-/.\d]+\D{1,4}\d\d?:)%s(?!\d)" % _DATE)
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


def are_no_times(values: Sequence[float]) -> bool:
    """For numbers that have no name: row numbers, levels and the like."""
    if len(values) < _ENOUGH or median(values) > _EPOCHS[0] or rise(values):
        return len(values) >= _ENOUGH and values[0] <= 1 and set(steps(values)) == {1}
    return any(steps(values)) or not are_whole(values)


def _all(column: ColumnSample, pattern: bytes) -> bool:
    return all(re.fullmatch(pattern, cell) for cell in column.cells if cell)


def _group_mark(column: ColumnSample) -> bytes:
    """What parts the thousands, where some cell shows that it is no decimal mark."""
    cells = [*filter(None, column.cells)]
    may_have = any(re.match(rb"\d{1,3}[^-:/\dA-Za-z]+\d{3}(?!\d)", cell) for cell in cells)
    for mark, pattern in _GROUP_MARKS.items() if may_have else ():
        point = b"[%s]" % b".,".replace(mark, b"")
        form = re.compile(rb"(?:0|[1-9]\d{0,2}((?:%s\d{3})*))(%s\d+)?" % (pattern, point))
        found = [*filter(None, map(form.fullmatch, cells))]
        marked = [match for match in found if match[1]]
        # Whoever writes 1,250 for one and a quarter also writes 500,000 for five hundred.
        is_padded = len(marked) < len(found) and any(m[1].endswith(b"0") for m in marked)
        is_shown = mark not in b".," or is_padded or any(m[2] or len(m[1]) > 4 for m in marked)
        if marked and 10 * len(found) >= 9 * len(cells) and is_shown:
            return mark
    return b""


def numbers(column: ColumnSample) -> list[float]:
    """The column's values, if most are plain numbers and not dates."""
    parse, cells = backend().scanning.parse_time, [*filter(None, column.cells)]
    format = TimeFormat(1, group=_group_mark(column))
    found = cells if format.group else [*filter(_NUMBER.fullmatch, cells)]
    if 2 * len(found) <= len(cells) or all(map(is_date, found)):
        return []
    return [value for cell in found if not math.isnan(value := parse(cell, format))]


def is_date(cell: bytes) -> bool:
    """Such as 20240426070001, perhaps with milliseconds or a fraction."""
    digits = re.fullmatch(rb"((?:19|20)\d{12})(?:\d{3}|[.,]\d+)?", cell)
    return bool(digits and backend().scanning.parse_time(digits[1]) < _EPOCHS[1])


def date_order(cells: list[bytes], hints: Hints) -> Times:
    """The order that suits most of the dates such as 01/02/24, with a doubt if several do."""
    dates = [*dict.fromkeys(m[0] for cell in cells if (m := _NUMERIC_DATE.search(cell)))]
    orders = dict(zip(DATE_ORDERS, [*DateOrder][1:], strict=True))
    if not dates:
        return Times()
    if hints.clock in orders:
        return Times(format=TimeFormat(order=orders[str(hints.clock)]), certainty=Certainty.STATED)
    if b"." in dates[0]:  # nobody puts the month first with dots
        del orders["mdy"]
    if not re.match(rb"\d\d", dates[0]):
        del orders["ymd"]
    parse, suits = backend().scanning.parse_time, dict[tuple[float, ...], list[str]]()
    for name, order in orders.items():
        days = (parse(date + b" 0:00", TimeFormat(order=order)) for date in dates)
        suits.setdefault((*(day for day in days if not math.isnan(day)),), []).append(name)
    most = max(map(len, suits))
    first, *others = [names for days, names in suits.items() if len(days) == most]
    times = Times(
        format=TimeFormat(order=orders[first[0]] if len(first) == 1 else DateOrder.EITHER)
    )
    if not others or not most:
        return times
    date, remedy = dates[0].decode(), f"give --clock {first[0]} or --clock {others[0][0]}"
    if others[0][0] == "mdy":  # such dates are left unread
        return Times(doubt=f"{date} may have its day or its month first", remedy=remedy)
    return times.guessed(f"{date} is read with its year last, but may have it first", remedy)


def lacks_zone(cell: bytes, format: TimeFormat) -> bool:
    return is_epoch(backend().scanning.parse_time(cell + b"+01:00", format))


def in_zone(times: Times, zone: float) -> Times:
    hours, minutes = divmod(round(abs(zone) / 60), 60)
    return times._replace(
        format=times.format._replace(zone=zone),
        words=times.words + f" at UTC{'+-'[zone < 0]}{hours:02}:{minutes:02}" * bool(zone),
        seconds=tuple(seconds - zone for seconds in times.seconds),
    )


def _seconds(column: ColumnSample, format: TimeFormat) -> tuple[float, ...]:
    return tuple(backend().scanning.parse_time(cell, format) for cell in column.cells if cell)


def described(times: Times, seconds: Sequence[float], sample: bytes) -> Times:
    """For times that are spelled as `sample` is, or that stand among words."""
    middle, times = median(seconds), times._replace(seconds=(*seconds,))
    if math.isnan(middle):
        return times._replace(clock=None, words="none that can be read")
    if is_epoch(middle):
        is_count = re.search(rb"\d{10}", sample) and not is_date(sample)
        words = "times since 1970" if is_count else "dates and times"
        return times._replace(clock="epoch", words=words)
    if TIME_OF_DAY.search(sample) and not re.search(rb"\d days?\b", sample):
        return times._replace(clock="time_of_day", words="times of day")
    return times._replace(clock="seconds", words="durations" if b"day" in sample else "seconds")


def _counted(column: ColumnSample, format: TimeFormat, may_be_dated: bool = True) -> Times:
    format = format._replace(group=format.group or _group_mark(column))
    seconds = _seconds(column, format)
    times, middle = Times((), format, is_count=True, seconds=seconds), median(seconds)
    if math.isnan(middle):
        return times._replace(words="none that can be read")
    if format.gps:
        return times._replace(clock="gps", words="GPS stamps")
    rate = format.rate or 1e3 ** sum(median(numbers(column)) >= n for n in FINER_UNITS_FROM)
    unit = next((name for r, name in UNITS.values() if r == rate), f"ticks of {hertz(rate)}")
    if may_be_dated and is_epoch(middle):
        format = format._replace(least=min(_EPOCHS[0], middle / 2))
        return times._replace(format=format, clock="epoch", words=f"{unit} since 1970")
    return times._replace(clock="seconds", words=unit)


class _Numbers:
    """A column of numbers. The first of the rules below that applies gives their unit."""

    def __init__(self, column: ColumnSample, name: str, hints: Hints, is_chosen: bool) -> None:
        self.column, self.name, self.hints, self.is_chosen = column, name, hints, is_chosen
        self.values = numbers(column)
        self.middle, self.are_whole = median(self.values), are_whole(self.values)
        self.are_ticks = self.are_whole and role_of(column.name) == Role.TICKS

    def by_type(self) -> Times | None:
        words = _TYPED.get(self.column.unit)
        return _counted(self.column, TimeFormat(1))._replace(words=words) if words else None

    def by_clock(self) -> Times | None:
        """A rate is for counts: seconds since 1970 with a fraction are left as they are."""
        rate, is_dated = self.hints.tick_rate, _is_recent(self.middle)
        is_gps = self.hints.clock == "gps" and 1 << 30 <= max(self.values) < 86401 << 30
        is_gps &= self.are_ticks or not (is_dated or _is_recent(self.middle / 1e3))
        if (rate or is_gps) if self.are_whole else rate == 1 or (rate and not is_dated):
            times = _counted(self.column, TimeFormat(rate, gps=is_gps))
            return times._replace(certainty=Certainty.STATED)
        return None

    def by_name(self) -> Times | None:
        if not (rate := stated_rate(self.column)):
            return None
        times, by_size = (_counted(self.column, TimeFormat(each)) for each in (rate, 0))
        if median(times.seconds) > _EPOCHS[1] and by_size.clock == "epoch":
            doubt = f"{self.name} is read as {by_size.words}, whatever its name says"
            return by_size.guessed(doubt, GIVE_CLOCK)
        if rate > 1 and _is_recent(self.middle) and times.clock != "epoch" and not self.are_whole:
            remedy = "if it is seconds since 1970, give --clock s"
            return times.guessed(f"{self.name} is read as {times.words}", remedy)
        if rate <= 1 or not _all(self.column, rb"[1-9]\d{0,2}[.,]\d{3}"):
            return times
        # As fractions, they are all from one second, in which a station hears 2,000 frames.
        mark, meaning = max(self.column.cells)[-4:-3], "a decimal mark"
        if median(steps(times.seconds)) < 1 / 2000:
            times, meaning = (
                _counted(self.column, TimeFormat(rate, group=mark)),
                "parting thousands",
            )
        return times.guessed(f"the {mark.decode()!r} in {self.name} is read as {meaning}")

    def as_days(self) -> Times | None:
        """They could be seconds, but frames cannot come that close together."""
        values, is_dated = self.values, max(self.values) >= 1
        found = filter(None, map(_NUMBER.fullmatch, self.column.cells))
        decimals = max((len(match[1] or b"") for match in found), default=0)
        on_milliseconds = all((value * 864e5 + 0.02) % 1 < 0.04 for value in values)
        sizes = sorted(abs(step) for step in steps(values) if step)
        are_times_of_day = decimals >= 10 and on_milliseconds and len(set(values)) > 2
        are_dates = all(30000 < value < 60000 for value in values) and (
            re.search(r"date|day|serial|excel", self.column.name, re.I)
            or (decimals >= 8 and on_milliseconds)
            or (decimals >= 5 and len(values) > 2 and not sizes)
            or (sizes and sizes[(len(sizes) - 1) * 3 // 4] < _SHORTEST_FRAME)
        )
        if self.are_whole or not (are_dates if is_dated else are_times_of_day):
            return None
        times = _counted(self.column, SERIAL_DAYS if is_dated else TimeFormat(SERIAL_DAYS.rate))
        times = times._replace(clock="epoch" if is_dated else "time_of_day")
        times = times._replace(words="a spreadsheet's days")
        remedy = "give --time-column if it is, or --clock s if it is seconds"
        doubt = f"{self.name} is read as {times.words}"
        return times if self.is_chosen else times.guessed(doubt, remedy)

    def by_size(self) -> Times:
        """With no unit, a number is a date if it has the size of one, and otherwise seconds."""
        column, name, times = self.column, self.name, _counted(self.column, TimeFormat())
        if _all(column, rb"0\d[0-5]\d[0-5]\d(?:\.\d+)?") and self.middle > 1e4:
            return Times(doubt=f"{name} seems to be HHMMSS, which is read only beside a date")
        if _all(column, rb"\d[.,]\d{1,7}[Ee]\+\d+"):
            return times.guessed(f"the times in {name} are rounded, as by a spreadsheet")
        if not (is_dated := _is_recent(median(times.seconds))):
            times = _counted(column, TimeFormat(1), may_be_dated=False)
        is_whole = self.are_whole and not _all(column, rb".*\.0{3,}")
        sizes = [abs(step) for step in steps(times.seconds)]
        step = median(sizes)
        is_uneven = len(sizes) + 1 >= _ENOUGH and max(sizes) - min(sizes) > 1e-5

        # Ticks, read as seconds, lie too far apart. Rows out of a database may be months apart.
        widest = _YEAR if is_dated and not rise(self.values) else _ABSURD
        is_absurd = len(sizes) > 1 and median(filter(None, sizes)) > widest
        is_sparse = (
            step > _SPARSE and len(sizes) + 1 >= _ENOUGH and not (is_dated or self.is_chosen)
        )
        if self.are_ticks or (is_whole and (is_absurd or is_sparse)):
            return Times(doubt=f"{name} seems to count ticks, and is not read", remedy=GIVE_CLOCK)
        if is_dated:
            is_guess = is_whole and is_uneven and step > (_SPARSE if self.middle < 1e11 else _THIN)
        elif is_whole:
            is_guess = not self.is_chosen or (is_uneven and step >= 1)
        else:
            is_guess = is_uneven and step > (_SPARSE if self.is_chosen else _THIN)
        remedy = f"if it counts ticks, {GIVE_CLOCK}"
        return times.guessed(f"{name} is read as {times.words}", remedy) if is_guess else times


def times_in(column: ColumnSample, name: str, hints: Hints, is_chosen: bool = False) -> Times:
    """`name` is what a sentence should call the column. `is_chosen`: the user named it."""
    if not (cells := [*filter(None, column.cells)]):  # they may come later
        return Times(format=TimeFormat(hints.tick_rate or stated_rate(column)))
    if (it := _Numbers(column, name, hints, is_chosen)).values:
        return it.by_type() or it.by_clock() or it.by_name() or it.as_days() or it.by_size()
    times, sample = date_order(cells, hints), cells[len(cells) // 2]
    times = described(times, _seconds(column, times.format), sample)
    if times.doubt and not times.clock:
        return times._replace(doubt=f"{times.doubt}, so the times in {name} are not read")
    zone = stated_zone(f"{column.name} {column.unit}") if lacks_zone(sample, times.format) else 0
    return in_zone(times, zone)

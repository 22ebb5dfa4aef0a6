"""A time that lies in several columns: words, a date and a time of day, a zone, a fraction."""

import re
from collections.abc import Callable
from itertools import product
from typing import TypeAlias

from ..._backend import backend
from ..._backend.interface.scanning import TimeFormat
from ..hints import Hints
from .findings import ColumnSample, Times, label
from .time_names import Role, role_of, stated_rate, stated_zone
from .time_values import (
    SERIAL_DAYS,
    TIME_OF_DAY,
    are_whole,
    date_order,
    in_zone,
    is_epoch,
    lacks_zone,
    median,
    numbers,
    times_in,
)

# Where columns are only words: the text of each row from one of them to another.
Stretches: TypeAlias = Callable[[int, int], list[bytes]]

_MOST_WORDS = 8  # as in "Fri 26 Apr 2024 07:00:01,250 AM UTC"
_BLANKS = {b"na", b"n/a", b"#n/a", b"nan", b"nat", b"null", b"none", b"\\n", b"-", b"<na>"}


def most(column: ColumnSample, pattern: bytes | re.Pattern[bytes]) -> bool:
    cells = [*filter(None, column.cells)]
    return 2 * sum(bool(re.search(pattern, cell)) for cell in cells) > len(cells)


def _without_date(times: Times, dates: Times) -> Times:
    doubt = f"{dates.doubt}, so only the time of day is read"
    return times._replace(doubt=doubt, remedy=dates.remedy)


class TimeReader:
    """`others` are the columns that may hold times."""

    def __init__(
        self, columns: list[ColumnSample], others: list[int], stretches: Stretches | None
    ) -> None:
        self.columns = [
            column._replace(cells=[b"" if c.lower() in _BLANKS else c for c in column.cells])
            for column in columns
        ]
        self.others, self._stretches = others, stretches
        # Frame, syndrome, level and time, with no header. The time may be in two parts.
        self.is_gr_air_modes = len(columns) in (4, 5) and not columns[0].name and 0 not in others
        self.is_gr_air_modes &= len(columns) > 1 and most(columns[1], rb"(?i)^[0-9a-f]{6}$")

    def read(self, at: int, hints: Hints, is_chosen: bool = False) -> Times:
        """The times in this column, with whatever part of them stands in others."""
        column, name = self.columns[at], f"column {label(self.columns, at)}"
        times = times_in(column, name, hints, is_chosen)
        # One that is spelled in an unknown way is still read, so that its times count as bad.
        times = times._replace(columns=(at,) if times.seconds or not times.doubt else ())
        is_compact = most(column, rb"^[012]\d[0-5]\d[0-5]\d(?:\.\d+)?$")
        if most(column, TIME_OF_DAY) and self._stretches:
            times = self._in_words(at, times, hints, self._stretches)
        if len(times.columns) < 2 and (
            times.clock == "time_of_day" or is_compact or column.unit == "duration"
        ):
            times = self._with_date(at, times, hints)
        if times.clock == "epoch" and not times.is_count:
            return self._with_zone(times)
        return self._with_fraction(at, times)

    def _rows(self, columns: tuple[int, ...]) -> list[tuple[bytes, ...]]:
        return [*filter(any, zip(*(self.columns[at].cells for at in columns), strict=False))]

    def _in_words(self, at: int, alone: Times, hints: Hints, stretches: Stretches) -> Times:
        """The longest run of words around a time of day that still reads as one time."""
        filled = {i for i in self.others if any(self.columns[i].cells) and not self.columns[i].key}
        runs = (range(at - a, at + b + 1) for a, b in product(range(_MOST_WORDS), repeat=2))
        for run in sorted(runs, key=len, reverse=True):
            if not 1 < len(run) <= _MOST_WORDS or not set(run) <= filled:
                continue
            texts = stretches(run[0], run[-1])
            times = times_in(ColumnSample("", texts), f"column {at}", hints)
            # The scanner takes two columns for a date and a time, whatever stands between them.
            is_read = times.clock and (len(run) > 2 or self._pair(run[0], run[1], times).clock)
            # A date without its year adds nothing, but AM and PM or a zone do.
            if is_read and (times.clock == "epoch" or run[-1] > at or texts[0][:1] in b"[(<"):
                return times._replace(columns=(*run,))
            if times.doubt and not times.clock:
                alone = _without_date(alone, date_order(texts, hints))
        return alone

    def _pair(self, first: int, second: int, times: Times) -> Times:
        parse, columns = backend().scanning.parse_time, (first, second)
        seconds = [parse(front, times.format, back) for front, back in self._rows(columns)]
        middle = median(seconds)
        clock = "epoch" if is_epoch(middle) else "seconds" if middle >= 0 else None
        return times._replace(columns=columns, clock=clock, seconds=(*seconds,))

    def _with_date(self, at: int, times: Times, hints: Hints) -> Times:
        """Joins a time of day to the nearest column that is a date."""
        for other in sorted(set(self.others) - {at}, key=lambda other: (abs(other - at), other)):
            column, rate = self.columns[other], times.format.rate
            if role_of(column.name) == Role.OTHER:
                continue
            dates = date_order(column.cells, hints)._replace(words="dates and times")
            days, is_day = numbers(column), re.search(r"dat[eu]|day", column.name, re.I)
            if is_day and are_whole(days) and 30000 < median(days) < 60000:
                dates = dates._replace(format=SERIAL_DAYS._replace(part_rate=rate * (rate < 1)))
            elif column.unit == "moment" and not any(day % 86400 for day in days):
                dates = dates._replace(format=TimeFormat(1, part_rate=rate))
            if (pair := self._pair(other, at, dates)).clock == "epoch":
                return pair
            if dates.doubt:
                return _without_date(times, dates)
        return times

    def lacks_zone(self, times: Times) -> bool:
        rows = self._rows(times.columns)
        return not times.is_count and bool(rows) and lacks_zone(b" ".join(rows[0]), times.format)

    def _with_zone(self, times: Times) -> Times:
        """A zone may be in the name of the time's column, or fill the next."""
        if times.format.zone or times.format.rate or not self.lacks_zone(times):
            return times
        last = max(times.columns)
        cells = set(self.columns[last + 1].cells) if last + 1 in self.others else set()
        beside = cells.pop().decode("latin-1") if len(cells) == 1 else ""
        is_zone = re.fullmatch(r"[A-Z]{3,4}|(?:UTC|GMT)?[-+][\d:]+", beside)
        zone = stated_zone(self.columns[last].name) or (stated_zone(beside) if is_zone else 0)
        if not zone and re.fullmatch(r"[A-Z]{1,2}[SD]T", beside):
            return times._replace(doubt=f"the zone {beside} is not known, and is read as UTC")
        return in_zone(times, zone)

    def _with_fraction(self, at: int, times: Times) -> Times:
        """Joins whole seconds to the fraction in the next column."""
        whole = numbers(self.columns[at])
        if at + 1 not in self.others or not are_whole(whole) or (*whole,) != times.seconds:
            return times
        column = self.columns[at + 1]
        is_fraction = "frac" in column.name.lower() or (self.is_gr_air_modes and at == 3)
        rate = 1 if is_fraction else stated_rate(column)
        is_part = is_fraction or (rate >= 1e3 and role_of(column.name) == Role.TIME)
        if not is_part or max(numbers(column) or [rate]) >= rate:
            return times
        parts = Times(format=TimeFormat(1, part_rate=rate), words="seconds and their fractions")
        return self._pair(at, at + 1, parts)

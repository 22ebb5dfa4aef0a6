"""Which column holds the times, or which columns together."""

import re
from collections.abc import Iterator
from itertools import product

from ..._backend import backend
from ..._backend.interface.scanning import TimeFormat
from ..hints import Hints
from .findings import Column, Times, label
from .time_names import Role, is_usual, rank, role_of, stated_rate, stated_zone, words_of
from .time_values import (
    SERIAL_DAYS,
    TIME_OF_DAY,
    are_no_times,
    are_whole,
    count_rows,
    date_order,
    described,
    in_zone,
    is_epoch,
    lacks_zone,
    median,
    numbers,
    rise,
    steps,
    times_in,
)

_MOST_WORDS = 7  # as in "Fri 26 Apr 2024 07:00:01 AM UTC"
_BLANKS = {b"na", b"n/a", b"#n/a", b"nan", b"nat", b"null", b"none", b"\\n", b"-", b"<na>"}
_DAY = re.compile(rb"(?:19|20)\d\d([-/.]?)[01]\d\1[0-3]\d|\d\d?[-/.]\d\d?[-/.]\d{4}")


def _most(column: Column, pattern: bytes | re.Pattern[bytes]) -> bool:
    cells = [*filter(None, column.cells)]
    return 2 * sum(bool(re.search(pattern, cell)) for cell in cells) > len(cells)


def _with_blanks(column: Column) -> Column:
    return column._replace(cells=[b"" if c.lower() in _BLANKS else c for c in column.cells])


class TimeFinder:
    """`others` are the columns that may hold times. `is_spaced` says that they are only words."""

    def __init__(
        self, columns: list[Column], frames: int, others: list[int], is_spaced: bool = False
    ) -> None:
        self._columns, self._others = [*map(_with_blanks, columns)], others
        self._is_spaced = is_spaced
        self._has_stamps = _most(columns[frames], rb"(?i)^(?:[@%<]|(?:0x)?1a3\w{27})|;.")
        self._roles = [role_of(column.name) for column in columns]
        # Frame, syndrome, level and time, with no header.
        self._is_gr_air_modes = (frames, columns[0].name) == (0, "") and len(columns) in (4, 5)
        self._is_gr_air_modes &= len(columns) > 1 and _most(columns[1], rb"(?i)^[0-9a-f]{6}$")

    def best(self, hints: Hints) -> Times:
        return next(self._best_first(hints), Times())

    def at(self, at: int, hints: Hints) -> Times:
        """The times in this column, with whatever part of them stands in others."""
        column = self._columns[at]
        if self._is_spaced and _most(column, TIME_OF_DAY) and (times := self._in_words(at)):
            return times
        times = times_in(column, f"column {label(self._columns, at)}", hints)
        # One that is spelled in an unknown way is still read, so that its times count as bad.
        if times.clock or not times.guess or date_order(column.cells)[1]:
            times = times._replace(columns=(at,))
        is_compact = _most(column, rb"^[012]\d[0-5]\d[0-5]\d(?:\.\d+)?$")
        if times.clock == "time_of_day" or is_compact or column.unit == "duration":
            times = self._with_date(at, times)
        if times.clock == "epoch" and not times.is_count:
            return self._with_zone(times)
        return self._with_fraction(times) if times.clock else times

    def _rows(self, columns: tuple[int, ...]) -> list[tuple[bytes, ...]]:
        return [*filter(any, zip(*(self._columns[at].cells for at in columns), strict=False))]

    def _in_words(self, at: int) -> Times | None:
        """The longest run of words around a time of day that still reads as one time."""
        parse, reach = backend().scanning.parse_time, range(_MOST_WORDS)
        filled = {other for other in self._others if any(self._columns[other].cells)}
        runs = (range(at - before, at + after + 1) for before, after in product(reach, reach))
        for run in sorted(runs, key=len, reverse=True):
            if not 1 < len(run) <= _MOST_WORDS or not set(run) <= filled:
                continue
            texts = [b" ".join(row) for row in self._rows((*run,))]
            format = TimeFormat(order=date_order(texts)[0])
            times = described(format, [parse(text, format) for text in texts], texts[0])
            # A date without its year adds nothing, but AM and PM or a zone do.
            if times.clock and (times.clock == "epoch" or run[-1] > at or texts[0][:1] in b"[(<"):
                return times._replace(columns=(*run,))
        return None

    def _pair(self, first: int, second: int, format: TimeFormat, words: str) -> Times:
        parse = backend().scanning.parse_time
        seconds = [parse(front, format, back) for front, back in self._rows((first, second))]
        clock = "epoch" if is_epoch(median(seconds)) else "seconds"
        return Times((first, second), format, clock, words, seconds=(*seconds,))

    def _with_date(self, at: int, times: Times) -> Times:
        """Joins a time of day to the nearest column that is a date."""
        for other in sorted(set(self._others) - {at}, key=lambda other: (abs(other - at), other)):
            column = self._columns[other]
            if self._roles[other] == Role.OTHER:
                continue
            order, doubt = date_order(column.cells)
            format = TimeFormat(order=order)
            days, is_day = numbers(column), re.search(r"dat[eu]|day", column.name, re.I)
            if is_day and are_whole(days) and 30000 < median(days) < 60000:
                format = SERIAL_DAYS._replace(part_rate=times.format.rate)
            elif column.unit == "moment" and not any(day % 86400 for day in days):
                format = TimeFormat(1, part_rate=times.format.rate)
            if (pair := self._pair(other, at, format, "dates and times")).clock == "epoch":
                return pair
            if doubt:
                return times._replace(guess=f"{doubt}, so only the time of day is read")
        return times

    def _lacks_zone(self, times: Times) -> bool:
        rows = self._rows(times.columns)
        return not times.is_count and bool(rows) and lacks_zone(b" ".join(rows[0]), times.format)

    def _with_zone(self, times: Times) -> Times:
        """A zone may be in the name of the time's column, or fill the next."""
        if times.format.zone or times.format.rate or not self._lacks_zone(times):
            return times
        last = max(times.columns)
        cells = set(self._columns[last + 1].cells) if last + 1 in self._others else set()
        beside = cells.pop().decode("latin-1") if len(cells) == 1 else ""
        is_zone = re.fullmatch(r"[A-Z]{3,4}|(?:UTC|GMT)?[-+][\d:]+", beside)
        zone = stated_zone(self._columns[last].name) or (stated_zone(beside) if is_zone else 0)
        return in_zone(times, zone)

    def _with_fraction(self, times: Times) -> Times:
        """Joins whole seconds to the fraction in the next column."""
        at = times.columns[0]
        if at + 1 not in self._others or (*numbers(self._columns[at]),) != times.seconds:
            return times
        column = self._columns[at + 1]
        is_fraction = "frac" in column.name.lower() or self._is_gr_air_modes
        rate = 1 if is_fraction else stated_rate(column)
        is_part = is_fraction or (rate >= 1e3 and self._roles[at + 1] == Role.TIME)
        if not (is_part and are_whole(times.seconds) and max(numbers(column) or [rate]) < rate):
            return times
        return self._pair(at, at + 1, TimeFormat(1, part_rate=rate), "seconds and their fractions")

    def _is_local(self, times: Times, rivals: list[Times]) -> bool:
        """Dates with no zone that lie a whole zone away from another column's."""
        name = words_of(self._columns[times.columns[-1]].name)
        if re.search(r"utc|gmt|zulu", name) or not self._lacks_zone(times):
            return False
        gaps = (abs(median(times.seconds) - median(rival.seconds)) + 2 for rival in rivals)
        return any(900 <= gap < 15 * 3600 and gap % 900 < 4 for gap in gaps)

    def _epochs_first(self, named: list[Times], unnamed: list[Times]) -> list[Times]:
        # A serial number is as constant as a busy second's time, so it needs no rival.
        epochs = [times for times in named if times.clock == "epoch"] + [
            times
            for times in unnamed
            if times.clock == "epoch" and not times.guess
            if any(steps(times.seconds)) or not times.is_count
        ]

        def doubts(times: Times) -> tuple[bool, ...]:
            name = self._columns[times.columns[-1]].name
            is_constant = not any(steps(times.seconds)) and not is_usual(name)
            return bool(times.guess), self._is_local(times, epochs), is_constant

        others = sorted((times for times in named if times.clock), key=lambda t: bool(t.guess))
        return sorted(epochs, key=doubts) + others

    def _by_given_clock(self, columns: list[int], hints: Hints) -> Iterator[Times]:
        for times in (self.at(at, hints) for at in columns):
            if times.format.gps or times.format.rate == hints.tick_rate != 0:
                yield times

    def _best_first(self, hints: Hints) -> Iterator[Times]:
        columns, plain = self._columns, hints._replace(clock=None)
        values = {at: numbers(columns[at]) for at in self._others}
        roles = {at: self._roles[at] for at in self._others if not self._is_only_a_day(at)}
        for at, role in roles.items():
            if "index" in columns[at].name and columns[at].unit == "moment":  # as pandas saves one
                roles[at] = Role.UNKNOWN
            is_rising_unit = role == Role.UNKNOWN and stated_rate(columns[at]) and rise(values[at])
            if is_rising_unit or (role == Role.TICKS and not are_whole(values[at])):
                roles[at] = Role.TIME
        ticks, named, unnamed = (
            [at for at in roles if roles[at] == role]
            for role in (Role.TICKS, Role.TIME, Role.UNKNOWN)
        )
        named.sort(key=lambda at: rank(columns[at].name))
        yield from self._by_given_clock(ticks + named, hints)

        # Without a name, only what is plainly a time is one, whatever rate has been given.
        ways = [self.at(at, hints) for at in named]
        rest = {at: self.at(at, plain) for at in unnamed}
        yield from self._epochs_first(ways, [*rest.values()])
        counts = [at for at in unnamed if rise(values[at]) and not count_rows(values[at])]
        yield from self._by_given_clock(counts, hints)
        yield from (t for t in rest.values() if t.clock == "epoch" and "ticks" not in t.guess)
        yield from (t for t in rest.values() if t.clock == "time_of_day")
        yield from (t for t in rest.values() if t.words == "durations" and rise(t.seconds))
        if self._is_gr_air_modes and 3 in rest:
            yield self.at(3, hints)
        # Small whole numbers may be row numbers. Seconds with a fraction come first in a log.
        is_first = 0 in rest and not columns[0].name and values[0] and not are_no_times(values[0])
        if is_first and (_most(columns[0], rb"[.,]") or not are_whole(values[0])):
            yield self.at(0, hints)
        yield from (t for t in rest.values() if t.clock == "epoch")
        yield from (t for t in rest.values() if t.columns and t.guess and not t.clock)
        # A time column wins over a counter in the frames' cells, unless it is empty.
        yield from (t for t in ways if t.seconds or t.guess or not self._has_stamps)
        yield from (self.at(at, hints) for at in ticks)
        for at in unnamed:
            if _most(columns[at], rb"\d:\d\d:\d\d|^(?:19|20)\d\d[-/]\d\d?[-/]\d\d?\D+\d"):
                example = next(filter(None, columns[at].cells))[:40].decode("latin-1")
                yield Times(guess=f"column {label(columns, at)} is not read as times: {example!a}")

    def _is_only_a_day(self, at: int) -> bool:
        """It can still be joined to a time of day."""
        cells = [*filter(None, self._columns[at].cells)]
        return bool(cells) and all(map(_DAY.fullmatch, cells))

"""Which column holds the times: a ranked table of rules."""

import re
from collections.abc import Callable
from typing import NamedTuple

from ..hints import Hints
from .findings import Certainty, ColumnSample, Times, label, shown
from .time_names import Role, is_usual, rank, role_of, stated_rate, words_of
from .time_parts import TimeReader, most
from .time_values import are_no_times, are_whole, median, numbers, rise, steps

_DAY = re.compile(rb"(?:19|20)\d\d([-/.]?)[01]\d\1[0-3]\d|\d\d?[-/.]\d\d?[-/.]\d{4}")
_LIKE_A_TIME = rb"\d:\d\d:\d\d|^(?:19|20)\d\d[-/]\d\d?[-/]\d\d?\D+\d"


class _Candidate(NamedTuple):
    at: int
    role: Role  # what its name says
    times: Times  # what its cells give
    fits_clock: bool  # it counts as the user says that the clock does
    is_in_place: bool  # it has no name, but stands where logs keep their seconds
    is_duration: bool  # by its type, or as in "1 days 00:01:40"
    is_ruled_out: bool  # it is empty, and the frames have stamps of their own

    @property
    def is_named(self) -> bool:
        return self.role == Role.TIME

    @property
    def holds_dates(self) -> bool:
        """With no name, it may be a serial number of a date's size. That does not change."""
        times = self.times
        is_plain = not times.doubt and (any(steps(times.seconds)) or not times.is_count)
        return times.clock == "epoch" and (self.is_named or is_plain)


# The first rule that a column meets is its rank. A column that meets none holds no times.
_RULES: tuple[Callable[[_Candidate], object], ...] = (
    lambda it: it.fits_clock and it.role != Role.UNKNOWN,
    lambda it: it.holds_dates,
    lambda it: it.is_named and it.times.clock,
    lambda it: it.fits_clock,
    lambda it: it.times.clock in ("epoch", "time_of_day"),
    lambda it: it.is_duration and rise(it.times.seconds),
    lambda it: it.is_in_place and it.times.clock,
    # These give no times, but a warning or a count of bad ones.
    lambda it: it.role != Role.UNKNOWN and not it.is_ruled_out,
    lambda it: it.times.doubt and it.times.columns and not it.times.clock,
)


def _role(column: ColumnSample) -> Role:
    """What its name says, unless its cells show better."""
    role, cells = role_of(column.name), [*filter(None, column.cells)]
    if cells and all(map(_DAY.fullmatch, cells)):  # it can still be joined to a time of day
        return Role.OTHER
    if "index" in column.name and column.unit == "moment":  # as pandas saves one
        return Role.UNKNOWN
    is_rising_unit = role == Role.UNKNOWN and stated_rate(column) and rise(numbers(column))
    is_no_count = role == Role.TICKS and not are_whole(numbers(column))
    return Role.TIME if is_rising_unit or is_no_count else role


def _may_count_time(values: list[float]) -> bool:
    return rise(values) and set(steps(values)) != {1}


def _candidate(reader: TimeReader, at: int, role: Role, hints: Hints, stamps: bool) -> _Candidate:
    column, values = reader.columns[at], numbers(reader.columns[at])
    # A clock is for a column with no name only if that rises, and is not plainly a date.
    is_plain = role == Role.UNKNOWN and values
    times = reader.read(at, hints._replace(clock=None) if is_plain else hints)
    is_dated = times.clock == "epoch" and not times.doubt
    if is_plain and hints.clock and not is_dated and _may_count_time(values):
        times = reader.read(at, hints)
    is_first = at == 0 and not column.name and values and not are_no_times(values)
    is_in_place = (is_first and most(column, rb"[.,]")) or (reader.is_gr_air_modes and at == 3)
    fits_clock = times.is_count and times.certainty == Certainty.STATED
    is_ruled_out = stamps and not times.seconds and not times.doubt
    is_duration = column.unit == "duration" or most(column, rb"\d days?\b")
    return _Candidate(at, role, times, fits_clock, bool(is_in_place), is_duration, is_ruled_out)


def _passed_over(reader: TimeReader, candidates: list[_Candidate], stamps: bool) -> Times:
    """With no times chosen, the user should hear of a column that may hold some."""
    for it in candidates:
        column, name = reader.columns[it.at], label(reader.columns, it.at)
        if most(column, _LIKE_A_TIME):
            example = shown(next(filter(None, column.cells)), 40)
            doubt = f"column {name} is not read as times: {example}"
            return Times(doubt=doubt, remedy="--pattern can cut a time out of other text")
        values = numbers(column)
        if not (stamps or column.name) and _may_count_time(values) and median(steps(values)) > 0:
            remedy = f"if it holds them, give --time-column {it.at}, and --clock for their unit"
            return Times(doubt=f"column {name} rises, but is not read as times", remedy=remedy)
    return Times()


def best_times(reader: TimeReader, frames: ColumnSample, hints: Hints) -> Times:
    stamps = most(frames, rb"(?i)^(?:[@%<]|(?:0x)?1a3\w{27})|;.")
    roles = {at: role for at in reader.others if (role := _role(reader.columns[at])) != Role.OTHER}
    candidates = [_candidate(reader, at, role, hints, stamps) for at, role in roles.items()]
    dates = [median(it.times.seconds) for it in candidates if it.holds_dates]

    def order(it: _Candidate) -> tuple[object, ...]:
        times, name = it.times, reader.columns[(it.at, *it.times.columns)[-1]].name
        # Dates with no zone are local if they lie a whole zone away from another column's.
        gaps = (abs(median(times.seconds) - date) + 2 for date in dates)
        is_local = any(900 <= gap < 15 * 3600 and gap % 900 < 4 for gap in gaps)
        is_local &= reader.lacks_zone(times) and not re.search(r"utc|gmt|zulu", words_of(name))
        is_constant = not any(steps(times.seconds)) and not is_usual(name)
        first_rule = next(place for place, rule in enumerate(_RULES) if rule(it))
        return first_rule, bool(times.doubt), is_local, is_constant, not it.is_named, rank(name)

    ranked = sorted((it for it in candidates if any(rule(it) for rule in _RULES)), key=order)
    return ranked[0].times if ranked else _passed_over(reader, candidates, stamps)

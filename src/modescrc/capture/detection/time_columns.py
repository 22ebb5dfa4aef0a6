"""Which column holds the times: a ranked table of rules."""

import re
from typing import NamedTuple

from ..hints import Hints
from .findings import Certainty, ColumnSample, Times, label, shown
from .time_names import Role, is_usual, rank, role_of, stated_rate, words_of
from .time_parts import TimeReader, most
from .time_values import are_no_times, are_whole, median, numbers, rise, steps

_DAY = re.compile(rb"(?:19|20)\d\d([-/.]?)[01]\d\1[0-3]\d|\d\d?[-/.]\d\d?[-/.]\d{4}")
_LIKE_A_TIME = rb"\d:\d\d:\d\d|^(?:19|20)\d\d[-/]\d\d?[-/]\d\d?\D+\d"


class _TimeColumn(NamedTuple):
    at: int
    times: Times  # what its cells give
    rule: int | None  # the first that it meets. With none, it holds no times
    is_named: bool  # as a column of times
    holds_dates: bool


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


def _candidate(reader: TimeReader, at: int, role: Role, hints: Hints, stamps: bool) -> _TimeColumn:
    column, values = reader.columns[at], numbers(reader.columns[at])
    # A clock is for a column with no name only if that rises, and is not plainly a date.
    is_plain = role == Role.UNKNOWN and values
    times = reader.read(at, hints._replace(clock=None) if is_plain else hints)
    is_dated = times.clock == "epoch" and not times.doubt
    if is_plain and hints.clock and not is_dated and _may_count_time(values):
        times = reader.read(at, hints)
    is_named, has_role = role == Role.TIME, role != Role.UNKNOWN
    fits_clock = times.is_count and times.certainty == Certainty.STATED
    # With no name, it may be a serial number of a date's size. That does not change.
    is_no_serial = not times.doubt and (any(steps(times.seconds)) or not times.is_count)
    holds_dates = times.clock == "epoch" and (is_named or is_no_serial)
    is_duration = column.unit == "duration" or most(column, rb"\d days?\b")
    # Where logs with no header keep their seconds.
    is_first = at == 0 and not column.name and values and not are_no_times(values)
    is_in_place = (is_first and most(column, rb"[.,]")) or (reader.is_gr_air_modes and at == 3)
    rules = (  # the best first
        fits_clock and has_role,
        holds_dates,
        is_named and times.clock,
        fits_clock,
        times.clock in ("epoch", "time_of_day"),
        is_duration and rise(times.seconds),
        is_in_place and times.clock,
        # These give no times, but a warning or a count of bad ones. Stamps beat an empty column.
        has_role and (times.seconds or times.doubt or not stamps),
        times.doubt and times.columns and not times.clock,
    )
    rule = next((place for place, is_met in enumerate(rules) if is_met), None)
    return _TimeColumn(at, times, rule, is_named, holds_dates)


def _passed_over(reader: TimeReader, candidates: list[_TimeColumn], stamps: bool) -> Times:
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

    def order(it: _TimeColumn) -> tuple[object, ...]:
        times, name = it.times, reader.columns[(it.at, *it.times.columns)[-1]].name
        # Dates with no zone are local if they lie a whole zone away from another column's.
        gaps = (abs(median(times.seconds) - date) + 2 for date in dates)
        is_local = any(900 <= gap < 15 * 3600 and gap % 900 < 4 for gap in gaps)
        is_local &= reader.lacks_zone(times) and not re.search(r"utc|gmt|zulu", words_of(name))
        is_constant = not any(steps(times.seconds)) and not is_usual(name)
        return it.rule, bool(times.doubt), is_local, is_constant, not it.is_named, rank(name)

    best = min((it for it in candidates if it.rule is not None), key=order, default=None)
    return best.times if best else _passed_over(reader, candidates, stamps)

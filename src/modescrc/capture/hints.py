"""What the caller says about a source, checked."""

import math
import re
from typing import NamedTuple, TypeAlias

Choice: TypeAlias = str | int | None
Clock: TypeAlias = str | float | None  # "gps", "arrival", one of DATE_ORDERS, or ticks a second
Pattern: TypeAlias = str | re.Pattern[str] | None

TABLE_FORMATS = "csv", "tsv", "jsonl", "parquet"
SAMPLE_FORMATS, CONTAINER_FORMATS = ("cu8", "cs8", "cs16", "cf32", "ru16", "rs16"), ("wav", "sigmf")
FORMATS = ("beast", "avr", "log", "console", *TABLE_FORMATS, *SAMPLE_FORMATS, *CONTAINER_FORMATS)
DATE_ORDERS = "dmy", "mdy", "ymd"
_ALIASES = {"json": "jsonl", "ndjson": "jsonl", "text": "log", "hex": "log", "raw": "avr"}
_PREFIXES = {"": 1, "k": 1e3, "m": 1e6, "g": 1e9}
_UNITS = {"s": 1.0, "ms": 1e3, "us": 1e6, "ns": 1e9}


class Wanted(NamedTuple):
    """A column to read beside the frames: the one chosen, or else the first of `names`."""

    what: str
    choice: Choice = None
    names: tuple[str, ...] = ()
    required: bool = False


class Hints(NamedTuple):
    format: str | None = None
    column: Choice = None
    time_column: Choice = None
    clock: Clock = None
    wanted: tuple[Wanted, ...] | None = None  # with these, every row is read
    stripped_parity: bool = False
    rate: float | None = None  # of radio samples
    pattern: Pattern = None
    effort: str | None = None  # of the search in radio samples
    other_records: bool = False  # batches also carry the records that are no frames

    @property
    def tick_rate(self) -> float:
        """0 if none was given."""
        return self.clock if isinstance(self.clock, float) else 0

    @property
    def needs_columns(self) -> bool:
        return (self.column, self.time_column, self.wanted) != (None, None, None)


def _checked_format(format: object) -> str | None:
    name = _ALIASES.get(format.lower(), format.lower()) if isinstance(format, str) else None
    if format is not None and name not in FORMATS:
        raise ValueError(f"format must be one of {', '.join(FORMATS)}, not {format!r}")
    return name


def _checked_clock(clock: Clock) -> Clock:
    text = str(clock).strip().lower()
    if clock is None or text in ("gps", "arrival", *DATE_ORDERS, *_UNITS):
        return None if clock is None else _UNITS.get(text, text)
    number = re.fullmatch(r"((?:\d[\d_]*(?<!_))?\.?\d+(?:e[-+]?\d+)?) ?([kmg]?)(?:hz)?", text)
    rate = float(number[1].replace("_", "")) * _PREFIXES[number[2]] if number else 0
    if not 0 < rate < math.inf:
        raise ValueError(
            "clock must be gps, arrival or a rate in Hz such as 12e6; a unit (s, ms, us, ns); "
            f"or the order of a date (dmy, mdy, ymd); not {clock!r}"
        )
    return float(rate)


def _checked_pattern(hints: Hints) -> re.Pattern[str]:
    if not isinstance(getattr(hints.pattern, "pattern", hints.pattern), str):
        raise TypeError(f"pattern must be a regular expression in a str, not {hints.pattern!r}")
    if hints.format not in (None, "log"):
        raise ValueError(f"a pattern says how to read each line: leave out format {hints.format}")
    try:
        pattern = re.compile(hints.pattern or "")
    except (re.error, OverflowError, RecursionError) as error:
        raise ValueError(f"the pattern is no regular expression: {error}") from None
    if hints.column is None and not {"frame", "reply"} & {*pattern.groupindex}:
        raise ValueError("the pattern needs a group called frame, as in (?P<frame>[0-9A-Fa-f]+)")
    return pattern


def checked(hints: Hints, rate: float | str | None = None) -> Hints:
    hints = hints._replace(format=_checked_format(hints.format), clock=_checked_clock(hints.clock))
    if hints.pattern is not None:
        hints = hints._replace(pattern=_checked_pattern(hints))
    if hints.format not in (None, "log", *TABLE_FORMATS) and hints.needs_columns:
        raise ValueError(f"the {hints.format} format has no columns to choose from")
    if hints.format not in SAMPLE_FORMATS + CONTAINER_FORMATS and rate is None:
        return hints
    from .formats.samples import checked_rate

    hints = hints._replace(rate=checked_rate(hints.format, rate))
    if hints.stripped_parity:
        raise ValueError("radio samples hold frames as they were sent, with no parity stripped")
    if hints.clock not in (None, "arrival"):
        raise ValueError("radio samples are timed by their rate, and take no clock but arrival")
    return hints

"""What the caller says about a source, checked."""

import math
import numbers
import re
from typing import NamedTuple, TypeAlias

from .._backend.interface.framer import LEAST_RATE, MOST_RATE, REAL_FORMATS, SAMPLE_BYTES

Choice: TypeAlias = str | int | None
Clock: TypeAlias = str | float | None  # "gps", "arrival", one of DATE_ORDERS, or ticks a second
Pattern: TypeAlias = str | re.Pattern[str] | None

TABLE_FORMATS = "csv", "tsv", "jsonl", "parquet"
RADIO_FORMATS = *SAMPLE_BYTES, "wav", "sigmf"
FORMATS = "beast", "avr", "log", "console", *TABLE_FORMATS, *RADIO_FORMATS
REAL_RATE = "the rate of real samples is twice the radio's setting"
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
    holds_for_stamps: bool = True  # a feed's first frames wait until their stamps are judged
    follows_gps: bool = False  # the source before this one had GPS stamps

    @property
    def tick_rate(self) -> float:
        """0 if none was given."""
        return self.clock if isinstance(self.clock, float) else 0

    @property
    def choices(self) -> set[Choice]:
        """The columns that the user named."""
        return {self.column, self.time_column, *(wanted.choice for wanted in self.wanted or ())}

    @property
    def needs_columns(self) -> bool:
        return (self.column, self.time_column, self.wanted) != (None, None, None)


def as_hertz(rate: object) -> float:
    """Of a number, or of text such as "2.4e6" or "12 MHz". NaN for anything else."""
    if isinstance(rate, numbers.Real) and not isinstance(rate, bool):
        return float(rate)
    number = r"[-+]?(?:\d+(?:_\d+)*\.?\d*|\.\d+)(?:e[-+]?\d+)?"
    written = re.fullmatch(rf"({number}) *([kmg]?)(?:hz|sps)?", str(rate).strip().lower())
    return float(written[1]) * _PREFIXES[written[2]] if written else math.nan


def _checked_format(format: object) -> str | None:
    name = _ALIASES.get(format.lower(), format.lower()) if isinstance(format, str) else None
    if format is not None and name not in FORMATS:
        raise ValueError(f"format must be one of {', '.join(FORMATS)}, not {format!r}")
    return name


def _checked_clock(clock: Clock) -> Clock:
    text = str(clock).strip().lower()
    if clock is None or text in ("gps", "arrival", *DATE_ORDERS, *_UNITS):
        return None if clock is None else _UNITS.get(text, text)
    if not 0 < (rate := as_hertz(clock)) < math.inf:
        raise ValueError(
            "clock must be gps, arrival or a rate in Hz such as 12e6; a unit (s, ms, us, ns); "
            f"or the order of a date (dmy, mdy, ymd); not {clock!r}"
        )
    return rate


def _checked_rate(format: str | None, rate: object) -> float | None:
    """The rate in Hz, which bare samples must have, WAV and SigMF may, and the rest must not."""
    if rate is None and format not in SAMPLE_BYTES:
        return None
    if format not in RADIO_FORMATS:
        raise ValueError(
            "a rate is for radio samples, whose format must be given too: "
            f"pass --format {', '.join(SAMPLE_BYTES)}, wav or sigmf (format= in Python)"
        )
    hertz, example = as_hertz(rate), "2.4e6"
    if rate is None:
        fault = f"{format} samples do not say their rate: pass the one that they were recorded at,"
    elif math.isnan(hertz):
        fault = f"the rate {rate!r} is no number: pass one"
    elif format in REAL_FORMATS and LEAST_RATE <= hertz < 2 * LEAST_RATE:
        fault, example = f"{REAL_RATE}, and at least 4e6: pass one", "12e6"
    elif not LEAST_RATE <= hertz <= MOST_RATE:
        fault = f"the rate must be from 2e6 to 20e6 samples a second, not {hertz:.10g}: pass one"
        meant = [hertz * unit for unit in (1e3, 1e6) if LEAST_RATE <= hertz * unit <= MOST_RATE]
        example = f"{meant[0] / 1e6:g}e6" if meant else example
    else:
        return hertz
    raise ValueError(f"{fault} such as --rate {example} (rate={example} in Python)")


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
    hints = hints._replace(rate=_checked_rate(hints.format, rate))
    if hints.format in RADIO_FORMATS:
        check_for_samples(hints, ValueError)
    return hints


def check_for_samples(hints: Hints, error: type[ValueError]) -> None:
    if hints.needs_columns or hints.pattern:
        raise error("it holds radio samples, and not a table with columns")
    if hints.stripped_parity:
        raise error("radio samples hold frames as they were sent, with no parity stripped")
    if hints.clock not in (None, "arrival"):
        raise error("radio samples are timed by their rate, and take no clock but arrival")

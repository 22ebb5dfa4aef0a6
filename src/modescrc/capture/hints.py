"""What the caller says about a source, checked."""

import math
import re
from typing import NamedTuple, TypeAlias

Choice: TypeAlias = str | int | None
Clock: TypeAlias = str | float | None  # "gps", "arrival", or ticks a second

FORMATS = ("beast", "avr", "log", "console", "csv", "tsv", "jsonl", "parquet")
_ALIASES = {"json": "jsonl", "ndjson": "jsonl", "text": "log", "hex": "log", "raw": "avr"}
_PREFIXES = {"": 1, "k": 1e3, "m": 1e6, "g": 1e9}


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

    @property
    def tick_rate(self) -> float:
        """0 if none was given."""
        return self.clock if isinstance(self.clock, float) else 0

    @property
    def needs_columns(self) -> bool:
        return (self.column, self.time_column, self.wanted) != (None, None, None)


def checked_format(format: object) -> str | None:
    name = _ALIASES.get(format.lower(), format.lower()) if isinstance(format, str) else None
    if format is not None and name not in FORMATS:
        raise ValueError(f"format must be one of {', '.join(FORMATS)}, not {format!r}")
    return name


def checked_clock(clock: Clock) -> Clock:
    text = str(clock).strip().lower()
    if clock is None or text in ("gps", "arrival"):
        return None if clock is None else text
    number = re.fullmatch(r"((?:\d[\d_]*(?<!_))?\.?\d+(?:e[-+]?\d+)?) ?([kmg]?)(?:hz)?", text)
    rate = float(number[1].replace("_", "")) * _PREFIXES[number[2]] if number else 0
    if not 0 < rate < math.inf:
        raise ValueError(f"clock must be gps, arrival or a rate in Hz such as 12e6, not {clock!r}")
    return float(rate)

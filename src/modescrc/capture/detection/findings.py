"""What detection works on, and what it finds out about a source."""

from enum import StrEnum
from typing import NamedTuple

from ..._backend.interface.scanning import Layout, Syntax, TimeFormat


class Column(NamedTuple):
    name: str  # empty where there is no header
    cells: list[bytes]  # a sample
    unit: str = ""  # from a row of units, or "moment" or "duration" from a Parquet type


class Certainty(StrEnum):
    CERTAIN = "certain"
    STATED = "stated"  # by the user
    GUESS = "guess"  # such times are reported, and must never expire an address


class Times(NamedTuple):
    """One way to read times.

    Two columns are a date and a time, or seconds and a fraction. More are the words of one time.
    """

    columns: tuple[int, ...] = ()
    format: TimeFormat = TimeFormat()
    clock: str | None = None  # as in Reading; None where they cannot be read
    words: str = "none"
    guess: str = ""
    is_count: bool = False  # a plain number, and not a date or a time of day
    seconds: tuple[float, ...] = ()  # what the sample then holds

    @property
    def certainty(self) -> Certainty:
        return Certainty.GUESS if self.guess and self.clock else Certainty.CERTAIN

    @property
    def doubt(self) -> str:
        return self.guess

    @property
    def remedy(self) -> str:
        return ""


class Chosen(NamedTuple):
    labels: list[str]  # of all columns: the name, or else the number
    frames: int
    times: Times
    cells: list[int | None]  # for each Wanted

    def layout(self, start: Layout, keys: list[bytes] | None = None) -> Layout:
        """For JSON, `keys` are the labels as the file spells them."""
        columns, start = self.times.columns, start._replace(times=self.times.format)
        overhang = len(columns) - 1 if len(columns) > 2 else 0
        time, part = (*(columns[:1] if overhang else columns), -1, -1)[:2]
        cells = tuple(-1 if at is None else at for at in self.cells)
        if start.syntax != Syntax.JSON:
            start = start._replace(time_column=time, time_overhang=overhang, part_column=part)
            return start._replace(frame_column=self.frames, cell_columns=cells)
        keys = [*(keys or ()), b""]
        start = start._replace(time_key=keys[time], part_key=keys[part])
        return start._replace(frame_key=keys[self.frames], cell_keys=tuple(keys[i] for i in cells))


class Detected(NamedTuple):
    format: str
    layout: Layout
    times: Times = Times()
    columns: Chosen | None = None
    cut_start: int = 0  # bytes to pass over


def hertz(rate: float) -> str:
    return f"{rate / 1e6:g} MHz" if rate >= 1e6 else f"{rate:g} Hz"


def label(columns: list[Column], index: int) -> str:
    return ascii(columns[index].name) if columns[index].name else str(index)

"""What detection works on, and what it finds out about a source."""

from enum import StrEnum
from typing import NamedTuple, Self

from ..._backend.interface.scanning import Layout, TimeFormat


class ColumnSample(NamedTuple):
    name: str  # empty where there is no header
    cells: list[bytes]
    unit: str = ""  # from a row of units, or "moment" or "duration" from a Parquet type
    key: bytes = b""  # what the scanner finds it by, if not by its place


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
    certainty: Certainty = Certainty.CERTAIN
    doubt: str = ""  # what was guessed, or was left unread
    remedy: str = ""  # how the user can settle it
    is_count: bool = False  # a plain number, and not a date or a time of day
    seconds: tuple[float, ...] = ()  # what the sample then holds

    @property
    def guess(self) -> str:
        """The sentence to warn with, if any."""
        return "; ".join(filter(None, (self.doubt, self.remedy)))

    def guessed(self, doubt: str, remedy: str = "") -> Self:
        return self._replace(certainty=Certainty.GUESS, doubt=doubt, remedy=remedy)


class Chosen(NamedTuple):
    labels: list[str]  # of all columns: the name, or else the number
    keys: list[bytes]  # of all columns
    frames: int
    times: Times
    cells: list[int | None]  # for each Wanted

    def detected(self, format: str, start: Layout) -> "Detected":
        columns = self.times.columns
        overhang = len(columns) - 1 if len(columns) > 2 else 0
        roles = self.frames, *(*(columns[:1] if overhang else columns), None, None)[:2], *self.cells
        keys = [b"" if at is None else self.keys[at] for at in roles]
        places = [-1 if at is None or self.keys[at] else at for at in roles]
        layout = start._replace(
            frame_column=places[0], time_column=places[1], part_column=places[2],
            frame_key=keys[0], time_key=keys[1], part_key=keys[2],
            cell_columns=(*places[3:],), cell_keys=(*keys[3:],),
            time_overhang=overhang, times=self.times.format,
        )  # fmt: skip
        return Detected(format, layout, self.times, self)


class Detected(NamedTuple):
    format: str
    layout: Layout
    times: Times = Times()
    columns: Chosen | None = None
    cut_start: int = 0  # bytes to pass over


def hertz(rate: float) -> str:
    return f"{rate / 1e6:g} MHz" if rate >= 1e6 else f"{rate:g} Hz"


def label(columns: list[ColumnSample], index: int) -> str:
    return ascii(columns[index].name) if columns[index].name else str(index)


def shown(text: bytes, most: int = 120) -> str:
    """Part of a file, in quotes, and with nothing that a terminal would act on."""
    text = text.strip()
    return ascii(text[:most].decode(errors="replace")) + "..." * (len(text) > most)

"""What detection finds out about a source."""

from typing import NamedTuple

from .._backend.interface.scanning import Layout, TimeFormat


class Times(NamedTuple):
    """One way to read times from a table."""

    columns: tuple[int, ...] = ()  # none; one; or a date and a time, or seconds and a fraction
    format: TimeFormat = TimeFormat()
    clock: str | None = None  # as in Reading; None where they cannot be read
    words: str = "none"
    guess: str = ""


class Chosen(NamedTuple):
    labels: list[str]  # of all columns: the name, or else the number
    frames: int
    times: Times
    cells: list[int | None]  # for each Wanted


class Detected(NamedTuple):
    format: str
    layout: Layout
    times: Times = Times()
    columns: Chosen | None = None
    cut_start: int = 0  # bytes to pass over


def hertz(rate: float) -> str:
    return f"{rate / 1e6:g} MHz" if rate >= 1e6 else f"{rate:g} Hz"

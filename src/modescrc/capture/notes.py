"""What a capture held besides frames, counted and put in words."""

from typing import NamedTuple

from .._backend.interface.scanning import PLACES_KEPT, Note

NO_FAULTS = tuple(kind.name.lower() for kind in Note if kind <= Note.TEXT)

_WORDS = {
    "mode_ac": ("Mode A/C reply", "Mode A/C replies"),
    "keep_alive": ("keep-alive", "keep-alives"),
    "status": ("status record", "status records"),
    "uat": ("UAT record", "UAT records"),
    "command": ("command or ping", "commands or pings"),
    "text": ("line of other text", "lines of other text"),
    "cut_record": ("cut-off record", "cut-off records"),
    "stray_bytes": ("stretch of stray bytes", "stretches of stray bytes"),
    "cut_frame": ("cut-off frame", "cut-off frames"),
    "no_frame": ("line or row with no frame", "lines or rows with no frame"),
    "spreadsheet_number": (
        "frame that a spreadsheet made a number of",
        "frames that a spreadsheet made numbers of",
    ),
    "cut_sample": ("cut-off sample", "cut-off samples"),
    "bad_time": ("unreadable time", "unreadable times"),
}


class Skipped(NamedTuple):
    """How often one kind of fault came up, and where the first few are."""

    total: int
    places: list[str]


def in_words(kind: str, count: int) -> str:
    """Such as "3 UAT records", for any key of `Capture.other` or `Capture.skipped`."""
    return f"{count:,} {_WORDS[kind][count != 1]}"


def listed(counts: dict[str, int], between: str = ", ") -> str:
    return between.join(in_words(kind, count) for kind, count in counts.items())


def added(first: dict[str, Skipped], second: dict[str, Skipped]) -> dict[str, Skipped]:
    both = dict(first)
    for kind, (total, places) in second.items():
        before = both.get(kind, Skipped(0, []))
        both[kind] = Skipped(before.total + total, (before.places + places)[:PLACES_KEPT])
    return both

"""What is kept of each source once it has been read, and what to warn of."""

from collections.abc import Iterable
from itertools import pairwise
from typing import Any

from ...capture.hints import SAMPLE_FORMATS
from ...capture.notes import in_words
from ...capture.reader import Capture, Skipped
from ..terminal import counted
from .timeline import Span, duration, moment

_OVERLAP_SECONDS = 5  # files that a logger cut apart may overlap by a little
_MOST_HEADINGS = 20
_LONGEST_RECORD, _LONGEST_UAT_RECORD = 46, 1200  # in Beast, with every byte escaped


class SourceReport:
    """A folder may hold thousands of files, so their captures and buffers are not kept."""

    def __init__(self, name: str, span: Span) -> None:
        self.name, self.span = name, span
        self.frames = 0
        self.live = self.timed_by_arrival = False
        self.format: str | None = None
        self.clock: str | None = None
        self.times = ""
        self.frame_column: str | None = None
        self.time_column: str | None = None
        self.skipped: dict[str, Skipped] = {}
        self.other: dict[str, int] = {}
        self.bad_times = Skipped(0, [])
        self.guesses: tuple[str, ...] = ()
        self.warnings: list[str] = []
        self.lack = ""  # why it gave no frames

    def close(self, capture: Capture) -> None:
        reading = capture.reading
        self.format, self.clock, self.times = capture.format, reading.clock, reading.times
        self.frame_column, self.time_column = reading.frame_column, reading.time_column
        self.skipped, self.other, self.bad_times = capture.skipped, capture.other, capture.bad_times
        self.guesses = reading.guesses
        if not self.frames:
            self.lack, self.guesses = f"{self.name}: {self._lack(capture)}", ()
        elif unread := self._unread(capture._origin.consumed):
            self.warnings.append(
                f"Most of {self.name} was not understood: read as {self.format}, it gave "
                f"{counted(self.frames, 'frame')} and {unread}. If it holds more, say how to read "
                "it with --format or --column."
            )

    def _unread(self, size: int) -> str:
        """What was not understood, if that is more than what was."""
        prose = self.other.get("text", 0)
        understood = self.frames + sum(self.other.values()) - prose
        faults = {cause: note.total for cause, note in self.skipped.items()}
        if prose > _MOST_HEADINGS and self.format != "console":
            faults["text"] = prose
        if sum(faults.values()) > understood:
            return ", ".join(in_words(cause, count) for cause, count in faults.items())
        # A stretch of stray bytes counts once, however long it is.
        read = _LONGEST_RECORD * understood + _LONGEST_UAT_RECORD * self.other.get("uat", 0)
        return (
            "more stray bytes than records" if "stray_bytes" in faults and size > 2 * read else ""
        )

    def _lack(self, capture: Capture) -> str:
        """Why there were no frames."""
        if self.format in SAMPLE_FORMATS and (sent := capture.diagnosis()):
            return self.guesses[0] if self.guesses else f"no frames found: it has {sent}"
        counts = self.other | {cause: note.total for cause, note in self.skipped.items()}
        held = ", ".join(in_words(kind, count) for kind, count in counts.items())
        if held:
            how = f"read as {self.format}, " * bool(self.format)
            return f"no frames found: {how}it has only {held}"
        return f"no frames found: {'nothing came' if self.live else 'it is empty'}"

    def as_dict(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "format": self.format,
            "frames": self.frames,
            "frame_column": self.frame_column,
            "time_column": self.time_column,
            "clock": self.clock if self.span else None,
        }


def grouped(said: Iterable[tuple[str, SourceReport]]) -> dict[str, str]:
    """Each thing that is said of sources, once, and of which."""
    names: dict[str, list[str]] = {}
    for words, source in said:
        names.setdefault(words, []).append(source.name)
    return {
        words: name + f" and {len(more):,} more" * bool(more)
        for words, (name, *more) in names.items()
    }


def order_warnings(sources: list[SourceReport]) -> list[str]:
    timed = [source for source in sources if source.span]
    late = [
        (before, after)
        for before, after in pairwise(timed)
        if before.clock == after.clock
        and after.span.start < max(before.span.end - _OVERLAP_SECONDS, before.span.start)
    ]
    if not late:
        return []
    before, after = late[0]
    others = f" So do {len(late) - 1:,} more." if len(late) > 2 else " So does 1 more."
    unless = ", unless the receiver's counter started again" * (after.clock == "counter")
    return [
        f"The files are out of time order{unless}: {after.name} starts at "
        f"{moment(after.span.start, after.clock)}, {duration(before.span.end - after.span.start)} "
        f"before the end of {before.name}.{others * (len(late) > 1)} Addresses are learnt and "
        "expire in the order read, so name the files from the earliest to the latest."
    ]

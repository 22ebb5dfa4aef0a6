"""What is known of each source, during its reading and after, and what to warn of."""

import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

from .errors import CaptureError
from .notes import NO_FAULTS, Skipped, added, listed
from .readings import Reading
from .timeline import Span, duration, moment
from .transport.sources import Input

_OVERLAP_SECONDS = 5  # files that a logger cut apart may overlap by a little
_MOST_HEADINGS = 20
_LONGEST_RECORD, _LONGEST_UAT_RECORD = 46, 1200  # in Beast, with every byte escaped


@dataclass(eq=False)
class SourceReport:
    """Filled in by the source's format, a whole value at a time, so that any thread may look.

    A folder may hold thousands of files, so it keeps no buffers.
    """

    name: str
    input: Input
    folder: str | None = None  # the one that the user named, if it was found in one
    format: str | None = None
    frames: int = 0  # delivered so far
    reading: Reading = field(default_factory=Reading)
    span: Span = field(default_factory=Span)
    notes: dict[str, Skipped] = field(default_factory=dict)
    share_read: float | None = None  # where bytes do not tell
    refusal: CaptureError | None = None  # why it could not be read
    describe: Callable[[], str | None] | None = None  # what it holds, until a frame is seen
    remarks: list[str] = field(default_factory=list)  # to warn with, once it has ended
    # Of tables:
    columns: list[str] = field(default_factory=list)
    found: list[str | None] = field(default_factory=list)  # the label of each wanted column
    # Of radio samples:
    noise: float | None = None
    seconds: float = 0

    @property
    def live(self) -> bool:
        return self.input.live

    @property
    def is_feed(self) -> bool:
        return self.input.is_feed

    @property
    def connected(self) -> bool:
        return self.input.connected

    @property
    def consumed(self) -> int:
        return self.input.consumed

    @property
    def is_samples(self) -> bool:
        return self.noise is not None

    @property
    def unit(self) -> str:
        """What a place in it counts."""
        return {"beast": "byte", "parquet": "row"}.get(self.format or "", "line")

    @property
    def skipped(self) -> dict[str, Skipped]:
        return {kind: n for kind, n in self.notes.items() if kind not in (*NO_FAULTS, "bad_time")}

    @property
    def bad_times(self) -> Skipped:
        return self.notes.get("bad_time", Skipped(0, []))

    @property
    def other(self) -> dict[str, int]:
        return {kind: n.total for kind, n in self.notes.items() if kind in NO_FAULTS}

    def diagnosis(self) -> str | None:
        describe = self.describe
        return describe() if describe and not self.frames else None

    def contents(self) -> str | None:
        """What it has held in place of frames."""
        counts = {kind: note.total for kind, note in self.notes.items()}
        return f"only {listed(counts, ' and ')}" if counts else None

    def lack(self) -> str:
        """Why it gave no frames."""
        if self.refusal:
            return str(self.refusal)
        if self.is_samples and self.reading.guesses:
            return self.reading.guesses[0]
        if contents := self.contents():
            how = f"read as {self.format}, " * bool(self.format)
            return f"no frames found: {how}it has {contents}"
        return f"no frames found: {'nothing came' if self.live else 'it is empty'}"

    def unread(self) -> str:
        """What was not understood, if that is more than what was."""
        other = self.other
        prose = other.pop("text", 0)
        understood = self.frames + sum(other.values())
        faults = {cause: note.total for cause, note in self.skipped.items()}
        if prose > _MOST_HEADINGS and self.format != "console":
            faults["text"] = prose
        if sum(faults.values()) > understood:
            return listed(faults)
        # A stretch of stray bytes counts once, however long it is.
        read = _LONGEST_RECORD * understood + _LONGEST_UAT_RECORD * other.get("uat", 0)
        is_mostly_stray = "stray_bytes" in faults and self.consumed > 2 * read
        return "more stray bytes than records" if is_mostly_stray else ""


def merged(files: Sequence[SourceReport]) -> SourceReport:
    """The files of one folder as one source, which is read as the last of them with frames was."""
    last = next((file for file in reversed(files) if file.frames), files[-1])
    whole = replace(last, name=last.folder or last.name, notes={}, span=Span(), frames=0)
    for file in files:
        whole.frames += file.frames
        whole.span.start = min(whole.span.start, file.span.start)
        whole.span.end = max(whole.span.end, file.span.end)
        for kind, (total, places) in file.notes.items():
            places = [f"{at} of {os.path.relpath(file.name, file.folder)}" for at in places]
            whole.notes = added(whole.notes, {kind: Skipped(total, places)})
    return whole


def order_warnings(sources: Sequence[SourceReport]) -> list[str]:
    timed = [source for source in sources if source.span and source.reading.clock != "samples"]
    late = [
        (before, after)
        for before, after in pairwise(timed)
        if before.reading.clock == after.reading.clock
        and after.span.start < max(before.span.end - _OVERLAP_SECONDS, before.span.start)
    ]
    if not late:
        return []
    (before, after), clock = late[0], late[0][1].reading.clock
    others = f" So do {len(late) - 1:,} more." if len(late) > 2 else " So does 1 more."
    unless = ", unless the receiver's counter started again" * (clock == "counter")
    return [
        f"The files are out of time order{unless}: {after.name} starts at "
        f"{moment(after.span.start, clock)}, {duration(before.span.end - after.span.start)} "
        f"before the end of {before.name}.{others * (len(late) > 1)} Addresses are learnt and "
        "expire in the order read, so name the files from the earliest to the latest."
    ]


def grouped(said: Iterable[tuple[str, SourceReport]]) -> dict[str, str]:
    """Each thing that is said of sources, once, and of which."""
    names: dict[str, dict[str, None]] = {}
    for words, source in said:
        names.setdefault(words, {})[source.name] = None
    return {
        words: name + f" and {len(more):,} more" * bool(more)
        for words, (name, *more) in names.items()
    }


def source_warnings(sources: Sequence[SourceReport]) -> list[str]:
    remarks = grouped(
        (sentence, source)
        for source in sources
        for sentence in (*(source.reading.guesses if source.frames else ()), *source.remarks)
    )
    misread = [
        f"Most of {source.name} was not understood: read as {source.format}, it gave "
        f"{source.frames:,} frame{'s' * (source.frames > 1)} and {unread}. If it holds more, say "
        "how to read it with --format, --column or --pattern."
        for source in sources
        if source.notes and source.frames and not source.is_samples and (unread := source.unread())
    ]
    return [*(f"{names}: {words}" for words, names in remarks.items()), *dict.fromkeys(misread)]

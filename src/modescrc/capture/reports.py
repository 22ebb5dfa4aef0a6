"""What is known of each source, during its reading and after, and what to warn of."""

import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace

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
    refusal: str = ""  # why it could not be read
    describe: Callable[[], str | None] | None = None  # what it holds, until a frame is seen
    # Of tables:
    columns: list[str] = field(default_factory=list)
    found: list[str | None] = field(default_factory=list)  # the label of each wanted column
    # Of radio samples:
    noise: float | None = None
    seconds: float = 0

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

    def note(self, kind: str, place: str, count: int = 1) -> None:
        self.notes = added(self.notes, {kind: Skipped(count, [place])})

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
            return self.refusal
        if self.is_samples and self.reading.guesses:
            return self.reading.guesses[0]
        if contents := self.contents():
            how = f"read as {self.format}, " * bool(self.format)
            return f"no frames found: {how}it has {contents}"
        return f"no frames found: {'nothing came' if self.input.live else 'it is empty'}"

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
        is_mostly_stray = "stray_bytes" in faults and self.input.consumed > 2 * read
        return "more stray bytes than records" if is_mostly_stray else ""


def merged(files: Sequence[SourceReport]) -> SourceReport:
    """A folder's files as one source, which is read as the last of them with frames was.

    The first may itself be the files so far, merged.
    """
    folder, notes = files[-1].folder or "", dict[str, Skipped]()
    for file in files:
        of_file = f" of {os.path.relpath(file.name, folder)}" * (file.name != folder)
        for kind, (total, places) in file.notes.items():
            notes = added(notes, {kind: Skipped(total, [place + of_file for place in places])})
    span = Span(min(file.span.start for file in files), max(file.span.end for file in files))
    last = next((file for file in reversed(files) if file.frames), files[0])
    return replace(last, name=folder, notes=notes, span=span, frames=sum(f.frames for f in files))


def grouped(said: Iterable[tuple[str, SourceReport]]) -> dict[str, str]:
    """Each thing that is said of sources, once, and of which."""
    names: dict[str, dict[str, None]] = {}
    for words, source in said:
        names.setdefault(words, {})[source.name] = None
    return {
        words: first + f" and {len(more):,} more" * bool(more)
        for words, (first, *more) in names.items()
    }


class Remarks:
    """What to warn of, gathered as each source ends. Each thing is said once, of its sources."""

    def __init__(self, minds_order: bool) -> None:
        self._minds_order = minds_order
        self._said: list[tuple[str, SourceReport]] = []
        self._misread: dict[str, None] = {}
        self._late: list[tuple[SourceReport, SourceReport]] = []
        self._timed: SourceReport | None = None  # the last source with times

    def say(self, sentence: str, source: SourceReport) -> None:
        self._said.append((sentence, source))

    def add(self, source: SourceReport) -> None:
        """For a source that gave frames."""
        for guess in source.reading.guesses:
            self.say(guess, source)
        if not source.is_samples and (unread := source.unread()):
            self._misread[
                f"Most of {source.name} was not understood: read as {source.format}, it gave "
                f"{source.frames:,} frame{'s' * (source.frames > 1)} and {unread}. If it holds "
                "more, say how to read it with --format, --column or --pattern."
            ] = None
        if not (self._minds_order and source.span) or source.is_samples:
            return
        before, self._timed = self._timed or source, source
        if before.reading.clock != source.reading.clock:
            if source.folder:
                self.say("its times are of another kind than those of the file before it", source)
        elif source.span.start < max(before.span.end - _OVERLAP_SECONDS, before.span.start):
            self._late += [(before, source)] * (before is not source)

    def sentences(self) -> list[str]:
        said = [f"{names}: {words}" for words, names in grouped(self._said).items()]
        return [*([self._order()] if self._late else ()), *said, *self._misread]

    def _order(self) -> str:
        (before, after), more = self._late[0], len(self._late) - 1
        clock = after.reading.clock
        others = f" So do {more:,} more." if more > 1 else " So does 1 more." * more
        unless = ", unless the receiver's counter started again" * (clock == "counter")
        return (
            f"The files are out of time order{unless}: {after.name} starts at "
            f"{moment(after.span.start, clock)}, {duration(before.span.end - after.span.start)} "
            f"before the end of {before.name}.{others} Addresses are learnt and expire in the "
            "order read, so name the files from the earliest to the latest."
        )

"""A capture as a stream of batches."""

import os
import threading
import warnings
from collections.abc import Generator, Iterator, Sequence
from typing import TYPE_CHECKING, Self, cast

import numpy as np

from ..receiver import Receiver
from .batches import CaptureBatch, RowBatch, restore_parity
from .errors import CaptureError, CaptureWarning
from .hints import Choice, Clock, Hints, Wanted, checked
from .notes import NO_FAULTS, Skipped, added

if TYPE_CHECKING:  # `import modescrc` does without these
    from .parts import Part
    from .readings import Reading
    from .transport.sources import Origin, Source

__all__ = ["Capture", "CaptureBatch", "RowBatch", "Skipped", "Table", "read", "read_table"]


def _opened(source: "Source", hints: Hints, reconnect: bool) -> "Part":
    from .parts import Part
    from .transport.sources import open_source

    if hints.rate is None:
        return Part(open_source(source, reconnect), hints)
    from .formats.recordings import Recording

    return Recording(open_source(source, reconnect), hints)


class Capture:
    """An iterator of batches, which also says what else the source held."""

    def __init__(self, source: "Source", hints: Hints, reconnect: bool, warn: bool) -> None:
        from .folders import Folder

        self._hints, self._warn = hints, warn
        self._folder: Folder | None = None
        self._follows_gps = False  # the source before it had GPS stamps
        self._receiver: Receiver | None = None  # judges what is found in samples
        if isinstance(source, str | os.PathLike) and source != "-" and os.path.isdir(source):
            self._folder = Folder(source)
            source = self._folder.files[0]
        # The part being read, and the notes of those before it: one value, for other threads.
        self._now: tuple[Part, dict[str, Skipped]] = _opened(source, hints, reconnect), {}
        self._batches = self._run()
        self._reading = threading.Lock()
        self._stopped = self._closed = False
        self.name = self._folder.name if self._folder else self._origin.name
        self.format: str | None = None  # known from the first batch on
        if hints.clock == "arrival" and self._origin.size is not None:
            self.close()
            raise ValueError(f"{self.name}: the clock 'arrival' is for feeds and pipes, not files")

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> CaptureBatch:
        try:
            with self._reading:
                batch = None if self._closed else next(self._batches)
        except CaptureError:
            if not self._closed:
                raise
        finally:
            if self._closed:
                self._let_go()
        if self._closed or batch is None:
            raise StopIteration
        return batch

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def stop(self) -> None:
        """End the source here; what has arrived is still delivered. Any thread may call this."""
        self._stopped = True
        self._origin.interrupt()

    def close(self) -> None:
        """Any thread may call this. A read that is waiting then ends its iteration."""
        self._closed = True
        self.stop()
        self._let_go()

    def _let_go(self) -> None:
        if self._reading.acquire(blocking=False):  # or else the reader will, on its way out
            try:
                self._batches.close()
                self._origin.close()
            finally:
                self._reading.release()

    @property
    def _origin(self) -> "Origin":
        return self._now[0].origin

    def _notes(self) -> dict[str, Skipped]:
        part, past = self._now
        return added(past, self._folder.placed(part)) if self._folder else part.notes()

    @property
    def skipped(self) -> dict[str, Skipped]:
        """The bad lines and records so far, by cause."""
        return {
            kind: n for kind, n in self._notes().items() if kind not in (*NO_FAULTS, "bad_time")
        }

    @property
    def bad_times(self) -> Skipped:
        """The frames so far that were kept without their unreadable time."""
        return self._notes().get("bad_time", Skipped(0, []))

    @property
    def other(self) -> dict[str, int]:
        """The sound records so far that are not frames, by kind."""
        return {kind: n.total for kind, n in self._notes().items() if kind in NO_FAULTS}

    @property
    def reading(self) -> "Reading":
        """The columns and the clock that were chosen, from the first batch on."""
        part = self._now[0]
        return self._folder.reading(part) if self._folder else part.reading()

    def diagnosis(self) -> str | None:
        """What the source holds, while bytes have come but no frame has."""
        return self._now[0].diagnosis()

    def _share_read(self) -> float | None:
        part = self._now[0]
        return self._folder.share_read(part) if self._folder else part.share_read()

    def _run(self) -> Generator[CaptureBatch, None, None]:
        # Once glibc has freed a block this large, it keeps the batches' memory for reuse. Without
        # that they fault their pages in again and again, which takes longer than the scan.
        np.empty(1 << 24, np.uint8)
        yield from self._read_part()
        while self._folder and not self._stopped and (path := self._folder.next_file(self._now[0])):
            self._follows_gps = self.reading.clock == "gps"
            self._now = _opened(path, self._hints, False), self._notes()
            yield from self._read_part()
        if self._warn and not self._closed:
            self._give_warnings()

    def _read_part(self) -> Iterator[CaptureBatch]:
        part = self._now[0]
        part.follows_gps = self._follows_gps
        try:
            for batch in part.batches(self._receiver):
                self._name_format(part)
                if self._hints.stripped_parity:
                    restore_parity(batch.frames)
                if self._hints.clock == "arrival":
                    batch.time[:], batch._counter[:] = batch._arrival, 0
                if self._folder:
                    self._folder.see(batch)
                yield batch
        except CaptureError as error:
            raise CaptureError(f"{part.origin.name}: {error}") from error.__cause__
        finally:
            self._name_format(part)
            part.origin.close()

    def _name_format(self, part: "Part") -> None:
        self.format = part.detected.format if part.detected else self.format

    def _give_warnings(self) -> None:
        faults = {kind: n for kind, n in self._notes().items() if kind not in NO_FAULTS}
        causes = [f"{n.total} {cause} (first at {n.places[0]})" for cause, n in faults.items()]
        for text in [f"skipped {', '.join(causes)}"] * bool(causes) + [*self.reading.guesses]:
            warnings.warn(f"{self.name}: {text}", CaptureWarning, stacklevel=4)


class Table(Capture):
    """A capture whose batches hold every row, and the wanted cells of each."""

    def __next__(self) -> RowBatch:
        return cast(RowBatch, super().__next__())

    @property
    def columns(self) -> list[str]:
        """The labels of all columns, from the first batch on."""
        detected = self._now[0].detected
        return detected.columns.labels if detected and detected.columns else []

    @property
    def found(self) -> list[str | None]:
        """For each wanted column, its label."""
        detected = self._now[0].detected
        if detected is None or detected.columns is None:
            return [None] * len(self._hints.wanted or ())
        return [None if at is None else self.columns[at] for at in detected.columns.cells]

    @property
    def unit(self) -> str:
        """What a batch's `place` counts: "line" or "row"."""
        return self._now[0].unit


def read(
    source: "Source",
    format: str | None = None,
    column: Choice = None,
    *,
    time_column: Choice = None,
    reconnect: bool = True,
    warn: bool = True,
    clock: Clock = None,
    stripped_parity: bool = False,
    rate: float | str | None = None,
) -> Capture:
    """Read a path, a folder, a binary file, "-" or "tcp://host:port" in batches.

    The content decides the format, unless `format` does. `column` and `time_column` name a
    column or JSON key, or count columns from 0. `clock` is "gps" for GPS stamps, a rate in Hz
    for counters and columns of ticks, or "arrival" to time a feed's frames as they come.
    `stripped_parity` puts back the parity of frames that end in their syndrome. The formats
    "cu8", "cs16" and "cf32" are radio samples, `rate` a second, in which frames are found.

    Memory is constant. A feed that drops is joined again, unless `reconnect` is False. Bad
    lines are skipped and counted: see `Capture.skipped` and `Capture.reading`, and the
    CaptureWarning at the end that `warn=False` turns off.
    """
    hints = Hints(format, column, time_column, clock, stripped_parity=bool(stripped_parity))
    return Capture(source, checked(hints, rate), reconnect, warn)


def read_table(
    source: "Source",
    wanted: Sequence[Wanted],
    format: str | None = None,
    column: Choice = None,
    time_column: Choice = None,
) -> Table:
    """Read every row of a table, with up to four more of its cells as text."""
    hints = Hints(format, column, time_column, wanted=(*wanted,))
    return Table(source, checked(hints), reconnect=False, warn=False)

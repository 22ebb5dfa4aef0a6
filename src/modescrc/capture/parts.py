"""One file or feed, from bytes to batches."""

import time
from collections.abc import Iterator
from typing import TYPE_CHECKING

from .._backend import backend
from .._backend.interface.scanning import FrameScanner, Layout, Note, Scanner, Syntax
from ..receiver import Receiver
from .batches import CaptureBatch, batch_of
from .detection.findings import Detected
from .detection.look_alikes import looks_like
from .detection.opening import Opening
from .errors import LONGEST_LINE, CaptureError, long_line
from .formats.stamps import StampJudge
from .hints import Hints
from .notes import Skipped, added, in_words
from .readings import Reading, reading_of
from .transport.sources import Origin
from .transport.streams import Stream, as_utf8, decompressed

if TYPE_CHECKING:
    from .formats.parquet import ParquetReader

STEP = 1 << 20  # bytes scanned at a time


def _fill(room: memoryview, stream: Stream) -> int:
    """Each batch costs its reader about 0.1 ms, so only a live stream gives small ones."""
    size = 0
    while size < len(room) and (more := stream.readinto(room[size:])):
        size += more
        if stream.live:
            break
    return size


class Part:
    """Other threads may look at it while one reads it."""

    def __init__(self, origin: Origin, hints: Hints) -> None:
        self.origin, self._hints = origin, hints
        self.detected: Detected | None = None
        self.frames = 0
        self.follows_gps = False
        self._scanner: FrameScanner | None = None
        self._judge: StampJudge | None = None
        self._parquet: ParquetReader | None = None
        self._opening: Opening | None = None
        self._own_notes: dict[str, Skipped] = {}

    @property
    def unit(self) -> str:
        format = self.detected.format if self.detected else ""
        return {"beast": "byte", "parquet": "row"}.get(format, "line")

    def share_read(self) -> float | None:
        if self._parquet:
            return self._parquet.share_read
        return self.origin.consumed / self.origin.size if self.origin.size else None

    def notes(self) -> dict[str, Skipped]:
        counted = {
            Note(kind).name.lower(): Skipped(total, [f"{self.unit} {place}" for place in places])
            for kind, (total, places) in enumerate(self._scanner.notes() if self._scanner else ())
            if total
        }
        if self._judge and self._judge.damaged:
            counted = added({"bad_time": Skipped(self._judge.damaged, ["the start"])}, counted)
        return added(self._own_notes, counted)

    def diagnosis(self) -> str | None:
        if self.frames or (self._judge and self._judge.held):
            return None
        if notes := self.notes():
            return "only " + " and ".join(in_words(kind, n.total) for kind, n in notes.items())
        return looks_like(self._opening.sample) if self._opening and self._opening.sample else None

    def reading(self) -> Reading:
        if self.detected is None:
            return Reading()
        return reading_of(self.detected, self._hints, self._scanner, self._judge)

    def batches(self, receiver: Receiver | None = None) -> Iterator[CaptureBatch]:
        """The receiver is for frames that cannot be found without one."""
        while True:
            for batch in self._judged(self._connection()):
                self.frames += len(batch)
                if len(batch):
                    yield batch
            if not self.origin.resume():
                return

    def _judged(self, batches: Iterator[CaptureBatch | None]) -> Iterator[CaptureBatch]:
        """None asks for what is being held."""
        try:
            for batch in batches:
                if self._judge:
                    yield from self._judge.release() if batch is None else self._judge.take(batch)
                elif batch is not None:
                    yield batch
        except CaptureError:
            yield from self._judge.finish(self.follows_gps) if self._judge else ()
            raise
        yield from self._judge.finish(self.follows_gps) if self._judge else ()

    def _start(self, detected: Detected) -> FrameScanner:
        hints = self._hints
        layout = detected.layout._replace(
            counter_rate=hints.tick_rate,
            gps=hints.clock == "gps",
            every_row=hints.wanted is not None,
        )
        scanner: FrameScanner = backend().scanning.scanner(layout)
        self.detected, self._scanner = detected, scanner
        if hints.clock is None:
            self._judge = StampJudge(scanner, self.origin.live)
        return scanner

    def _connection(self) -> Iterator[CaptureBatch | None]:
        stream = decompressed(self.origin)
        format = self.detected.format if self.detected else self._hints.format
        if format == "parquet" or (format is None and stream.peek(4) == b"PAR1"):
            yield from self._read_parquet(stream)
            return
        if format != "beast":
            stream = as_utf8(stream)
        if self._scanner is None:
            yield from self._open(stream)
        if self._scanner is not None:
            yield from self._scan(stream, self._scanner)
        stream.raise_failure()

    def _read_parquet(self, stream: Stream) -> Iterator[CaptureBatch]:
        from .formats.parquet import ParquetReader

        self._parquet = ParquetReader(self._hints)
        self.detected = Detected("parquet", Layout(Syntax.TABLE))
        in_place = stream is self.origin and self.origin.size is not None
        return self._parquet.batches(stream, self.origin.file if in_place else None, self._start)

    def _open(self, stream: Stream) -> Iterator[CaptureBatch]:
        """Chooses the scanner, if there is anything to read, and gives it what was set aside."""
        self._opening = opening = Opening(stream, self.origin)
        if (detected := opening.detect(self._hints)) is None:
            if opening.sample:
                self._own_notes = added(self._own_notes, {"cut_record": Skipped(1, ["the start"])})
            return
        if self._hints.wanted is not None and detected.columns is None:
            raise CaptureError(
                f"it is in the {detected.format} format, and not a table with columns"
            )
        scanner, layout = self._start(detected), detected.layout
        if detected.cut_start and not opening.pieces:
            stream.readinto(bytearray(detected.cut_start))
            self._own_notes = added(self._own_notes, {"cut_record": Skipped(1, ["line 1"])})
        for text, gap_bytes, gap_lines in opening.pieces:
            yield batch_of(scanner.scan(text, True)[1], scanner.rows)
            is_binary = layout.syntax == Syntax.BEAST
            scanner.position += gap_bytes if is_binary else gap_lines[layout.newline]

    def _scan(self, stream: Stream, scanner: Scanner) -> Iterator[CaptureBatch | None]:
        buffer, held = memoryview(bytearray(LONGEST_LINE + 1)), 0
        while True:
            if held == len(buffer):
                raise long_line(scanner.position + 1)
            if stream.live and self._judge and self._judge.held and not self._more_comes(stream):
                yield None
            size = _fill(buffer[held : held + STEP], stream)
            if not size and stream.interrupted:
                held = 0  # the rest of the record was on its way
            held += size
            used, scanned = scanner.scan(buffer[:held], not size)
            yield batch_of(scanned, self._scanner.rows if self._scanner else None)
            if not size:
                return
            buffer[: held - used] = buffer[used:held]
            held -= used

    def _more_comes(self, stream: Stream) -> bool:
        """Waits for it as long as frames may be held back."""
        while self._judge and not self._judge.is_late:
            if stream.peek(1, 0) or stream.ended or stream.interrupted:
                return True
            time.sleep(0.001)
        return False

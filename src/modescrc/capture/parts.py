"""One file or feed, from bytes to batches."""

import time
from collections.abc import Iterator
from typing import TYPE_CHECKING

from .._backend import backend
from .._backend.interface.scanning import (
    BEAST_RATE,
    FrameScanner,
    Layout,
    Note,
    Scanner,
    Syntax,
    TimeOrigin,
)
from ..receiver import Receiver
from .batches import CaptureBatch, batch_of
from .detection import detect
from .errors import (
    LONGEST_LINE,
    CaptureError,
    is_hopeless,
    long_line,
    looks_like,
    samples_advice,
    unreadable,
)
from .findings import Detected, hertz
from .hints import Hints
from .notes import Reading, Skipped, added, in_words
from .opening import Opening
from .sources import Origin
from .stamps import StampJudge
from .streams import Stream, as_utf8, decompressed

if TYPE_CHECKING:
    from .parquet import ParquetReader

STEP = 1 << 19  # bytes scanned at a time
_FIRST_SAMPLE, _LAST_SAMPLE = 1 << 15, 2 * LONGEST_LINE + 2
_LONGEST_RECORD = 64


class Part:
    """Other threads may look at it while one reads it."""

    def __init__(self, origin: Origin, hints: Hints) -> None:
        self.origin, self._hints = origin, hints
        self.detected: Detected | None = None
        self.frames = 0
        self._scanner: FrameScanner | None = None
        self._judge: StampJudge | None = None
        self._parquet: ParquetReader | None = None
        self._sample = b""  # while it has shown no frames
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
        return looks_like(self._sample) if self._sample else None

    def reading(self) -> Reading:
        if self.detected is None:
            return Reading()
        times, columns = self.detected.times, self.detected.columns
        clock, words = self._clock(self.detected)
        guesses = [times.guess] if times.guess and clock != "arrival" else []
        if self._judge and self._judge.suspects_gps:
            guesses += [
                "the stamps are read as a 12 MHz counter; if they are GPS, give --clock gps"
            ]
        if columns is None:
            return Reading(None, None, clock, words, (*guesses,))
        labels = [columns.labels[at] for at in times.columns if clock != "arrival"]
        frames = columns.labels[columns.frames]
        return Reading(frames, " + ".join(labels) or None, clock, words, (*guesses,))

    def _clock(self, detected: Detected) -> tuple[str | None, str]:
        origins = self._scanner.origins if self._scanner else 0
        if self._hints.clock == "arrival":
            return "arrival", "the time of arrival"
        if detected.times.clock:
            return detected.times.clock, detected.times.words
        if origins & TimeOrigin.TEXT:
            return "seconds", "the times beside the frames"
        wall = ", and readsb's wall clock" if origins & TimeOrigin.WALL_CLOCK else ""
        if origins & TimeOrigin.GPS or (self._judge and self._judge.found_gps):
            is_said = self._hints.clock == "gps" or (self._scanner and self._scanner.first_status)
            return "gps", f"GPS stamps{'' if is_said else ', told by their pattern'}{wall}"
        if origins & TimeOrigin.COUNTER:
            return "counter", f"a {hertz(self._hints.tick_rate or BEAST_RATE)} counter{wall}"
        if origins & TimeOrigin.OWN_RATE:
            return "counter", "the receiver's own counter"
        return ("epoch", "readsb's wall clock") if wall else (None, "none")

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
            yield from self._judge.release() if self._judge else ()
            raise
        yield from self._judge.release() if self._judge else ()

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
        from .parquet import ParquetReader

        self._parquet = ParquetReader(self._hints)
        self.detected = Detected("parquet", Layout(Syntax.TABLE))
        in_place = stream is self.origin and self.origin.size is not None
        return self._parquet.batches(stream, self.origin.file if in_place else None, self._start)

    def _open(self, stream: Stream) -> Iterator[CaptureBatch]:
        """Chooses the scanner, if there is anything to read, and gives it what was set aside."""
        opening = Opening(stream)
        if (detected := self._detect(stream, opening)) is None:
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

    def _detect(self, stream: Stream, opening: Opening) -> Detected | None:
        """None if there is nothing to read yet."""
        hints, size, least = self._hints, _FIRST_SAMPLE, 1
        while sample := opening.peek(size, least):
            self._sample, is_all = sample, stream.ended and len(opening.ahead) < size
            if not is_all and len(sample) < _LAST_SAMPLE and opening.drop_gap():
                least = 1
                continue
            if detected := detect(sample, is_all, hints):
                return detected
            hopeless = hints.format is None and (
                is_hopeless(sample) or bool(samples_advice(sample))
            )
            comes_again = self.origin.reconnects and not stream.interrupted
            if is_all and comes_again and len(sample) < _LONGEST_RECORD:
                # The feed dropped inside its first record.
                self._own_notes = added(self._own_notes, {"cut_record": Skipped(1, ["the start"])})
                return None
            if hopeless or is_all or len(sample) >= _LAST_SAMPLE:
                stream.raise_failure()
                raise unreadable(sample, self.origin.name)
            is_full = len(opening.ahead) == size
            size, least = min(8 * size, _LAST_SAMPLE) if is_full else size, len(opening.ahead) + 1
        return None

    def _scan(self, stream: Stream, scanner: Scanner) -> Iterator[CaptureBatch | None]:
        buffer, held = memoryview(bytearray(LONGEST_LINE + 1)), 0
        while True:
            if held == len(buffer):
                raise long_line(scanner.position + 1)
            if stream.live and self._judge and self._judge.held and not self._more_comes(stream):
                yield None
            size = stream.readinto(buffer[held : held + STEP])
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

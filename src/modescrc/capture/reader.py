"""A capture as a stream of batches."""

import warnings
from collections.abc import Generator, Iterator
from typing import TYPE_CHECKING, Any, NamedTuple, Self

from .._backend import backend
from .._backend.interface import Array
from .._backend.interface.scanning import Layout, Note, Scanned, Scanner, Syntax
from ..frames import FrameError
from ..results import Result
from .columns import Choice
from .detection import FORMATS, Detected, Hints, detect_text, is_beast
from .errors import (
    LONGEST_LINE,
    CaptureError,
    CaptureWarning,
    is_basestation,
    is_binary,
    known_container,
    long_line,
    no_frames,
)
from .sources import Source, open_source
from .streams import Stream, as_utf8, decompressed

if TYPE_CHECKING:
    from .parquet import ParquetReader

_STEP = 1 << 19  # bytes scanned at a time
_FIRST_SAMPLE, _LAST_SAMPLE = 1 << 15, 2 * LONGEST_LINE + 2
_LONGEST_RECORD = 64
_FORMAT_ALIASES = {"json": "jsonl", "ndjson": "jsonl", "text": "log", "hex": "log", "raw": "avr"}


class CaptureBatch(Result):
    """`frames` as (n, 14) bytes, `time` in seconds (NaN: none), and `signal` (0: none)."""

    _fields = ("frames", "time", "signal")
    frames: Array
    time: Array
    signal: Array
    _counter: Array  # the 12 MHz stamp as it came, markers included; 0 for none

    def __len__(self) -> int:
        return len(self.frames)


class Skipped(NamedTuple):
    """How often one kind of fault came up, and where the first few are."""

    total: int
    places: list[str]


class Capture:
    """An iterator of batches, which also says what else the source held."""

    def __init__(self, source: Source, hints: Hints, reconnect: bool, warn: bool) -> None:
        self._origin = open_source(source, reconnect)
        self._hints, self._warn = hints, warn
        self._scanner: Scanner | None = None
        self._parquet: ParquetReader | None = None
        self._false_starts = 0
        self._batches = self._run()
        self.name = self._origin.name
        self.format: str | None = None  # known from the first batch on

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> CaptureBatch:
        return next(self._batches)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._batches.close()
        self._origin.close()

    def _notes(self) -> dict[Note, Skipped]:
        unit = {"beast": "byte", "parquet": "row"}.get(self.format or "", "line")
        counter = self._parquet or self._scanner
        notes = {
            Note(kind): Skipped(total, [f"{unit} {place}" for place in places])
            for kind, (total, places) in enumerate(counter.notes() if counter else ())
            if total
        }
        if self._false_starts:
            total, places = notes.get(Note.CUT_RECORD, (0, []))
            notes[Note.CUT_RECORD] = Skipped(total + self._false_starts, ["the start", *places])
        return notes

    @property
    def skipped(self) -> dict[str, Skipped]:
        """The bad lines and records so far, by cause."""
        notes = self._notes().items()
        return {kind.name.lower(): note for kind, note in notes if Note.TEXT < kind < Note.BAD_TIME}

    @property
    def bad_times(self) -> Skipped:
        """The frames so far that were kept without their unreadable time."""
        return self._notes().get(Note.BAD_TIME, Skipped(0, []))

    @property
    def other(self) -> dict[str, int]:
        """The sound records so far that are not frames: mode_ac, keep_alive, status and text."""
        return {
            kind.name.lower(): n.total for kind, n in self._notes().items() if kind <= Note.TEXT
        }

    def _share_read(self) -> float | None:
        if self._parquet:
            return self._parquet.position / max(self._parquet.rows, 1)
        return self._origin.consumed / self._origin.size if self._origin.size else None

    def _run(self) -> Generator[CaptureBatch, None, None]:
        try:
            while True:
                for scanned in self._connection():
                    if len(scanned.frames):
                        batch = CaptureBatch(*scanned[:3])
                        batch._counter = scanned.counter
                        yield batch
                if not self._origin.resume():
                    break
        except (CaptureError, FrameError) as error:
            raise CaptureError(f"{self.name}: {error}") from error.__cause__
        finally:
            self._origin.close()
        faults = self.skipped | ({"bad_time": self.bad_times} if self.bad_times.total else {})
        if self._warn and faults:
            causes = (f"{n.total} {cause} (first at {n.places[0]})" for cause, n in faults.items())
            warnings.warn(f"{self.name}: skipped {', '.join(causes)}", CaptureWarning, stacklevel=3)

    def _connection(self) -> Iterator[Scanned]:
        stream = decompressed(self._origin)
        format = self.format or self._hints.format
        if format == "parquet" or (format is None and stream.peek(4) == b"PAR1"):
            yield from self._read_parquet(stream)
            return
        if format != "beast":
            stream = as_utf8(stream)
        if self._scanner is None and (detected := self._detect(stream)):
            self.format, self._scanner = (
                detected.format,
                backend().scanning.scanner(detected.layout),
            )
        if self._scanner is not None:
            yield from self._scan(stream, self._scanner)
        stream.raise_failure()

    def _read_parquet(self, stream: Stream) -> Iterator[Scanned]:
        from .parquet import ParquetReader

        self.format, self._parquet = "parquet", ParquetReader(self._hints)
        in_place = stream is self._origin and self._origin.size is not None
        return self._parquet.batches(stream, self._origin.file if in_place else None)

    def _detect(self, stream: Stream) -> Detected | None:
        """None if there is nothing to read yet."""
        hints, size, least = self._hints, _FIRST_SAMPLE, 1
        while sample := stream.peek(size, least):
            is_all = stream.ended and len(sample) < size
            if hints.format == "beast" or (hints.format is None and is_beast(sample)):
                return Detected("beast", Layout(Syntax.BEAST))
            hopeless = hints.format is None and (known_container(sample) or is_basestation(sample))
            if not hopeless and (detected := detect_text(sample, is_all, hints)):
                return detected
            if is_all and self._origin.reconnects and len(sample) < _LONGEST_RECORD:
                self._false_starts += 1  # the feed dropped inside its first record
                return None
            if hopeless or is_all or len(sample) == _LAST_SAMPLE:
                stream.raise_failure()
                raise self._explain(sample)
            size, least = (
                min(8 * size, _LAST_SAMPLE) if len(sample) == size else size,
                len(sample) + 1,
            )
        return None

    @staticmethod
    def _explain(sample: bytes) -> CaptureError:
        for number, line in enumerate([] if is_binary(sample) else sample.splitlines(), 1):
            if len(line) > LONGEST_LINE:
                return long_line(number)
        return no_frames(sample)

    def _scan(self, stream: Stream, scanner: Scanner) -> Iterator[Scanned]:
        buffer, held = memoryview(bytearray(LONGEST_LINE + 1)), 0
        while True:
            if held == len(buffer):
                raise long_line(scanner.position + 1)
            size = stream.readinto(buffer[held : held + _STEP])
            held += size
            used, scanned = scanner.scan(buffer[:held], not size)
            yield scanned
            if not size:
                return
            buffer[: held - used] = buffer[used:held]
            held -= used


def read(
    source: Source,
    format: str | None = None,
    column: Choice = None,
    *,
    time_column: Choice = None,
    reconnect: bool = True,
    warn: bool = True,
) -> Capture:
    """Read a path, a binary file, "-" or "tcp://host:port" in batches, in constant memory.

    The content decides the format, unless `format` does. `column` and `time_column` name a
    column or JSON key, or count columns from 0. A feed that drops is joined again, unless
    `reconnect` is False. Bad lines are skipped and counted: see `Capture.skipped`, and the
    CaptureWarning at the end that `warn=False` turns off.
    """
    name: Any = format.lower() if isinstance(format, str) else format
    name = _FORMAT_ALIASES.get(name, name)
    if name is not None and name not in FORMATS:
        raise ValueError(f"format must be one of {', '.join(FORMATS)}, not {format!r}")
    if name in ("beast", "avr", "log", "console") and (column, time_column) != (None, None):
        raise ValueError(f"the {name} format has no columns to choose from")
    return Capture(source, Hints(name, column, time_column), reconnect, warn)

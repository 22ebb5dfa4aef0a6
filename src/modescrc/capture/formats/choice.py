"""One source's way from bytes to batches: unpack it, and hand it to its family of formats."""

from collections.abc import Callable, Generator, Iterator

from ...receiver import Receiver
from ..batches import CaptureBatch
from ..hints import CONTAINER_FORMATS, SAMPLE_FORMATS, Hints
from ..reports import SourceReport
from ..transport.streams import decompressed
from . import sigmf, wav
from .records import record_batches
from .scans import Scan


def batches_of(
    report: SourceReport, hints: Hints, receiver: Callable[[], Receiver], follows_gps: bool
) -> Generator[CaptureBatch, None, None]:
    """Fills in the report as it goes. `follows_gps` says that the source before had GPS stamps."""
    scan, says_samples = Scan(report, hints, follows_gps), SAMPLE_FORMATS + CONTAINER_FORMATS
    batches: Iterator[CaptureBatch]
    while True:  # once for each connection of a feed
        stream, format = decompressed(report.input), report.format or hints.format
        is_recording = format is None and (sigmf.is_data(report.name) or wav.is_wav(stream))
        if format in says_samples or is_recording:
            from .recordings import recording_batches

            batches = recording_batches(stream, report, hints, receiver())
        elif format == "parquet" or (format is None and stream.peek(4) == b"PAR1"):
            from .parquet import ParquetReader

            batches = scan.ready(ParquetReader(report, hints).batches(stream, scan.start))
        else:
            batches = scan.ready(record_batches(stream, report, hints, scan))
        for batch in batches:
            if hints.clock == "arrival":
                batch.time[:] = batch._arrival
            if len(batch) or batch._others is not None:
                yield batch
        if not report.input.resume():
            return

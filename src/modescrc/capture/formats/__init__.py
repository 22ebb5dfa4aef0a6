"""From bytes to frames, with a module for each family of formats."""

from collections.abc import Callable, Generator

from ...receiver import Receiver
from ..batches import CaptureBatch
from ..hints import RADIO_FORMATS, Hints
from ..reports import SourceReport
from ..transport.archives import decompressed
from . import sigmf, wav
from .records import record_batches


def batches_of(
    report: SourceReport, hints: Hints, receiver: Callable[[], Receiver]
) -> Generator[CaptureBatch, None, None]:
    """Unpacks a source, and hands it to its family of formats, which fills in the report."""
    scan = None
    while True:  # once for each connection of a feed
        stream, format = decompressed(report.input), report.format or hints.format
        is_recording = format is None and (sigmf.is_data(report.name) or wav.is_wav(stream))
        if format in RADIO_FORMATS or is_recording:
            from .recordings import recording_batches

            yield from recording_batches(stream, report, hints, receiver())
        elif format == "parquet" or (format is None and stream.peek(4) == b"PAR1"):
            from .parquet import parquet_batches

            yield from parquet_batches(stream, report, hints)
        else:
            scan = yield from record_batches(stream, report, hints, scan)
        if not report.input.resume():
            return

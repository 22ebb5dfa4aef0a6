"""Beast and text: the opening is shown to detection, and then all of it goes through a scanner."""

import time
from collections.abc import Generator, Iterator
from functools import partial
from typing import NamedTuple

from ..._backend.interface.scanning import Syntax
from ..batches import CaptureBatch, batch_of
from ..detection import detect
from ..detection.findings import Detected
from ..detection.look_alikes import is_hopeless, looks_like, samples_advice, unreadable
from ..errors import LONGEST_LINE, CaptureError, long_line
from ..hints import Hints
from ..reports import SourceReport
from ..transport.streams import Stream, as_utf8
from .scans import Scan

STEP = 1 << 20  # bytes scanned at a time
_FIRST_SAMPLE, _LAST_SAMPLE = 1 << 15, 2 * LONGEST_LINE + 2
_LONGEST_RECORD = 64
_BLANK, _LONG_GAP = b" \t\r\n,;|\"'", 1 << 12


class _SetAside(NamedTuple):
    """Text taken off the stream. Blank lines after it are only counted: they may be many."""

    text: bytes
    gap_bytes: int
    gap_lines: dict[bytes, int]  # by the kind of newline


def _drop_gap(stream: Stream, seen: bytes, aside: list[_SetAside]) -> bool:
    """If what was seen ends in a long run of blank lines, takes it all off the stream."""
    newline = b"\n" if b"\n" in seen else b"\r"
    is_blank = not seen.translate(None, _BLANK)
    start = seen.find(newline, 0 if is_blank else len(seen.rstrip(_BLANK))) + 1
    stop = seen.rfind(newline) + 1
    if not start or stop - start < _LONG_GAP:
        return False
    text, size, lines = seen[:start], 0, {b"\n": 0, b"\r": 0}
    if is_blank and aside:
        start, (text, size, lines) = 0, aside.pop()
    lines = {kind: count + seen.count(kind, start, stop) for kind, count in lines.items()}
    aside.append(_SetAside(text, size + stop - start, lines))
    stream.readinto(bytearray(stop))
    return True


def _detected(
    stream: Stream, report: SourceReport, hints: Hints, aside: list[_SetAside]
) -> Detected | None:
    """None if nothing came, or only the start of a record from a feed that will be joined again."""
    size, least = _FIRST_SAMPLE, 1
    while (ahead := stream.peek(size, least)) or aside:
        sample = b"".join([*(piece.text for piece in aside), ahead])
        report.describe = partial(looks_like, sample[: 1 << 16], report.name, hints)
        is_all = stream.ended and len(ahead) < size
        if not is_all and len(sample) < _LAST_SAMPLE and _drop_gap(stream, ahead, aside):
            least = 1
            continue
        if detected := detect(sample, is_all, hints):
            return detected
        comes_again = report.input.reconnects and not stream.is_stopped()
        if is_all and comes_again and len(sample) < _LONGEST_RECORD:
            break
        is_lost = hints.format is None and (is_hopeless(sample) or samples_advice(sample))
        if is_lost or is_all or len(sample) >= _LAST_SAMPLE:
            stream.raise_failure()
            raise unreadable(sample, report.name, hints)
        size, least = min(8 * size, _LAST_SAMPLE) if len(ahead) == size else size, len(ahead) + 1
    return None


def _more_comes(stream: Stream, scan: Scan) -> bool:
    """Waits for it as long as frames may be held back."""
    while not scan.judge.is_late:
        if stream.peek(1, 0) or stream.ended or stream.is_stopped():
            return True
        time.sleep(0.001)
    return False


def _scans(stream: Stream, scan: Scan, aside: list[_SetAside]) -> Iterator[CaptureBatch | None]:
    """None says that a live stream has paused."""
    scanner, layout = scan.scanner, scan.detected.layout
    for text, gap_bytes, gap_lines in aside:
        yield batch_of(scanner.scan(text, True)[1], scanner.rows)
        is_binary = layout.syntax == Syntax.BEAST
        scanner.position += gap_bytes if is_binary else gap_lines[layout.newline]
    buffer, held, size = memoryview(bytearray(LONGEST_LINE + 1)), 0, 1
    while size:
        if held == len(buffer):
            raise long_line(scanner.position + 1)
        if stream.live and scan.judge.held and not _more_comes(stream, scan):
            yield None
        size = stream.fill(buffer[held : held + STEP])
        # After a stop, the rest of the last record was still on its way.
        held = held + size if size or not stream.is_stopped() else 0
        used, scanned = scanner.scan(buffer[:held], not size)
        yield batch_of(scanned, scanner.rows)
        buffer[: held - used] = buffer[used:held]
        held -= used


def record_batches(
    stream: Stream, report: SourceReport, hints: Hints, scan: Scan | None
) -> Generator[CaptureBatch, None, Scan | None]:
    """One connection's. It takes the scan of the connection before, and returns it for the next."""
    if (report.format or hints.format) != "beast":
        stream = as_utf8(stream)
    aside: list[_SetAside] = []
    if scan is None and (detected := _detected(stream, report, hints, aside)):
        if hints.wanted is not None and detected.columns is None:
            raise CaptureError(
                f"it is in the {detected.format} format, and not a table with columns"
            )
        if detected.cut_start and not aside:
            stream.read(detected.cut_start)
            report.note("cut_record", "line 1")
        scan = Scan(detected, report, hints)
    if scan:
        yield from scan.ready(_scans(stream, scan, aside))
    elif stream.peek(1):
        report.note("cut_record", "the start")
    stream.raise_failure()
    return scan

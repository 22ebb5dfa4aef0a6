"""Telling a capture's format from a sample of its content, the plainest formats first."""

import re

from ..._backend import backend
from ..._backend.interface.scanning import FrameScanner, Layout, Note, Syntax
from ..hints import Hints
from .findings import Detected
from .look_alikes import is_hopeless


def _is_beast(sample: bytes) -> bool:
    if b"\x1a" not in sample:
        return False
    scanner = backend().scanning.scanner(Layout(Syntax.BEAST))
    frames = len(scanner.scan(sample, False)[1].frames)
    counts = [count for count, _ in scanner.notes()]
    records = frames + sum(counts[: Note.TEXT])
    faults = counts[Note.CUT_RECORD] + counts[Note.STRAY_BYTES]
    # Random bytes hold a record every 6 KB, each with stray bytes after it.
    is_dense = 46 * (records - counts[Note.COMMAND]) >= len(sample)
    return is_dense or records > 2 * faults + 2 or (frames > 0 and not faults)


def _is_all_avr(sample: bytes) -> bool:
    """Whether its whole lines are AVR records and nothing else."""
    lines = sample[: sample.rfind(b"\n") + 1]
    if not re.fullmatch(rb"(?:[*:@%<][0-9A-Fa-f]++;\r?\n)++", lines):
        return False
    return bool(len(backend().scanning.scanner(Layout(Syntax.LINES)).scan(lines, True)[1].frames))


def detect(sample: bytes, is_all: bool, hints: Hints) -> Detected | None:
    """None if the sample shows no frames. `is_all` says that its last line is whole."""
    if hints.pattern is not None:
        from .pattern import detect_pattern

        return detect_pattern(sample, is_all, hints)
    if hints.format == "beast" or (hints.format is None and _is_beast(sample)):
        return Detected("beast", Layout(Syntax.BEAST))
    if hints.format in (None, "avr") and not hints.needs_columns and _is_all_avr(sample):
        return Detected("avr", Layout(Syntax.LINES))
    if hints.format is None and is_hopeless(sample):
        return None
    from .text import detect_text  # its patterns take a while to compile

    return detect_text(sample, is_all, hints)


def scanner_for(detected: Detected, hints: Hints) -> FrameScanner:
    layout = detected.layout._replace(
        counter_rate=hints.tick_rate,
        gps=hints.clock == "gps",
        every_row=hints.wanted is not None,
        other_records=hints.other_records,
    )
    if hints.pattern is not None:
        from .pattern import PatternScanner

        return PatternScanner(re.compile(hints.pattern), layout)
    scanner: FrameScanner = backend().scanning.scanner(layout)
    return scanner

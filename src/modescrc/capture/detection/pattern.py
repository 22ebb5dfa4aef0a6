"""Lines that the user's regular expression reads. Its named groups are the columns of a table."""

import re
from functools import lru_cache
from itertools import islice

import numpy as np

from ..._backend import backend
from ..._backend.interface.scanning import (
    FrameScanner,
    Layout,
    RowDetails,
    Scanned,
    Syntax,
    TextColumn,
)
from ..errors import CaptureError
from ..hints import Hints
from .columns import choose, holds_frame
from .findings import ColumnSample, Detected, shown
from .text_sample import LINES_JUDGED, WRAPPING, newline_of


def _lines(data: bytes, newline: bytes) -> list[str]:
    text = data.decode(errors="replace").replace("\ufeff", "").removesuffix(newline.decode())
    return [line.strip("\r") for line in text.split(newline.decode())] if data else []


def _as_bytes(text: str) -> bytes:
    """A byte for each character. The scanner takes all that is not ASCII for a blank."""
    return (text if text.isascii() else re.sub(r"[^\0-\xff]", "\xa0", text)).encode("latin-1")


@lru_cache(1 << 10)
def _signal(cell: str) -> int:
    """A level up to 255, or a negative number of dBFS, on Beast's scale; else 0 for none."""
    if not re.fullmatch(r"-\d{1,3}(?:\.\d+)?|\d{1,3}", cell := cell.strip()):
        return 0
    level = max(1, round(255 * 10 ** (float(cell) / 20))) if cell[0] == "-" else int(cell)
    return level if level <= 255 else 0


def groups_in(sample: bytes, pattern: re.Pattern[str]) -> list[ColumnSample]:
    lines = _lines(sample, newline_of(sample))
    matches = (match for line in lines for match in pattern.finditer(line) if match[0])
    found = [*islice(matches, LINES_JUDGED)]
    return [
        ColumnSample(name, [_as_bytes(match[name] or "").strip(WRAPPING) for match in found])
        for name in pattern.groupindex
    ]


def detect_pattern(sample: bytes, is_all: bool, hints: Hints) -> Detected | None:
    pattern, newline = re.compile(hints.pattern or ""), newline_of(sample)
    columns = groups_in(sample if is_all else sample[: sample.rfind(newline) + 1], pattern)
    names = pattern.groupindex
    if hints.column is None:
        hints = hints._replace(column="frame" if "frame" in names else "reply")
    if hints.time_column is None and "time" in names:
        hints = hints._replace(time_column="time")
    chosen = choose(columns, hints)
    if not chosen or not any(map(holds_frame, columns[chosen.frames].cells)):
        return None
    levels = [cell for column in columns if column.name == "signal" for cell in column.cells]
    has_level = any(_signal(cell.decode("latin-1")) for cell in levels)
    if not has_level and any(cell.strip(b"0.") for cell in levels):
        raise CaptureError(
            f"the pattern's group signal gives {shown(max(levels))}, which is neither a whole "
            "number up to 255 nor a negative one in dBFS"
        )
    return chosen.detected("log", Layout(Syntax.TABLE, newline))


class PatternScanner:
    """Each match is a row for a table's scanner. A line with no match is a row with no frame."""

    def __init__(self, pattern: re.Pattern[str], layout: Layout) -> None:
        self._pattern, self._layout = pattern, layout
        self._table: FrameScanner = backend().scanning.scanner(layout)
        self._places: list[list[int]] = [[] for _ in self._table.notes()]
        self.scan_columns, self.gps_times = self._table.scan_columns, self._table.gps_times
        self.position = self.origins = 0
        self.rows: RowDetails | None = None
        self.first_status: tuple[bool, int] | None = None

    def notes(self) -> list[tuple[int, list[int]]]:
        return [(n, [*at]) for (n, _), at in zip(self._table.notes(), self._places, strict=True)]

    def scan(self, data: bytes | memoryview, last: bool) -> tuple[int, Scanned]:
        layout, pattern, data = self._layout, self._pattern, bytes(data)
        used = len(data) if last else data.rfind(layout.newline) + 1
        numbers, rows, no_match = [0], list[tuple[str, ...]](), [("",) * pattern.groups]
        lines = _lines(data[:used], layout.newline)
        for number, line in enumerate(lines, self.position + 1):
            if line.strip():
                found = [match.groups("") for match in pattern.finditer(line) if match[0]]
                rows += found or no_match
                numbers += [number] * (len(found) or 1)
        self.position += len(lines)
        groups = [*pattern.groupindex.values()]

        def column(at: int) -> TextColumn:
            cells = [row[groups[at] - 1] for row in rows]
            offsets = np.cumsum([0, *map(len, cells)], dtype=np.int64)
            return np.frombuffer(_as_bytes("".join(cells)), np.uint8), offsets

        self._table.position, self._table.gps_times = 0, self.gps_times
        roles = layout.frame_column, layout.time_column, layout.part_column, *layout.cell_columns
        scanned = self.scan_columns([None if at < 0 else column(at) for at in roles])
        for kept, (_, places) in zip(self._places, self._table.notes(), strict=True):
            kept += [numbers[row] for row in places[len(kept) :]]
        details, self.origins = self._table.rows, self._table.origins
        assert details is not None
        taken = details.place.astype(np.intp)
        if group := pattern.groupindex.get("signal"):
            scanned.signal[:] = [_signal(rows[row - 1][group - 1]) for row in taken.tolist()]
        if layout.every_row:
            self.rows = details._replace(place=np.array(numbers, np.uint64)[taken])
        return used, scanned

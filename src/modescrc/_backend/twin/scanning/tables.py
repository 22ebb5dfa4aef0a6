"""Rows of tables, JSON objects and logs, once their fields have been found."""

import math
import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ...interface.scanning import CELL_BYTES, Layout, Note, RowDetails, Scanned, Syntax, TextColumn
from .base import Frame
from .fields import fields_of
from .text import SEPARATORS, WRAPPING, TextScanner
from .times import parse_time


class TableScanner(TextScanner):
    def __init__(self, layout: Layout) -> None:
        super().__init__(layout)
        self._has_cell = layout.has_cells
        self._rows: list[tuple[int, int, list[bytes]]] = []  # place, fault, cells

    def scan(self, data: bytes | memoryview, last: bool) -> tuple[int, Scanned]:
        *lines, rest = bytes(data).split(self._layout.newline)
        if last and rest:
            lines, rest = [*lines, rest], b""
        for line in lines:
            if not self._passes_over(line):
                self._take(fields_of(line, self._layout), line.lstrip(SEPARATORS).startswith(b"#"))
        rows = self._hand_over_rows()
        self.rows = rows if self._layout.every_row else None
        return len(data) - len(rest), self._hand_over()

    def scan_columns(self, columns: Sequence[TextColumn | None]) -> Scanned:
        texts = [
            column and [bytes(column[0][start:stop]) for start, stop in pairwise(column[1])]
            for column in columns
        ]
        texts += [None] * (3 + len(self._has_cell) - len(texts))
        for row in range(len(texts[0] or ())):
            self._take([text[row] if text else b"" for text in texts], False)
        self.rows = self._hand_over_rows()
        return self._hand_over()

    def _take(self, fields: list[bytes], is_comment: bool) -> None:
        layout = self._layout
        self.position += 1
        frame, first, second = (field.strip(WRAPPING) for field in fields[:3])
        has_parts = layout.part_column >= 0 or layout.part_key
        time = parse_time(first, layout.times, second if has_parts else None)
        outcome, fault = self._cell(frame), 0
        if isinstance(outcome, Note):
            fault = Note.TEXT if is_comment and outcome is Note.NO_FRAME else outcome
            self._note(fault, self.position)
            if fault <= Note.TEXT or not layout.every_row:
                return
            outcome = Frame(b"", time if first else math.nan)
        elif first or second:
            outcome = self._timed(outcome, time)
        elif layout.time_column >= 0 or layout.time_key:
            outcome = outcome._replace(time=math.nan)
        self._found.append(outcome)
        self._rows.append((self.position, fault, fields[3:]))

    def _hand_over_rows(self) -> RowDetails:
        found, self._rows = self._rows, []
        places, faults = [row[0] for row in found], [row[1] for row in found]
        rows = RowDetails(np.array(places, np.uint64), np.array(faults, np.uint8), [], [])
        for at, is_there in enumerate(self._has_cell):
            cells = [row[2][at] for row in found]
            texts = [cell.strip(WRAPPING) for cell in cells]
            texts = [
                t if len(t) <= CELL_BYTES else t.replace(b" ", b"")[:CELL_BYTES] for t in texts
            ]
            is_json = self._layout.syntax == Syntax.JSON
            numbers = [is_json and bool(re.match(rb"[-\d]", cell)) for cell in cells]
            rows.cells.append(np.array(texts, f"S{CELL_BYTES}") if is_there else None)
            rows.is_number.append(np.array(numbers, np.bool_) if is_there else None)
        return rows

"""Rows of tables and JSON objects, by regular expression."""

import math
import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ...interface.scanning import CELL_BYTES, Layout, Note, Rows, Scanned, Syntax, TextColumn
from .base import Frame
from .text import SEPARATORS, WRAPPING, TextScanner
from .times import BLANK, parse_time

_JSON_TOKEN = re.compile(rb'"((?:\\.|[^"])*+)"?|[][{}:]', re.S)
_JSON_VALUE = re.compile(rb'(?:"(?:\\.|[^"])*+)?[^,}]*', re.S)


def _spans(line: bytes, delimiter: bytes) -> list[tuple[int, int]]:
    """Of each field. Quotes count only at the start of one."""
    stop = rb"\x00-\x20" if delimiter == b" " else re.escape(delimiter)
    lead = stop if delimiter == b" " else re.escape(BLANK.replace(delimiter, b""))
    field = rb'(?!\Z)[%s]*+((?:"[^"]*"?)*+[^%s]*)(?:[%s]|\Z)' % (lead, stop, stop)
    return [match.span(1) for match in re.finditer(field, line)]


def _json_fields(line: bytes) -> dict[bytes | None, bytes]:
    fields: dict[bytes | None, bytes] = {}
    depth, name = 0, None
    for token in _JSON_TOKEN.finditer(line if line[:1] + line[-1:] == b"{}" else b""):
        if token[1] is not None:
            name = token[1]
        elif token[0] != b":":
            depth += 1 if token[0] in b"{[" else -1
        elif depth == 1 and (value := _JSON_VALUE.match(line[token.end() :].lstrip(BLANK))):
            fields.setdefault(name, value[0].strip(BLANK))
    return {name: value for name, value in fields.items() if value != b"null"}


class TableScanner(TextScanner):
    def __init__(self, layout: Layout) -> None:
        super().__init__(layout)
        self._has_cell = [at >= 0 for at in layout.cell_columns] or [*map(bool, layout.cell_keys)]
        self._rows: list[tuple[int, int, list[bytes]]] = []  # place, fault, cells

    def scan(self, data: bytes | memoryview, last: bool) -> tuple[int, Scanned]:
        *lines, rest = bytes(data).split(self._layout.newline)
        if last and rest:
            lines, rest = [*lines, rest], b""
        for line in lines:
            if not self._passes_over(line):
                self._take(self._fields(line), line.lstrip(SEPARATORS).startswith(b"#"))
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

    def _fields(self, line: bytes) -> list[bytes]:
        layout = self._layout
        if layout.syntax == Syntax.JSON:
            fields = _json_fields(line.strip(SEPARATORS))
            keys = layout.time_key, layout.part_key, *layout.cell_keys
            others = (fields.get(key, b"") if key else b"" for key in keys)
            return [fields.get(layout.frame_key, b""), *others]
        spans = _spans(line, layout.delimiter)
        cells = {at: line[start:stop] for at, (start, stop) in enumerate(spans)}
        columns = layout.frame_column, layout.time_column, layout.part_column, *layout.cell_columns
        found = [cells.get(column, b"") for column in columns]
        if layout.time_column in cells:
            time = spans[layout.time_column :][: 1 + layout.time_overhang]
            found[1] = line[time[0][0] : time[-1][1]]
        return found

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

    def _hand_over_rows(self) -> Rows:
        found, self._rows = self._rows, []
        places, faults = [row[0] for row in found], [row[1] for row in found]
        rows = Rows(np.array(places, np.uint64), np.array(faults, np.uint8), [], [])
        for at, is_there in enumerate(self._has_cell):
            cells = [row[2][at] for row in found]
            texts = [cell.strip(WRAPPING)[:CELL_BYTES] for cell in cells]
            is_json = self._layout.syntax == Syntax.JSON
            numbers = [is_json and bool(re.match(rb"[-\d]", cell)) for cell in cells]
            rows.cells.append(np.array(texts, f"S{CELL_BYTES}") if is_there else None)
            rows.is_number.append(np.array(numbers, np.bool_) if is_there else None)
        return rows

"""Results as lines of text, and frames as records. Each function gives its bytes in pieces."""

import json
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..interface import Array
from ..interface.emit import COLUMNS, STATUS_NAMES, Form, Records, ResultColumns


def _frame(row: list[int]) -> bytes:
    return bytes(row if row[0] >= 0x80 else row[:7])


def _values(rows: ResultColumns) -> Iterator[list[Any]]:
    for row in zip(*(column.tolist() for column in rows), strict=True):
        time, frame, df, status, address, code, bds, corrected, signal = row
        yield [
            time if math.isfinite(time) else None,
            _frame(frame).hex().upper(),
            df,
            STATUS_NAMES[status],
            f"{address:06X}" if address <= 0xFFFFFF else None,
            code if code >= 0 else None,
            f"{bds:02X}" if bds >= 0 else None,
            corrected,
            signal or None,
        ]


def table_lines(rows: ResultColumns, is_json: bool) -> Iterator[bytes]:
    for values in _values(rows):
        if is_json:
            line = json.dumps(dict(zip(COLUMNS, values, strict=True)), separators=(",", ":"))
        else:
            line = ",".join("" if value is None else str(value) for value in values)
        yield f"{line}\n".encode()


def _record(form: Form, time: float, frame: bytes, stamp: int, signal: int) -> bytes:
    stamp %= 2**48
    if form == Form.BEAST:
        body = stamp.to_bytes(6) + bytes([signal]) + frame
        return (b"\x1a2" if len(frame) == 7 else b"\x1a3") + body.replace(b"\x1a", b"\x1a\x1a")
    digits = frame.hex().upper()
    if form == Form.SIZED_HEX:
        return len(digits).to_bytes(4, "little") + digits.encode()
    if form == Form.HEX:
        line = digits
    elif form == Form.TIME_HEX:
        line = f"{time if math.isfinite(time) else ''},{digits}"
    elif form == Form.AVR and signal:
        line = f"<{stamp:012X}{signal:02X}{digits};"
    elif form == Form.AVR and stamp:
        line = f"@{stamp:012X}{digits};"
    else:
        line = f"*{digits};"
    return f"{line}\n".encode()


def frame_records(records: Records, form: Form) -> Iterator[bytes]:
    columns = (column.tolist() for column in records)
    for time, row, stamp, signal, kept in zip(*columns, strict=True):
        if kept:
            yield _record(form, time, _frame(row), stamp, signal)


def records_among(
    records: Records, form: Form, before: Array, ends: Array, inserts: bytes
) -> bytes:
    """The records in one piece, with inserts that end at `ends`, each after `before` rows."""
    starts = [0, *ends.tolist()]
    pieces = [(row, 0, inserts[starts[i] : starts[i + 1]]) for i, row in enumerate(before.tolist())]
    rows = np.flatnonzero(records.kept).tolist()
    pieces += [(row, 1, text) for row, text in zip(rows, frame_records(records, form), strict=True)]
    return b"".join(piece[2] for piece in sorted(pieces, key=lambda piece: piece[:2]))


def numbered(addresses: Array) -> tuple[Array, Array]:
    """The distinct addresses in the order met, and an index for each row that has one."""
    places: dict[int, int] = {}
    indices = [places.setdefault(a, len(places)) for a in addresses.tolist() if a <= 0xFFFFFF]
    return np.array(list(places), np.uint32), np.array(indices, np.uint32)

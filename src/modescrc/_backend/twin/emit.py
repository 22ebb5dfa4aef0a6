"""Results as lines of text, and frames as records."""

import json
import math
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import Any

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


def frame_records(
    records: Records,
    form: Form,
    before: Iterable[int] = (),
    ends: Iterable[int] = (),
    inserts: bytes = b"",
) -> bytes:
    """The records in one piece, with inserts that end at `ends`, each after `before` rows."""
    spans = zip(before, pairwise([0, *ends]), strict=True)
    pieces = [(row, inserts[start:end]) for row, (start, end) in spans]
    rows = enumerate(zip(*(column.tolist() for column in records), strict=True))
    for row, (time, frame, stamp, signal, kept) in rows:
        if kept:
            pieces.append((row, _record(form, time, _frame(frame), stamp, signal)))
    return b"".join(text for _, text in sorted(pieces, key=lambda piece: piece[0]))

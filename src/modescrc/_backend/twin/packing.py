"""A batch's values as rows, one at a time; and rows of results as columns."""

import re
from typing import Any

import numpy as np

from ..interface import BITS, ONE, ROWS, STRINGS, Array, as_bytes
from ..interface.calls import Batch

_HEX_FRAME = re.compile(rb"\s*(?:\*((?:[0-9a-f]{2})+);|(?:0x)?((?:[0-9a-f]{2})+))\s*", re.I)
_BINARY = re.compile(rb"\s*((?:[01]{8})+)\s*")
_ALL_HEX = re.compile(rb"[0-9a-f]*", re.I)
_PRINTABLE = re.compile(rb"[ -~\s]{8,}")


def frame_size(row: bytes, bits: int) -> int:
    return bits // 8 or (14 if row[0] & 0x80 else 7)


def _from_text(text: bytes, sizes: tuple[int, ...]) -> bytes:
    if (match := _BINARY.fullmatch(text)) and len(match[1]) // 8 in sizes:
        return int(match[1], 2).to_bytes(len(match[1]) // 8)
    match = _HEX_FRAME.fullmatch(text)
    return bytes.fromhex((match[1] or match[2]).decode()) if match else b""


def _from_bytes(raw: bytes, sizes: tuple[int, ...]) -> bytes:
    if len(raw) / 8 in sizes and max(raw) <= 1:
        return _from_text("".join(map(str, raw)).encode(), sizes)
    is_raw = len(raw) in sizes and not (len(raw) == 14 and _ALL_HEX.fullmatch(raw))
    return raw if is_raw else _from_text(raw, sizes)


def _from_padded(bare: bytes, width: int, sizes: tuple[int, ...]) -> bytes:
    """numpy's S type keeps no trace of trailing zeros. Bad text must not pass for a raw frame."""
    if _ALL_HEX.fullmatch(bare) or _PRINTABLE.fullmatch(bare):
        return _from_text(bare, sizes)
    raw = bare.ljust(width, b"\0") if width in sizes else bare
    return raw if len(raw) in sizes else b""


def _content(batch: Batch, item: Any) -> bytes:
    sizes = (4, 7, 11, 14) if batch.data_alone else (7, 14)
    if batch.form == ROWS:
        return bytes(item)
    if isinstance(item, str):
        found = _from_text(item.encode(), sizes) if item.isascii() else b""
    elif batch.form == STRINGS:
        found = _from_padded(item, batch.source.itemsize, sizes)
    elif batch.form == BITS and item.view(np.uint8).max() > 1:
        found = b""
    else:
        found = _from_bytes(as_bytes(item) or b"", sizes)
    return found if len(found) in sizes else b""


def rows_of(batch: Batch) -> list[bytes | None]:
    """14 bytes for each frame, or None for a malformed one that is to be marked."""
    rows: list[bytes | None] = []
    items = [batch.source] if batch.form == ONE else batch.source
    for row in range(batch.count):
        value = _content(batch, items[row])
        is_whole = len(value) == 14 or (batch.form == ROWS and len(value) == 11)
        if is_whole or (value and frame_size(value, batch.bits) - len(value) in (0, 3)):
            rows.append(value.ljust(14, b"\0"))
        elif batch.marks:
            rows.append(None)
        else:
            raise batch.explain(batch, row)
    batch.failures = rows.count(None)
    if batch.malformed is not None:
        batch.malformed[:] = [row is None for row in rows]
    return rows


def frames_of(batch: Batch) -> list[bytes | None]:
    """As `rows_of`, but each is cut to its frame's length."""
    return [row and row[: frame_size(row, batch.bits)] for row in rows_of(batch)]


def as_given(batch: Batch, row: bytes | None) -> str | bytes | None:
    """A batch of ONE's frame: in hex if it came as a str, and otherwise as bytes."""
    frame = row and row[: frame_size(row, batch.bits)]
    return frame.hex().upper() if frame and isinstance(batch.source, str) else frame


def as_array(rows: list[bytes | None], width: int = 14) -> Array:
    joined = bytearray().join((row or bytes(14))[:width] for row in rows)
    return np.array(joined, np.uint8).reshape(-1, width)


def columns_of(batch: Batch, rows: list[Any], *types: str) -> tuple[Any, ...]:
    """An array of each type; or, for a batch of ONE, its row."""
    if batch.form == ONE:
        return tuple(rows[0])
    return tuple(np.array([row[i] for row in rows], dtype) for i, dtype in enumerate(types))

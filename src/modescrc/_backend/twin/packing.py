"""Text and bytes to 14-byte rows."""

import re
from collections.abc import Iterable, Sequence
from itertools import pairwise

from ..interface import HOLDS_BYTES, HOLDS_PADDED, HOLDS_TEXT, Array, Packing
from .codec import frame_size

_HEX_FRAME = re.compile(rb"\s*(?:\*((?:[0-9a-f]{2})+);|(?:0x)?((?:[0-9a-f]{2})+))\s*", re.I)
_ALL_HEX = re.compile(rb"[0-9a-f]*", re.I)
_PRINTABLE = re.compile(rb"[ -~\s]{8,}")


def _read(value: bytes, holds: int, job: Packing) -> bytes | None:
    sizes = (4, 7, 11, 14) if job.data_alone else (7, 14)
    if holds == HOLDS_PADDED:
        bare = value.rstrip(b"\0")
        is_text = _ALL_HEX.fullmatch(bare) or _PRINTABLE.fullmatch(bare)
        holds = HOLDS_TEXT if is_text else HOLDS_BYTES
        if is_text or len(value) not in sizes:
            value = bare
    is_hex = len(value) == 14 and _ALL_HEX.fullmatch(value)
    if holds == HOLDS_TEXT or len(value) not in sizes or is_hex:
        match = _HEX_FRAME.fullmatch(value)
        value = bytes.fromhex((match[1] or match[2]).decode()) if match else b""
    if len(value) not in sizes:
        return None
    return value if len(value) == 14 or frame_size(value, job.bits) - len(value) in (0, 3) else None


def _pack(job: Packing, values: Iterable[tuple[bytes, int]]) -> int:
    for i, (value, holds) in enumerate(values):
        frame = _read(value, holds, job)
        job.rows[i] = list((frame or b"").ljust(14, b"\0"))
        job.malformed[i] = frame is None
    return int(job.malformed.sum())


def _as_value(item: object) -> tuple[bytes, int]:
    if isinstance(item, str) and item.isascii():
        return item.encode(), HOLDS_TEXT
    return item if isinstance(item, bytes) else b"", HOLDS_BYTES


def pack_objects(job: Packing, items: Sequence[object], start: int) -> int:
    return _pack(job, (_as_value(items[start + i]) for i in range(len(job.rows))))


def pack_fixed(job: Packing, holds: int, values: Array) -> int:
    padding = b"\0" if holds == HOLDS_TEXT else b""
    return _pack(job, ((bytes(value).rstrip(padding), holds) for value in values))


def _part(values: Array, start: int, stop: int) -> bytes:
    return bytes(values[start:stop]) if 0 <= start <= stop <= len(values) else b""


def pack_offsets(job: Packing, holds: int, values: Array, offsets: Array) -> int:
    return _pack(job, ((_part(values, *ends), holds) for ends in pairwise(offsets.tolist())))


def pack_views(job: Packing, holds: int, views: Array, buffers: list[Array]) -> int:
    def value_of(view: Array) -> bytes:
        size, _, buffer, offset = view.view("=u4").tolist()
        if size <= 12:
            return bytes(view[4 : 4 + size])
        return _part(buffers[buffer], offset, offset + size) if buffer < len(buffers) else b""

    return _pack(job, ((value_of(view), holds) for view in views))

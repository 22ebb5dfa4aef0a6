"""A receiver's results in Parquet's encodings. Most columns are dictionary indices as they are."""

import math
import struct
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from ..._backend import backend
from ..._backend.interface import INVALID, Array
from ..._backend.interface.emit import STATUS_NAMES, Form, Records, Rows
from .thrift import varint

_HEX_DIGITS = np.frombuffer(b"0123456789ABCDEF", np.uint8)


class Chunk(NamedTuple):
    """One column of one row group."""

    pages: Iterable[tuple[int, list[Any]]]  # each one's number of rows, and its bytes in pieces
    nulls: int = 0
    dictionary: "tuple[int, bytes] | None" = None  # its length, and its bytes
    limits: tuple[bytes, bytes] | None = None  # the least and greatest values


def _packed(values: Array, width: int) -> list[Any]:
    """One bit-packed run. The width is a power of two, so no value straddles a byte."""
    groups = -(-len(values) // 8)
    if width == 1:
        data = np.packbits(values, bitorder="little")
    else:
        data = values.astype(f"<u{max(width // 8, 1)}", copy=False)
        for bits in range(width, 8, width)[:2]:  # 4 folds once, and 2 twice
            pairs = np.append(data, data[: len(data) % 2]).view("<u2")
            data = (pairs | pairs >> 8 - bits).astype(np.uint8)
    return [varint(groups << 1 | 1), data.view(np.uint8), bytes(groups * width - data.nbytes)]


def _run(values: Array, width: int) -> list[Any]:
    """Dictionary indices. Many columns hold one value throughout, which is then stored once."""
    if values[0] == values[-1] and values.min() == values.max():
        return [varint(len(values) << 1), int(values[0]).to_bytes(-(-width // 8), "little")]
    return _packed(values, width)


def _levels(count: int, nulls: int = 0, present: "Array | None" = None) -> bytes:
    """What starts a page, and says which of its rows are null."""
    if present is None or nulls == count:
        run = varint(count << 1) + bytes([not nulls])
    else:
        run = b"".join(_packed(present, 1))
    return len(run).to_bytes(4, "little") + run


def _one_page(values: int, present: "Array | None", *data: Any) -> Chunk:
    count = values if present is None else len(present)
    return Chunk([(count, [_levels(count, count - values, present), *data])], count - values)


def _without_nulls(values: Array, present: Array) -> tuple[Array, "Array | None"]:
    # Indexing by a mask would mispredict a branch on every other row.
    return (values, None) if present.all() else (values.take(np.flatnonzero(present)), present)


def _indexed(indices: Array, present: "Array | None", length: int, entries: bytes) -> Chunk:
    if not len(indices):
        return _one_page(0, present)
    width = next(bits for bits in (1, 2, 4, 8, 16, 32) if length <= 1 << bits)
    chunk = _one_page(len(indices), present, bytes([width]), *_run(indices, width))
    return chunk._replace(dictionary=(length, entries))


def _numbers(values: Array, present: "Array | None" = None) -> Chunk:
    least, most = int(values.min(initial=np.iinfo(values.dtype).max)), int(values.max(initial=0))
    chunk = _indexed(values, present, most + 1, np.arange(most + 1, dtype="<i4").tobytes())
    limits = least.to_bytes(4, "little"), most.to_bytes(4, "little")
    return chunk._replace(limits=limits) if len(values) else chunk


def _in_hex(values: Array, digits: int) -> bytes:
    texts = np.zeros((len(values), 4 + digits), np.uint8)
    texts[:, 0] = digits
    for place in range(digits):
        texts[:, -1 - place] = _HEX_DIGITS.take(values >> 4 * place & 0xF)
    return texts.tobytes()


def _times(batches: list[Rows]) -> Chunk:
    pages: list[tuple[int, list[Any]]] = []
    nulls, least, most = 0, math.inf, -math.inf
    for rows in batches:
        times, present = _without_nulls(
            np.ascontiguousarray(rows.time, "<f8"), np.isfinite(rows.time)
        )
        page = _one_page(len(times), present, times.view(np.uint8))
        pages += page.pages
        nulls += page.nulls
        least, most = times.min(initial=least), times.max(initial=most)
    limits = struct.pack("<d", least or -0.0), struct.pack("<d", most or 0.0)  # as the format asks
    return Chunk(pages, nulls, None, limits if least <= most else None)


def _frame_page(rows: Rows) -> tuple[int, list[Any]]:
    count = len(rows.time)
    stamps, every = np.empty(count, np.uint64), np.ones(count, bool)  # this form has no stamps
    records = Records(rows.time, rows.frames, stamps, rows.signal, every)
    return count, [_levels(count), *backend().emit.frame_records(records, Form.SIZED_HEX)]


def chunks(batches: list[Rows]) -> Iterator[Chunk]:
    """In the order of the columns."""

    def joined(name: str) -> Array:
        return np.concatenate([getattr(rows, name) for rows in batches])

    yield _times(batches)
    yield Chunk(map(_frame_page, batches))
    yield _numbers(joined("df"))

    names = STATUS_NAMES[: (status := joined("status")).max() + 1]
    entries = b"".join(len(name).to_bytes(4, "little") + name.encode() for name in names)
    yield _indexed(status, None, len(names), entries)

    distinct, indices = backend().emit.numbered(address := joined("address"))
    present = None if len(indices) == len(address) else address != INVALID
    yield _indexed(indices, present, len(distinct), _in_hex(distinct, 6))

    yield _numbers(*_without_nulls(code := joined("code"), code >= 0))
    registers, present = _without_nulls(bds := joined("bds"), bds >= 0)
    yield _indexed(registers, present, 256, _in_hex(np.arange(256), 2) if len(registers) else b"")
    yield _numbers(joined("corrected"))
    yield _numbers(*_without_nulls(signal := joined("signal"), signal != 0))

"""Arrow, pandas and polars columns, read in place through the PyCapsule interface."""

from bisect import bisect_right
from collections.abc import Iterator
from itertools import accumulate
from typing import Any

import numpy as np

from .._backend.interface import HOLDS_BYTES, HOLDS_TEXT, LONG_BYTES, Array, Kernel, Packing
from .batch import Batch, Chunk
from .malformed import FrameTypeError

_VIEW_BYTES, _INLINE_BYTES = 16, 12
_UINT8, _INT32, _INT64 = np.dtype(np.uint8), np.dtype(np.int32), np.dtype(np.int64)
_NO_BYTES = np.empty(0, _UINT8)


def _bytes_of(buffer: Any) -> Array:
    return np.frombuffer(buffer, _UINT8) if buffer.size_bytes else _NO_BYTES


class _Piece:
    """One Arrow array of nulls alone, and the base of the others."""

    def __init__(self, view: Any) -> None:
        self._view = view  # keeps the buffers alive
        self.count, self._offset = view.length, view.offset
        self._buffers = [*map(_bytes_of, view.buffers)]
        self._holds = HOLDS_TEXT if "string" in view.storage_type else HOLDS_BYTES
        self._has_nulls = bool(self._buffers and len(self._buffers[0]) and view.null_count)

    def _nulls(self, start: int, count: int) -> Array:
        byte, bit = divmod(self._offset + start, 8)
        validity = self._buffers[0][byte : byte + count // 8 + 2]
        return np.asarray(np.unpackbits(validity, bitorder="little")[bit : bit + count] == 0)

    def fill(self, kernel: Kernel, start: int, job: Packing) -> int:
        first = self._offset + start
        failures = self._pack(kernel, first, first + len(job.rows), job)
        if not self._has_nulls:
            return failures
        nulls = self._nulls(start, len(job.rows))
        job.rows[nulls], job.malformed[nulls] = 0, True
        return int(np.count_nonzero(job.malformed))

    def item(self, row: int) -> object:
        if self._has_nulls and self._nulls(row, 1)[0]:
            return None
        value = self._value(self._offset + row)
        if not isinstance(value, np.ndarray):
            return value
        return value.tobytes().decode(errors="replace") if self._holds == HOLDS_TEXT else value

    def _pack(self, kernel: Kernel, first: int, stop: int, job: Packing) -> int:
        job.rows[:], job.malformed[:] = 0, True
        return stop - first

    def _value(self, index: int) -> object:
        return None


class _Offsets(_Piece):
    def __init__(self, view: Any) -> None:
        super().__init__(view)
        self._offsets = self._buffers[1].view(_INT64 if "large" in view.storage_type else _INT32)

    def _pack(self, kernel: Kernel, first: int, stop: int, job: Packing) -> int:
        offsets = self._offsets[first : stop + 1]
        return kernel.pack_offsets(job, self._holds, self._buffers[2], offsets)

    def _value(self, index: int) -> object:
        return self._buffers[2][slice(*self._offsets[index : index + 2])]


class _Views(_Piece):
    def _pack(self, kernel: Kernel, first: int, stop: int, job: Packing) -> int:
        views = self._buffers[1].reshape(-1, _VIEW_BYTES)[first:stop]
        return kernel.pack_views(job, self._holds, views, self._buffers[2:-1])

    def _value(self, index: int) -> object:
        view = self._buffers[1].reshape(-1, _VIEW_BYTES)[index]
        size, _, buffer, offset = view.view(np.int32).tolist()
        return (view[4:] if size <= _INLINE_BYTES else self._buffers[2 + buffer][offset:])[:size]


class _Fixed(_Piece):
    def _values(self) -> Array:
        count, width = self._offset + self.count, self._view.layout.element_size_bits[1] // 8
        return self._buffers[1][: count * width].reshape(count, width)

    def _pack(self, kernel: Kernel, first: int, stop: int, job: Packing) -> int:
        return kernel.pack_fixed(job, HOLDS_BYTES, self._values()[first:stop])

    def _value(self, index: int) -> object:
        return self._values()[index]


class _Dictionary(_Piece):
    """Its values are packed once; each row is then a copy."""

    def __init__(self, view: Any, batch: Batch) -> None:
        super().__init__(view)
        self._indices = self._buffers[1].view(view.storage_type)
        self._entries = _piece(view.dictionary, batch)
        count = self._entries.count
        # The spare last row is where the undefined index under a null may land.
        self._rows = np.zeros((count + 1, LONG_BYTES), np.uint8)
        self._malformed = np.ones(count + 1, np.bool_)
        if count:
            job = Packing(batch.bits, batch.data_alone, self._rows[:-1], self._malformed[:-1])
            self._entries.fill(batch.kernel, 0, job)

    def _pack(self, kernel: Kernel, first: int, stop: int, job: Packing) -> int:
        indices = self._indices[first:stop].astype(np.intp)
        indices[indices < 0] = self._entries.count
        self._rows.take(indices, 0, job.rows, "clip")
        self._malformed.take(indices, 0, job.malformed, "clip")
        return int(np.count_nonzero(job.malformed))

    def _value(self, index: int) -> object:
        entry = int(self._indices[index])
        return self._entries.item(entry) if 0 <= entry < self._entries.count else None


_LAYOUTS = {
    **dict.fromkeys(("string", "large_string", "binary", "large_binary"), _Offsets),
    **dict.fromkeys(("string_view", "binary_view"), _Views),
    "fixed_size_binary": _Fixed,
    "na": _Piece,
}


def _piece(view: Any, batch: Batch) -> _Piece:
    if view.dictionary is not None:
        return _Dictionary(view, batch)
    if view.storage_type not in _LAYOUTS:
        raise FrameTypeError(f"the column has type {view.storage_type}, not strings or binary")
    return _LAYOUTS[view.storage_type](view)


class ArrowBatch(Batch):
    def __init__(self, arrays: list[Any], bits: int, data_alone: bool) -> None:
        super().__init__(sum(map(len, arrays)), bits, data_alone)
        self._pieces = [_piece(array.view(), self) for array in arrays if len(array)]
        self._starts = [0, *accumulate(piece.count for piece in self._pieces)]

    def _locate(self, row: int) -> tuple[_Piece, int]:
        index = bisect_right(self._starts, row) - 1
        return self._pieces[index], row - self._starts[index]

    def item(self, row: int) -> object:
        piece, within = self._locate(row)
        return piece.item(within)

    def fill(self, start: int, job: Packing) -> int:
        piece, within = self._locate(start)
        return piece.fill(self.kernel, within, job)

    def chunks(self, start: int, stop: int) -> Iterator[Chunk]:
        while start < stop:
            piece, within = self._locate(start)
            end = min(stop, start - within + piece.count)
            yield from super().chunks(start, end)
            start = end


def from_arrow(column: Any, bits: int, data_alone: bool) -> Batch | None:
    """None if the object has no Arrow memory to offer."""
    dtype = getattr(column, "dtype", None)
    if isinstance(dtype, np.dtype) or getattr(dtype, "storage", None) == "python":
        return None  # pandas, holding Python objects already
    try:
        # A pandas Index has no capsule of its own, but its array can give one.
        values = getattr(column, "array", column)
        if hasattr(values, "__arrow_array__"):
            column = values.__arrow_array__()
        if not hasattr(column, "__arrow_c_stream__") and not hasattr(column, "__arrow_c_array__"):
            return None
        import nanoarrow

        # nanoarrow 0.9 crashes if it is left to make a stream of one array of views.
        if hasattr(column, "__arrow_c_stream__"):
            arrays = list(nanoarrow.c_array_stream(column))
        else:
            arrays = [nanoarrow.c_array(column)]
    except ImportError as error:
        if error.name == "nanoarrow":
            raise
        return None  # pandas without pyarrow
    return ArrowBatch(arrays, bits, data_alone)

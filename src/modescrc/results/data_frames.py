"""Results as Arrow, pandas and polars tables, with no Python object a row."""

from itertools import pairwise
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

from .._backend import backend
from .._backend.interface import Array, Text, Verdict
from .._backend.interface.receiver import Status
from .._optional import require
from ..frames.reader import FRAMES

_NAMES = {"status": Status, "verdict": Verdict}
_HEX_DIGITS = {"address": 6, "bds": 2, "asked": 2, "ma": 14, "mu": 14}
_ROWS_A_CHUNK = 1 << 24  # their text is well within 2 GiB
_NONE = {"df": 0xFF, "signal": 0}  # in a column that has no -1


class _Nullable(NamedTuple):
    values: "Array | Text"
    present: "Array | None" = None  # a flag for each row, where there may be nulls

    def size(self) -> int:
        return len(self.values.offsets) - 1 if isinstance(self.values, Text) else len(self.values)

    def buffers(self) -> "list[Array | None]":
        validity = None if self.present is None else np.packbits(self.present, bitorder="little")
        if isinstance(self.values, Text):
            return [validity, *self.values]
        return [validity, np.ascontiguousarray(self.values)]


def _null_if_empty(text: Text) -> _Nullable:
    return _Nullable(text, text.offsets[1:] != text.offsets[:-1])


def _labelled(name: str, values: Array) -> _Nullable:
    if name in _NAMES:
        names = [member.name.lower() for member in _NAMES[name]]
        return _Nullable(backend().text.names(np.ascontiguousarray(values, np.uint8), names))
    if name in _HEX_DIGITS:
        numbers = np.ascontiguousarray(values, np.int64)
        return _null_if_empty(backend().text.numbers(numbers, _HEX_DIGITS[name]))
    if values.dtype.kind == "f":
        return _Nullable(values, np.isfinite(values))
    if name in _NONE:
        return _Nullable(values, (values != _NONE[name]) & (values >= 0))
    return _Nullable(values, values >= 0 if values.dtype.kind == "i" else None)


def _hex_of(frames: Any, bits: int | None, absent: "Array | None") -> Text:
    batch = FRAMES.read(frames, bits, "mark", 1)
    text: Text = backend().text.frames(batch, np.array([True]) if frames is None else absent)
    return text


class Export:
    """A result's columns, ready for any of the three libraries."""

    def __init__(
        self, columns: dict[str, Any], bits: int | None, absent: "Array | None", labels: bool
    ) -> None:
        self._columns: dict[str, _Nullable] = {}
        for name, values in columns.items():
            if name == "frames":
                text = _hex_of(values, bits, absent)
                self._columns[name] = _null_if_empty(text) if labels else _Nullable(text)
            else:
                values = np.atleast_1d(values)
                self._columns[name] = _labelled(name, values) if labels else _Nullable(values)

    def to_arrow(self, arrow: ModuleType) -> Any:
        def converted(column: _Nullable) -> Any:
            array = _for_pyarrow(arrow, column)
            fits = isinstance(column.values, Text) and len(column.values.data) < 1 << 31
            return array.cast(arrow.string()) if fits else array

        arrays = [*map(converted, self._columns.values())]
        return arrow.Table.from_arrays(arrays, names=[*self._columns])

    def to_polars(self, polars: ModuleType) -> Any:
        def converted(name: str, column: _Nullable) -> Any:
            is_plain = column.present is None and not isinstance(column.values, Text)
            return polars.Series(column.values if is_plain else _for_anyone(column)).alias(name)

        return polars.DataFrame([converted(*item) for item in self._columns.items()])

    def to_pandas(self, pandas: ModuleType, index: Any) -> Any:
        def converted(column: _Nullable) -> Any:
            values, present = column.values, column.present
            if isinstance(values, Text):
                return _pandas_strings(pandas, column)
            if present is None:
                return values.copy()
            if values.dtype.kind == "f":
                return np.where(present, values, np.nan)
            return pandas.arrays.IntegerArray(values.copy(), ~present)

        columns = {name: converted(column) for name, column in self._columns.items()}
        return pandas.DataFrame(columns, index, copy=False)


def _for_pyarrow(arrow: ModuleType, column: _Nullable) -> Any:
    if isinstance(column.values, Text):
        kind = arrow.large_string()
    elif column.values.dtype.kind == "b":
        return arrow.array(column.values)
    else:
        kind = arrow.from_numpy_dtype(column.values.dtype)
    buffers = [None if buffer is None else arrow.py_buffer(buffer) for buffer in column.buffers()]
    return arrow.Array.from_buffers(kind, column.size(), buffers)


def _for_anyone(column: _Nullable) -> Any:
    """An Arrow array that needs no pyarrow."""
    nanoarrow = require("nanoarrow", "to_polars()")
    name = "large_string" if isinstance(column.values, Text) else column.values.dtype.name
    kind = getattr(nanoarrow, name)()
    return nanoarrow.c_array_from_buffers(
        kind, column.size(), column.buffers(), validation_level="none"
    )


def _pandas_strings(pandas: ModuleType, column: _Nullable) -> Any:
    try:
        import pyarrow
    except ImportError:  # pandas then has no strings but Python's
        offsets, data = column.values
        text = data.tobytes().decode("latin-1")
        strings = [text[start:stop] for start, stop in pairwise(offsets.tolist())]
        return strings if column.present is None else [string or None for string in strings]
    try:
        dtype = pandas.StringDtype("pyarrow", np.nan)  # the default `str` of pandas 3
    except TypeError:
        dtype = pandas.StringDtype("pyarrow")
    strings = _for_pyarrow(pyarrow, column)
    try:
        return dtype.__from_arrow__(strings)
    except ValueError:  # before 2.2, pandas takes only offsets of 32 bits
        starts = range(0, len(strings), _ROWS_A_CHUNK)
        chunks = [pyarrow.concat_arrays([strings.slice(start, _ROWS_A_CHUNK)]) for start in starts]
        return dtype.__from_arrow__(pyarrow.chunked_array(chunks, strings.type).cast("string"))

"""What `check` writes: a table of every frame's result, or the accepted frames themselves."""

from collections.abc import Iterable
from functools import partial
from types import ModuleType
from typing import Any

import numpy as np

from ..._backend import backend
from ..._backend.interface import Array
from ..._backend.interface.emit import COLUMNS, Form, ResultColumns, Sink
from ...receiver import Reception
from ..batches import CaptureBatch
from .frame_writers import frame_pieces
from .tables import TableLayout, Writers, table_writers

_TYPES = "float64", "string", "uint8", "string", "string", "uint8", "string", "uint8", "uint8"
_FORMS = Form.BEAST, Form.AVR, Form.PLAIN, Form.HEX, Form.TIME_HEX


def _as_lines(batch: CaptureBatch, result: Reception, is_json: bool) -> Iterable[Any]:
    status, df, address, code, bds, corrected, frames = result._columns()
    row = batch.time, frames, df, status, address, code, bds, corrected, batch.signal
    lines: Iterable[Any] = backend().emit.table_lines(ResultColumns(*row), is_json)
    return lines


def _as_arrow(batch: CaptureBatch, result: Reception, arrow: ModuleType) -> list[Any]:
    def numbers(values: Array, present: Array) -> Any:
        """Not by pyarrow.array, which first takes half a second to import pandas."""
        buffers = np.packbits(present, bitorder="little"), np.ascontiguousarray(values)
        kind = arrow.from_numpy_dtype(values.dtype)
        return arrow.Array.from_buffers(kind, len(values), [*map(arrow.py_buffer, buffers)])

    labelled = result.to_arrow(labels=True)
    return [
        numbers(batch.time, np.isfinite(batch.time)),
        *(labelled[name] for name in ("frames", *COLUMNS[2:-1])),
        numbers(batch.signal, batch.signal != 0),
    ]


TABLE = TableLayout(dict(zip(COLUMNS, _TYPES, strict=True)), _as_lines, _as_arrow)


class FrameWriter:
    def __init__(self, form: Form, pass_through: bool, sink: Sink) -> None:
        self._form, self._pass_through, self._sink = form, pass_through, sink

    def write(self, batch: CaptureBatch, result: Reception) -> None:
        self._sink.writelines(frame_pieces(batch, result, self._form, self._pass_through))

    def finish(self) -> None:
        pass


def writers(pass_through: bool = False) -> Writers:
    return table_writers(TABLE) | {
        form.name.lower().replace("_", "-"): partial(FrameWriter, form, pass_through)
        for form in _FORMS
    }

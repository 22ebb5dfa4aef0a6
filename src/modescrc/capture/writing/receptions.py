"""What `check` writes: a table of every frame's result, or the accepted frames themselves."""

from collections.abc import Iterator
from functools import partial
from types import ModuleType
from typing import Any

import numpy as np

from ..._backend import backend
from ..._backend.interface.emit import COLUMNS, Form, ResultColumns
from ..._backend.interface.receiver import Status
from ...receiver import Reception
from ...results.data_frames import Export
from ..batches import CaptureBatch
from .frame_writers import pieces_of
from .tables import TABLE_FORMATS, TableLayout, Writer, table_writer

FORMS = {form.name.lower().replace("_", "-"): form for form in Form}
FORMATS = *TABLE_FORMATS, *FORMS
_TYPES = "float64", "string", "uint8", "enum", "string", "uint8", "string", "uint8", "uint8"


def columns_of(batch: CaptureBatch, result: Reception) -> ResultColumns:
    status, df, *rest, frames = result._columns()
    return ResultColumns._make([batch.time, frames, df, status, *rest, batch.signal])


def _as_lines(is_json: bool, batch: CaptureBatch, result: Reception) -> Iterator[Any]:
    yield from backend().emit.table_lines(columns_of(batch, result), is_json)


def _as_arrow(batch: CaptureBatch, result: Reception, arrow: ModuleType) -> list[Any]:
    def labelled(**columns: Any) -> list[Any]:
        """Not by pyarrow.array, which first takes half a second to import pandas."""
        table = Export(columns, None, None, labels=True).to_arrow(arrow)
        return [column.chunk(0) for column in table.columns]

    columns = columns_of(batch, result)._asdict()
    statuses = labelled(index=columns.pop("status")) + labelled(status=np.arange(len(Status)))
    arrays = labelled(**columns)
    arrays.insert(COLUMNS.index("status"), arrow.DictionaryArray.from_arrays(*statuses))
    return arrays


_TABLE = TableLayout(dict(zip(COLUMNS, _TYPES, strict=True)), _as_lines, _as_arrow)


def writer(format: str, pass_through: bool = False) -> Writer:
    if format in TABLE_FORMATS:
        return table_writer(_TABLE, format)
    pieces = partial(pieces_of, FORMS[format], pass_through)
    return Writer(lambda batch, result: (piece.data for piece in pieces(batch, result)))

"""A table of results as CSV, JSON lines or Parquet, whichever command's table it is."""

import io
from collections.abc import Callable, Iterable
from functools import partial
from types import ModuleType
from typing import Any, NamedTuple, Protocol

from ..._backend.interface.emit import Sink
from ...results import require

# The footer grows by about 10 kB of memory for each group, so a feed's groups must not be small.
_GROUP_ROWS = 1 << 18
_MOST_PIECES = 256  # batches held apart. A feed's are tiny, and each costs more than its rows


class Writer(Protocol):
    def write(self, batch: Any, result: Any, /) -> None: ...
    def finish(self) -> None: ...


Writers = dict[str, Callable[[Sink], Writer]]  # by the name of the format


class TableLayout(NamedTuple):
    """A command's columns, and how a batch and its result fill them."""

    types: dict[str, str]  # Arrow's, by column
    as_lines: Callable[[Any, Any, bool], Iterable[Any]]  # the flag asks for JSON, and not CSV
    as_arrow: Callable[[Any, Any, ModuleType], list[Any]]


class LineWriter:
    def __init__(self, layout: TableLayout, sink: Sink, is_json: bool) -> None:
        self._layout, self._sink, self._is_json = layout, sink, is_json
        if not is_json:
            sink.writelines([",".join(layout.types).encode() + b"\n"])

    def write(self, batch: Any, result: Any) -> None:
        if len(batch.frames):
            self._sink.writelines(self._layout.as_lines(batch, result, self._is_json))

    def finish(self) -> None:
        pass


class ParquetWriter:
    def __init__(self, layout: TableLayout, sink: Sink) -> None:
        self._arrow = require("pyarrow", "writing Parquet", "parquet")
        self._layout, self._sink = layout, sink
        self._schema = self._arrow.schema([*layout.types.items()])
        self._encoded = io.BytesIO()  # pyarrow writes here, so that only the sink can fail
        self._writer = require("pyarrow.parquet", "writing Parquet", "parquet").ParquetWriter(
            self._encoded,
            self._schema,
            compression="zstd",  # half the size that Snappy gives hex, in about the same time
            use_dictionary=[
                name for name in layout.types if name not in ("time", "frame", "place")
            ],
            write_statistics=[name for name, kind in layout.types.items() if kind != "string"],
        )
        self._joined: list[Any] = []
        self._pieces: list[Any] = []
        self._rows = 0

    def write(self, batch: Any, result: Any) -> None:
        if not len(batch.frames):
            return
        columns = self._layout.as_arrow(batch, result, self._arrow)
        self._pieces.append(self._arrow.table(columns, schema=self._schema))
        self._rows += len(batch.frames)
        if self._rows >= _GROUP_ROWS:
            self._write_group()
        elif len(self._pieces) >= _MOST_PIECES:
            self._joined.append(self._arrow.concat_tables(self._pieces).combine_chunks())
            self._pieces = []

    def _write_group(self, is_last: bool = False) -> None:
        tables, self._joined, self._pieces, self._rows = self._joined + self._pieces, [], [], 0
        if tables:
            self._writer.write_table(self._arrow.concat_tables(tables))
        if is_last:
            self._writer.close()
        encoded = self._encoded.getvalue()
        self._encoded.seek(0)
        self._encoded.truncate()
        self._sink.writelines([encoded])

    def finish(self) -> None:
        self._write_group(is_last=True)


def table_writers(layout: TableLayout) -> Writers:
    return {
        "csv": partial(LineWriter, layout, is_json=False),
        "jsonl": partial(LineWriter, layout, is_json=True),
        "parquet": partial(ParquetWriter, layout),
    }

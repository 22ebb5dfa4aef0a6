"""A table of results as CSV, JSON lines or Parquet, whichever command's table it is."""

import io
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from types import ModuleType
from typing import Any, NamedTuple

from ..._optional import require

TABLE_FORMATS = "csv", "jsonl", "parquet"
# The footer grows by about 10 kB of memory for each group, so a feed's groups must not be small.
_GROUP_ROWS = 1 << 18
_MOST_PIECES = 256  # batches held apart. A feed's are tiny, and each costs more than its rows
# Compressing hex is most of a run. This takes half the time of Snappy for files a little larger.
# Level 1 would make a file 40% smaller, and a long run a third longer.
_LEVEL = -20


class Writer(NamedTuple):
    """The bytes of an output. Slow work belongs in generators, which another thread may run."""

    pieces: Callable[[Any, Any], Iterable[Any]]  # of a batch and its result
    heading: bytes = b""
    ending: Iterable[bytes] = ()


class TableLayout(NamedTuple):
    """A command's columns, and how a batch and its result fill them."""

    types: dict[str, str]  # Arrow's, by column. An "enum" is strings, given as a dictionary array
    as_lines: Callable[[bool, Any, Any], Iterable[Any]]  # the flag asks for JSON, and not CSV
    as_arrow: Callable[[Any, Any, ModuleType], list[Any]]


class _RowGroups:
    def __init__(self, layout: TableLayout) -> None:
        self._arrow = arrow = require("pyarrow", "writing Parquet", "parquet")
        self._as_arrow, types, enum = layout.as_arrow, layout.types, arrow.dictionary("u1", "str")
        self._schema = arrow.schema({n: enum if t == "enum" else t for n, t in types.items()})
        self._held: list[Any] = []
        self._rows = 0
        self._encoded = io.BytesIO()  # pyarrow writes here, so that only the output can fail
        self._writer = require("pyarrow.parquet", "writing Parquet", "parquet").ParquetWriter(
            self._encoded,
            self._schema,
            store_schema=False,  # so that an enum is read as plain strings
            compression="zstd",
            compression_level=_LEVEL,
            data_page_size=1 << 16,  # stays in the cache while it is compressed
            write_batch_size=1 << 12,
            use_dictionary=[name for name in types if name not in ("time", "frame", "place")],
            write_statistics=["time"],  # each group spans the whole range of the other columns
        )

    def add(self, batch: Any, result: Any) -> Iterable[bytes]:
        if len(batch.frames):
            columns = self._as_arrow(batch, result, self._arrow)
            self._held.append(self._arrow.table(columns, schema=self._schema))
            self._rows += len(batch.frames)
        if len(self._held) >= _MOST_PIECES:
            self._held = [self._arrow.concat_tables(self._held).combine_chunks()]
        if self._rows < _GROUP_ROWS:
            return ()
        group, self._held, self._rows = self._held, [], 0
        return self._encode(group)

    def _encode(self, group: list[Any]) -> Iterator[bytes]:
        if group:
            self._writer.write_table(self._arrow.concat_tables(group))
        yield self._encoded.getvalue()
        self._encoded.seek(0)
        self._encoded.truncate()

    def ending(self) -> Iterator[bytes]:
        yield from self._encode(self._held)
        self._writer.close()
        yield self._encoded.getvalue()


def table_writer(layout: TableLayout, format: str) -> Writer:
    if format == "parquet":
        groups = _RowGroups(layout)
        return Writer(groups.add, ending=groups.ending())
    heading = ",".join(layout.types).encode() + b"\n" if format == "csv" else b""
    return Writer(partial(layout.as_lines, format == "jsonl"), heading)

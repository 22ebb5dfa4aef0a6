"""Writing results as Parquet: its pages, row groups and footer.

pyarrow's own writer hashes or copies each value of each column, which takes several times as long
as reading and checking the frame. So it only compresses pages here, and states the Arrow schema.
The field numbers are those of parquet.thrift, in the format's specification.
"""

from binascii import b2a_base64
from typing import Any

import numpy as np

from ..._backend.interface.emit import COLUMNS, Rows, Sink
from ...results import require
from .parquet_columns import Chunk, chunks
from .thrift import Encoded, Long, encoded

_MAGIC = b"PAR1"
_GROUP_ROWS, _GROUP_BATCHES = 1 << 18, 4096  # a feed's batches are tiny
_KINDS = "float64", "string", "uint8", "string", "string", "uint8", "string", "uint8", "uint8"

_PHYSICAL_TYPES = {"uint8": 1, "float64": 5, "string": 6}
_ANNOTATIONS: dict[str, dict[int, Any]] = {  # the converted type, and the logical one
    "uint8": {6: 11, 10: Encoded(b"\xac\x13\x08\x12\0\0")},  # INTEGER(8 bits, not signed)
    "float64": {},
    "string": {6: 0, 10: {1: {}}},
}
_OPTIONAL = 1
_PLAIN, _RLE, _RLE_DICTIONARY = 0, 3, 8
_UNCOMPRESSED, _SNAPPY = 0, 1
_DATA_PAGE, _DICTIONARY_PAGE = 0, 2


class ParquetWriter:
    def __init__(self, file: Sink) -> None:
        self._arrow = require("pyarrow", "writing Parquet", "parquet")
        self._snappy = self._arrow.Codec("snappy")
        self._file, self._place = file, len(_MAGIC)
        file.writelines([_MAGIC])
        self._waiting: list[Rows] = []
        self._groups: list[Encoded] = []
        self._rows_waiting = self._rows = 0

    def write(self, rows: Rows) -> None:
        self._waiting += [rows] if len(rows.time) else []
        self._rows_waiting += len(rows.time)
        if self._rows_waiting >= _GROUP_ROWS or len(self._waiting) >= _GROUP_BATCHES:
            self._write_group()

    def _write_page(
        self, kind: int, details: dict[int, Any], pieces: list[Any], squeeze: bool
    ) -> int:
        """Gives its size before compression, with its header."""
        stored = size = sum(map(len, pieces))
        if squeeze:
            squeezed = self._snappy.compress(b"".join(pieces))
            pieces, stored = [squeezed], len(squeezed)
        header = encoded({1: kind, 2: size, 3: stored, **details})
        self._file.writelines([header, *pieces])
        self._place += len(header) + stored
        return len(header) + size

    def _write_chunk(
        self, name: str, kind: str, chunk: Chunk, count: int, squeeze: bool
    ) -> dict[int, Any]:
        start, size, is_indexed = self._place, 0, chunk.dictionary is not None
        if chunk.dictionary:
            length, entries = chunk.dictionary
            details: dict[int, Any] = {7: {1: length, 2: _PLAIN}}
            size = self._write_page(_DICTIONARY_PAGE, details, [entries], squeeze)
        data_start, encoding = self._place, _RLE_DICTIONARY if is_indexed else _PLAIN
        for rows, pieces in chunk.pages:
            details = {5: {1: rows, 2: encoding, 3: _RLE, 4: _RLE}}
            size += self._write_page(_DATA_PAGE, details, pieces, squeeze)
        limits = {5: chunk.limits[1], 6: chunk.limits[0]} if chunk.limits else {}
        return {
            1: _PHYSICAL_TYPES[kind],
            2: [_PLAIN, _RLE, *[_RLE_DICTIONARY] * is_indexed],
            3: [name.encode()],
            4: _SNAPPY if squeeze else _UNCOMPRESSED,
            5: Long(count),
            6: Long(size),
            7: Long(self._place - start),
            9: Long(data_start),
            **({11: Long(start)} if is_indexed else {}),
            12: {3: Long(chunk.nulls), **limits},
        }

    def _write_group(self) -> None:
        batches, count = self._waiting, self._rows_waiting
        self._waiting, self._rows_waiting = [], 0
        if count:
            # Compressing takes longer than all the rest. There is time for it where a group does
            # not fill: on a feed, and at the end of a run, which is all of a short one.
            if squeeze := count < _GROUP_ROWS:
                batches = [Rows(*map(np.concatenate, zip(*batches, strict=True)))]
            columns = zip(COLUMNS, _KINDS, chunks(batches), strict=True)
            written = [self._write_chunk(*column, count, squeeze) for column in columns]
            size = sum(column[6] for column in written)
            group = {1: [{2: Long(0), 3: c} for c in written], 2: Long(size), 3: Long(count)}
            self._groups.append(Encoded(encoded(group)))
            self._rows += count

    def finish(self) -> None:
        from ... import __version__

        self._write_group()
        columns = list(zip(COLUMNS, _KINDS, strict=True))
        schema = [
            {1: _PHYSICAL_TYPES[kind], 3: _OPTIONAL, 4: name.encode(), **_ANNOTATIONS[kind]}
            for name, kind in columns
        ]
        for_arrow = b2a_base64(self._arrow.schema(columns).serialize(), newline=False)
        footer = encoded({
            1: 2,  # the version of the format
            2: [{3: 0, 4: b"schema", 5: len(columns)}, *schema],
            3: Long(self._rows),
            4: self._groups,
            5: [{1: b"ARROW:schema", 2: for_arrow}],
            6: f"modescrc version {__version__}".encode(),
            7: [{1: {}}] * len(columns),  # limits are in each type's own order
        })  # fmt: skip
        self._file.writelines([footer, len(footer).to_bytes(4, "little"), _MAGIC])

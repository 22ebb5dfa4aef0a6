"""A receiver's results in each output format."""

import math
from collections.abc import Callable
from typing import IO, Any

from .._backend.interface import INVALID, Array
from .._backend.interface.receiver import Status
from ..codec import to_hex
from ..receiver import Reception
from ..results import require
from .frame_writers import as_avr, as_beast, counters
from .reader import CaptureBatch

_COLUMNS = ("time", "frame", "df", "status", "address", "code", "bds", "corrected", "signal")
_STATUS_NAMES = [status.name.lower() for status in Status]
_ROW_GROUP = 1 << 17


class Writer:
    def __init__(self, file: IO[bytes]) -> None:
        self._file = file

    def write(self, batch: CaptureBatch, result: Reception) -> None:
        raise NotImplementedError

    def finish(self) -> None:
        pass


class _Beast(Writer):
    _render: Callable[[Array, Array, Array], bytes] = staticmethod(as_beast)

    def write(self, batch: CaptureBatch, result: Reception) -> None:
        kept = result.accepted
        stamps = counters(batch.time[kept], batch._counter[kept])
        self._file.write(self._render(result.frames[kept], stamps, batch.signal[kept]))


class _Avr(_Beast):
    _render = staticmethod(as_avr)


def _columns(batch: CaptureBatch, result: Reception) -> list[list[Any]]:
    """In the order of _COLUMNS, with None for what a frame does not have."""
    return [
        [time if math.isfinite(time) else None for time in batch.time.tolist()],
        to_hex(result.frames).tolist(),
        result.df.tolist(),
        [_STATUS_NAMES[status] for status in result.status.tolist()],
        [None if address == INVALID else f"{address:06X}" for address in result.address.tolist()],
        [None if code < 0 else code for code in result.code.tolist()],
        [None if bds < 0 else f"{bds:02X}" for bds in result.bds.tolist()],
        result.corrected.tolist(),
        [signal or None for signal in batch.signal.tolist()],
    ]


class _Csv(Writer):
    """No value can hold a comma or a quote, here or in JSON, so nothing needs escaping."""

    def __init__(self, file: IO[bytes]) -> None:
        super().__init__(file)
        file.write(",".join(_COLUMNS).encode() + b"\n")

    def write(self, batch: CaptureBatch, result: Reception) -> None:
        line = ",".join(["%s"] * len(_COLUMNS)) + "\n"
        text = "".join([line % row for row in zip(*_columns(batch, result), strict=True)])
        self._file.write(text.replace("None", "").encode())


class _JsonLines(Writer):
    def write(self, batch: CaptureBatch, result: Reception) -> None:
        line = "{" + ",".join(f'"{name}":%r' for name in _COLUMNS) + "}\n"
        text = "".join([line % row for row in zip(*_columns(batch, result), strict=True)])
        self._file.write(text.replace("None", "null").replace("'", '"').encode())


class _Parquet(Writer):
    def __init__(self, file: IO[bytes]) -> None:
        self._arrow = require("pyarrow", "writing Parquet", "parquet")
        types = (
            "float64",
            "string",
            "uint8",
            "string",
            "string",
            "uint8",
            "string",
            "uint8",
            "uint8",
        )
        self._schema = self._arrow.schema(list(zip(_COLUMNS, types, strict=True)))
        parquet = require("pyarrow.parquet", "writing Parquet", "parquet")
        self._writer = parquet.ParquetWriter(file, self._schema)
        self._waiting: list[Any] = []
        self._rows = 0

    def write(self, batch: CaptureBatch, result: Reception) -> None:
        self._waiting.append(self._arrow.record_batch(_columns(batch, result), schema=self._schema))
        self._rows += len(batch)
        if self._rows >= _ROW_GROUP or len(self._waiting) >= 4096:  # a feed's batches are tiny
            self._flush()

    def _flush(self) -> None:
        self._writer.write_table(self._arrow.Table.from_batches(self._waiting, self._schema))
        self._waiting, self._rows = [], 0

    def finish(self) -> None:
        if self._waiting:
            self._flush()
        self._writer.close()


WRITERS: dict[str, type[Writer]] = {
    "csv": _Csv,
    "jsonl": _JsonLines,
    "parquet": _Parquet,
    "beast": _Beast,
    "avr": _Avr,
}

"""Parquet, through pyarrow."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from typing import Any

import numpy as np

from .._backend import backend
from .._backend.interface import LONG_BYTES, Array
from .._backend.interface.scanning import PLACES_KEPT, Note, Scanned
from ..codec import copy_rows
from ..frames import as_batch
from ..results import require
from .columns import FRAME_NAMES, Column, frame_column, time_column
from .detection import Hints
from .errors import CaptureError
from .streams import Stream

_BATCH_ROWS, _ROWS_JUDGED = 1 << 15, 100


def _as_text(value: object) -> bytes:
    if isinstance(value, bytes):
        return value if value.isalnum() else value.hex().encode()
    return b"" if value is None else str(value).strip().encode(errors="replace")


class ParquetReader:
    """Counts what it skips as a scanner does, with rows for lines."""

    def __init__(self, hints: Hints) -> None:
        self._arrow = require("pyarrow", "reading Parquet", "parquet")
        self._hints = hints
        self._counts = dict.fromkeys(Note, 0)
        self._places: dict[Note, list[int]] = {kind: [] for kind in Note}
        self.position = self.rows = 0

    def notes(self) -> list[tuple[int, list[int]]]:
        return [(self._counts[kind], self._places[kind]) for kind in Note]

    def _note(self, kind: Note, flags: Array) -> None:
        places = np.flatnonzero(flags) + self.position + 1
        self._counts[kind] += len(places)
        self._places[kind] = (self._places[kind] + places[:PLACES_KEPT].tolist())[:PLACES_KEPT]

    def batches(self, stream: Stream, seekable: Any) -> Iterator[Scanned]:
        with ExitStack() as cleanup:
            if seekable is None:  # Parquet is read from its end
                seekable = cleanup.enter_context(tempfile.TemporaryFile())
                shutil.copyfileobj(stream, seekable)
                stream.raise_failure()
            try:
                yield from self._read(seekable)
            except (self._arrow.ArrowException, OSError) as error:
                raise CaptureError(f"the Parquet file is damaged: {error}") from error

    def _read(self, source: Any) -> Iterator[Scanned]:
        parquet = require("pyarrow.parquet", "reading Parquet", "parquet")
        file = parquet.ParquetFile(source, buffer_size=1 << 20, pre_buffer=False)
        self.rows = file.metadata.num_rows
        if not self.rows:
            return
        names = self._choose(next(file.iter_batches(_ROWS_JUDGED, use_threads=False)))
        for table in file.iter_batches(_BATCH_ROWS, columns=names, use_threads=False):
            yield self._convert(*(table[name] for name in names))
            self.position += len(table)

    def _choose(self, head: Any) -> list[str]:
        columns = []
        for name, values in zip(head.schema.names, head.columns, strict=True):
            if self._arrow.types.is_temporal(values.type):
                values = values.cast(self._arrow.string())
            columns.append(Column(name, [*map(_as_text, values.to_pylist())]))
        frames = frame_column(columns, self._hints.column)
        if frames is None:  # the first rows may all be null
            named = (i for i, column in enumerate(columns) if column.name.lower() in FRAME_NAMES)
            frames = next(named, None)
        if frames is None:
            names = ", ".join(ascii(column.name) for column in columns)
            raise CaptureError(f"no frames found in the Parquet columns {names}")
        times = time_column(columns, frames, self._hints.time_column)
        return [columns[index].name for index in (frames, times) if index is not None]

    def _seconds(self, values: Any) -> Array:
        types = self._arrow.types
        if types.is_timestamp(values.type):
            times = values.to_numpy(zero_copy_only=False)
            return np.asarray((times - np.datetime64(0, "s")) / np.timedelta64(1, "s"))
        if types.is_integer(values.type) or types.is_floating(values.type):
            numbers = values.to_numpy(zero_copy_only=False).astype(np.float64)
            per_second = np.take(
                [1, 1e3, 1e6, 1e9], np.searchsorted([1e11, 1e14, 1e17], numbers, "right")
            )
            return np.asarray(numbers / per_second)
        texts = [*map(_as_text, values.to_pylist())]
        seconds = np.array([*map(backend().scanning.parse_time, texts)])
        self._note(Note.BAD_TIME, np.isnan(seconds) & np.array([*map(bool, texts)]))
        return seconds

    def _convert(self, frames: Any, times: Any = None) -> Scanned:
        count = len(frames)
        rows, bad = np.empty((count, LONG_BYTES), np.uint8), np.zeros(count, np.bool_)
        as_batch(frames).run(lambda where, some: copy_rows(some, rows[where]), bad.__setitem__)
        seconds = np.full(count, np.nan) if times is None else self._seconds(times)
        if bad.any():
            self._note(Note.NO_FRAME, bad)
            rows, seconds = rows[~bad], seconds[~bad]
        return Scanned(rows, seconds, np.zeros(len(rows), np.uint8), np.zeros(len(rows), np.uint64))

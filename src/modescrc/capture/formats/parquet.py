"""Parquet, through pyarrow. Its text goes to the same scanner as any other table's."""

import binascii
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress
from typing import Any, NamedTuple

import numpy as np

from ..._backend.interface import Array
from ..._backend.interface.scanning import FrameScanner, Layout, Syntax, TextColumn, TimeFormat
from ...results import require
from ..batches import CaptureBatch, batch_of
from ..detection.columns import choose
from ..detection.findings import Chosen, ColumnSample, Detected
from ..detection.text_sample import LINES_JUDGED, WRAPPING
from ..errors import CaptureError, NoFramesError
from ..hints import Hints
from ..reports import SourceReport
from ..transport.streams import Stream

_BATCH_ROWS, _ROWS_SEARCHED = 1 << 15, 1 << 11
_PER_SECOND = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}


def _arrow() -> Any:
    return require("pyarrow", "reading Parquet", "parquet")


def _plain(values: Any) -> Any:
    """Without a dictionary or an extension around them."""
    if _arrow().types.is_dictionary(values.type):
        return values.dictionary_decode()
    return getattr(values, "storage", values)


def _is_number(kind: Any) -> bool:
    types = _arrow().types
    return bool(types.is_integer(kind) or types.is_floating(kind) or types.is_decimal(kind))


def _typed_unit(kind: Any) -> str:
    types = _arrow().types
    return "moment" if types.is_timestamp(kind) else "duration" if types.is_duration(kind) else ""


def _typed_seconds(values: Any) -> Array:
    """A timestamp is stored in UTC, so its zone, which this machine may not know, is not needed."""
    counts = values.view(_arrow().int64())
    if not counts.null_count:
        return np.asarray(counts.to_numpy() / _PER_SECOND[values.type.unit])
    seconds = counts.fill_null(0).to_numpy() / _PER_SECOND[values.type.unit]
    return np.where(counts.is_null().to_numpy(zero_copy_only=False), np.nan, seconds)


def _number_seconds(values: Any, format: TimeFormat) -> Array:
    numbers = values.to_numpy(zero_copy_only=False).astype(np.float64)
    if format.rate:
        return np.asarray(format.origin + numbers / format.rate)
    if np.fmax.reduce(numbers, initial=0) < 1e11:
        return np.asarray(numbers)
    per_second = np.take([1, 1e3, 1e6, 1e9], np.searchsorted([1e11, 1e14, 1e17], numbers, "right"))
    return np.asarray(numbers / per_second)


def _as_text(values: Any, in_hex: bool = False) -> TextColumn:
    """Nulls are empty."""
    arrow = _arrow()
    if _typed_unit(values.type):
        values = arrow.array(_typed_seconds(values), from_pandas=True)
    if values.type not in (arrow.string(), arrow.binary(), arrow.large_string()):
        values = values.cast(arrow.large_binary() if _is_binary(values) else arrow.large_string())
    if values.null_count:
        values = values.fill_null(arrow.scalar(b"").cast(values.type))
    _, offsets, data = values.buffers()
    width = np.int32 if values.type in (arrow.string(), arrow.binary()) else np.int64
    offsets = np.frombuffer(offsets, width, len(values) + 1, values.offset * width(0).itemsize)
    data = binascii.hexlify(data or b"") if in_hex else data or b""
    return np.frombuffer(data, np.uint8), offsets.astype(np.int64) << in_hex


def _is_binary(values: Any) -> bool:
    return "binary" in str(values.type)


def _cells(values: Any, in_hex: bool) -> list[bytes]:
    data, offsets = _as_text(values, in_hex)
    cells = (bytes(data[offsets[at] : offsets[at + 1]]) for at in range(len(values)))
    return [cell.strip(WRAPPING) for cell in cells]


def _holds_raw_bytes(values: Any) -> bool:
    if not _is_binary(values):
        return False
    cells = [cell.strip() for cell in values.to_pylist() if cell]
    return 2 * sum(cell.isascii() and cell.decode().isprintable() for cell in cells) < len(cells)


class _Field(NamedTuple):
    name: str
    type: Any
    path: tuple[int, ...]  # the place of its column, and then its place in each struct


def _members(field: _Field) -> Iterator[_Field]:
    for at, inner in enumerate(field.type if _arrow().types.is_struct(field.type) else ()):
        yield (member := _Field(f"{field.name}.{inner.name}", inner.type, (*field.path, at)))
        yield from _members(member)


class ParquetReader:
    def __init__(self, report: SourceReport, hints: Hints) -> None:
        self._arrow, self._report, self._hints = _arrow(), report, hints
        self._in_hex: dict[int, bool] = {}
        self._fields: list[_Field] = []
        report.format = "parquet"

    def batches(
        self, stream: Stream, start: Callable[[Detected], FrameScanner]
    ) -> Iterator[CaptureBatch]:
        input = self._report.input
        with ExitStack() as cleanup:
            seekable = input.file
            if stream is not input or input.size is None:  # Parquet is read from its end
                seekable = cleanup.enter_context(tempfile.TemporaryFile())
                shutil.copyfileobj(stream, seekable)
                stream.raise_failure()
            try:
                for batch in () if stream.interrupted else self._read(seekable, start):
                    yield batch
                    if stream.interrupted:
                        return
            except (CaptureError, MemoryError):
                raise
            except (self._arrow.ArrowException, OSError, ValueError) as error:
                is_sound = isinstance(error, NotImplementedError)
                fault = "is beyond this pyarrow" if is_sound else "is damaged"
                cause = " ".join(str(error).split())
                raise CaptureError(f"the Parquet file {fault}: {cause}") from error

    def _read(
        self, source: Any, start: Callable[[Detected], FrameScanner]
    ) -> Iterator[CaptureBatch]:
        parquet = require("pyarrow.parquet", "reading Parquet", "parquet")
        file = parquet.ParquetFile(source, buffer_size=1 << 20, pre_buffer=False)
        if not file.metadata.num_rows:
            return
        chosen = self._choose(file)
        layout = chosen.layout(Layout(Syntax.TABLE))
        scanner = start(Detected("parquet", layout, chosen.times, chosen))
        wanted = {chosen.frames, *chosen.times.columns, *chosen.cells} - {None}
        for columns in self._columns(file, wanted, _BATCH_ROWS):
            batch = self._convert(scanner, chosen, columns)
            self._report.share_read = scanner.position / file.metadata.num_rows
            yield batch
        if scanner.position < (rows := file.metadata.num_rows):
            raise ValueError(f"it ends after {scanner.position:,} of its {rows:,} rows")

    def _columns(self, file: Any, wanted: set[Any], rows: int) -> Iterator[dict[int, Any]]:
        """By position, since asking for a name brings every column that has it."""
        names, paths = file.schema_arrow.names, {at: self._fields[at].path for at in wanted}
        asked = {names[path[0]] for path in paths.values()}
        for table in file.iter_batches(rows, columns=[*asked], use_threads=False):
            columns = {}
            for at, (outer, *inner) in paths.items():
                namesakes = sorted(table.schema.get_all_field_indices(names[outer]))
                values = table.column(namesakes[names[:outer].count(names[outer])])
                for member in inner:
                    values = values.flatten()[member]
                columns[at] = _plain(values)
            yield columns

    def _sample(self, file: Any, at: int) -> ColumnSample:
        name, kind, _ = self._fields[at]
        if not self._arrow.types.is_nested(getattr(kind, "storage_type", kind)):
            # A column that cannot be read matters only if it is chosen by its name.
            with suppress(self._arrow.ArrowException, OSError, StopIteration):
                values = next(self._columns(file, {at}, _ROWS_SEARCHED))[at]
                if values.slice(0, LINES_JUDGED).null_count == LINES_JUDGED:
                    values = values.drop_null()
                values = values.slice(0, LINES_JUDGED)
                self._in_hex[at] = _holds_raw_bytes(values)
                return ColumnSample(
                    name, _cells(values, self._in_hex[at]), _typed_unit(values.type)
                )
        return ColumnSample(name, [])

    def _choose(self, file: Any) -> Chosen:
        hints, schema = self._hints, file.schema_arrow
        fields = [_Field(field.name, field.type, (at,)) for at, field in enumerate(schema)]
        # A struct's members count only where the user names them.
        named = {hints.column, hints.time_column, *(each.choice for each in hints.wanted or ())}
        members = [m for field in fields for m in _members(field) if m.name in named]
        self._fields = fields = fields + [m for m in members if m.name not in schema.names]
        columns = [self._sample(file, at) for at in range(len(fields))]
        nested = {at for at, field in enumerate(fields) if self._arrow.types.is_nested(field.type)}
        if (chosen := choose(columns, hints, trust_names=True)) is None:
            names = ", ".join(ascii(column.name) for column in columns)
            raise NoFramesError(f"no frames found in the Parquet columns {names}")
        if hints.time_column is None and nested & {*chosen.times.columns}:
            chosen = chosen._replace(times=chosen.times._replace(columns=()))
        for at in nested & {chosen.frames, *chosen.times.columns, *chosen.cells}:
            member = next(_members(fields[at]), None)
            mend = f"name a member, such as {member.name!a}" if member else "it cannot be read"
            raise CaptureError(f"the Parquet column {columns[at].name!a} is nested: {mend}")
        return chosen

    def _quick_seconds(self, chosen: Chosen, columns: dict[int, Any]) -> "Array | None":
        """Times that need not go through text."""
        if len(chosen.times.columns) != 1:
            return None
        values, types = columns[chosen.times.columns[0]], self._arrow.types
        format, is_plain = chosen.times.format, types.is_integer(values.type)
        if _typed_unit(values.type):
            seconds = _typed_seconds(values)
        elif chosen.times.is_count and (is_plain or types.is_floating(values.type)):
            seconds = _number_seconds(values, format)
        else:
            return None
        # The scanner counts the bad ones.
        return (
            None if format.gps or ((seconds < format.least) | np.isinf(seconds)).any() else seconds
        )

    def _convert(
        self, scanner: FrameScanner, chosen: Chosen, columns: dict[int, Any]
    ) -> CaptureBatch:
        seconds, first = self._quick_seconds(chosen, columns), scanner.position + 1
        times = chosen.times.columns if seconds is None else ()
        roles = chosen.frames, *(*times, None, None)[:2], *chosen.cells
        scanned = scanner.scan_columns(
            [
                at if at is None else _as_text(columns[at], self._in_hex.get(at, False))
                for at in roles
            ]
        )
        rows = scanner.rows
        assert rows is not None
        if seconds is not None:
            seconds = seconds if len(seconds) == len(rows.place) else seconds[rows.place - first]
            scanned.time[:] = seconds
        for at, is_number in zip(chosen.cells, rows.is_number, strict=True):
            if at is not None and is_number is not None:
                is_number[:] = _is_number(columns[at].type)
        return batch_of(scanned, None if self._hints.wanted is None else rows)

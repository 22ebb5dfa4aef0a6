"""Parquet, through pyarrow. Its text goes to the same scanner as any other table's."""

import binascii
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ..._backend.interface import Array
from ..._backend.interface.scanning import (
    FrameScanner,
    Layout,
    RowDetails,
    Scanned,
    Syntax,
    TextColumn,
)
from ..._optional import require
from ..batches import CaptureBatch, batch_of
from ..detection.columns import choose
from ..detection.findings import Chosen, ColumnSample, Times
from ..detection.text_sample import LINES_JUDGED, WRAPPING
from ..detection.time_values import FINER_UNITS_FROM
from ..errors import CaptureError, NoFramesError
from ..hints import Hints
from ..reports import SourceReport
from ..transport.streams import Stream
from .scans import Scan

_BATCH_ROWS, _ROWS_SEARCHED = 1 << 15, 1 << 11
_PER_SECOND = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}


def _arrow() -> Any:
    return require("pyarrow", "reading Parquet", "parquet")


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


def _quick_seconds(values: Any, times: Times) -> "Array | None":
    """Times that need not go through text. With a bad one they must, so that it is counted."""
    types, format = _arrow().types, times.format
    if _typed_unit(values.type):
        seconds = _typed_seconds(values)
    elif times.is_count and (types.is_integer(values.type) or types.is_floating(values.type)):
        seconds = values.to_numpy(zero_copy_only=False).astype(np.float64)
        if format.rate:
            seconds = format.origin + seconds / format.rate
        elif np.fmax.reduce(seconds, initial=0) >= FINER_UNITS_FROM[0]:
            seconds /= np.take([1, 1e3, 1e6, 1e9], np.digitize(seconds, FINER_UNITS_FROM))
    else:
        return None
    return None if format.gps or ((seconds < format.least) | np.isinf(seconds)).any() else seconds


def _as_text(values: Any, in_hex: bool = False) -> TextColumn:
    """Nulls are empty."""
    arrow = _arrow()
    if _typed_unit(values.type):
        values = arrow.array(_typed_seconds(values), from_pandas=True)
    if values.type not in (arrow.string(), arrow.binary(), arrow.large_string()):
        is_binary = "binary" in str(values.type)
        values = values.cast(arrow.large_binary() if is_binary else arrow.large_string())
    if values.null_count:
        values = values.fill_null(arrow.scalar(b"").cast(values.type))
    _, offsets, data = values.buffers()
    width = np.int32 if values.type in (arrow.string(), arrow.binary()) else np.int64
    offsets = np.frombuffer(offsets, width, len(values) + 1, values.offset * width(0).itemsize)
    data = binascii.hexlify(data or b"") if in_hex else data or b""
    return np.frombuffer(data, np.uint8), offsets.astype(np.int64) << in_hex


def _holds_raw_bytes(values: Any) -> bool:
    if "binary" not in str(values.type):
        return False
    cells = [cell.strip() for cell in values.to_pylist() if cell]
    return 2 * sum(cell.isascii() and cell.decode().isprintable() for cell in cells) < len(cells)


class _SchemaField(NamedTuple):
    name: str
    type: Any
    path: tuple[int, ...]  # the place of its column, and then its place in each struct
    in_hex: bool = False  # it holds raw bytes, which the scanner must be given in hex


def _members(field: _SchemaField) -> Iterator[_SchemaField]:
    for at, inner in enumerate(field.type if _arrow().types.is_struct(field.type) else ()):
        yield (member := _SchemaField(f"{field.name}.{inner.name}", inner.type, (*field.path, at)))
        yield from _members(member)


def _columns(file: Any, fields: dict[int, _SchemaField], rows: int) -> Iterator[dict[int, Any]]:
    """By position, since asking for a name brings every column that has it."""
    names = file.schema_arrow.names
    asked = {names[field.path[0]] for field in fields.values()}
    for table in file.iter_batches(rows, columns=[*asked], use_threads=False):
        columns = {}
        for at, field in fields.items():
            outer, *inner = field.path
            namesakes = sorted(table.schema.get_all_field_indices(names[outer]))
            values = table.column(namesakes[names[:outer].count(names[outer])])
            for member in inner:
                values = values.flatten()[member]
            if _arrow().types.is_dictionary(values.type):
                values = values.dictionary_decode()
            columns[at] = getattr(values, "storage", values)  # of an extension type
        yield columns


def _sampled(file: Any, field: _SchemaField) -> tuple[_SchemaField, ColumnSample]:
    if not _arrow().types.is_nested(getattr(field.type, "storage_type", field.type)):
        # A column that cannot be read matters only if it is chosen by its name.
        with suppress(_arrow().ArrowException, OSError, StopIteration):
            values = next(_columns(file, {0: field}, _ROWS_SEARCHED))[0]
            if values[:LINES_JUDGED].null_count == LINES_JUDGED:
                values = values.drop_null()
            values = values[:LINES_JUDGED]
            field = field._replace(in_hex=_holds_raw_bytes(values))
            data, offsets = _as_text(values, field.in_hex)
            cells = [bytes(data[start:stop]).strip(WRAPPING) for start, stop in pairwise(offsets)]
            return field, ColumnSample(field.name, cells, _typed_unit(values.type))
    return field, ColumnSample(field.name, [])


def _choose(file: Any, hints: Hints) -> tuple[Chosen, dict[int, _SchemaField]]:
    """With the fields that are to be read, by their places among all."""
    schema = file.schema_arrow
    outer = [_SchemaField(field.name, field.type, (at,)) for at, field in enumerate(schema)]
    # A struct's members count only where the user names them.
    named = hints.choices - {*schema.names}
    members = [member for field in outer for member in _members(field) if member.name in named]
    fields, samples = zip(*(_sampled(file, field) for field in outer + members), strict=True)
    nested = {at for at, field in enumerate(fields) if _arrow().types.is_nested(field.type)}
    if (chosen := choose([*samples], hints, trust_names=True)) is None:
        names = ", ".join(ascii(field.name) for field in fields)
        raise NoFramesError(f"no frames found in the Parquet columns {names}")
    if hints.time_column is None and nested & {*chosen.times.columns}:
        chosen = chosen._replace(times=chosen.times._replace(columns=()))
    read = {chosen.frames, *chosen.times.columns, *chosen.cells}
    for at in nested & read:
        member = next(_members(fields[at]), None)
        mend = f"name a member, such as {member.name!a}" if member else "it cannot be read"
        raise CaptureError(f"the Parquet column {fields[at].name!a} is nested: {mend}")
    return chosen, {at: fields[at] for at in read if at is not None}


def _scanned(
    scanner: FrameScanner, chosen: Chosen, fields: dict[int, _SchemaField], columns: dict[int, Any]
) -> tuple[Scanned, RowDetails]:
    parts, first, types = chosen.times.columns, scanner.position + 1, _arrow().types
    seconds = _quick_seconds(columns[parts[0]], chosen.times) if len(parts) == 1 else None
    roles = chosen.frames, *(*(parts if seconds is None else ()), None, None)[:2], *chosen.cells
    texts = [at if at is None else _as_text(columns[at], fields[at].in_hex) for at in roles]
    scanned, rows = scanner.scan_columns(texts), scanner.rows
    assert rows is not None
    if seconds is not None:
        are_all = len(seconds) == len(rows.place)
        scanned.time[:] = seconds if are_all else seconds[rows.place.astype(np.intp) - first]
    for at, is_number in zip(chosen.cells, rows.is_number, strict=True):
        if at is not None and is_number is not None:
            tests = types.is_integer, types.is_floating, types.is_decimal
            is_number[:] = any(test(columns[at].type) for test in tests)
    return scanned, rows


@contextmanager
def _naming_damage() -> Iterator[None]:
    try:
        yield
    except (CaptureError, MemoryError):
        raise
    except (_arrow().ArrowException, OSError, ValueError) as error:
        fault = "is beyond this pyarrow" if isinstance(error, NotImplementedError) else "is damaged"
        raise CaptureError(f"the Parquet file {fault}: {' '.join(str(error).split())}") from error


def parquet_batches(stream: Stream, report: SourceReport, hints: Hints) -> Iterator[CaptureBatch]:
    parquet = require("pyarrow.parquet", "reading Parquet", "parquet")
    report.format, seekable = "parquet", report.input.file

    def scans() -> Iterator[CaptureBatch]:
        with _naming_damage():
            for columns in _columns(file, fields, _BATCH_ROWS):
                scanned, rows = _scanned(scan.scanner, chosen, fields, columns)
                report.share_read = scan.scanner.position / total
                yield batch_of(scanned, None if hints.wanted is None else rows)
                if stream.is_stopped():
                    return
            if scan.scanner.position < total:
                raise ValueError(f"it ends after {scan.scanner.position:,} of its {total:,} rows")

    with ExitStack() as cleanup:
        if stream is not report.input or report.input.size is None:  # it is read from its end
            seekable = cleanup.enter_context(tempfile.TemporaryFile())
            shutil.copyfileobj(stream, seekable)
            stream.raise_failure()
        if stream.is_stopped():
            return
        with _naming_damage():
            file = parquet.ParquetFile(seekable, buffer_size=1 << 20, pre_buffer=False)
            if not (total := file.metadata.num_rows):
                return
            chosen, fields = _choose(file, hints)
        scan = Scan(chosen.detected("parquet", Layout(Syntax.TABLE)), report, hints)
        yield from scan.ready(scans())

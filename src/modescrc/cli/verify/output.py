"""A verdict for each row, as CSV, JSON lines or Parquet. No text of the input is copied."""

import os
from collections.abc import Sequence
from contextlib import suppress
from typing import IO, Any, NamedTuple

import numpy as np

from ..._backend.interface import INVALID, Array, Verdict
from ..._backend.interface.subfields import ALL_CALL_ADDRESS
from ...codec import to_hex
from ...overlay.verification import Verification
from ...results import require
from ..paths import Destination
from .requests import Problem, Requests, Rows

FORMATS = "csv", "jsonl", "parquet"
_EXTENSIONS = {f".{name}": name for name in FORMATS}
_EXTENSIONS |= {".json": "jsonl", ".ndjson": "jsonl", ".pq": "parquet"}
_TYPES = {
    "source": "uint32",
    "place": "uint64",
    "time": "float64",
    "frame": "string",
    "address": "string",
    "asked": "string",
    "overlay": "bool",
    "verdict": "string",
    "sent": "string",
    "problem": "string",
}
_VERDICTS = [*(verdict.name.lower() for verdict in Verdict), "broadcast"]
_ROW_GROUP = 1 << 17


def _bytes_of(words: Sequence[str]) -> Array:
    """Text is held as a row of bytes for each value, in which zeros are padding."""
    return np.array(words, "S")[:, None].view(np.uint8)


_HEX = _bytes_of([*(f"{byte:02X}" for byte in range(256)), ""])  # so that -1 has no text
_THREE_DIGITS = _bytes_of([f"{number:03}" for number in range(1000)])
_VERDICT_TEXT = _bytes_of(_VERDICTS)
_PROBLEM_TEXT = _bytes_of([problem.name.lower() if problem else "" for problem in Problem])
_FLAG_TEXT = _bytes_of(["false", "true"])


class _Field(NamedTuple):
    values: Array  # numbers, or text
    present: "Array | None" = None  # None: all are


def _fields(source: int, rows: Rows, asked: Requests, result: Verification) -> list[_Field]:
    """In the order of _TYPES."""
    count, has_frame, known = len(rows.place), rows.fault == 0, asked.address != INVALID
    frames = to_hex(rows.frames).view(np.uint32).reshape(count, -1).astype(np.uint8)
    address_bytes = asked.address.astype(">u4")[:, None].view(np.uint8)[:, 1:]
    to_all = asked.address == ALL_CALL_ADDRESS
    verdicts = np.where(to_all, len(Verdict), result.verdict)
    return [
        _Field(np.full(count, source, np.uint32)),
        _Field(rows.place),
        _Field(rows.time, np.abs(rows.time) < 1e12),
        _Field(frames, has_frame),
        _Field(_HEX.take(address_bytes, axis=0).reshape(count, 6), known),
        _Field(_HEX.take(asked.bds, axis=0), (asked.bds >= 0) & ~to_all),
        _Field(asked.overlay & ~to_all),
        _Field(_VERDICT_TEXT.take(verdicts, axis=0)),
        _Field(_HEX.take(result.bds, axis=0), (result.bds >= 0) & ~to_all),
        _Field(_PROBLEM_TEXT.take(asked.problem, axis=0), asked.problem != 0),
    ]


def _digits(numbers: Array, least: int = 1) -> Array:
    """With zeros in front only to make `least` digits."""
    width = max(len(str(numbers.max())), least)
    groups = [numbers // 1000**power % 1000 for power in reversed(range(-(-width // 3)))]
    text = np.hstack([_THREE_DIGITS.take(group, axis=0) for group in groups])[:, -width:]
    for column in range(width - least):
        text[:, column] *= numbers >= 10 ** (width - 1 - column)
    return text


def _word(text: str, where: Array) -> Array:
    return np.frombuffer(text.encode(), np.uint8) * where[:, None]


def _spelled(field: _Field, quote: str, null: str) -> list[Array]:
    values, present = field
    present = np.ones(len(values), np.bool_) if present is None else present
    if values.ndim == 2:
        parts = [_word(quote, present), values, _word(quote, present)]
    elif values.dtype.kind == "b":
        parts = [_FLAG_TEXT.take(values.view(np.uint8), axis=0)]
    elif values.dtype.kind == "f":
        fraction, whole = np.modf(np.abs(np.where(present, values, 0)))
        carry, micro = np.divmod(np.rint(fraction * 1e6).astype(np.int64), 10**6)
        seconds = _digits(whole.astype(np.int64) + carry)
        parts = [_word("-", values < 0), seconds, _word(".", present), _digits(micro, 6)]
    else:
        parts = [_digits(values.astype(np.int64))]
    if present.all():
        return parts
    return [*(part * present[:, None] for part in parts), _word(null, ~present)]


class _Lines:
    def __init__(self, file: IO[bytes], is_json: bool) -> None:
        self._file, self._is_json = file, is_json
        if not is_json:
            file.write(",".join(_TYPES).encode() + b"\n")

    def write(self, fields: list[_Field]) -> None:
        every, parts = np.ones(len(fields[0].values), np.bool_), []
        for number, (name, field) in enumerate(zip(_TYPES, fields, strict=True)):
            if self._is_json:
                parts.append(_word(f'{"," if number else "{"}"{name}":', every))
                parts += _spelled(field, '"', "null")
            else:
                parts += [_word("," if number else "", every), *_spelled(field, "", "")]
        text = np.hstack([*parts, _word("}\n" if self._is_json else "\n", every)])
        self._file.write(text[text != 0].data)
        self._file.flush()

    def finish(self) -> None:
        pass


class _Parquet:
    def __init__(self, file: IO[bytes]) -> None:
        self._arrow = require("pyarrow", "writing Parquet", "parquet")
        self._schema = self._arrow.schema(list(_TYPES.items()))
        parquet = require("pyarrow.parquet", "writing Parquet", "parquet")
        self._writer = parquet.ParquetWriter(file, self._schema)
        self._waiting: list[Any] = []

    def _array(self, values: Array, present: "Array | None") -> Any:
        if values.ndim == 2:
            values = np.ascontiguousarray(values).view(f"S{values.shape[1]}")[:, 0]
        return self._arrow.array(values, mask=None if present is None else ~present)

    def write(self, fields: list[_Field]) -> None:
        columns = [self._array(*field) for field in fields]
        self._waiting.append(self._arrow.table(columns, names=list(_TYPES)).cast(self._schema))
        if sum(map(len, self._waiting)) >= _ROW_GROUP or len(self._waiting) >= 512:
            self._flush()

    def _flush(self) -> None:
        waiting, self._waiting = self._waiting, []
        if waiting:
            self._writer.write_table(self._arrow.concat_tables(waiting))

    def finish(self) -> None:
        try:
            self._flush()
        finally:
            self._writer.close()


class Output(Destination):
    def __init__(self, path: str, format: str | None) -> None:
        format = format or _EXTENSIONS.get(os.path.splitext(path)[1].lower())
        if format is None and path not in ("-", "/dev/stdout"):
            raise ValueError(
                f"cannot tell a format from the name {path}; "
                f"end it in .{', .'.join(FORMATS)}, or give --output-format"
            )
        super().__init__(path)
        self._writer: _Lines | _Parquet
        try:
            with self.writing():
                is_parquet, is_json = format == "parquet", format == "jsonl"
                self._writer = _Parquet(self.file) if is_parquet else _Lines(self.file, is_json)
        except (ImportError, OSError):
            super().abandon()
            raise

    def write(self, source: int, rows: Rows, asked: Requests, result: Verification) -> None:
        with self.writing():
            self._writer.write(_fields(source, rows, asked, result))

    def commit(self) -> None:
        with self.writing():
            self._writer.finish()
        super().commit()

    def abandon(self, keep: bool = False) -> str:
        with suppress(OSError):
            self._writer.finish()
        return super().abandon(keep)

"""The table that `verify` writes: a verdict for each row. No text of the input is copied."""

from collections.abc import Sequence
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

from ..._backend.interface import INVALID, Array, Verdict
from ..._backend.interface.subfields import ALL_CALL_ADDRESS
from ...codec import to_hex
from ...overlay.verification import Verification
from ..requests import LogRows, Problem, Requests
from .tables import TableLayout, table_writers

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


def _bytes_of(words: Sequence[str]) -> Array:
    """Text is held as a row of bytes for each value, in which zeros are padding."""
    return np.array(words, "S")[:, None].view(np.uint8)


_HEX = _bytes_of([*(f"{byte:02X}" for byte in range(256)), ""])  # so that -1 has no text
_THREE_DIGITS = _bytes_of([f"{number:03}" for number in range(1000)])
_VERDICT_TEXT = _bytes_of(_VERDICTS)
_PROBLEM_TEXT = _bytes_of([problem.name.lower() if problem else "" for problem in Problem])
_FLAG_TEXT = _bytes_of(["false", "true"])


class Verdicts(NamedTuple):
    source: int  # counted from 1
    asked: Requests
    result: Verification


class _Field(NamedTuple):
    values: Array  # numbers, or text
    present: "Array | None" = None  # None: all are


def _fields(rows: LogRows, judged: Verdicts) -> list[_Field]:
    """In the order of _TYPES."""
    source, asked, result = judged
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
    text = np.hstack([_THREE_DIGITS.take(g.astype(np.intp), axis=0) for g in groups])[:, -width:]
    for column in range(width - least):
        text[:, column] *= numbers >= 10 ** (width - 1 - column)
    return text


def _word(text: str, where: Array) -> Array:
    return np.frombuffer(text.encode(), np.uint8) * where[:, None]


def _spelled(field: _Field, quote: str, null: str) -> list[Array]:
    values, present = field
    present = np.ones(len(values), np.bool_) if present is None else present
    if values.ndim == 2:
        texts = [_word(quote, present), values, _word(quote, present)]
    elif values.dtype.kind == "b":
        texts = [_FLAG_TEXT.take(values.view(np.uint8), axis=0)]
    elif values.dtype.kind == "f":
        fraction, whole = np.modf(np.abs(np.where(present, values, 0)))
        carry, micro = np.divmod(np.rint(fraction * 1e6).astype(np.int64), 10**6)
        seconds = _digits(whole.astype(np.int64) + carry)
        texts = [_word("-", values < 0), seconds, _word(".", present), _digits(micro, 6)]
    else:
        texts = [_digits(values.astype(np.int64))]
    if present.all():
        return texts
    return [*(text * present[:, None] for text in texts), _word(null, ~present)]


def _as_lines(rows: LogRows, judged: Verdicts, is_json: bool) -> list[Any]:
    every, texts = np.ones(len(rows.place), np.bool_), []
    for number, (name, field) in enumerate(zip(_TYPES, _fields(rows, judged), strict=True)):
        if is_json:
            texts.append(_word(f'{"," if number else "{"}"{name}":', every))
            texts += _spelled(field, '"', "null")
        else:
            texts += [_word("," if number else "", every), *_spelled(field, "", "")]
    text = np.hstack([*texts, _word("}\n" if is_json else "\n", every)])
    return [text[text != 0].data]


def _as_arrow(rows: LogRows, judged: Verdicts, arrow: ModuleType) -> list[Any]:
    def converted(values: Array, present: "Array | None") -> Any:
        if values.ndim == 2:
            values = np.ascontiguousarray(values).view(f"S{values.shape[1]}")[:, 0]
        return arrow.array(values, mask=None if present is None else ~present)

    return [converted(*field) for field in _fields(rows, judged)]


WRITERS = table_writers(TableLayout(_TYPES, _as_lines, _as_arrow))

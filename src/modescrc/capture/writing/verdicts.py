"""The table that `verify` writes: a verdict for each row. No text of the input is copied."""

from collections.abc import Iterator, Sequence
from functools import partial
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

from ..._backend.interface import INVALID, Array, Verdict
from ..._backend.interface.subfields import ALL_CALL_ADDRESS
from ...codec import to_hex
from ...overlay.verification import Verification
from ..requests import LogRows, Problem, Requests
from .tables import TableLayout, table_writer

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


def _bytes_of(words: Sequence[str]) -> Array:
    """Text is held as a row of bytes for each value, in which zeros are padding."""
    return np.array(words, "S")[:, None].view(np.uint8)


_HEX = _bytes_of([*(f"{byte:02X}" for byte in range(256)), ""])  # so that -1 has no text
_THREE_DIGITS = _bytes_of([f"{number:03}" for number in range(1000)])
_VERDICT_TEXT = _bytes_of([*(verdict.name.lower() for verdict in Verdict), "broadcast"])
_PROBLEM_TEXT = _bytes_of([problem.name.lower() if problem else "" for problem in Problem])
_FLAG_TEXT = _bytes_of(["false", "true"])


class Verdicts(NamedTuple):
    source: int  # counted from 1
    asked: Requests
    result: Verification


def _columns(rows: LogRows, judged: Verdicts) -> list[Array]:
    """In the order of _TYPES. What is missing has no text, or is NaN."""
    source, asked, result = judged
    count, to_all = len(rows.place), asked.address == ALL_CALL_ADDRESS
    frames = to_hex(rows.frames).view(np.uint32).reshape(count, -1).astype(np.uint8)
    address = _HEX.take(asked.address.astype(">u4")[:, None].view(np.uint8)[:, 1:], axis=0)
    frames[rows.fault != 0] = address[asked.address == INVALID] = 0
    return [
        np.full(count, source, np.uint32),
        rows.place,
        np.where(np.abs(rows.time) < 1e12, rows.time, np.nan),
        frames,
        address.reshape(count, 6),
        _HEX.take(np.where(to_all, -1, asked.bds), axis=0),
        asked.overlay & ~to_all,
        _VERDICT_TEXT.take(np.where(to_all, len(Verdict), result.verdict), axis=0),
        _HEX.take(np.where(to_all, -1, result.bds), axis=0),
        _PROBLEM_TEXT.take(asked.problem, axis=0),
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


def _spelled(values: Array, quote: str, null: str) -> list[Array]:
    if values.ndim == 2:
        present = values[:, 0] != 0
        return [_word(quote, present), values, _word(quote, present), _word(null, ~present)]
    if values.dtype.kind == "b":
        return [_FLAG_TEXT.take(values.view(np.uint8), axis=0)]
    if values.dtype.kind != "f":
        return [_digits(values.astype(np.int64))]
    present = np.isfinite(values)
    fraction, whole = np.modf(np.abs(np.where(present, values, 0)))
    carry, micro = np.divmod(np.rint(fraction * 1e6).astype(np.int64), 10**6)
    seconds = _digits(whole.astype(np.int64) + carry)
    texts = _word("-", values < 0), seconds, _word(".", present), _digits(micro, 6)
    return [*(text * present[:, None] for text in texts), _word(null, ~present)]


def _as_lines(is_json: bool, rows: LogRows, judged: Verdicts) -> Iterator[Any]:
    if not len(rows.place):
        return
    every, texts = np.ones(len(rows.place), np.bool_), []
    for number, (name, values) in enumerate(zip(_TYPES, _columns(rows, judged), strict=True)):
        if is_json:
            texts.append(_word(f'{"," if number else "{"}"{name}":', every))
            texts += _spelled(values, '"', "null")
        else:
            texts += [_word("," if number else "", every), *_spelled(values, "", "")]
    text = np.hstack([*texts, _word("}\n" if is_json else "\n", every)])
    yield text[text != 0].data


def _as_arrow(rows: LogRows, judged: Verdicts, arrow: ModuleType) -> list[Any]:
    def converted(values: Array) -> Any:
        if values.ndim == 1:
            return arrow.array(values, from_pandas=True)  # to which NaN is null
        return arrow.array(values.view(f"S{values.shape[1]}")[:, 0], mask=values[:, 0] == 0)

    return [*map(converted, _columns(rows, judged))]


writer = partial(table_writer, TableLayout(_TYPES, _as_lines, _as_arrow))

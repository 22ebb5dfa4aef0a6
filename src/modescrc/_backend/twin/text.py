"""Results as columns of text, in Arrow's layout."""

from itertools import accumulate

import numpy as np

from ..interface import Array, Text
from ..interface.calls import Batch
from .packing import frames_of


def _joined(texts: list[str]) -> Text:
    offsets = np.array([0, *accumulate(map(len, texts))], np.int64)
    return Text(offsets, np.frombuffer("".join(texts).encode(), np.uint8))


def frames(batch: Batch, absent: "Array | None") -> Text:
    """In hex. A row that is flagged as `absent` is empty."""
    texts = [(frame or bytes(7)).hex().upper() for frame in frames_of(batch)]
    return _joined([t if absent is None or not absent[i] else "" for i, t in enumerate(texts)])


def numbers(values: Array, digits: int) -> Text:
    """In hex. One that is negative, or needs more digits, is empty."""
    return _joined([f"{n:0{digits}X}" if 0 <= n < 16**digits else "" for n in values.tolist()])


def names(codes: Array, choices: list[str]) -> Text:
    return _joined([choices[code] if code < len(choices) else "" for code in codes.tolist()])

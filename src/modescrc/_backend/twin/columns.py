"""Arguments that come one a row: addresses, registers and the like."""

import re

import numpy as np

from ..interface import NULL, UNREAD, Array
from ..interface.calls import Batch


def bits_in(values: Array) -> int:
    """The OR of them all, each taken as unsigned. It bounds them from above."""
    bits = 0
    for value in values.tolist():
        bits |= value % (1 << 8 * values.itemsize)
    return bits


def _number(item: object, digits: int) -> int:
    if item is None:
        return NULL
    if type(item) is int and NULL < item < 1 << 63:
        return item
    text = item.decode("latin-1") if isinstance(item, bytes) else item
    spelling = "[0-9a-f],?[0-9a-f]" if digits == 2 else f"[0-9a-f]{{{digits}}}"
    if not digits or not isinstance(text, str):
        return UNREAD
    match = re.fullmatch(rf"\s*(?:0x)?({spelling})\s*", text, re.I | re.A)
    return int(match[1].replace(",", ""), 16) if match else UNREAD


def read_numbers(batch: Batch, digits: int) -> Array:
    """Each int, or each text of that many hex digits, as an int64; else NULL or UNREAD."""
    return np.array([_number(item, digits) for item in batch.source], np.int64)

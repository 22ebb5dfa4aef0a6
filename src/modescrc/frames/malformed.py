"""Saying why something is not a frame."""

import re
import reprlib
import string

import numpy as np

from .._backend.interface import ONE, STRINGS, as_bytes
from .._backend.interface.calls import Batch


class FrameError(ValueError):
    """Input that is not a frame. It is a ValueError.

    Parameters
    ----------
    message : str
        What is wrong.
    row : int, optional
        The index of the frame in its batch, which is also the attribute `row`.

    Examples
    --------
    >>> try:
    ...     mc.syndrome(["5D484FDEA248F5", "5D48"])
    ... except mc.FrameError as error:
    ...     print(error.row, error, sep=" | ")
    1 | row 1: '5D48' has the wrong length: 4 hex digits, not 14 or 28
    """

    def __init__(self, message: str, row: int | None = None) -> None:
        super().__init__(message if row is None else f"row {row}: {message}")
        self.row = row


FrameError.__module__ = "modescrc"  # tracebacks name the public path


class FrameTypeError(FrameError, TypeError):
    """Input of a type that cannot hold frames at all."""


def _choices(sizes: list[int]) -> str:
    return f"{', '.join(map(str, sizes[:-1]))} or {sizes[-1]}"


def _wrong_length(size: int, bits: int) -> str:
    cause = f"bits={bits} asks for" if bits else "its first bit marks"
    if size > 7:
        return f"has the {size} data bytes of a long frame, but {cause} a short one"
    return f"is cut off: {cause} a long frame, but it has only {size} bytes"


def _bits_fault(count: int, bits: int, sizes: list[int]) -> str:
    if count / 8 in sizes:
        return _wrong_length(count // 8, bits)
    return f"has the wrong length: {count} bits, not {_choices([8 * size for size in sizes])}"


def _text_fault(text: str, bits: int, sizes: list[int]) -> str:
    if binary := re.fullmatch(r"\s*([01]{30,})\s*", text, re.A):
        return _bits_fault(len(binary[1]), bits, sizes)
    digits = re.sub(r"(?s)^(?:\*(.*);|0[xX](.*))\Z", r"\1\2", text.strip(string.whitespace))
    if stray := re.search(r"[^0-9a-fA-F]", digits):
        kind = "non-hex" if stray[0].isascii() else "non-ASCII"
        return f"has the {kind} character {stray[0]!a}"
    if len(digits) / 2 not in sizes:
        expected = _choices([2 * size for size in sizes])
        return f"has the wrong length: {len(digits)} hex digits, not {expected}"
    return _wrong_length(len(digits) // 2, bits)


def explain(item: object, row: int | None, bits: int, data_alone: bool) -> FrameError:
    """The error for an item that a backend has refused."""
    sizes = [4, 7, 11, 14] if data_alone else [7, 14]
    raw = as_bytes(item)
    if isinstance(item, str):
        return FrameError(f"{reprlib.repr(str(item))} {_text_fault(item, bits, sizes)}", row)
    if raw is None:
        if item is None or (isinstance(item, float) and item != item):
            return FrameTypeError(f"the frame is missing ({item}, a null)", row)
        kind = f"{item.ndim}-D {item.dtype} array" if isinstance(item, np.ndarray) else None
        return FrameTypeError(
            f"a frame is hex text, bytes or an array of bits, not {kind or type(item).__name__}",
            row,
        )
    if len(raw) > 7 and re.fullmatch(rb"[ -~\s]+", raw):
        return FrameError(f"{reprlib.repr(raw)} {_text_fault(raw.decode(), bits, sizes)}", row)
    if (len(raw) > 14 or getattr(item, "dtype", None) == np.bool_) and max(raw, default=0) <= 1:
        return FrameError(f"the array of bits {_bits_fault(len(raw), bits, sizes)}", row)
    if len(raw) / 8 in sizes:
        place = next(place for place, value in enumerate(raw) if value > 1)
        return FrameError(f"as bits, the value {raw[place]} at index {place} is not 0 or 1", row)
    fault = f"has the wrong length: {len(raw)} bytes, not {_choices(sizes)}"
    if len(raw) in sizes and len(raw) != 14:
        fault = _wrong_length(len(raw), bits)
    return FrameError(f"{reprlib.repr(raw.hex().upper())} {fault}", row)


def explain_row(batch: Batch, row: int) -> FrameError:
    if batch.form == ONE:
        return explain(batch.source, None, batch.bits, batch.data_alone)
    item = batch.source[row].item() if batch.form == STRINGS else batch.source[row]
    return explain(item, row, batch.bits, batch.data_alone)

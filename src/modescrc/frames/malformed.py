"""Saying why something is not a frame."""

import re
import reprlib
import string

import numpy as np


class FrameError(ValueError):
    """Input that is not a frame. `row` is its index in the batch, or None."""

    def __init__(self, message: str, row: int | None = None) -> None:
        super().__init__(message if row is None else f"row {row}: {message}")
        self.row = row


FrameError.__module__ = "modescrc"  # tracebacks name the public path


class FrameTypeError(FrameError, TypeError):
    """Input of a type that cannot hold frames at all."""


def as_bytes(item: object) -> bytes | None:
    """The content of any one-dimensional buffer of bytes."""
    if isinstance(item, bytes | bytearray):
        return bytes(item)
    if isinstance(item, memoryview):
        return item.tobytes() if item.ndim == 1 and item.format in ("B", "c") else None
    if isinstance(item, np.ndarray) and item.ndim == 1 and item.dtype == np.uint8:
        return None if getattr(item, "mask", np.False_).any() else item.tobytes()
    return None


def _choices(sizes: list[int]) -> str:
    return f"{', '.join(map(str, sizes[:-1]))} or {sizes[-1]}"


def _wrong_length(size: int, bits: int) -> str:
    cause = f"bits={bits} asks for" if bits else "its first bit marks"
    if size > 7:
        return f"has the {size} data bytes of a long frame, but {cause} a short one"
    return f"is cut off: {cause} a long frame, but it has only {size} bytes"


def _text_fault(text: str, bits: int, sizes: list[int]) -> str:
    digits = re.sub(r"(?s)^(?:\*(.*);|0[xX](.*))\Z", r"\1\2", text.strip(string.whitespace))
    if stray := re.search(r"[^0-9a-fA-F]", digits):
        kind = "non-hex" if stray[0].isascii() else "non-ASCII"
        return f"has the {kind} character {stray[0]!a}"
    if len(digits) / 2 not in sizes:
        expected = _choices([2 * size for size in sizes])
        return f"has the wrong length: {len(digits)} hex digits, not {expected}"
    return _wrong_length(len(digits) // 2, bits)


def explain(item: object, row: int | None, bits: int, data_alone: bool) -> FrameError:
    """The error for an item that a kernel has refused."""
    sizes = [4, 7, 11, 14] if data_alone else [7, 14]
    raw = as_bytes(item)
    if isinstance(item, str):
        return FrameError(f"{reprlib.repr(str(item))} {_text_fault(item, bits, sizes)}", row)
    if raw is None:
        if item is None or (isinstance(item, float) and item != item):
            return FrameTypeError(f"the frame is missing ({item}, a null)", row)
        kind = f"{item.ndim}-D {item.dtype} array" if isinstance(item, np.ndarray) else None
        return FrameTypeError(
            f"a frame is hex text or bytes, not {kind or type(item).__name__}", row
        )
    if len(raw) > 7 and re.fullmatch(rb"[ -~\s]+", raw):
        return FrameError(f"{reprlib.repr(raw)} {_text_fault(raw.decode(), bits, sizes)}", row)
    fault = f"has the wrong length: {len(raw)} bytes, not {_choices(sizes)}"
    if len(raw) in sizes and len(raw) != 14:
        fault = _wrong_length(len(raw), bits)
    return FrameError(f"{reprlib.repr(raw.hex().upper())} {fault}", row)

"""Which kind of batch a user's object is."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from .._backend.interface import LONG_BYTES, Array
from .arrow import from_arrow
from .batch import Batch, ObjectBatch, RowBatch, StringBatch
from .malformed import FrameError, FrameTypeError, explain

_UINT8 = np.dtype(np.uint8)


def _single(frame: object, bits: int, data_alone: bool) -> Batch:
    batch = ObjectBatch((frame,), bits, data_alone)
    batch.single, batch.is_text = True, isinstance(frame, str)
    return batch


def _from_array(array: Array, bits: int, data_alone: bool) -> Batch:
    if type(array) is not np.ndarray:
        if getattr(array, "mask", np.False_).any():
            raise FrameTypeError("a masked array would be read without its mask: drop those rows")
        array = np.asarray(array)
    code, ndim = array.dtype.char, array.ndim
    widths = (4, 7, 11, 14) if data_alone else (7, 14)
    if code == "B" and ndim == 2 and array.shape[1] in widths:
        return RowBatch(array, bits, data_alone)
    if ndim == 0 or (code == "B" and ndim == 1):
        return _single(array if ndim else array.item(), bits, data_alone)
    if ndim == 1 and (code in "OT" or not len(array)):
        return ObjectBatch(array, bits, data_alone)
    if ndim == 1 and code in "SU":
        return StringBatch(array, bits, data_alone)
    if code not in "BOTSU":
        raise FrameTypeError(f"frames have dtype {array.dtype}; they must be uint8, or strings")
    shapes = " or ".join(f"(n, {width})" for width in widths) if code == "B" else "(n,)"
    raise FrameError(f"frames have shape {array.shape}; it must be {shapes}")


def as_batch(frames: Any, bits: int | None = None, data_alone: bool = False) -> Batch:
    """`data_alone` admits frames without their last 24 bits."""
    is_array = type(frames) is np.ndarray
    if is_array and bits is None and frames.dtype is _UINT8 and frames.shape[1:] == (LONG_BYTES,):
        return RowBatch(frames, 0, data_alone)
    if bits is not None and bits not in (56, 112):
        raise ValueError(f"bits must be 56, 112 or None, not {bits!r}")
    bits = int(bits or 0)
    if isinstance(frames, np.ndarray):
        return _from_array(frames, bits, data_alone)
    if isinstance(frames, (list, tuple)):
        return ObjectBatch(frames, bits, data_alone)
    if frames is None or isinstance(frames, (str, bytes, bytearray)):
        return _single(frames, bits, data_alone)
    if isinstance(frames, memoryview):
        if frames.ndim > 1:
            return _from_array(np.asarray(frames), bits, data_alone)
        return _single(frames, bits, data_alone)
    if hasattr(type(frames), "columns") or isinstance(frames, Mapping):
        raise FrameTypeError(f"pass one column of frames, not a whole {type(frames).__name__}")
    if (batch := from_arrow(frames, bits, data_alone)) is not None:
        return batch
    if hasattr(frames, "__array__"):
        return _from_array(np.asarray(frames), bits, data_alone)
    if isinstance(frames, Iterable):
        return ObjectBatch(list(frames), bits, data_alone)
    raise explain(frames, None, bits, data_alone)

"""The `out=` argument. Compiled, with the types in outputs.pxd."""

from typing import Any

import numpy as np

from .._backend.interface import ONE, Array
from .._backend.interface.calls import Batch

_ARRAY = np.ndarray


def _is_same_view(a: Array, b: Array) -> bool:
    same_start = a.__array_interface__["data"][0] == b.__array_interface__["data"][0]
    return same_start and (a.shape, a.strides, a.dtype) == (b.shape, b.strides, b.dtype)


def _overlaps(batch: Batch, out: Any, other: Any) -> bool:
    return bool(
        isinstance(other, _ARRAY)
        and batch.kernel.codec.may_overlap(out, other)
        and np.shares_memory(out, other)
    )


def _has_shape(out: Any, count: int, width: int) -> bool:
    if width:
        return bool(out.ndim == 2 and out.shape[0] == count and out.shape[1] == width)
    return bool(out.ndim == 1 and out.shape[0] == count)


def check_output(
    batch: Batch, out: Any, dtype: "np.dtype[Any]", width: int, address: Any, bds: Any
) -> None:
    """Raise unless `out` is safe to fill: a row of `width` values, or one if 0, for each frame."""
    if batch.form == ONE:
        raise TypeError("out= is for batches; a single frame gives a Python value")
    if not isinstance(out, _ARRAY):
        raise TypeError(f"out must be a numpy array, not {type(out).__name__}")
    if out.dtype is not dtype and out.dtype != dtype:
        raise TypeError(f"out has dtype {out.dtype}; it must be {dtype}")
    if not _has_shape(out, batch.count, width):
        shape = tuple([batch.count, width] if width else [batch.count])
        fault = "too small" if out.size < np.prod(shape) else "the wrong size"
        raise ValueError(f"out is {fault}: its shape is {out.shape}, and must be {shape}")
    if not out.flags.writeable:
        raise ValueError("out is read-only")
    source = batch.source
    if out is not source and _overlaps(batch, out, source) and not _is_same_view(out, source):
        raise ValueError("out overlaps the frames in part; it must be those very rows, or apart")
    if _overlaps(batch, out, address) or _overlaps(batch, out, bds):
        raise ValueError("out overlaps the addresses, registers or codes")

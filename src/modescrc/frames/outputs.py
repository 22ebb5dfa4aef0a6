"""The `out=` argument."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._backend.interface import Array, Column
from .batch import CHUNK_ROWS, Batch, Work


def _is_same_view(a: Array, b: Array) -> bool:
    same_start = a.__array_interface__["data"][0] == b.__array_interface__["data"][0]
    return same_start and (a.shape, a.strides, a.dtype) == (b.shape, b.strides, b.dtype)


def _overlap(a: Array, b: Array) -> bool:
    # Asking numpy costs more than a small batch does, and two owners of memory never overlap.
    owner_a, owner_b = a if a.base is None else a.base, b if b.base is None else b.base
    are_arrays = type(owner_a) is type(owner_b) is np.ndarray
    if are_arrays and owner_a is not owner_b and owner_a.flags.owndata and owner_b.flags.owndata:
        return False
    return np.may_share_memory(a, b) and np.shares_memory(a, b)


def output_for(
    batch: Batch, out: Any, shape: tuple[int, ...], dtype: "np.dtype[Any]", *columns: Column
) -> Array:
    """A new array, or `out` once it is known to be safe to fill."""
    if out is None:
        return np.empty(shape, dtype)
    if batch.single:
        raise TypeError("out= is for batches; a single frame gives a Python value")
    if not isinstance(out, np.ndarray):
        raise TypeError(f"out must be a numpy array, not {type(out).__name__}")
    if out.dtype is not dtype and out.dtype != dtype:
        raise TypeError(f"out has dtype {out.dtype}; it must be {dtype}")
    if out.shape != shape:
        fault = "too small" if out.size < np.prod(shape) else "the wrong size"
        raise ValueError(f"out is {fault}: its shape is {out.shape}, and must be {shape}")
    if not out.flags.writeable:
        raise ValueError("out is read-only")
    source = batch.array
    if (
        source is not None
        and out is not source
        and _overlap(out, source)
        and not _is_same_view(out, source)
    ):
        raise ValueError("out overlaps the frames in part; it must be those very rows, or apart")
    for column in columns:
        if not isinstance(column, int) and _overlap(out, column):
            raise ValueError("out overlaps the addresses, registers or codes")
    return out


def writing_to(out: Array, write: Callable[[slice, Array, Array], None]) -> Work:
    """Adapt `write(where, rows, target)`, which needs a contiguous target, to any array."""

    def directly(where: slice, rows: Array) -> None:
        write(where, rows, out[where])

    def through_a_buffer(where: slice, rows: Array) -> None:
        for start in range(0, len(rows), CHUNK_ROWS):
            some = rows[start : start + CHUNK_ROWS]
            place = slice(where.start + start, where.start + start + len(some))
            target = np.empty((len(some), *out.shape[1:]), out.dtype)
            write(place, some, target)
            out[place] = target

    return directly if out.flags.carray else through_a_buffer

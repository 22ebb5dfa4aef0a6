"""Which form of batch a user's object is."""

import sys
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Any

import numpy as np

from .._backend.interface import ARROW, BITS, OBJECTS, ONE, ROWS, STRINGS, Array
from .._backend.interface.calls import Batch
from .malformed import FrameError, FrameTypeError, explain

_MODULES = sys.modules
_WIDEST_UNICODE = 1024  # the core's limit, in characters


@lru_cache(maxsize=256)
def _defines(kind: type, name: str) -> bool:
    """Remembered, since polars takes microseconds to say that it has no such attribute."""
    return hasattr(kind, name)


def index_of(values: Any) -> Any:
    """A pandas Series' index, or None."""
    pandas = _MODULES.get("pandas")
    return values.index if pandas is not None and isinstance(values, pandas.Series) else None


def hold_strings(batch: Batch, array: Array) -> None:
    """A one-dimensional array of text or of Python objects."""
    code = array.dtype.char
    is_plain = code == "U" and array.dtype.isnative and array.itemsize <= 4 * _WIDEST_UNICODE
    batch.hold(array, STRINGS if is_plain or code == "S" else OBJECTS, len(array))


def with_arrow_memory(column: Any) -> Any:
    """An object with the column's Arrow capsules, or None if it has no Arrow memory to offer."""
    dtype = getattr(column, "dtype", None)
    if isinstance(dtype, np.dtype) or getattr(dtype, "storage", None) == "python":
        return None  # pandas, holding numbers or Python objects
    kind: Any = type(column)
    if _defines(kind, "array"):  # pandas, which makes its capsules through pyarrow
        try:
            import pyarrow
        except ImportError:
            return None
        values = column.array
        is_arrow = hasattr(values, "__arrow_array__")
        return values.__arrow_array__() if is_arrow else pyarrow.array(values)
    if _defines(kind, "__arrow_c_stream__"):
        return column
    if hasattr(column, "__arrow_array__"):
        return column.__arrow_array__()
    has_capsule = hasattr(column, "__arrow_c_stream__") or hasattr(column, "__arrow_c_array__")
    return column if has_capsule else None


def hold_arrow(batch: Batch, column: Any) -> bool:
    """False if it holds neither strings nor bytes."""
    held = batch.kernel.backend.arrow.read(column)
    if held is not None:
        batch.hold(held, ARROW, len(held))
    return held is not None


def _hold_array(batch: Batch, array: Array) -> None:
    if type(array) is not np.ndarray:
        if getattr(array, "mask", np.False_).any():
            raise FrameTypeError("a masked array would be read without its mask: drop those rows")
        array = np.asarray(array)
    code, ndim = array.dtype.char, array.ndim
    widths = [4, 7, 11, 14] if batch.data_alone else [7, 14]
    if code == "B" and ndim == 2 and array.shape[1] in widths:
        batch.hold(array, ROWS, len(array))
    elif code in "B?" and ndim == 2 and array.shape[1] / 8 in widths:
        batch.hold(array, BITS, len(array))
    elif ndim == 0 or (code in "B?" and ndim == 1):
        batch.hold(array if ndim else array.item(), ONE, 1)
    elif ndim == 1 and (code in "OTSU" or not len(array)):
        hold_strings(batch, array)
    elif code in "B?":
        sizes = [8 * width for width in widths]
        shapes = " or ".join(f"(n, {size})" for size in (sizes if code == "?" else widths))
        as_bits = "" if code == "?" else f"; or, as bits, {' or '.join(map(str, sizes))} wide"
        raise FrameError(f"frames have shape {array.shape}; it must be {shapes}{as_bits}")
    elif code in "OTSU":
        raise FrameError(f"frames have shape {array.shape}; it must be (n,)")
    else:
        raise FrameTypeError(
            f"frames have dtype {array.dtype}; they must be uint8 (bytes or bits), bool, or strings"
        )


def _refuse_our_own(value: Any) -> None:
    """A capture, a batch or a result has frames, but would be read as malformed rows."""
    names = [
        kind.__name__ for kind in type(value).__mro__ if kind.__module__.startswith("modescrc")
    ]
    if names and hasattr(value, "frames"):
        time = ", and its .time to a Receiver" if hasattr(value, "time") else ""
        raise FrameTypeError(f"a {names[0]} is not frames: pass its .frames{time}")
    if "Capture" in names:
        raise FrameTypeError(
            "a Capture is not frames, but gives batches of them: "
            "use `for batch in capture`, and pass batch.frames"
        )


def _hold_items(batch: Batch, items: "list[Any] | tuple[Any, ...]") -> None:
    if len(items):
        _refuse_our_own(items[0])
        if isinstance(items[0], np.ndarray) and items[0].ndim == 2:
            raise FrameTypeError("this is a list of batches: join them with np.concatenate")
    batch.hold(items, OBJECTS, len(items))


def hold_frames(batch: Batch, frames: Any) -> None:
    if isinstance(frames, np.ndarray):
        _hold_array(batch, frames)
    elif isinstance(frames, (list, tuple)):
        _hold_items(batch, frames)
    elif isinstance(frames, memoryview) and frames.ndim > 1:
        _hold_array(batch, np.asarray(frames))
    elif frames is None or isinstance(frames, (bytearray, memoryview)):
        batch.hold(frames, ONE, 1)
    else:
        _hold_column(batch, frames)


def _hold_column(batch: Batch, frames: Any) -> None:
    _refuse_our_own(frames)
    container: Any = type(frames)
    if _defines(container, "columns") or isinstance(frames, Mapping):
        raise FrameTypeError(f"pass one column of frames, not a whole {container.__name__}")
    batch.index = index_of(frames)
    if (column := with_arrow_memory(frames)) is not None:
        if not hold_arrow(batch, column):
            kind = getattr(column, "type", None) or getattr(column, "dtype", "something else")
            raise FrameTypeError(f"the column has type {kind}, not strings or binary")
    elif hasattr(frames, "__array__"):
        _hold_array(batch, np.asarray(frames))
    elif isinstance(frames, Iterable):
        _hold_items(batch, list(frames))
    else:
        raise explain(frames, None, batch.bits, batch.data_alone)

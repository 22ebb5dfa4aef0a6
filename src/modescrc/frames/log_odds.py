"""The `log_odds` argument: how sure each bit of each frame is."""

import numbers
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from .._backend.interface import ONE, Array
from .._backend.interface.calls import Batch
from .forms import rereadable

_SHORT, _LONG = 56, 112
_READ_IN_PLACE = np.dtype(np.float32), np.dtype(np.float64)


def as_min_odds(odds: object) -> float:
    if isinstance(odds, bool) or not isinstance(odds, numbers.Real):
        raise TypeError(f"min_odds must be a number, not {odds!r}")
    if not float(odds) >= 0:
        raise ValueError(f"min_odds must be 0 or more, not {odds}")
    return float(odds)


def _as_floats(values: Any, place: str) -> Array:
    if type(values) is np.ndarray and values.dtype in _READ_IN_PLACE:
        return values
    array = np.asarray(values)
    if array.dtype.kind not in "fiu" and array.size:
        given = array.dtype if array.ndim else type(values).__name__
        advice = "; flags go in `uncertain`" if array.dtype.kind == "b" else ""
        raise TypeError(f"{place}log_odds must be numbers, not {given}{advice}")
    if hasattr(values, "filled"):  # a masked value is missing, and is refused as NaN is
        array = values.astype(np.float64).filled(np.nan)
    return array if array.dtype in _READ_IN_PLACE else array.astype(np.float64)


def _check_width(shape: tuple[int, ...], place: str) -> None:
    if shape not in ((_SHORT,), (_LONG,)):
        found = f"{shape[0]} values" if len(shape) == 1 else f"shape {shape}"
        raise ValueError(f"{place}log_odds has {found}; give one for each of 56 or 112 bits")


def _from_rows(rows: Sequence[Any]) -> tuple[Array, Array]:
    """Rows of either length as one array, and which of them were short."""
    array, is_short = np.zeros((len(rows), _LONG)), np.zeros(len(rows), np.bool_)
    for row, given in enumerate(rows):
        values = _as_floats(rereadable(given), f"row {row}: ")
        _check_width(values.shape, f"row {row}: ")
        array[row, : len(values)], is_short[row] = values, len(values) == _SHORT
    return array, is_short


def _as_rows(values: Any, is_one: bool) -> tuple[Array, Array | bool]:
    if not isinstance(values, np.ndarray):
        values = np.asarray(values) if hasattr(values, "__array__") else rereadable(values)
    if isinstance(values, np.ndarray) and values.dtype.kind == "O":
        values = values.tolist()
    if isinstance(values, (list, tuple)) and values and isinstance(values[0], Iterable):
        return _from_rows(values)
    array = _as_floats(values, "")
    if array.ndim == 1 and is_one:
        array = array[None]
    elif array.shape == (0,):
        array = array.reshape(0, _LONG)
    elif array.ndim != 2:
        wanted = "(56,) or (112,)" if is_one else "(n, 56) or (n, 112), a row for each frame"
        place = "" if is_one else "row 0: "
        raise ValueError(f"{place}log_odds has shape {array.shape}; it must be {wanted}")
    _check_width(array.shape[1:], "" if is_one else "row 0: ")
    return array, array.shape[1] == _SHORT


def as_log_odds(values: Any, batch: Batch) -> Array:
    """A float32 or float64 array with a contiguous row for each frame, of 56 or 112 values.

    The bits past a row's end count as unknown. The values themselves are checked by the backend,
    as it reads them, and `refusal` then says what was wrong.
    """
    array, is_short = _as_rows(values, batch.form == ONE)
    if len(array) != batch.count:
        raise ValueError(
            f"row {min(len(array), batch.count)}: unequal lengths: "
            f"log_odds has {len(array)} rows for {batch.count} frames"
        )
    if batch.bits != _SHORT and is_short is not False:
        is_long = (batch.kernel.codec.pack(batch, None)[:, 0] >= 0x80) | (batch.bits == _LONG)
        if (rows := np.flatnonzero(is_long & is_short)).size:
            place = "" if batch.form == ONE else f"row {rows[0]}: "
            advice = "" if batch.bits else "; if it is short and its first bit wrong, pass bits=56"
            raise ValueError(f"{place}log_odds has 56 values for a frame of 112 bits{advice}")
    is_ready = array.strides[1] == array.itemsize and array.flags.aligned
    return array if is_ready else np.array(array, order="C")


def refusal(log_odds: Array, batch: Batch) -> ValueError:
    """The error for the first value that is negative or NaN."""
    row, index = divmod(int((log_odds >= 0).argmin()), log_odds.shape[1])
    place = "" if batch.form == ONE else f"row {row}: "
    value = log_odds[row, index]
    advice = ": pass the size of each soft decision, without its sign" if value < 0 else ""
    return ValueError(f"{place}log_odds is {value:g} at index {index}, not 0 or more{advice}")

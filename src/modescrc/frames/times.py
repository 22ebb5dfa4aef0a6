"""The `time` argument. Compiled, with the types in times.pxd."""

import numbers
from datetime import UTC, datetime
from typing import Any

import numpy as np

from .._backend.interface import Array
from .arguments import as_array, check_length, is_scalar
from .guessed_times import GuessedTimes

_EPOCH = datetime(1970, 1, 1)  # a time with no zone is UTC, as it is for numpy and pandas
_SECONDS = np.dtype(np.float64)
_PER_SECOND = {("s", 1): 1.0, ("ms", 1): 1e3, ("us", 1): 1e6, ("ns", 1): 1e9}
_NOT_A_TIME = np.iinfo(np.int64).min


def _seconds_of(time: Any, row: int) -> float:
    if isinstance(time, float) or type(time) is int:
        return float(time)
    if type(time) is datetime:
        return (time - _EPOCH).total_seconds() if time.utcoffset() is None else time.timestamp()
    if time is None or type(time).__name__ == "NAType" or time != time:
        return np.nan
    if isinstance(time, datetime) and time.utcoffset() is None:
        time = time.replace(tzinfo=UTC)
    if hasattr(time, "timestamp"):
        return float(time.timestamp())
    if isinstance(time, np.datetime64):
        return float(_from_ticks(np.array([time]))[0])
    if isinstance(time, bool) or not isinstance(time, numbers.Real):
        raise TypeError(f"row {row}: time must be seconds or a datetime, not {time!r}")
    return float(time)


def _from_ticks(times: Array) -> Array:
    per_second = _PER_SECOND.get(np.datetime_data(times.dtype))
    if per_second is None or not times.dtype.isnative:
        return np.asarray((times - np.zeros((), times.dtype)) / np.timedelta64(1, "s"))
    ticks = times.view(np.int64)  # numpy's own division of times is several times slower
    seconds: Array = ticks / per_second
    if ticks.min(initial=0) == _NOT_A_TIME:
        seconds[ticks == _NOT_A_TIME] = np.nan
    return seconds


def _as_array(times: Any) -> Array:
    dtype: Any = getattr(times, "dtype", None)
    if getattr(dtype, "tz", None) is not None:  # pandas would make an object of each zoned time
        return np.asarray(times, dtype.base)
    if hasattr(dtype, "pyarrow_dtype"):  # and of each in Arrow memory
        times = getattr(times, "array", times).__arrow_array__()
    if hasattr(times, "__array__"):
        return as_array(times)
    return _from_objects(times if type(times) is list else list(times))


def _from_objects(times: list[Any]) -> Array:
    seconds = [
        time if type(time) is float else _seconds_of(time, row) for row, time in enumerate(times)
    ]
    return np.fromiter(seconds, _SECONDS, len(seconds))


def as_seconds(time: Any, count: int) -> "float | Array | None":
    """One time for all rows, or contiguous float64 seconds for each. NaN is no time.

    Guessed times give None, as if there were none: a guess must never expire an address.
    """
    if isinstance(time, float):
        return float(time)
    if type(time) is not np.ndarray or time.ndim == 0:
        if is_scalar(time):
            return _seconds_of(time[()] if isinstance(time, np.ndarray) else time, 0)
        if isinstance(time, GuessedTimes):
            check_length("time", time, count)
            return None
        time = _as_array(time)
    check_length("time", time, count)
    if time.dtype is not _SECONDS:
        if time.dtype.kind in "Mm":
            time = _from_ticks(time)
        elif time.dtype.kind not in "fiu":
            time = _from_objects(time.tolist())
    flags = time.flags
    is_ready = time.dtype is _SECONDS and flags.c_contiguous and flags.aligned
    return time if is_ready else np.array(time, _SECONDS)

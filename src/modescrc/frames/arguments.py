"""Addresses, registers and other values that come once, or once a row."""

import numbers
import re
from collections.abc import Iterable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from .._backend import current
from .._backend.interface import LAST_CODE, Array, Column

_SECONDS = np.dtype(np.float64)


class Field(NamedTuple):
    """An integer argument: its range, and how it may be spelt as text."""

    name: str
    high: int
    low: int = 0
    pattern: str = ""
    spelling: str = "an int"

    def _range(self) -> str:
        return f"{self.low} to " + (f"0x{self.high:X}" if self.pattern else str(self.high))

    def one(self, value: object, place: str = "") -> int:
        if type(value) is int and self.low <= value <= self.high:
            return value
        if isinstance(value, bytes) and self.pattern:
            value = value.decode("latin-1")
        if isinstance(value, str) and self.pattern:
            if not (match := re.fullmatch(rf"\s*(?:0x)?{self.pattern}\s*", value, re.I | re.A)):
                raise ValueError(f"{place}{self.name} {value!r} is not {self.spelling}")
            return int("".join(match.groups()), 16)
        if value is None and self.low < 0:
            return -1
        is_flag = isinstance(value, bool | np.bool_)
        if self.high != 1 if is_flag else not isinstance(value, int | np.integer):
            raise TypeError(f"{place}{self.name} must be {self.spelling}, not {value!r}")
        number = int(value)  # type: ignore[call-overload]
        if not self.low <= number <= self.high:
            raise ValueError(f"{place}{self.name} {number} is out of range ({self._range()})")
        return int(number)

    def column(self, values: Any, count: int | None) -> Column:
        """An int, or an integer array that has been checked, and copied only if need be."""
        if (type(values) is int and self.low <= values <= self.high) or (
            type(values) is bool and self.high == 1
        ):
            return int(values)
        if type(values) is not np.ndarray or values.ndim == 0:
            if _is_scalar(values):
                return self.one(values[()] if isinstance(values, np.ndarray) else values)
            values = _as_array(values)
        if values.shape != (count,):
            check_length(self.name, values, count)
        dtype = values.dtype
        if dtype.kind not in "iu":
            is_flags = dtype.kind == "b" and self.high == 1
            return values if is_flags else self._parse_each(values.tolist())
        if not (dtype.isnative and values.flags.aligned):
            values = values.astype(dtype.newbyteorder("="))
        if len(values) and not self._holds(values):
            row = int(((values < self.low) | (values > self.high)).argmax())
            self.one(values[row], f"row {row}: ")
        checked: Array = values
        return checked

    def _holds(self, values: Array) -> bool:
        bits = current().bits_in(values)  # one quick pass, which settles most arrays
        if self.low <= 0 and bits <= self.high:
            is_negative = values.dtype.kind == "i" and bits >> 8 * values.itemsize - 1
            if not is_negative:
                return True
        return self.low <= int(values.min()) and int(values.max()) <= self.high

    def _parse_each(self, items: list[object]) -> Array:
        try:
            parse = lru_cache(maxsize=None, typed=True)(self.one)
            return np.fromiter(map(parse, items), np.int64, len(items))
        except (TypeError, ValueError):
            for row, item in enumerate(items):
                self.one(item, f"row {row}: ")
            raise

    def distinct(self, values: Any) -> Array:
        """The sorted set of one value or many."""
        return np.array(sorted(set(np.ravel(self.column(values, None)).tolist())), np.uint32)


ADDRESS = Field("address", 0xFFFFFF, 0, "([0-9a-f]{6})", "an int or 6 hex digits")
OVERLAY = ADDRESS._replace(name="overlay")
REGISTER = Field("register (bds)", 0xFF, 0, "([0-9a-f]),?([0-9a-f])", 'an int, "40" or "4,0"')
REGISTER_OR_NONE = REGISTER._replace(low=-1)
CODE = Field("code", LAST_CODE)
COMMANDED = Field("overlay", 1, spelling="True or False")
THREADS = Field("threads", 1 << 16, 1)


def _is_scalar(value: object) -> bool:
    return (
        isinstance(value, str | bytes)
        or getattr(value, "ndim", None) == 0
        or not isinstance(value, Iterable)
    )


def _as_array(values: Any) -> Array:
    if getattr(values, "mask", None) is not None and isinstance(values, np.ndarray):
        return np.array(values.tolist(), object)  # masked entries become None
    if hasattr(values, "__array__"):
        return np.asarray(values)
    items = list(values)
    # numpy alone would turn a mixture into text, where 40 is register 0x40.
    if set(map(type, items)) == {int} and (array := np.array(items)).dtype.kind == "i":
        return array
    return np.fromiter(items, object, len(items))


def check_length(name: str, values: Array, count: int | None) -> None:
    if values.ndim != 1:
        raise ValueError(f"{name} has shape {values.shape}; give one value, or one a row")
    if count is not None and len(values) != count:
        raise ValueError(f"unequal lengths: {name} has {len(values)} values for {count} rows")


def part(values: Column, where: slice) -> Column:
    return values if isinstance(values, int) else values[where]


def marks_errors(errors: str) -> bool:
    if errors not in ("raise", "mark"):
        raise ValueError(f'errors must be "raise" or "mark", not {errors!r}')
    return errors == "mark"


def _seconds_of(time: Any, row: int) -> float:
    if time is None or time != time:
        return np.nan
    if hasattr(time, "timestamp"):
        return float(time.timestamp())
    if isinstance(time, np.datetime64):
        return float((time - np.datetime64(0, "s")) / np.timedelta64(1, "s"))
    if isinstance(time, bool) or not isinstance(time, numbers.Real):
        raise TypeError(f"row {row}: time must be seconds or a datetime, not {time!r}")
    return float(time)


def as_seconds(time: Any, count: int) -> Array:
    """Contiguous float64 seconds for each row, NaN where there is no time."""
    if type(time) is not np.ndarray or time.ndim == 0:
        if _is_scalar(time):
            return np.full(
                count, _seconds_of(time[()] if isinstance(time, np.ndarray) else time, 0)
            )
        time = _as_array(time)
    if time.dtype is _SECONDS and time.shape == (count,) and time.flags.carray:
        return time  # type: ignore[no-any-return]
    check_length("time", time, count)
    if time.dtype.kind in "Mm":
        time = (time - np.zeros((), time.dtype)) / np.timedelta64(1, "s")
    elif time.dtype.kind not in "fiu":
        time = np.fromiter(map(_seconds_of, time.tolist(), range(count)), np.float64, count)
    seconds = np.ascontiguousarray(time, np.float64)
    return seconds if seconds.flags.aligned else seconds.copy()

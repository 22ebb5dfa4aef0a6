"""Addresses, registers and other values that come once, or once a row.

Compiled, with the types in arguments.pxd.
"""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from .._backend import current
from .._backend.interface import LAST_CODE, NULL, OBJECTS, Array, PerRow
from .._backend.interface.calls import Batch
from .layouts import hold_arrow, hold_strings, index_of, with_arrow_memory
from .malformed import explain_row

_ARRAY, _INTEGER, _FLAG = np.ndarray, np.integer, np.bool_
_AROUND_DIGITS = re.compile(r"\s*(?:0x)?(\S*)\s*", re.I | re.A)


class Field:
    """An integer argument: its range, and how many hex `digits` spell it as text, if any do.

    Where `low` is -1, that or None means that there is no value.
    """

    def __init__(
        self, name: str, high: int, low: int = 0, digits: int = 0, spelling: str = "an int"
    ) -> None:
        self.name, self.high, self.low = name, high, low
        self.digits, self.spelling = digits, spelling

    def one(self, value: Any, place: str = "") -> int:
        if type(value) is int:
            number = value
        elif type(value) is bool and self.high == 1:
            return 1 if value else 0
        elif self.digits and isinstance(value, (str, bytes)):
            text = value.decode("latin-1") if isinstance(value, bytes) else str(value)
            return self._from_text(text, place)
        elif value is None and self.low < 0:
            return -1
        elif (
            self.high == 1
            if isinstance(value, (bool, _FLAG))
            else isinstance(value, (int, _INTEGER))
        ):
            number = int(value)
        else:
            raise self._wrong_type(value, place)
        if not self.low <= number <= self.high:
            highest = f"0x{self.high:X}" if self.digits else self.high
            raise ValueError(
                f"{place}{self.name} {number} is out of range ({self.low} to {highest})"
            )
        return number

    def _wrong_type(self, value: Any, place: str) -> TypeError:
        if not isinstance(value, str) and str(value) in ("None", "nan", "<NA>"):
            mend = ": use -1 where there is none" if self.low < 0 else ""
            return TypeError(f"{place}{self.name} is missing (a null){mend}")
        value = value.item() if isinstance(value, np.generic) else value
        return TypeError(f"{place}{self.name} must be {self.spelling}, not {value!r}")

    def _from_text(self, text: str, place: str) -> int:
        number = _hex_number(text, self.digits)
        if number < 0 and (match := _AROUND_DIGITS.fullmatch(text)):
            number = _hex_number(match[1], self.digits)
        if number < 0:
            raise ValueError(f"{place}{self.name} {text!r} is not {self.spelling}")
        return number

    def beside(self, batch: Batch, values: Any) -> PerRow:
        """As `column`, for a batch's rows. If it has no index yet, a Series lends it one."""
        if type(values) is int or type(values) is bool or type(values) is str:
            return self.one(values)
        if batch.index is None and type(values) is not _ARRAY and not is_scalar(values):
            batch.index = index_of(values)
        return self.column(values, batch.count)

    def column(self, values: Any, count: int | None) -> PerRow:
        """An int, or an integer array that has been checked, and copied only if need be."""
        if type(values) is not _ARRAY or values.ndim == 0:
            if is_scalar(values):
                return self.one(values[()] if isinstance(values, _ARRAY) else values)
            values = self._as_array(values, count)
        check_length(self.name, values, count)
        dtype = values.dtype
        kind = dtype.kind
        if kind == "b" and self.high == 1:
            return values  # type: ignore[no-any-return]
        if kind != "i" and kind != "u":
            values = self._as_integers(values)
        elif not (dtype.isnative and values.flags.aligned):
            values = values.astype(dtype.newbyteorder("="))
        if len(values) and not self._holds(values):
            row = int(((values < self.low) | (values > self.high)).argmax())
            self.one(values[row], f"row {row}: ")
        return values  # type: ignore[no-any-return]

    def _holds(self, values: Array) -> bool:
        bits = current().backend.columns.bits_in(values)  # one quick pass is enough for most
        if self.low <= 0 and bits <= self.high:
            is_negative = bits >> 8 * values.itemsize - 1 and values.dtype.kind == "i"
            if not is_negative:
                return True
        return self.low <= int(values.min()) and int(values.max()) <= self.high

    def _as_array(self, values: Any, count: int | None) -> Array:
        batch = current().new_batch(explain_row)
        column = None if isinstance(values, (list, tuple)) else with_arrow_memory(values)
        if column is None or not hold_arrow(batch, column):
            if hasattr(values, "__array__"):
                return as_array(values)
            # numpy would turn a mixture into text, where 40 is register 0x40.
            items = values if isinstance(values, (list, tuple)) else list(values)
            batch.hold(items, OBJECTS, len(items))
        check_count(self.name, batch.count, count)
        # These nulls reach numpy as NaN and not as None, so they are missing values.
        is_nan = hasattr(values, "isna") or str(getattr(values, "dtype", "")) == "Null"
        return self._read(batch, not is_nan)

    def _as_integers(self, values: Array) -> Array:
        if values.dtype.kind == "f" and (nulls := np.flatnonzero(values != values)).size:
            self.one(values[nulls[0]], f"row {nulls[0]}: ")  # the null made floats of them all
        batch = current().new_batch(explain_row)
        hold_strings(batch, values)
        return self._read(batch, True)

    def _read(self, batch: Batch, null_is_none: bool) -> Array:
        numbers: Array = batch.kernel.backend.columns.read_numbers(batch, self.digits)
        if batch.count and numbers.min() <= NULL:
            if null_is_none and self.low < 0:
                numbers[numbers == NULL] = -1
            rows, source = np.flatnonzero(numbers <= NULL), batch.source
            numbers[rows] = [self._item(source[row], row) for row in rows.tolist()]
        return numbers

    def _item(self, value: Any, row: int) -> int:
        if value is None:
            raise self._wrong_type(value, f"row {row}: ")
        try:
            return self.one(value)
        except (TypeError, ValueError):  # naming every row would cost more than reading it
            return self.one(value, f"row {row}: ")

    def distinct(self, values: Any) -> Array:
        """The sorted set of one value or many."""
        return np.array(sorted(set(np.ravel(self.column(values, None)).tolist())), np.uint32)


def _hex_number(text: str, digits: int) -> int:
    """-1 unless it is that many hex digits. A comma may part two."""
    has_comma = digits == 2 and len(text) == 3 and text[1] == ","
    number = found = 0
    for character in text:
        code = ord(character)
        if 48 <= code <= 57:
            number, found = number * 16 + code - 48, found + 1
        elif 97 <= code | 32 <= 102:
            number, found = number * 16 + (code | 32) - 87, found + 1
        if found > digits:
            return -1
    return number if found == digits == len(text) - has_comma else -1


ADDRESS = Field("address", 0xFFFFFF, 0, 6, "an int or 6 hex digits")
OVERLAY = Field("overlay", 0xFFFFFF, 0, 6, ADDRESS.spelling)
REGISTER = Field("register (bds)", 0xFF, 0, 2, 'an int, "40" or "4,0"')
REGISTER_OR_NONE = Field(REGISTER.name, 0xFF, -1, 2, REGISTER.spelling)
CODE = Field("code", LAST_CODE)
COMMANDED = Field("overlay", 1, spelling="True or False")
MAX_BITS = Field("max_bits", 2)
THREADS = Field("threads", 1 << 16, 1)


def marks_errors(errors: str) -> bool:
    if errors not in ("raise", "mark"):
        raise ValueError(f'errors must be "raise" or "mark", not {errors!r}')
    return errors == "mark"


def is_scalar(value: object) -> bool:
    if value is None or isinstance(value, (int, float, str, bytes, _INTEGER)):
        return True
    if isinstance(value, (list, tuple)):
        return False
    return getattr(value, "ndim", None) == 0 or not isinstance(value, Iterable)


def as_array(values: Any) -> Array:
    if getattr(values, "mask", None) is not None and isinstance(values, np.ndarray):
        return np.array(values.tolist(), object)  # masked entries become None
    return np.asarray(values)


def check_count(name: str, found: int, count: int | None) -> None:
    if count is not None and found != count:
        raise ValueError(f"unequal lengths: {name} has {found} values for {count} rows")


def check_length(name: str, values: Array, count: int | None) -> None:
    if values.ndim != 1:
        raise ValueError(f"{name} has shape {values.shape}; give one value, or one a row")
    check_count(name, len(values), count)

"""The types that the public functions take and give.

A type checker cannot see how many dimensions an array has, so it takes every array for a batch.
"""

from collections.abc import Iterable, Iterator
from datetime import datetime
from typing import TYPE_CHECKING, Any, Literal, Protocol, TypeAlias

import numpy as np


class _ArrowStream(Protocol):
    def __arrow_c_stream__(self, requested_schema: Any = None) -> Any: ...


class _ArrowArray(Protocol):
    def __arrow_c_array__(self, requested_schema: Any = None) -> Any: ...


Raw: TypeAlias = bytes | bytearray | memoryview
Frame: TypeAlias = str | Raw
Errors: TypeAlias = Literal["raise", "mark"]

if TYPE_CHECKING:
    from numpy.typing import NDArray

    Frames: TypeAlias = Iterable[Any] | _ArrowStream | _ArrowArray
    Value: TypeAlias = int | str | bytes | np.integer[Any] | np.bool_ | None
    Values: TypeAlias = Any  # an int, its spelling in hex, or one of those a row
    Switches: TypeAlias = Any  # True or False, or one of those a row
    Numbers: TypeAlias = float | Iterable[Any]  # one number, or one a row
    Times: TypeAlias = Any  # seconds or a datetime, or one of those a row
    Marks: TypeAlias = Any  # flags for bits, or masks in any form that frames have

    Bytes: TypeAlias = NDArray[np.uint8]
    Words: TypeAlias = NDArray[np.uint32]
    Flags: TypeAlias = NDArray[np.bool_]
    Int8s: TypeAlias = NDArray[np.int8]
    Integers: TypeAlias = NDArray[np.signedinteger[Any]]
    Int16s: TypeAlias = NDArray[np.int16]
else:
    # What `help` shows: the usual forms, in names that a reader knows.
    Frames = Marks = str | bytes | np.ndarray | Iterable
    Value = int | str | None
    Values = int | str | np.ndarray | Iterable
    Switches = bool | np.ndarray | Iterable
    Numbers = float | np.ndarray | Iterable
    Times = float | datetime | np.ndarray | Iterable
    Bytes = Words = Flags = Int8s = Integers = Int16s = np.ndarray


def rereadable(values: Any) -> Any:
    """An iterator's items in a list, and anything else as it is."""
    return list(values) if isinstance(values, Iterator) else values

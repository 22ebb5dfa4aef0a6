"""The types that the public functions take."""

from collections.abc import Iterable
from typing import Any, Literal, TypeAlias

Raw: TypeAlias = bytes | bytearray | memoryview
Frames: TypeAlias = Iterable[Any]
Values: TypeAlias = Any  # an int, its spelling in hex, or one of those a row
Errors: TypeAlias = Literal["raise", "mark"]

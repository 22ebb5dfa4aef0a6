"""What the C core and its Python twin both provide.

A kernel trusts its arguments: `modescrc.frames` has checked them. `bits` is 56, 112,
or 0 for the rule of the first bit. The numbers here are those of the C enums.
"""

from collections.abc import Sequence
from enum import IntEnum
from typing import Any, NamedTuple, Protocol, TypeAlias

import numpy as np

Array: TypeAlias = "np.ndarray[Any, np.dtype[Any]]"
Column: TypeAlias = "int | Array"  # one value, or one a row

INVALID = 0xFFFFFFFF
SHORT_BYTES, LONG_BYTES = 7, 14
LAST_CODE = 79

AS_SYNDROME, AS_PARITY, AS_CODE, AS_UPLINK_ADDRESS = range(4)
HOLDS_TEXT, HOLDS_BYTES, HOLDS_PADDED = range(3)


class Verdict(IntEnum):
    """How a reply's parity compares with what its interrogation asked for."""

    OK = 0
    NO_OVERLAY = 1
    SWAPPED = 2
    MISMATCH = 3
    MALFORMED = 4


class Packing(NamedTuple):
    """Where packed frames go: 14 bytes a row, and a 1 in `malformed` for each failure."""

    bits: int
    data_alone: bool
    rows: Array
    malformed: Array


class Kernel(Protocol):
    @property
    def name(self) -> str: ...
    def any_long(self, rows: Array) -> bool: ...
    def bits_in(self, values: Array) -> int: ...
    def decode(
        self, rows: Array, bits: int, reading: int, bds: Column, out: Array, heads: "Array | None"
    ) -> None: ...
    def encode(
        self, rows: Array, bits: int, address: Column, bds: Column, uplink: bool, out: Array
    ) -> None: ...
    def verify(
        self,
        rows: Array,
        bits: int,
        request: tuple[Column, Column, Column],  # address, register, whether DP was commanded
        verdicts: Array,
        pointed_to: Array,
    ) -> None: ...
    def correct(
        self,
        rows: Array,
        bits: int,
        limits: tuple[int, int],  # most bits, most marks
        overlay: Column,
        marks: "Array | None",
        corrected: Array,
    ) -> None: ...
    def write_hex(self, rows: Array, bits: int, out: Array) -> None: ...
    def pack_objects(self, job: Packing, items: Sequence[object], start: int) -> int: ...
    def pack_fixed(self, job: Packing, holds: int, values: Array) -> int: ...
    def pack_offsets(self, job: Packing, holds: int, values: Array, offsets: Array) -> int: ...
    def pack_views(self, job: Packing, holds: int, views: Array, buffers: list[Array]) -> int: ...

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
MOST_ADDRESSES = 65_534
ADDRESS_BITMAP_BYTES = 1 << 21

AS_SYNDROME, AS_PARITY, AS_CODE, AS_UPLINK_ADDRESS = range(4)
HOLDS_TEXT, HOLDS_BYTES, HOLDS_PADDED = range(3)


class Verdict(IntEnum):
    """How a reply's parity compares with what its interrogation asked for."""

    OK = 0
    NO_OVERLAY = 1
    SWAPPED = 2
    MISMATCH = 3
    MALFORMED = 4


class Status(IntEnum):
    """What a passive receiver can say of a frame. Up to KNOWN, it is accepted."""

    VALID = 0
    CORRECTED = 1
    KNOWN = 2
    UNVERIFIED = 3
    DP_CANDIDATE = 4
    CORRUPT = 5
    UNSUPPORTED = 6
    MALFORMED = 7


class Note(IntEnum):
    """What a scanner met, other than a sound frame."""

    MODE_AC = 0
    KEEP_ALIVE = 1
    STATUS = 2
    TEXT = 3
    CUT_RECORD = 4
    STRAY_BYTES = 5
    CUT_FRAME = 6
    NO_FRAME = 7
    SPREADSHEET_NUMBER = 8
    BAD_TIME = 9


class Syntax(IntEnum):
    BEAST = 0
    BARE = 1
    LINES = 2
    CONSOLE = 3
    TABLE = 4
    JSON = 5


PLACES_KEPT = 5


class Layout(NamedTuple):
    """Where a capture keeps its frames and times."""

    syntax: Syntax
    newline: bytes = b"\n"
    heading_lines: int = 0
    delimiter: bytes = b","
    frame_column: int = 0
    time_column: int = -1
    frame_key: bytes = b""
    time_key: bytes = b""


class Scanned(NamedTuple):
    frames: Array
    time: Array
    signal: Array
    counter: Array


class Packing(NamedTuple):
    """Where packed frames go: 14 bytes a row, and a 1 in `malformed` for each failure."""

    bits: int
    data_alone: bool
    rows: Array
    malformed: Array


class Settings(NamedTuple):
    ttl: float  # infinite: nothing expires
    max_bits: int
    min_sightings: int
    seeds: Array  # sorted addresses
    registers: bytes


# status, df, address, code, bds, corrected and frames. A named tuple is too slow to make.
Outputs: TypeAlias = "tuple[Array, ...]"


class Memory(NamedTuple):
    """All that a receiver has learnt. core/clock.h explains the timelines."""

    frames_seen: int
    gap_frame: int
    timelines: list[tuple[float, float, float]]  # latest time, origin, offset
    heard: list[tuple[int, int, int, float]]  # address, sightings, last frame, last clock


class Listener(Protocol):
    def receive(self, rows: Array, times: "Array | None", out: Outputs) -> None: ...
    def known(self) -> list[int]: ...
    def memory(self) -> Memory: ...


class Scanner(Protocol):
    def scan(self, data: "bytes | memoryview", last: bool) -> tuple[int, Scanned]: ...
    def notes(self) -> list[tuple[int, list[int]]]: ...
    @property
    def position(self) -> int: ...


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
    def outputs(self, count: int) -> Outputs: ...
    def listener(self, settings: Settings, memory: Memory) -> Listener: ...
    def tally(self, results: Outputs, counts: Array, aircraft: Array) -> int: ...
    def scanner(self, layout: Layout) -> Scanner: ...
    def parse_time(self, text: bytes) -> float: ...

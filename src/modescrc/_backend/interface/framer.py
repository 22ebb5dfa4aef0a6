"""What both backends' framers take and give."""

from enum import IntEnum
from typing import Any, NamedTuple, Protocol

import numpy as np

from . import LONG_BYTES, Array

MOST_PHASES, SAMPLE_PHASES = 64, 8
LEAST_RATE, MOST_RATE = 2e6, 20e6

# The layout of modescrc_found.
FOUND = np.dtype(
    [
        ("offset", np.int64),
        ("time", np.float64),
        ("frames", np.uint8, LONG_BYTES),
        ("status", np.uint8),
        ("df", np.uint8),
        ("address", np.uint32),
        ("code", np.int8),
        ("corrected", np.int8),
        ("bds", np.int16),
        ("bits", np.uint8),
        ("signal", np.uint8),
    ],
    align=True,
)


class StreamFormat(IntEnum):
    CU8 = 0
    CS16 = 1
    CF32 = 2
    BITS = 3


VALUE_TYPES: dict[str, "np.dtype[Any]"] = {
    "cu8": np.dtype("u1"),
    "cs16": np.dtype("<i2"),
    "cf32": np.dtype("<f4"),
}


class Settings(NamedTuple):
    format: StreamFormat
    rate: float
    phases: int
    wait: float


class Search(Protocol):
    """Each call takes the receiver's listener, and gives records of FOUND."""

    def feed_bits(self, listener: Any, bits: Array, confidence: "Array | None") -> Array: ...
    def feed_samples(self, listener: Any, data: "bytes | memoryview") -> Array: ...
    def finish(self, listener: Any) -> Array: ...

"""What both backends' framers take and give."""

from enum import IntEnum
from typing import Any, NamedTuple, Protocol

import numpy as np

from . import LONG_BYTES, Array

MOST_PHASES, SAMPLE_PHASES = 64, 8
LEAST_RATE, MOST_RATE, LEAST_REAL_RATE = 2e6, 20e6, 4e6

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
        ("rms", np.uint8),
    ],
    align=True,
)


class StreamFormat(IntEnum):
    CU8 = 0
    CS16 = 1
    CF32 = 2
    BITS = 3
    CS8 = 4
    RU16 = 5
    RS16 = 6


VALUE_TYPES: dict[str, "np.dtype[Any]"] = {
    "cu8": np.dtype("u1"),
    "cs8": np.dtype("i1"),
    "cs16": np.dtype("<i2"),
    "cf32": np.dtype("<f4"),
    "ru16": np.dtype("<u2"),
    "rs16": np.dtype("<i2"),
}
REAL_FORMATS = ("ru16", "rs16")  # one value a sample, where the others have I and Q
SAMPLE_BYTES = {
    name: kind.itemsize * (1 if name in REAL_FORMATS else 2) for name, kind in VALUE_TYPES.items()
}
EFFORTS = ("high", "low")  # as modescrc_effort numbers them


class Settings(NamedTuple):
    format: StreamFormat
    rate: float
    phases: int
    wait: float
    effort: str = "high"


class Search(Protocol):
    """Each step takes the receiver's listener, and gives records of FOUND."""

    def feed_bits(self, listener: Any, bits: Array, confidence: "Array | None") -> Array: ...
    def feed_samples(self, listener: Any, data: "bytes | memoryview") -> Array: ...
    def skip(self, listener: Any, count: int) -> Array: ...
    def noise(self) -> float: ...
    def finish(self, listener: Any) -> Array: ...

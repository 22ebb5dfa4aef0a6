"""What users give a framer, as its backend takes it: bits, their confidence, and radio samples."""

import math
from typing import Any

import numpy as np

from .._backend.interface import Array
from .._backend.interface.framer import REAL_FORMATS, VALUE_TYPES
from .forms import rereadable


def _as_numbers(values: Any, name: str, kinds: str, wanted: str) -> Array:
    array = np.asarray(rereadable(values))
    if array.dtype.kind not in kinds and array.size:
        given = array.dtype if array.ndim else type(values).__name__
        raise TypeError(f"{name} must be an array of {wanted}, not {given}")
    if array.ndim != 1:
        raise ValueError(f"{name} must have one dimension, not the shape {array.shape}")
    if hasattr(values, "filled") and np.ma.is_masked(values):
        raise ValueError(f"{name}[{values.mask.argmax()}] is masked: fill it first")
    return array


def as_bits(bits: Any) -> Array:
    if isinstance(bits, str):
        if (rest := bits.lstrip("01")) != "":
            raise ValueError(f"bits[{len(bits) - len(rest)}] is {rest[0]!r}, not 0 or 1")
        return np.frombuffer(bits.encode(), np.uint8) & 1
    given = np.frombuffer(bits, np.uint8) if isinstance(bits, bytes) else bits
    array = _as_numbers(given, "bits", "biuf", "0 and 1")
    if array.itemsize == 1 and array.view(np.uint8).max(initial=0) <= 1:
        return np.ascontiguousarray(array.view(np.uint8))
    ones = array == 1
    if not (sound := ones | (array == 0)).all():
        place = int(sound.argmin())
        advice = "; unpack bytes with numpy.unpackbits" if array.dtype == np.uint8 else ""
        raise ValueError(f"bits[{place}] is {array[place]}, not 0 or 1{advice}")
    return np.asarray(ones, np.uint8)


def as_confidence(confidence: Any, count: int) -> Array:
    given = _as_numbers(confidence, "confidence", "biuf", "numbers")
    if len(given) != count:
        raise ValueError(f"confidence has {len(given)} values, but there are {count} bits")
    with np.errstate(over="ignore"):
        array = np.require(given, np.float32, ["C", "A"])
    if not (array.min(initial=0) >= 0 and array.max(initial=0) < math.inf):
        place = int(((array >= 0) & (array < math.inf)).argmin())
        raise ValueError(
            f"confidence[{place}] is {given[place]}, not a finite float32 of 0 or more: "
            "pass the size of each soft decision, without its sign"
        )
    return array


def as_sample_bytes(samples: Any, format: str | None) -> Array:
    """With no `format`, only complex numbers are taken, and become cf32."""
    is_raw = isinstance(samples, bytes | bytearray) or (
        isinstance(samples, memoryview) and samples.format == "B"
    )
    array = np.asarray(memoryview(samples) if is_raw else rereadable(samples))
    if hasattr(samples, "filled") and np.ma.is_masked(samples):
        raise ValueError("some samples are masked: fill them, or tell the framer with skip()")
    if array.dtype.kind == "c" and format in (None, "cf32"):
        wanted, rows = np.dtype("<c8"), False
    elif not array.size:
        return np.empty(0, np.uint8)
    elif format is None:
        likely = [name for name, kind in VALUE_TYPES.items() if kind == array.dtype and not is_raw]
        raise TypeError(
            f"{'bytes' if is_raw else f'an array of {array.dtype}'} can hold samples in several "
            f"ways: pass format= as {' or '.join(map(repr, likely or VALUE_TYPES))}"
        )
    else:
        wanted, rows = array.dtype if is_raw else VALUE_TYPES[format], format not in REAL_FORMATS
        if not (
            array.dtype.kind == wanted.kind == "f" or np.can_cast(array.dtype, wanted, "equiv")
        ):
            raise TypeError(
                f"{format} samples are bytes or an array of {wanted}, not {array.dtype}"
            )
    if array.ndim != 1 and not (rows and array.shape[1:] == (2,)):
        pairs = ", or a row of I and Q for each sample" * rows
        raise ValueError(f"samples must have one dimension{pairs}, not the shape {array.shape}")
    with np.errstate(over="ignore"):  # what is too large for a float32 is read as 0 either way
        return np.ascontiguousarray(array, wanted).reshape(-1).view(np.uint8)

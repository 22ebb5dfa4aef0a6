"""Frames as Beast or AVR, for the next decoder."""

import numpy as np

from ..._backend import backend
from ..._backend.interface import Array
from ..._backend.interface.emit import Form, Records

_TICKS_A_SECOND = 12e6
_PERIOD = 2**48 / _TICKS_A_SECOND


def _within_period(time: Array, first: float, last: float) -> Array:
    """`time % _PERIOD`, which is slow, and the same by subtraction if no time wraps."""
    if 0 <= first <= last < _PERIOD:
        return time.copy()
    if first >= _PERIOD and first % _PERIOD + (last - first) < _PERIOD - 1:
        return np.asarray(time - first + first % _PERIOD)
    return np.asarray(np.nan_to_num(time, posinf=0, neginf=0) % _PERIOD)


def counters(time: Array, original: "Array | None" = None) -> Array:
    """12 MHz stamps: those that came with the frames, or else the time, modulo 2^48 ticks."""
    original = np.zeros(len(time), np.uint64) if original is None else original
    needed = np.isfinite(time) & (original == 0)
    if not needed.any():
        return original
    first, last = float(np.fmin.reduce(time)), float(np.fmax.reduce(time))
    ticks = _within_period(time, first, last)
    np.rint(np.multiply(ticks, _TICKS_A_SECOND, out=ticks), out=ticks)
    np.minimum(np.fmax(ticks, 1, out=ticks), 2**48 - 2, out=ticks)  # 0 means none
    return np.asarray(original | ticks.astype(np.int64).view(np.uint64) * needed)


def _rendered(form: Form, frames: Array, counter: Array, signal: Array) -> bytes:
    records = Records(np.zeros(len(frames)), frames, counter, signal, np.ones(len(frames), bool))
    return b"".join(map(bytes, backend().emit.frame_records(records, form)))


def as_beast(frames: Array, counter: Array, signal: Array) -> bytes:
    return _rendered(Form.BEAST, frames, counter, signal)


def as_avr(frames: Array, counter: Array, signal: Array) -> bytes:
    """Each line has the shortest form that keeps its time and signal."""
    return _rendered(Form.AVR, frames, counter, signal)

"""Frames as Beast or AVR, for the next decoder."""

import numpy as np

from .._backend.interface import LONG_BYTES, SHORT_BYTES, Array

_ESCAPE, _SHORT_TYPE = 0x1A, 0x32
_STAMP_BYTES = 7  # the counter and the signal
_HEX_PAIRS = np.array([b"%02X" % value for value in range(256)], "S2")


def counters(time: Array, original: "Array | None" = None) -> Array:
    """12 MHz stamps: those that came with the frames, or else the time, modulo 2^48 ticks."""
    ticks = np.rint(np.nan_to_num(time, posinf=0, neginf=0) % (2**48 / 12e6) * 12e6)
    stamps = np.clip(ticks, 1, 2**48 - 2).astype(np.uint64) * np.isfinite(time)  # 0 means none
    return stamps if original is None else np.where(original != 0, original, stamps)


def _bodies(frames: Array, counter: Array, signal: Array) -> tuple[Array, Array]:
    """Each record's stamp and frame, and whether the frame is long."""
    bodies = np.empty((len(frames), _STAMP_BYTES + LONG_BYTES), np.uint8)
    bodies[:, :8].view(">u8")[:, 0] = counter << np.uint64(16)
    bodies[:, _STAMP_BYTES - 1], bodies[:, _STAMP_BYTES:] = signal, frames
    return bodies, frames[:, 0] >= 0x80


def as_beast(frames: Array, counter: Array, signal: Array) -> bytes:
    bodies, is_long = _bodies(frames, counter, signal)
    records = np.empty((len(frames), 2 + bodies.shape[1]), np.uint8)
    records[:, 0], records[:, 1], records[:, 2:] = _ESCAPE, _SHORT_TYPE + is_long, bodies
    repeats = (records == _ESCAPE).view(np.uint8) + np.uint8(1)
    repeats[:, 0] = 1
    repeats[~is_long, -SHORT_BYTES:] = 0
    return np.repeat(records.ravel(), repeats.ravel()).tobytes()


def as_avr(frames: Array, counter: Array, signal: Array) -> bytes:
    """Each line has the shortest form that keeps its time and signal."""
    bodies, is_long = _bodies(frames, counter, signal)
    has_signal, has_stamp = signal != 0, (signal != 0) | (counter != 0)
    lines = np.empty((len(frames), 2 * bodies.shape[1] + 3), np.uint8)
    lines[:, 0] = np.where(has_signal, ord("<"), np.where(has_stamp, ord("@"), ord("*")))
    digits = lines[:, 1:-2]
    digits[:], lines[:, -2], lines[:, -1] = _HEX_PAIRS[bodies].view(np.uint8), ord(";"), ord("\n")
    digits[~has_stamp, :12] = digits[~has_signal, 12:14] = digits[~is_long, -2 * SHORT_BYTES :] = 0
    return lines.tobytes().replace(b"\0", b"")

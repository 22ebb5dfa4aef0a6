"""Radio samples made from frames."""

import math
from typing import Any

import numpy as np

from .._backend.interface import Array
from .._backend.interface.framer import LEAST_RATE, MOST_RATE, VALUE_TYPES
from ..codec import pack
from .generator import Traffic

_PREAMBLE = (1, 0, 1, 0, 0, 0, 0, 1, 0, 1, 0, 0, 0, 0, 0, 0)  # in half microseconds, or chips
_CHIPS = len(_PREAMBLE) + 2 * 112
_REACH = 4  # chips either way that a filtered pulse spreads over
_FINE = 128  # points a chip in the table of a pulse's shape
_WIDEST_BAND = 10e6  # a transponder's own edges take about 0.1 microseconds
_PIECE = 1 << 20  # samples made at a time, which bounds the working memory
_LONGEST = 3600.0


def _pulse_shape(rate: float) -> Array:
    """One chip, centred, after a receiver's low-pass filter as wide as its sample rate."""
    chips = np.arange(-(_REACH + 1) * _FINE, (_REACH + 1) * _FINE + 1) / _FINE
    samples = chips * min(rate, _WIDEST_BAND) / 2e6
    response = np.sinc(samples) * np.sinc(samples / 3) * (abs(samples) < 3)
    return np.convolve(response / response.sum(), np.r_[0.5, np.ones(_FINE - 1), 0.5], "same")


def _chips_of(frames: Array, preamble: Array) -> Array:
    bits = np.unpackbits(frames, axis=1)
    data = np.stack([bits, 1 - bits], axis=2).reshape(len(frames), 2 * 112)
    data[frames[:, 0] < 0x80, 2 * 56 :] = 0
    return np.hstack([np.outer(preamble, _PREAMBLE), data]).astype(np.float32)


def _envelopes(chips: Array, when: Array, shape: Array) -> Array:
    """The amplitude of each row of chips at its row of times, in chips from its start."""
    own = np.floor(when).astype(np.intp)
    within = np.rint((when - own - 0.5) * _FINE).astype(np.intp) + len(shape) // 2
    padded = np.pad(chips, ((0, 0), (1, 1)))
    envelopes = np.zeros(when.shape)
    for away in range(-_REACH, _REACH + 1):
        sent = np.take_along_axis(padded, (own + away + 1).clip(0, _CHIPS + 1), axis=1)
        envelopes += sent * shape[within - away * _FINE]
    return envelopes


def _for_each(values: Any, name: str, count: int) -> Array:
    array = np.asarray(values, np.float64)
    if array.shape not in ((), (count,)):
        raise ValueError(f"{name} must be one value or {count}, not of shape {array.shape}")
    if not np.isfinite(array).all():
        raise ValueError(f"{name} must be finite")
    return np.broadcast_to(array, count)


def _quantised(values: Array, format: str) -> Array:
    if format == "cu8":
        return np.asarray(np.rint(values * 128 + 127.5).clip(0, 255))
    return np.asarray(np.rint(values * 32768).clip(-32768, 32767)) if format == "cs16" else values


def modulate(
    frames: Any,
    time: Any = None,
    *,
    rate: float = 2.4e6,
    format: str = "cu8",
    snr: Any = 20.0,
    noise: float = 0.02,
    frequency_offset: Any = 0.0,
    preamble: Any = True,
    duration: float | None = None,
    seed: int = 0,
) -> Array:
    """What a radio would record of `frames`, or of a Traffic: I, Q, I, Q... in `format`.

    `time` is when each frame's first bit starts, 8 microseconds after its preamble; a Traffic
    has its own. Replies that overlap add up, each with a carrier phase of its own. `noise` is
    the RMS of the noise, as a share of full scale, and `snr` the power of a pulse over that of
    the noise, in dB. `snr`, `frequency_offset` (Hz) and `preamble` take one value, or one a
    frame. The recording lasts `duration` seconds, or until just after the last frame.
    """
    if isinstance(frames, Traffic):
        frames, time = frames.frames, frames.time if time is None else time
    if format not in VALUE_TYPES:
        raise ValueError(f"format must be one of {', '.join(VALUE_TYPES)}, not {format!r}")
    if not LEAST_RATE <= rate <= MOST_RATE:
        raise ValueError(f"rate must be from 2e6 to 20e6 samples a second, not {rate}")
    if not 0 < noise < math.inf:
        raise ValueError(f"noise must be above 0, not {noise}")
    if time is None:
        raise TypeError("modulate needs the time of each frame, or a Traffic")
    rows = np.atleast_2d(pack(frames))
    given = {"time": time, "snr": snr, "frequency_offset": frequency_offset, "preamble": preamble}
    time, snr, frequency, preamble = (_for_each(v, name, len(rows)) for name, v in given.items())
    duration = time.max(initial=0) + 200e-6 if duration is None else duration
    if not 0 <= duration <= _LONGEST:
        raise ValueError(
            f"a recording starts at time 0 and lasts an hour at most, not {duration} s"
        )

    rng, shape = np.random.default_rng(seed), _pulse_shape(rate)
    carrier = noise * 10 ** (snr / 20) * np.exp(2j * np.pi * rng.random(len(rows)))
    start = time - 8e-6
    first = np.floor((start - _REACH / 2e6) * rate).astype(np.int64)
    span = np.arange(math.ceil((_CHIPS + 2 * _REACH) / 2e6 * rate) + 1)
    out = np.empty(2 * round(duration * rate), VALUE_TYPES[format])
    for low in range(0, len(out) // 2, _PIECE):
        size = min(_PIECE, len(out) // 2 - low)
        values = rng.standard_normal(2 * size, np.float32) * np.float32(noise / math.sqrt(2))
        heard = np.flatnonzero((first + len(span) > low) & (first < low + size))
        for some in np.array_split(heard, len(heard) * len(span) // _PIECE + 1):
            places = first[some, None] + span
            seconds = (places + 0.5) / rate - start[some, None]  # the middle of each sample
            waves = _envelopes(_chips_of(rows[some], preamble[some]), seconds * 2e6, shape)
            waves = (
                waves * carrier[some, None] * np.exp(2j * np.pi * frequency[some, None] * seconds)
            )
            inside = (places >= low) & (places < low + size)
            np.add.at(values.view(np.complex64), places[inside] - low, waves[inside].astype("c8"))
        out[2 * low : 2 * (low + size)] = _quantised(values, format)
    return out

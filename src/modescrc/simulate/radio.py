"""Radio samples made from frames, with the flaws of real transponders, air and radios."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from .._backend.interface import Array
from ..codec import pack
from ..frames.forms import Frames, Numbers, rereadable
from . import pulses
from .generator import Traffic, side_generator
from .pulses import CHIPS_A_SECOND, REACH, Filter

_PIECE = 1 << 20  # samples made at a time, which bounds the working memory
_LONGEST = 3600.0
_NARROWEST_BAND, _WIDEST_BAND = 2e6, 20e6
_PREAMBLE_SECONDS = 8e-6
_PHASE_STEP_SECONDS = 6.5e-6  # in the silence between the preamble's last pulse and the data
_SETTLING_SECONDS = 7e-6  # so that a twentieth of the swing is left after 20 microseconds
_JITTER_STEPS = 127  # the jitter of every pulse is kept, so it is kept in a byte
_LIMITS = {"pulse_jitter": (0, 250e-9), "pulse_widening": (-400e-9, 400e-9)}
_LIMITS |= dict.fromkeys(("echo", "echo_delay", "mode_ac", "spur"), (0, math.inf))


class _Format(NamedTuple):
    dtype: str
    full_scale: int = 0  # 0 for floats, which are neither scaled nor rounded
    centre: float = 0
    is_real: bool = False

    def quantised(self, values: Array) -> Array:
        if not self.full_scale:
            return values
        lowest = math.ceil(self.centre) - self.full_scale
        levels = np.rint(values * self.full_scale + self.centre)
        return np.asarray(levels.clip(lowest, lowest + 2 * self.full_scale - 1))


_FORMATS = {
    "cu8": _Format("u1", 128, 127.5),
    "cs16": _Format("<i2", 32768),
    "cf32": _Format("<f4"),
    "cs8": _Format("i1", 128),
    "ru16": _Format("<u2", 2048, 2048, is_real=True),
    "rs16": _Format("<i2", 32768, is_real=True),
}


class _Arrivals(NamedTuple):
    """Replies that reach the antenna, each from `start` for at most so many `chips`."""

    start: Array
    chips: float
    waves: Callable[[Array, Array], Array]  # of some of them, at rows of seconds since the start

    def add_to(self, samples: Array, low: int, rate: float) -> None:
        """`samples` are complex, and `low` is the number of the first."""
        first = np.floor((self.start - REACH / CHIPS_A_SECOND) * rate).astype(np.int64)
        span = np.arange(math.ceil((self.chips + 2 * REACH) / CHIPS_A_SECOND * rate) + 1)
        heard = np.flatnonzero((first + len(span) > low) & (first < low + len(samples)))
        for some in np.array_split(heard, len(heard) * len(span) // _PIECE + 1):
            places = first[some, None] + span
            seconds = (places + 0.5) / rate - self.start[some, None]  # the middle of each sample
            inside = (places >= low) & (places < low + len(samples))
            waves = self.waves(some, seconds)[inside].astype("c8")
            np.add.at(samples, (places[inside] - low).astype(np.intp), waves)


class _Transponders:
    """Sends each row of `frames` with its own value of each of the `traits`."""

    def __init__(self, frames: Array, traits: dict[str, Array], band: Filter, rng: Any) -> None:
        self._frames, self._traits, self._band = frames, traits, band
        self._is_misshapen = traits["pulse_jitter"].any() or traits["pulse_widening"].any()
        shape = len(frames), pulses.MOST_PULSES if self._is_misshapen else 0
        self._jitter = rng.integers(-_JITTER_STEPS, _JITTER_STEPS + 1, shape, np.int8)

    def arrivals(self, rows: Array, start: Array, carrier: Array) -> _Arrivals:
        """Those `rows`, by a path that gives each frame its `start` and complex `carrier`."""

        def waves(some: Array, seconds: Array) -> Array:
            return self._waves(rows[some], seconds, carrier)

        return _Arrivals(start[rows], pulses.CHIPS, waves)

    def _waves(self, rows: Array, seconds: Array, carrier: Array) -> Array:
        own = {name: values[rows, None] for name, values in self._traits.items()}
        chips, when = pulses.chips_of(self._frames[rows], own["preamble"]), seconds * CHIPS_A_SECOND
        envelopes = self._band.envelopes(chips, when)
        if self._is_misshapen:
            late = self._jitter[rows] * own["pulse_jitter"] * CHIPS_A_SECOND / _JITTER_STEPS
            wider = own["pulse_widening"][:, 0] * CHIPS_A_SECOND
            envelopes += self._band.misshaping(chips, when, late, wider)
        turning = np.exp(2j * np.pi * own["frequency_offset"] * seconds)
        waves: Array = envelopes * carrier[rows, None] * turning
        if any(own[n].any() for n in ("preamble_phase", "phase_bend", "phase_settling", "droop")):
            length = _PREAMBLE_SECONDS + np.where(self._frames[rows, :1] < 0x80, 56e-6, 112e-6)
            done = (seconds / length).clip(0, 1)
            phase = own["preamble_phase"] * (seconds < _PHASE_STEP_SECONDS)
            phase += own["phase_bend"] * 4 * done * (1 - done)
            phase += own["phase_settling"] * np.exp(-seconds.clip(0) / _SETTLING_SECONDS)
            waves *= 10 ** (-own["droop"] * done / 20) * np.exp(1j * phase)
        return waves


def _mode_ac_replies(
    rng: Any, a_second: float, duration: float, amplitudes: Array, band: Filter
) -> _Arrivals:
    count = rng.poisson(a_second * duration)
    start, sent = rng.uniform(0, duration, count), rng.random((count, pulses.MODE_AC_PLACES)) < 0.5
    sent[:, [0, -1]], sent[:, pulses.MODE_AC_PLACES // 2] = True, False  # F1 and F2, and X
    carrier = rng.choice(amplitudes, count) * _random_phases(rng, count)

    def waves(some: Array, seconds: Array) -> Array:
        envelopes = band.mode_ac_envelopes(sent[some], seconds * CHIPS_A_SECOND)
        return np.asarray(envelopes * carrier[some, None])

    return _Arrivals(start, pulses.MODE_AC_CHIPS, waves)


def _random_phases(rng: Any, count: int) -> Array:
    return np.asarray(np.exp(2j * np.pi * rng.random(count)))


def _checked(name: str, values: Any, count: int | None = None) -> Array:
    """Finite numbers within their limits: one for each of `count`, or else as many as given."""
    array = np.asarray(rereadable(values), np.float64)
    if count is not None and array.shape not in ((), (count,)):
        raise ValueError(f"{name} must be one value or {count}, not of shape {array.shape}")
    if not np.isfinite(array).all():
        raise ValueError(f"{name} must be finite")
    low, high = _LIMITS.get(name, (-math.inf, math.inf))
    if (outside := array[(array < low) | (array > high)]).size:
        limits = f"{low:g} or more" if high == math.inf else f"from {low:g} to {high:g} seconds"
        raise ValueError(f"{name} must be {limits}, not {outside[0]:g}")
    return array.ravel() if count is None else np.broadcast_to(array, count)


def modulate(
    frames: Frames | Traffic,
    time: Numbers | None = None,
    *,
    rate: float = 2.4e6,
    format: str = "cu8",
    snr: Numbers = 20.0,
    noise: float = 0.02,
    frequency_offset: Numbers = 0.0,
    preamble: Numbers = True,
    duration: float | None = None,
    seed: int = 0,
    preamble_phase: Numbers = 0.0,
    phase_bend: Numbers = 0.0,
    phase_settling: Numbers = 0.0,
    pulse_jitter: Numbers = 0.0,
    pulse_widening: Numbers = 0.0,
    droop: Numbers = 0.0,
    echo: Numbers = 0.0,
    echo_delay: Numbers = 1e-6,
    mode_ac: float = 0.0,
    mode_ac_snr: Numbers = 20.0,
    dc: complex = 0.0,
    spur: float = 0.0,
    spur_frequency: float = 300e3,
    clip: float | None = None,
) -> Array:
    """Make the samples that a radio would record of some frames.

    Replies that overlap add up, each with a carrier phase of its own. By default the transponders
    and the radio are perfect but for noise. Turning a flaw on changes nothing else, so two
    recordings with one seed have the same noise.

    `time`, `snr`, `frequency_offset`, `preamble`, and the arguments from `preamble_phase` to
    `echo_delay`, each take one value, or one for each frame.

    Parameters
    ----------
    frames : frames in any form, or Traffic
        The replies to send.
    time : float or array, optional
        When each frame's first bit starts, in seconds. Its preamble starts 8 microseconds
        earlier. A Traffic has its own times.
    rate : float
        Samples a second: from 2e6 to 20e6, or twice that for a real format.
    format : {"cu8", "cs8", "cs16", "cf32", "ru16", "rs16"}
        The first four are I, Q, I, Q... The last two are an Airspy's real samples, whose carrier
        is at a quarter of `rate`. ``"ru16"`` has 12 bits, and lies around 2048.
    snr : float or array
        The power of a pulse over that of the noise, in dB.
    noise : float
        The RMS of the noise, as a share of full scale.
    frequency_offset : float or array
        How far the carrier is from the centre, in Hz.
    preamble : bool or array
        False sends a frame without its preamble.
    duration : float, optional
        The length of the recording in seconds. By default it ends just after the last frame.
    seed : int
        The same seed gives the same samples.
    preamble_phase : float or array
        The phase of the preamble against the data, in radians. Many transponders have about 2.6.
    phase_bend : float or array
        How far the phase bows away from a straight line in the middle of a reply, in radians.
        Real ones reach 1.
    phase_settling : float or array
        A swing of phase at the start of a reply, in radians, which is gone in 20 microseconds.
    pulse_jitter : float or array
        Each pulse is early or late by up to this many seconds. The standard allows 50e-9.
    pulse_widening : float or array
        Seconds by which every pulse is too wide, or if negative, too narrow.
    droop : float or array
        How much weaker the end of a reply is than its start, in dB. The standard allows 2.
    echo : float or array
        The amplitude of a reflected copy of the reply, as a share of the direct one.
    echo_delay : float or array
        Seconds by which that copy is late.
    mode_ac : float
        Mode A/C replies a second, with random codes and at random times.
    mode_ac_snr : float or array
        Their strength in dB. If several values are given, each reply takes one at random.
    dc : complex
        A steady offset of I and Q, as a share of full scale. A real format gets its real part.
    spur : float
        The amplitude of a steady tone, as a share of full scale.
    spur_frequency : float
        How far that tone is from the centre, in Hz.
    clip : float, optional
        The share of full scale at which the radio saturates. Integer formats always clip at 1.

    Returns
    -------
    numpy.ndarray
        The values of the recording in one dimension, with the type that `format` names.

    Raises
    ------
    ValueError
        If a setting is out of range, or has neither one value nor one for each frame.
    TypeError
        If there is no `time`, and `frames` is not a Traffic.
    FrameError
        If a frame is malformed.

    Examples
    --------
    >>> frame = "8D4840D6202CC371C32CE0576098"
    >>> samples = mc.simulate.modulate([frame], [0.001], duration=0.002, droop=2, dc=0.01)
    >>> samples.dtype, len(samples)
    (dtype('uint8'), 9600)
    """
    if isinstance(frames, Traffic):
        time = frames.time if time is None else time
        frames = frames.frames
    if format not in _FORMATS:
        raise ValueError(f"format must be one of {', '.join(_FORMATS)}, not {format!r}")
    layout = _FORMATS[format]
    width = rate / 2 if layout.is_real else rate
    if not _NARROWEST_BAND <= width <= _WIDEST_BAND:
        limits = "4e6 to 40e6 real" if layout.is_real else "2e6 to 20e6"
        raise ValueError(f"rate must be from {limits} samples a second, not {rate}")
    if not 0 < noise < math.inf:
        raise ValueError(f"noise must be above 0, not {noise}")
    if clip is not None and not clip > 0:
        raise ValueError(f"clip must be above 0, not {clip}")
    if time is None:
        raise TypeError("modulate needs the time of each frame, or a Traffic")
    steady = {"mode_ac": mode_ac, "dc": abs(dc), "spur": spur, "spur_frequency": spur_frequency}
    for name, value in steady.items():
        _checked(name, value, 1)
    if not len(mode_ac_levels := _checked("mode_ac_snr", mode_ac_snr)):
        raise ValueError("mode_ac_snr must have at least one value")
    rows = np.atleast_2d(pack(frames))
    given = {
        "time": time,
        "snr": snr,
        "frequency_offset": frequency_offset,
        "preamble": preamble,
        "preamble_phase": preamble_phase,
        "phase_bend": phase_bend,
        "phase_settling": phase_settling,
        "pulse_jitter": pulse_jitter,
        "pulse_widening": pulse_widening,
        "droop": droop,
        "echo": echo,
        "echo_delay": echo_delay,
    }
    traits = {name: _checked(name, values, len(rows)) for name, values in given.items()}
    duration = traits["time"].max(initial=0) + 200e-6 if duration is None else duration
    if not 0 <= duration <= _LONGEST:
        raise ValueError(
            f"a recording starts at time 0 and lasts an hour at most, not {duration} s"
        )

    rng, band = np.random.default_rng(seed), Filter(width)
    for_jitter, for_echoes, for_mode_ac = (side_generator(rng, number) for number in (1, 2, 3))
    senders = _Transponders(rows, traits, band, for_jitter)
    start = traits["time"] - _PREAMBLE_SECONDS
    carrier = noise * 10 ** (traits["snr"] / 20) * _random_phases(rng, len(rows))
    reflected = carrier * traits["echo"] * _random_phases(for_echoes, len(rows))
    air = [
        senders.arrivals(np.arange(len(rows)), start, carrier),
        senders.arrivals(np.flatnonzero(reflected), start + traits["echo_delay"], reflected),
        _mode_ac_replies(for_mode_ac, mode_ac, duration, noise * 10 ** (mode_ac_levels / 20), band),
    ]

    count, step = round(duration * rate), 1 if layout.is_real else 2
    out = np.empty(step * count, layout.dtype)
    for low in range(0, count, _PIECE):
        size = min(_PIECE, count - low)
        values = rng.standard_normal(2 * size, np.float32) * np.float32(noise / math.sqrt(2))
        samples = values.view(np.complex64)
        for arrivals in air:
            arrivals.add_to(samples, low, rate)
        if spur:
            seconds = np.arange(low, low + size, dtype=np.float64) / rate
            samples += spur * np.exp(2j * np.pi * spur_frequency * seconds)
        if layout.is_real:  # a quarter of a turn a sample; every piece starts on a whole turn
            samples *= np.resize(np.array([1, 1j, -1, -1j], np.complex64), size)
        if dc:
            samples += dc
        values = samples.real if layout.is_real else values
        values = values if clip is None else values.clip(-clip, clip)
        out[step * low : step * (low + size)] = layout.quantised(values)
    return out

"""Radio samples, a window at a time, as soft bits at eight phases."""

import math
from typing import NamedTuple

import numpy as np

from ...interface import Array
from ...interface.framer import REAL_FORMATS, SAMPLE_BYTES, SAMPLE_PHASES, VALUE_TYPES, Settings

_LEVEL_RATE, _CHIP = SAMPLE_PHASES * 1e6, SAMPLE_PHASES // 2
_SHORTEST_WINDOW, _BEFORE, _AFTER = 2e-3, 24e-6, 128e-6  # seconds; a reply fits in the margins
_SCALES = {"cu8": (127.5, 128), "cs8": (0, 128), "ru16": (2048, 2048), "cf32": (0, 1)}
_LEAST_FIT = 0.7  # of the noise's RMS. Noise alone gives about 0.5
_NEAR_BEST_FIT = 0.9
_SPILL = 0.15  # of a bit, that a radio's filter puts into each neighbour at 2 MHz


def _as_signal(share: float) -> int:
    return min(max(round(255 * share), 1), 255)


def _may_start_frames(soft: Array, noise: float) -> Array:
    """Where the next 56 bits stand out from noise, at the phases that fit them best."""
    by_phase = abs(soft[: len(soft) - len(soft) % SAMPLE_PHASES]).reshape(-1, SAMPLE_PHASES)
    sums = np.pad(by_phase, ((1, 0), (0, 0))).cumsum(axis=0)
    fits = (sums[56:] - sums[:-56]).ravel() / 56
    near = np.max([np.roll(fits, by) for by in range(1 - _CHIP, _CHIP)], axis=0)
    return np.asarray((fits > _LEAST_FIT * noise) & (fits >= _NEAR_BEST_FIT * near))


class Window(NamedTuple):
    samples: Array  # complex, less their DC offset
    start: float  # the time of the first sample, and of the first level
    rate: float
    noise: float
    levels: Array  # of a pulse that starts at each element
    soft: Array
    places: Array  # where a frame may start

    def measure(self, place: int, bits: int) -> tuple[float, int, int]:
        """The time, the signal and the RMS of a frame."""
        sample = place * len(self.samples) / len(self.levels)
        chips = self.levels[place::_CHIP][: 2 * bits].reshape(bits, 2)
        own = self.samples[round(sample) :][: round(bits * self.rate / 1e6)]
        signal, rms = chips.max(axis=1).mean(), math.sqrt(np.mean(abs(own) ** 2))
        return self.start + sample / self.rate, _as_signal(signal), _as_signal(rms)


class Radio:
    """Windows lie at fixed places in the stream, so how it is cut cannot matter."""

    def __init__(self, settings: Settings) -> None:
        self._format, self._rate = settings.format.name.lower(), settings.rate
        self._is_real = self._format in REAL_FORMATS
        self.width = SAMPLE_BYTES[self._format]
        self._size = 1 << math.ceil(math.log2(_SHORTEST_WINDOW * self._rate))
        self.before = round(_BEFORE * self._rate)
        self.span, self.hop = self._size, self._size - self.before - round(_AFTER * self._rate)

        # A sample already stands for its own interval, so average over the rest of a pulse.
        band = self._rate / (1 + self._is_real)
        hertz = np.fft.fftfreq(self._size, 1 / self._rate)
        edge = ((min(band / 2, 3e6) - abs(hertz)) / 1e5).clip(0, 1)
        self._bins = np.rint(hertz[edge > 0] * self._size / self._rate).astype(np.intp)
        gains = np.sinc(hertz * (0.5e-6 - 1 / band)) * edge * math.sqrt(1 + self._is_real)
        self._noise_gain = math.sqrt(np.mean(gains**2))
        self._filter = (gains * np.exp(2j * np.pi * hertz * 0.25e-6))[self._bins]
        self._spill = _SPILL * (2e6 / band) ** 3
        self._level_count = round(self._size * _LEVEL_RATE / self._rate)

    def _as_complex(self, data: bytes) -> Array:
        zero, full_scale = _SCALES.get(self._format, (0, 32768))
        with np.errstate(invalid="ignore"):
            values = np.frombuffer(data, VALUE_TYPES[self._format]).astype(float) - zero
            values = np.where(abs(values) < 2.0**40, values, 0).reshape(-1, 2 - self._is_real)
        # The DC offset is the mean of what lies near the median: a reply is no part of it.
        away = abs(values - np.median(values, axis=0)).max(axis=1)
        values = (values - values[away <= 3 * np.median(away)].mean(axis=0)) / full_scale
        if self._is_real:  # the carrier is at a quarter of the rate
            turning = math.sqrt(2) * np.resize([1, -1j, -1, 1j], len(values))
            return np.asarray(values[:, 0] * turning)
        return np.asarray(values[:, 0] + 1j * values[:, 1])

    def _filtered(self, samples: Array) -> Array:
        spectrum = np.zeros(self._level_count, complex)
        spectrum[self._bins] = np.fft.fft(samples)[self._bins] * self._filter
        return np.fft.ifft(spectrum) * (self._level_count / self._size)

    def window(self, data: bytes, position: int, lead: int, is_last: bool) -> Window:
        """The search starts at the sample at `position`. `data` starts `lead` samples earlier."""
        heard = self._as_complex(data)
        block = min(round(16e-6 * self._rate), len(heard))
        powers = (abs(heard[: len(heard) // block * block]) ** 2).reshape(-1, block).mean(axis=1)
        noise = math.sqrt(np.median(powers[powers <= 1.8 * np.quantile(powers, 0.1)]))
        samples = np.zeros(self._size, complex)
        samples[self.before - lead :][: len(heard)] = heard

        # To filter before taking magnitudes is best in noise; after, for a carrier off centre.
        levels = abs(self._filtered(samples))
        if not self._is_real:
            levels = (levels + self._filtered(abs(samples)).real) / 2
        soft, count = levels[:-_CHIP] - levels[_CHIP:], len(levels)
        soft += self._spill * (np.roll(soft, SAMPLE_PHASES) + np.roll(soft, -SAMPLE_PHASES))

        wanted = _may_start_frames(soft, noise * self._noise_gain)
        first = int(self.before * count / self._size)
        end = None if is_last else math.ceil((self.before + self.hop) * count / self._size)
        places = first + np.flatnonzero(wanted[first:end])
        start = (position - self.before + 0.5) / self._rate
        return Window(samples, start, self._rate, noise, levels, soft, places)

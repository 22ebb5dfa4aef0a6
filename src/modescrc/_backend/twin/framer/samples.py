"""The sample front end, in plain numpy."""

import math

import numpy as np

from ...interface import Array
from ...interface.framer import SAMPLE_PHASES, VALUE_TYPES, Settings, StreamFormat

_STEPS, _LOBES, _UNIT = 32, 4, 2048  # a filter is placed to 1/32 of a sample
_BLOCK, _RUN, _EPOCH = 32, 8, 2048  # samples a block, and blocks a run and an epoch
_MOST_SQUELCHED_RATE = 3.2e6


def _twelve_bits(values: Array) -> Array:
    fraction, exponent = np.frexp(values)
    return np.asarray(np.ldexp(np.trunc(fraction * 4096) / 4096, exponent), np.float32)


def _nearest(values: Array) -> Array:
    return np.asarray(np.sign(values) * np.floor(abs(values) + 0.5))


def _as_floats(data: bytes, format: StreamFormat) -> Array:
    """A row of I and Q for each sample, with a full scale of 1."""
    values = np.frombuffer(data, VALUE_TYPES[format.name.lower()]).reshape(-1, 2)
    if format == StreamFormat.CU8:
        return _twelve_bits((values - 127.5) / 128)
    if format == StreamFormat.CS16:
        return _twelve_bits(values / 32768)
    with np.errstate(invalid="ignore"):
        usable = (abs(values) >= 2.0**-40) & (abs(values) < 2.0**40)
    return _twelve_bits(np.where(usable, values, 0))


def _matched_filter(microsecond: float) -> Array:
    """Lanczos's interpolator, averaged over what a pulse lasts longer than a sample."""
    samples = np.arange(1 - _LOBES * _STEPS, _LOBES * _STEPS) / _STEPS
    lanczos = _nearest(_UNIT * np.sinc(samples) * np.sinc(samples / _LOBES))
    width = 2 * int((microsecond / 2 - _STEPS) / 2) + 1
    return np.asarray(_nearest(np.convolve(lanczos, np.ones(width)) / width) / _UNIT, np.float32)


def _power(block: Array) -> np.float32:
    lanes = np.zeros(8, np.float32)
    for row in block.reshape(-1, 8):
        lanes += row * row
    while len(lanes) > 1:
        lanes = lanes[: len(lanes) // 2] + lanes[len(lanes) // 2 :]
    return np.float32(lanes[0])


class _Squelch:
    def __init__(self) -> None:
        self._blocks, self._run = 0, np.float32(0)
        self._limits = [0.0, math.inf]  # of the last epoch, and of this one

    def is_loud(self, power: np.float32) -> bool:
        self._blocks += 1
        self._run += power
        self._limits[1] = min(self._limits[1], float(np.float32(3.5) * power))
        if self._blocks % _RUN == 0:
            self._limits[1] = min(self._limits[1], float(np.float32(1.875) * self._run / _RUN))
            self._run = np.float32(0)
        loud = float(power) > min(self._limits)
        if self._blocks % _EPOCH == 0:
            self._limits = [self._limits[1], math.inf]
        return loud


class FrontEnd:
    def __init__(self, settings: Settings) -> None:
        self._format = settings.format
        self._squelch = _Squelch() if settings.rate <= _MOST_SQUELCHED_RATE else None
        microsecond = settings.rate / 1e6 * _STEPS
        self._filter = _matched_filter(microsecond)
        # A level lies in the middle of the second half of the bit that starts at its element.
        self._centres = _nearest(microsecond * (np.arange(SAMPLE_PHASES) + 6) / SAMPLE_PHASES)
        self._lead = int((len(self._filter) // 2 - self._centres[0]) / _STEPS)
        self._step = int(settings.rate / 1e6 * 2**32)
        self._position = max(-self._lead, 0) << 32  # in samples, times 2**32
        self._samples = np.zeros((max(self._lead, 0), 2), np.float32)
        self._loud, self._cut = [False], b""  # from the block before the first

    def take(self, data: bytes, last: bool) -> tuple[Array, Array]:
        """The next levels, and for each whether it was worth making."""
        data, width = self._cut + data, 2 * VALUE_TYPES[self._format.name.lower()].itemsize
        whole = len(data) - len(data) % width
        samples, self._cut = (
            np.vstack([self._samples, _as_floats(data[:whole], self._format)]),
            data[whole:],
        )
        if last:
            samples = np.pad(samples, ((0, -len(samples) % _BLOCK + 2 * _BLOCK), (0, 0)))
        for block in range(len(self._loud) - 1, len(samples) // _BLOCK):
            power = _power(samples[block * _BLOCK :][:_BLOCK])
            self._loud.append(not self._squelch or self._squelch.is_loud(power))

        ready = max(len(samples) // _BLOCK - 2, 0) * _BLOCK << 32
        positions = np.arange(max(-((self._position - ready) // self._step), 0), dtype=np.int64)
        positions = self._position + positions * self._step
        blocks, loud = (positions >> 32) // _BLOCK, np.array(self._loud)
        heard = loud[blocks] | loud[blocks + 1] | loud[blocks + 2]
        made = np.zeros((len(positions), SAMPLE_PHASES), np.float32)
        made[heard] = self._magnitudes(samples, positions[heard])

        self._position += len(positions) * self._step
        used = (self._position >> 32) // _BLOCK
        self._position -= used * _BLOCK << 32
        self._samples, self._loud = samples[used * _BLOCK :], self._loud[used:]
        return made.ravel(), heard.repeat(SAMPLE_PHASES)

    def _magnitudes(self, samples: Array, positions: Array) -> Array:
        half = len(self._filter) // 2
        weights = np.pad(self._filter, 1)
        wanted = (positions * _STEPS >> 32)[:, None] + self._centres.astype(int)
        wanted += self._lead * _STEPS
        magnitude = _twelve_bits(np.sqrt((samples * samples).sum(axis=1)))
        samples = np.column_stack([samples, magnitude])
        sums = np.zeros((*wanted.shape, 3), np.float32)
        for tap in range(self._lead + int(self._centres[-1] + half) // _STEPS + 2):
            sample = (positions >> 32) + tap
            away = (sample[:, None] * _STEPS - wanted).clip(-half - 1, half + 1)
            sums += weights[away + half + 1, None] * samples[sample, None]
        i, q, magnitude = np.moveaxis(_twelve_bits(sums), 2, 0)
        is_odd = np.arange(SAMPLE_PHASES) % 2
        return np.asarray(np.where(is_odd, abs(magnitude), np.sqrt(i * i + q * q)))


def levels(settings: Settings, data: bytes) -> Array:
    return FrontEnd(settings).take(bytes(data), False)[0]

"""Radio samples as a source of frames."""

import numbers
import re
from typing import Any

import numpy as np

from ..._backend.interface import Array
from ..._backend.interface.framer import (
    LEAST_RATE,
    MOST_RATE,
    SAMPLE_PHASES,
    VALUE_TYPES,
    Settings,
    StreamFormat,
)
from ..._backend.interface.scanning import Note, Scanned
from ...framer import StreamSearch, as_found
from ...receiver import Receiver, Reception

SAMPLE_FORMATS = tuple(VALUE_TYPES)

_WAIT = 0.02  # for a new address's second frame: well inside the 100 ms that a pipe may take
_BEAST_RATE = 12e6
_PREFIXES = {"": 1, "k": 1e3, "m": 1e6}
_FEWEST_BYTES = 1024  # to judge by


def _rate_flag(rate: str) -> str:
    return f"--rate {rate} (rate={rate} in Python)"


def _as_hertz(rate: Any) -> float:
    if isinstance(rate, numbers.Real) and not isinstance(rate, bool):
        return float(rate)
    written = isinstance(rate, str) and re.fullmatch(
        r"([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?) *([km]?)(?:hz|sps)?", rate.strip().lower()
    )
    if not written:
        raise ValueError(f"the rate {rate!r} is no number: pass one such as {_rate_flag('2.4e6')}")
    return float(written[1]) * _PREFIXES[written[2]]


def checked_rate(format: str | None, rate: Any) -> float | None:
    """The rate in Hz, which samples must have and other formats must not."""
    if format not in SAMPLE_FORMATS:
        if rate is not None:
            raise ValueError(
                "a rate is for radio samples, whose format must be given too: "
                "pass --format cu8, cs16 or cf32 (format= in Python)"
            )
        return None
    if rate is None:
        raise ValueError(
            f"{format} samples do not say their rate: pass the one that they were recorded at, "
            f"such as {_rate_flag('2.4e6')}"
        )
    hertz = _as_hertz(rate)
    if not LEAST_RATE <= hertz <= MOST_RATE:
        meant = [hertz * unit for unit in (1e3, 1e6) if LEAST_RATE <= hertz * unit <= MOST_RATE]
        example = f"{meant[0] / 1e6:g}e6" if meant else "2.4e6"
        raise ValueError(
            f"the rate must be from 2e6 to 20e6 samples a second, not {hertz:.10g}: "
            f"pass one such as {_rate_flag(example)}"
        )
    return hertz


def _values(sample: bytes, format: str) -> Array:
    return np.frombuffer(sample[: len(sample) // 8 * 8], VALUE_TYPES[format])


def _is_centred(values: Array, reach: float) -> bool:
    """Whether these swing both ways about zero, mostly within `reach` of it."""
    both_ways = min((values > 0).mean(), (values < 0).mean()) > 0.15
    return bool(both_ways and (abs(values) < reach).mean() > 0.7)


def likely_format(sample: bytes) -> str | None:
    """The sample format in which these bytes look like a radio's noise, if any."""
    if len(sample) < _FEWEST_BYTES:
        return None
    with np.errstate(invalid="ignore"):
        floats = _values(sample, "cf32").astype(np.float64)
    size = abs(floats)
    if ((size == 0) | (size > 1e-9) & (size < 1e5)).mean() > 0.98 and _is_centred(floats, 1e5):
        return "cf32"
    if _is_centred(_values(sample, "cu8") - 127.5, 56):
        return "cu8"
    return "cs16" if _is_centred(_values(sample, "cs16").astype(np.int32), 6000) else None


def samples_hint(sample: bytes, name: str = "") -> str | None:
    """The flags to pass, if a source that starts with these bytes seems to be radio samples."""
    if (format := likely_format(sample)) is None:
        return None
    # Recordings often have the rate in their name, as 2400000 or 2.4M.
    named = re.findall(
        r"(?<![\d.])(\d{7,8}(?!\d)|\d\d?(?:\.\d+)?m(?=sps|hz|[^a-z]|$))", name.lower()
    )
    rates = [rate for rate in map(_as_hertz, named) if LEAST_RATE <= rate <= MOST_RATE]
    rate = f"{rates[0] / 1e6:g}e6" if len(rates) == 1 else "2.4e6"
    return (
        f"this looks like I/Q radio samples: pass --format {format} --rate {rate}, or the rate "
        f'that they were recorded at (format="{format}", rate={rate} in Python)'
    )


class SampleScanner:
    """Scans samples as the other scanners do records. `reception` judges the last scan's rows."""

    def __init__(self, format: str, rate: float, receiver: Receiver | None = None) -> None:
        self._format, self._rate = format, rate
        self._width = 2 * VALUE_TYPES[format].itemsize
        settings = Settings(StreamFormat[format.upper()], rate, SAMPLE_PHASES, _WAIT)
        self._stream = StreamSearch(settings, receiver)
        self._start, self._frames, self._ended = b"", 0, False
        self.position = 0
        self.reception: Reception | None = None

    def scan(self, data: "bytes | memoryview", last: bool) -> tuple[int, Scanned]:
        if len(self._start) < 16 * _FEWEST_BYTES:
            self._start += data[: 16 * _FEWEST_BYTES]
        records = self._stream.run("feed_samples", data)
        if last:
            records, self._ended = np.concatenate([records, self._stream.run("finish")]), True
        self.position += len(data)
        self._frames += len(records)
        self.reception = found = as_found(records)
        counter = np.rint(found.time * _BEAST_RATE).clip(1).astype(np.uint64)  # 0 means none
        return len(data), Scanned(found.frames, found.time, records["signal"].copy(), counter)

    def notes(self) -> list[tuple[int, list[int]]]:
        cut = self.position % self._width if self._ended else 0
        return [
            (1, [self.position - cut]) if cut and kind == Note.CUT_RECORD else (0, [])
            for kind in Note
        ]

    def complaint(self) -> str | None:
        """What to say at the end, if there were samples but no frames."""
        if self._frames or self.position < self._width:
            return None
        seconds, likely = self.position // self._width / self._rate, likely_format(self._start)
        other = f"; they look like {likely}" if likely not in (None, self._format) else ""
        return (
            f"no frames in {seconds:.3g} s of {self._format} samples at {self._rate / 1e6:g} MHz: "
            f"the rate or the format may be wrong{other}"
        )

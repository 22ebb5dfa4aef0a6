"""Every offset of a stream, one after another."""

import math

import numpy as np

from ...interface import Array
from ...interface.framer import FOUND, SAMPLE_PHASES, Settings, StreamFormat
from ..codec import GENERATOR
from ..receiver import Listener
from .queue import Queue
from .samples import FrontEnd
from .window import ANNOUNCING, REPLIES, Window

_PIECE = 1 << 18  # taken at a time, which bounds the working memory
_NO_AMPLITUDE = -1
_HEARD_BITS = 49  # of a frame, which the squelch must have let through


def _remainders(bits: Array, length: int, count: int, phases: int = 1) -> Array:
    """Long division of the `length` bits at each of `count` offsets."""
    remainders = np.zeros(count, np.uint32)
    for place in range(length):
        remainders = remainders << 1 | bits[place * phases :][:count]
        remainders ^= (remainders >> 24) * np.uint32(GENERATOR)
    return remainders


def slide(bits: Array, length: int, out: Array) -> None:
    out[:] = _remainders(bits, length, len(out))


class Search:
    def __init__(self, settings: Settings, listener: Listener, max_bits: int) -> None:
        self._phases, self._max_bits = settings.phases, max_bits
        self._queue = Queue(settings)
        self._front_end = None if settings.format == StreamFormat.BITS else FrontEnd(settings)
        self._levels = np.zeros(SAMPLE_PHASES // 2, np.float32)
        # Bits, confidence, amplitude and whether to search, from a preamble before the offset.
        self._held = [np.zeros(8 * settings.phases, kind) for kind in ("u1", "f4", "f4", "?")]
        self._offset = 0

    def feed_bits(self, listener: Listener, bits: Array, confidence: "Array | None") -> Array:
        self._queue.listener = listener
        for start in range(0, len(bits), _PIECE):
            some = bits[start:][:_PIECE]
            ones = np.ones(len(some), np.float32)
            sure = ones if confidence is None else confidence[start:][:_PIECE]
            self._search([some, sure, ones * _NO_AMPLITUDE, ones > 0], 112)
        return self._found()

    def feed_samples(self, listener: Listener, data: "bytes | memoryview") -> Array:
        self._queue.listener = listener
        for start in range(0, len(data), _PIECE):
            self._search(self._sliced(bytes(data[start:][:_PIECE]), False), 112)
        return self._found()

    def noise(self) -> float:
        return 0.0

    def finish(self, listener: Listener) -> Array:
        self._queue.listener = listener
        self._search(self._sliced(b"", True), 56)
        self._queue.release(math.inf)
        return self._found()

    def _sliced(self, data: bytes, last: bool) -> list[Array]:
        if self._front_end is None:
            return [array[:0] for array in self._held]
        later, heard = self._front_end.take(data, last)
        both = np.concatenate([self._levels, later])
        earlier, self._levels = both[: len(later)], both[len(later) :]
        return [earlier > later, abs(earlier - later), np.maximum(earlier, later), heard]

    def _search(self, more: list[Array], length: int) -> None:
        """Examine the offsets that have `length` bits after them."""
        phases = self._phases
        held = [np.concatenate(pair) for pair in zip(self._held, more, strict=True)]
        count = max(len(held[0]) - (8 + length - 1) * phases, 0)
        bits = np.pad(held[0][8 * phases :], (0, 112 * phases))
        formats, short, long = (_remainders(bits, n, count, phases) for n in (5, 56, 112))
        one_bit_from_df17 = [17 ^ 1 << place for place in range(5)]
        wanted = np.isin(formats, [*REPLIES, *ANNOUNCING, *one_bit_from_df17])
        for place in range(_HEARD_BITS):
            wanted &= held[3][(8 + place) * phases :][:count]
        with np.errstate(over="ignore", invalid="ignore"):
            for i in np.flatnonzero(wanted).tolist():
                self._queue.release(self._offset + i)
                arrays = [array[i : i + 120 * phases : phases] for array in held[:3]]
                window = Window(self._queue, self._max_bits, self._offset + i, arrays)
                window.examine(int(short[i]), int(long[i]))
        self._held, self._offset = [array[count:] for array in held], self._offset + count
        self._queue.release(self._offset)

    def _found(self) -> Array:
        found, self._queue.found = self._queue.found, []
        return np.array(found, FOUND)

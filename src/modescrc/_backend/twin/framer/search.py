"""A stream, which comes in pieces of any size."""

import math

import numpy as np

from ...interface import Array
from ...interface.framer import FOUND, SAMPLE_PHASES, Settings, StreamFormat
from ..receiver import Listener
from .judge import Judge
from .queue import Candidate, Queue
from .samples import Radio
from .sift import PREAMBLE_BITS, sift

_PIECE = 1 << 16  # taken at a time, which bounds the working memory
_LONGEST_STREAM = 1 << 52


class _Bits:
    noise = 0.0

    def __init__(self, settings: Settings, queue: Queue, judge: Judge) -> None:
        self._phases, self._queue, self._judge = settings.phases, queue, judge
        self._history, self._has_confidence = PREAMBLE_BITS * settings.phases, False
        self.position = 0  # of the first element that has not been searched
        self._bits, self._confidence = np.zeros(self._history, np.uint8), np.ones(self._history)

    def take(self, bits: Array, confidence: "Array | None") -> None:
        self._has_confidence |= confidence is not None
        self._bits = np.concatenate([self._bits, bits])
        self._confidence = np.concatenate(
            [self._confidence, np.ones(len(bits)) if confidence is None else confidence]
        )
        self._search(112)

    def end(self, missing: int) -> None:
        self._search(56)
        self.position += len(self._bits) - self._history + missing
        self._bits, self._confidence = np.zeros(self._history, np.uint8), np.ones(self._history)
        self._queue.release(self.position)

    def _search(self, length: int) -> None:
        """The offsets that have `length` bits after them."""
        bits, phases, first = self._bits, self._phases, self.position - self._history
        soft = self._confidence * (2.0 * bits - 1) if self._has_confidence else None
        places = np.arange(self._history, len(bits) - (length - 1) * phases)
        for place, decoded, score in sift(
            self._queue, self._judge, bits, soft, places, first, phases
        ):
            self._queue.add(Candidate(decoded, first + place, [first + place], score, None))
        self._bits, self._confidence = bits[len(places) :], self._confidence[len(places) :]
        self.position += len(places)
        self._queue.release(self.position)


class _Samples:
    def __init__(self, settings: Settings, queue: Queue, judge: Judge) -> None:
        self._radio, self._rate, self._queue, self._judge = (
            Radio(settings),
            settings.rate,
            queue,
            judge,
        )
        self.position, self.noise = 0, 0.0
        self._held, self._lead = b"", 0  # the first `_lead` samples lie before `position`

    def take(self, data: bytes) -> None:
        radio = self._radio
        self._held += data
        while len(self._held) >= (size := (radio.span - radio.before + self._lead) * radio.width):
            self._search(self._held[:size], False)
            self._held = self._held[(self._lead + radio.hop - radio.before) * radio.width :]
            self.position, self._lead = self.position + radio.hop, radio.before
            self._release()

    def end(self, missing: int) -> None:
        count, cut = divmod(len(self._held), self._radio.width)
        if count:
            self._search(self._held[: count * self._radio.width], True)
        self.position += count - self._lead + bool(cut) + missing
        self._held, self._lead = b"", 0
        self._release()

    def _release(self) -> None:
        self._queue.release((self.position / self._rate * 1e6 - 1) * SAMPLE_PHASES)

    def _search(self, data: bytes, is_last: bool) -> None:
        window = self._radio.window(data, self.position, self._lead, is_last)
        self.noise = self.noise if is_last and self.noise else window.noise
        bits, first = (window.soft > 0).view(np.uint8), round(window.start * 1e6 * SAMPLE_PHASES)
        for place, decoded, score in sift(
            self._queue, self._judge, bits, window.soft, window.places, first, SAMPLE_PHASES
        ):
            measured = window.measure(place, 8 * len(decoded.frame))
            offset = max(round(measured[0] * 1e6 * SAMPLE_PHASES), 0)
            self._queue.add(Candidate(decoded, first + place, [offset], score, measured))


class Search:
    def __init__(self, settings: Settings, listener: Listener, max_bits: int) -> None:
        self._queue = Queue(settings)
        kind = _Bits if settings.format == StreamFormat.BITS else _Samples
        self._stream = kind(settings, self._queue, Judge(self._queue, max_bits))

    def feed_bits(self, listener: Listener, bits: Array, confidence: "Array | None") -> Array:
        assert isinstance(self._stream, _Bits)
        self._queue.listener = listener
        for start in range(0, len(bits), _PIECE):
            piece = slice(start, start + _PIECE)
            self._stream.take(bits[piece], None if confidence is None else confidence[piece])
        return self._found()

    def feed_samples(self, listener: Listener, data: "bytes | memoryview") -> Array:
        assert isinstance(self._stream, _Samples)
        self._queue.listener = listener
        for start in range(0, len(data), _PIECE):
            self._stream.take(bytes(data[start : start + _PIECE]))
        return self._found()

    def skip(self, listener: Listener, count: int) -> Array:
        if self._stream.position + count > _LONGEST_STREAM:
            raise ValueError("a stream cannot be longer than 2**52 samples")
        self._queue.listener = listener
        if count:
            self._stream.end(count)
        return self._found()

    def noise(self) -> float:
        return self._stream.noise

    def finish(self, listener: Listener) -> Array:
        self._queue.listener = listener
        self._stream.end(0)
        self._queue.release(math.inf)
        return self._found()

    def _found(self) -> Array:
        found, self._queue.found = self._queue.found, []
        return np.array(found, FOUND)

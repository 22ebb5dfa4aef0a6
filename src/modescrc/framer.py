"""Frames found by their parity, at every offset of a stream of bits."""

import math
import numbers
from typing import Any

import numpy as np

from ._backend import backend, kernel, use_kernel
from ._backend.interface import Array
from ._backend.interface.framer import FOUND, MOST_PHASES, Search, Settings, StreamFormat
from .frames.forms import Bytes, Flags, Int8s, Int16s, Words
from .receiver import Receiver, Reception

_WAIT = 2.0
_RECEPTION_COLUMNS = ("status", "df", "address", "code", "bds", "corrected", "frames")


class FoundFrames(Reception[Bytes, Bytes, Words, Int8s, Int16s, Bytes, Flags]):
    """A Reception of accepted frames, with the `offset` and `time` of each one's first bit."""

    _fields = (*_RECEPTION_COLUMNS, "offset", "time")
    offset: Array
    time: Array

    def __len__(self) -> int:
        return len(self.offset)


def as_found(records: Array) -> FoundFrames:
    found = FoundFrames(*(records[name].copy() for name in _RECEPTION_COLUMNS))
    found.offset, found.time = records["offset"].copy(), records["time"].copy()
    return found


def _as_numbers(values: Any, name: str, kinds: str, wanted: str) -> Array:
    array = np.asarray(values)
    if array.dtype.kind not in kinds and array.size:
        given = array.dtype if array.ndim else type(values).__name__
        raise TypeError(f"{name} must be an array of {wanted}, not {given}")
    if array.ndim != 1:
        raise ValueError(f"{name} must have one dimension, not the shape {array.shape}")
    if hasattr(values, "filled") and np.ma.is_masked(values):
        raise ValueError(f"{name}[{values.mask.argmax()}] is masked: fill it first")
    return array


def _as_bits(bits: Any) -> Array:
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


def _as_confidence(confidence: Any, count: int) -> Array:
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


def _is_integer(value: Any) -> bool:
    return isinstance(value, numbers.Integral) and not isinstance(value, bool)


def sliding_syndrome(bits: Any, length: int) -> Words:
    """The syndrome of the `length` bits, 56 or 112, at each offset of `bits`, as uint32."""
    if not _is_integer(length) or length not in (56, 112):
        raise ValueError(f"length must be 56 or 112, not {length!r}")
    stream = _as_bits(bits)
    syndromes = np.empty(max(len(stream) - int(length) + 1, 0), np.uint32)
    if len(syndromes):
        backend().framer.slide(stream, int(length), syndromes)
    return syndromes


class StreamSearch:
    """A backend's search of one stream, with the receiver that judges for it."""

    def __init__(self, settings: Settings, receiver: Receiver | None) -> None:
        if receiver is not None and not isinstance(receiver, Receiver):
            raise TypeError(f"receiver must be a Receiver or None, not {type(receiver).__name__}")
        self.receiver = Receiver(strict=True) if receiver is None else receiver
        self._kernel, self._finished = kernel(), False
        with self.receiver._borrow() as listener:
            max_bits = self.receiver._settings.max_bits
            self._search: Search = backend().framer.Search(settings, listener, max_bits)

    def run(self, step: str, *pieces: Any) -> Array:
        # The search's state belongs to one backend, so it keeps the kernel that it began with.
        with use_kernel(self._kernel), self.receiver._borrow() as listener:
            if self._finished and pieces:
                raise ValueError("this stream has finished; a new one needs a new Framer")
            if self._finished:
                return np.empty(0, FOUND)
            self._finished = not pieces
            records: Array = getattr(self._search, step)(listener, *pieces)
            return records


class Framer:
    """Finds the frames in a stream of bits, one a microsecond, with or without preambles.

    With `phases` slicings of one signal interleaved, a frame's bits lie that far apart.
    `receiver` judges what is found, and is a new strict one by default. A new address needs a
    good preamble or a second frame; its first frame waits up to `wait` seconds of the stream
    for that, and so do those after it. Results do not depend on how the stream is cut.
    """

    def __init__(
        self, phases: int = 1, receiver: Receiver | None = None, *, wait: float = _WAIT
    ) -> None:
        if not _is_integer(phases):
            raise TypeError(f"phases must be a whole number, not {phases!r}")
        if not 1 <= phases <= MOST_PHASES:
            raise ValueError(f"phases must be from 1 to {MOST_PHASES}, not {phases}")
        if isinstance(wait, bool) or not isinstance(wait, numbers.Real):
            raise TypeError(f"wait must be seconds, not {wait!r}")
        if not wait >= 0:
            raise ValueError(f"wait must be 0 or more seconds, not {wait}")
        self._settings: Settings = Settings(StreamFormat.BITS, 0, int(phases), float(wait))
        self._stream: StreamSearch = StreamSearch(self._settings, receiver)

    @property
    def phases(self) -> int:
        return self._settings.phases

    @property
    def receiver(self) -> Receiver:
        return self._stream.receiver

    def __repr__(self) -> str:
        return f"Framer(phases={self.phases}, receiver={self.receiver}, wait={self._settings.wait})"

    def __reduce__(self) -> Any:
        raise TypeError("a Framer cannot be pickled or copied, but its .receiver can")

    def _feed(self, bits: Any, confidence: Any) -> Array:
        stream = _as_bits(bits)
        sure = None if confidence is None else _as_confidence(confidence, len(stream))
        return self._stream.run("feed_bits", stream, sure)

    def feed(self, bits: Any, confidence: Any = None) -> FoundFrames:
        """Take the next bits. `confidence` is how sure each is, from 0 up, on any one scale."""
        return as_found(self._feed(bits, confidence))

    def finish(self) -> FoundFrames:
        """End the stream, and give the frames that were waiting for more of it."""
        return as_found(self._stream.run("finish"))


def find_frames(
    bits: Any,
    phases: int = 1,
    *,
    confidence: Any = None,
    receiver: Receiver | None = None,
    wait: float = _WAIT,
) -> FoundFrames:
    """The frames in a whole stream: a Framer's `feed` and `finish` at once."""
    framer = Framer(phases, receiver, wait=wait)
    return as_found(np.concatenate([framer._feed(bits, confidence), framer._stream.run("finish")]))

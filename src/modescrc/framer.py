"""Frames found in radio samples, or in a stream of bits."""

import numbers
from typing import Any, NoReturn

import numpy as np

from ._backend import backend, kernel, use_kernel
from ._backend.interface import Array
from ._backend.interface.framer import (
    EFFORTS,
    FOUND,
    LEAST_RATE,
    LEAST_REAL_RATE,
    MOST_PHASES,
    MOST_RATE,
    REAL_FORMATS,
    SAMPLE_PHASES,
    VALUE_TYPES,
    Search,
    Settings,
    StreamFormat,
)
from .frames.forms import Bytes, Flags, Frames, Int8s, Int16s, Numbers, Words
from .frames.streams import as_bits, as_confidence, as_sample_bytes
from .receiver import Receiver, Reception


class _Usual(float):
    """A default that can be told from the same number given on purpose."""


_WAIT = _Usual(2.0)
_SAMPLES_WAIT = 0.02  # well inside the 100 ms that a frame may take through a pipe
_MOST_SKIPPED = 1 << 52
_RECEPTION_COLUMNS = ("status", "df", "address", "code", "bds", "corrected", "frames")


class FoundFrames(Reception[Bytes, Bytes, Words, Int8s, Int16s, Bytes, Flags]):
    """The frames that a `Framer` found: a `Reception` of accepted frames, with their places.

    Attributes
    ----------
    status, df, address, code, bds, corrected, frames : numpy.ndarray
        As in a `Reception`. The frames are already repaired, and `corrected` counts the bits that
        were changed. A reply with Data Parity is ``KNOWN``, and has its register in `bds`.
    offset : numpy.ndarray
        The element of each frame's first bit, from the start of the stream. Samples count eight
        elements a microsecond.
    time : numpy.ndarray
        When that bit starts, in seconds from the start of the stream.
    signal : numpy.ndarray
        The height of the pulses, with 255 for full scale. It is 0 for bits, and is no column of
        the data frames.

    Examples
    --------
    >>> samples = mc.simulate.modulate(["8D4840D6202CC371C32CE0576098"], [0.001])
    >>> found = mc.find_frames(samples, rate=2.4e6, format="cu8")
    >>> len(found), hex(found.address[0]), round(float(found.time[0]), 6)
    (1, '0x4840d6', 0.001)
    """

    _fields = (*_RECEPTION_COLUMNS, "offset", "time")
    offset: Array
    time: Array
    signal: Array
    _rms: Array  # the signal on readsb's scale, which takes in the gaps between pulses

    def __len__(self) -> int:
        return len(self.offset)


def _as_found(records: Array) -> FoundFrames:
    found = FoundFrames(*(records[name].copy() for name in _RECEPTION_COLUMNS))
    found.offset, found.time = records["offset"].copy(), records["time"].copy()
    found.signal, found._rms = records["signal"].copy(), records["rms"].copy()
    return found


def _is_integer(value: object) -> bool:
    return isinstance(value, numbers.Integral) and not isinstance(value, bool)


def _is_number(value: object) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def sliding_syndrome(bits: Frames, length: int) -> Words:
    """Take the syndrome at every offset of a stream of bits.

    Parameters
    ----------
    bits : array of 0 and 1, or str
        The stream.
    length : int
        The bits in a frame: 56 or 112.

    Returns
    -------
    numpy.ndarray
        A uint32 for each of the ``len(bits) - length + 1`` offsets. It is 0 where a sound
        squitter starts.

    Raises
    ------
    ValueError
        If `length` is neither, or a bit is not 0 or 1.

    Examples
    --------
    >>> frame = np.unpackbits(mc.pack(["8D4840D6202CC371C32CE0576098"]))
    >>> (mc.sliding_syndrome(np.r_[1, 1, frame], 112) == 0).tolist()
    [False, False, True]
    """
    if not _is_integer(length) or length not in (56, 112):
        raise ValueError(f"length must be 56 or 112, not {length!r}")
    stream = as_bits(bits)
    syndromes = np.empty(max(len(stream) - int(length) + 1, 0), np.uint32)
    if len(syndromes):
        backend().framer.slide(stream, int(length), syndromes)
    return syndromes


def _settings_of_samples(rate: Any, format: str | None, effort: str, wait: float) -> Settings:
    if format is not None and format not in VALUE_TYPES:
        raise ValueError(f"format must be one of {', '.join(VALUE_TYPES)}, not {format!r}")
    if not _is_number(rate):
        raise TypeError(f"rate must be a number of samples a second, such as 2.4e6, not {rate!r}")
    least = LEAST_REAL_RATE if format in REAL_FORMATS else LEAST_RATE
    if not least <= rate <= MOST_RATE:
        raise ValueError(
            f"the rate of {format or 'complex'} samples must be from {least / 1e6:g}e6 to "
            f"{MOST_RATE / 1e6:g}e6 a second, not {rate:.10g}"
        )
    if effort == "high" and kernel() == "python":
        raise ValueError('the python kernel offers only effort="low": "high" needs the C extension')
    kind = StreamFormat[(format or "cf32").upper()]
    return Settings(kind, float(rate), SAMPLE_PHASES, wait, effort)


class Framer:
    """Finds the frames in a stream of radio samples, or of bits, with or without preambles.

    Feed it the stream in pieces of any size. What it finds does not depend on where they are cut.

    Parameters
    ----------
    phases : int
        For bits, which come one a microsecond: how many slicings of one signal are interleaved,
        from 1 to 64. A frame's bits lie that many elements apart.
    receiver : Receiver, optional
        Judges what is found, and learns the aircraft. The default is a new strict one.
    wait : float
        How many seconds of the stream the first frame of a new aircraft may wait for a second, if
        it needs one as proof. Later frames wait behind it. For samples the default is 0.02.
    rate : float, optional
        Samples a second, from 2e6 to 20e6. Without it, the stream is bits.
    format : str, optional
        How a sample is stored: ``"cu8"``, ``"cs8"``, ``"cs16"``, ``"cf32"``, ``"ru16"`` or
        ``"rs16"``. Complex arrays need none.
    effort : {"high", "low"}, optional
        For samples. ``"low"`` takes less CPU, as it reads each reply once and does not search
        under it. The default is ``"high"``, but the ``python`` kernel offers only ``"low"``.

    Raises
    ------
    TypeError, ValueError
        If an argument is out of range, or is for the other kind of stream.

    Examples
    --------
    >>> samples = mc.simulate.modulate(["8D4840D6202CC371C32CE0576098"], [0.001], duration=0.01)
    >>> framer = mc.Framer(rate=2.4e6, format="cu8")
    >>> mc.to_hex(framer.feed(samples).frames).tolist()
    ['8D4840D6202CC371C32CE0576098']
    >>> round(framer.noise, 2)
    0.02
    """

    def __init__(
        self,
        phases: int = 1,
        receiver: Receiver | None = None,
        *,
        wait: float = _WAIT,
        rate: float | None = None,
        format: str | None = None,
        effort: str | None = None,
    ) -> None:
        if not _is_integer(phases):
            raise TypeError(f"phases must be a whole number, not {phases!r}")
        if not 1 <= phases <= MOST_PHASES:
            raise ValueError(f"phases must be from 1 to {MOST_PHASES}, not {phases}")
        if not _is_number(wait):
            raise TypeError(f"wait must be seconds, not {wait!r}")
        if not wait >= 0:
            raise ValueError(f"wait must be 0 or more seconds, not {wait}")
        if receiver is not None and not isinstance(receiver, Receiver):
            raise TypeError(f"receiver must be a Receiver or None, not {type(receiver).__name__}")
        if effort is not None and effort not in EFFORTS:
            raise ValueError(f'effort must be "high" or "low", not {effort!r}')
        effort = effort or ("low" if kernel() == "python" else "high")
        if rate is None and format is not None:
            raise ValueError("samples do not say their rate: pass one, such as rate=2.4e6")
        if rate is None:
            settings = Settings(StreamFormat.BITS, 0, int(phases), float(wait), effort)
        elif phases != 1:
            raise ValueError("phases is for bits, and cannot go with a rate")
        else:
            seconds = _SAMPLES_WAIT if wait is _WAIT else float(wait)
            settings = _settings_of_samples(rate, format, effort, seconds)
        self._settings: Settings = settings
        self._format: str | None = format
        self._receiver: Receiver = Receiver(strict=True) if receiver is None else receiver
        self._kernel: str = kernel()
        self._finished: bool = False
        self._skipped_past: list[Array] = []  # frames that a skip completed
        with self._receiver._borrow() as listener:
            max_bits = self._receiver._settings.max_bits
            self._search: Search = backend().framer.Search(settings, listener, max_bits)

    @property
    def phases(self) -> int:
        """The elements in a microsecond, which `FoundFrames.offset` counts."""
        return self._settings.phases

    @property
    def receiver(self) -> Receiver:
        """The receiver that judges for this framer."""
        return self._receiver

    @property
    def noise(self) -> float:
        """The RMS of the noise now, as a share of full scale. It is 0 for bits, and at first."""
        with self._receiver._borrow():
            return self._search.noise()

    def __repr__(self) -> str:
        own = self._settings
        stream = f"phases={own.phases}"
        if own.rate:
            stream = f"rate={own.rate}, format={self._format!r}, effort={own.effort!r}"
        return f"Framer({stream}, receiver={self.receiver}, wait={own.wait})"

    def __reduce__(self) -> NoReturn:
        raise TypeError("a Framer cannot be pickled or copied, but its .receiver can")

    def _run(self, step: str, *arguments: Any) -> Array:
        # The search's state belongs to one backend, so it keeps the kernel that it began with.
        with use_kernel(self._kernel), self._receiver._borrow() as listener:
            if self._finished and step != "finish":
                raise ValueError("this stream has finished; a new one needs a new Framer")
            if self._finished:
                return np.empty(0, FOUND)
            self._finished = step == "finish"
            records: Array = getattr(self._search, step)(listener, *arguments)
            if step == "skip":
                self._skipped_past += [records] * bool(len(records))
            elif self._skipped_past:
                records, self._skipped_past = np.concatenate([*self._skipped_past, records]), []
            return records

    def _feed(self, piece: Any, confidence: Any) -> Array:
        if self._settings.rate:
            if confidence is not None:
                raise ValueError("confidence is for bits, and cannot go with samples")
            return self._run("feed_samples", as_sample_bytes(piece, self._format))
        if getattr(getattr(piece, "dtype", None), "kind", "") == "c":
            raise TypeError("complex numbers are radio samples: pass their rate, as in rate=2.4e6")
        bits = as_bits(piece)
        sure = None if confidence is None else as_confidence(confidence, len(bits))
        return self._run("feed_bits", bits, sure)

    def feed(self, bits: Frames, confidence: Numbers | None = None) -> FoundFrames:
        """Take the next piece of the stream.

        Parameters
        ----------
        bits : array or bytes
            Bits as 0 and 1; or samples as bytes, as an array of the format's type, or as a complex
            array. A piece may end in the middle of a sample.
        confidence : array of float, optional
            For bits: how sure each is, from 0 up on any one scale. The size of the difference
            between a bit's two halves will do.

        Returns
        -------
        FoundFrames
            The frames that are now complete, in order of time.

        Raises
        ------
        TypeError, ValueError
            If the piece is not what the framer was made for, or the stream has finished. The
            framer is then as it was.

        Examples
        --------
        >>> bits = np.unpackbits(mc.pack(["8D4840D6202CC371C32CE0576098"] * 3))
        >>> mc.Framer().feed(bits).offset.tolist()
        [0, 112]
        """
        return _as_found(self._feed(bits, confidence))

    def skip(self, count: int) -> None:
        """Allow for samples that the radio dropped, so that later frames have the right time.

        No frame is read across the gap. Those just before it come with the next `feed` or `finish`.

        Parameters
        ----------
        count : int
            How many samples are missing, or how many elements of a stream of bits.

        Raises
        ------
        TypeError, ValueError
            If `count` is not a whole number from 0 up, or the stream has finished.

        Examples
        --------
        >>> framer = mc.Framer(rate=2.4e6, format="cu8")
        >>> framer.skip(2_400_000)
        >>> samples = mc.simulate.modulate(["8D4840D6202CC371C32CE0576098"], [0.001], duration=0.01)
        >>> framer.feed(samples).time.round(6).tolist()
        [1.001]
        """
        if not _is_integer(count):
            raise TypeError(f"count must be a whole number of samples, not {count!r}")
        if not 0 <= count <= _MOST_SKIPPED:
            raise ValueError(f"count must be from 0 to 2**52, not {count}")
        self._run("skip", int(count))

    def finish(self) -> FoundFrames:
        """End the stream, which then takes no more.

        Returns
        -------
        FoundFrames
            The frames that were waiting for more of it.

        Examples
        --------
        >>> framer = mc.Framer(rate=2.4e6, format="cu8")
        >>> samples = mc.simulate.modulate(["8D4840D6202CC371C32CE0576098"], [0.001])
        >>> len(framer.feed(samples)), len(framer.finish())
        (0, 1)
        """
        return _as_found(self._run("finish"))


def find_frames(
    bits: Frames,
    phases: int = 1,
    *,
    confidence: Numbers | None = None,
    receiver: Receiver | None = None,
    wait: float = _WAIT,
    rate: float | None = None,
    format: str | None = None,
    effort: str | None = None,
) -> FoundFrames:
    """Find the frames in a whole stream of samples or bits: a `Framer`'s `feed` and `finish`.

    Parameters
    ----------
    bits : array or bytes
        The samples, if there is a `rate`, or else the bits.
    phases, receiver, wait, rate, format, effort
        As for `Framer`.
    confidence : array of float, optional
        As for `Framer.feed`.

    Returns
    -------
    FoundFrames
        The frames, in order of time.

    Raises
    ------
    TypeError, ValueError
        As `Framer` and `Framer.feed` do.

    Examples
    --------
    >>> samples = mc.simulate.modulate(["8D4840D6202CC371C32CE0576098"], [0.001], format="cf32")
    >>> mc.to_hex(mc.find_frames(samples.view(np.complex64), rate=2.4e6).frames).tolist()
    ['8D4840D6202CC371C32CE0576098']
    """
    framer = Framer(phases, receiver, wait=wait, rate=rate, format=format, effort=effort)
    return _as_found(np.concatenate([framer._feed(bits, confidence), framer._run("finish")]))

"""Running counts of verified replies, from which faulty transponders are named."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple, Self

import numpy as np

from .._backend import backend
from .._backend.interface import LONG_BYTES, Array, Verdict
from .._backend.interface.outcomes import Counter, Counts, Judged
from ..codec import pack, syndrome
from ..frames.arguments import ADDRESS, COMMANDED, REGISTER_OR_NONE
from ..frames.forms import Frames, Switches, Values, rereadable
from ..receiver import interrupted
from .findings import SwapReport
from .swaps import FALSE_ALARM_RATE, weigh
from .verification import Verification, verify

_PICKLE_VERSION = 1
_FIRST_BITS, _MOST_BITS = 12, 22  # of a counter's size


def _frames_or_zeros(replies: Frames) -> Array:
    """As contiguous (n, 14) rows, with zeros for a malformed one."""
    is_rows = type(replies) is np.ndarray and replies.shape[1:] == (LONG_BYTES,)
    if is_rows and np.asarray(replies).dtype == np.uint8:
        return np.ascontiguousarray(replies)
    return pack(replies, errors="mark")


def _addresses(address: Values, count: int) -> Any:
    """`verify` has checked them, so the only one out of range is INVALID."""
    if isinstance(address, int) or getattr(address, "dtype", None) == np.uint32:
        return address
    return ADDRESS.column(address, count)


def _column(values: Any, dtype: type, count: int) -> Array:
    if np.ndim(values) == 0:
        return np.full(count, values, dtype)
    return np.require(np.asarray(values), dtype, ["C", "A"])


def _total(first: Counts, second: Counts) -> Counts:
    """With its keys in order."""
    keys, where = np.unique(np.concatenate((first.keys, second.keys)), return_inverse=True)
    counts = np.zeros(len(keys), np.uint64)
    counts[where[: len(first.keys)]] = first.counts
    counts[where[len(first.keys) :]] += second.counts
    verdicts = [a + b for a, b in zip(first.verdicts, second.verdicts, strict=True)]
    return Counts(keys, counts, verdicts)


class _State(NamedTuple):
    counts: Counts
    counter: Counter | None  # what has not yet joined those counts


class SwapTally:
    """Verifies replies in batches, and tells faulty transponders from bit errors.

    Its memory grows with the number of aircraft and registers, and not with the replies. The report
    depends neither on their order, nor on how they were shared between tallies that are then
    merged. Threads can share a tally. It can be pickled at any time, even by a signal handler in
    the middle of a call.

    Examples
    --------
    >>> swaps = {0x4840D6: (0x40, 0x50, 0.2)}
    >>> log = mc.simulate.station_log(1000, [0x3C6674, 0x4840D6], swaps=swaps)
    >>> tally = mc.SwapTally()
    >>> _ = tally.add(log.frames, log.address, log.bds)
    >>> [f"{address:06X}" for address in tally.report().swapping]
    ['4840D6']
    """

    def __init__(self) -> None:
        # A signal handler may read the tally between any two steps of a change. So the lock lets
        # its own thread in again, and the state is one value, which is replaced whole.
        self._lock, self._is_changing = threading.RLock(), False
        nothing = Counts(np.empty(0, np.uint64), np.empty(0, np.uint64), [0] * len(Verdict))
        self._state = _State(nothing, None)
        self._bits = _FIRST_BITS

    @contextmanager
    def _changing(self) -> Iterator[None]:
        with self._lock:
            if self._is_changing:
                raise RuntimeError(interrupted("SwapTally"))
            try:
                self._is_changing = True
                yield
            finally:
                self._is_changing = False

    def add(
        self, replies: Frames, address: Values, bds: Values | None, overlay: Switches = True
    ) -> Verification:
        """Verify some replies, and count the outcomes.

        Parameters
        ----------
        replies : str, bytes, array or column
            One frame, in hex or as bytes; or a batch, such as an (n, 14) uint8 array, a list of
            strings, or a pandas, polars or Arrow column. A malformed row gets the verdict
            MALFORMED.
        address : int, str or array
            The aircraft that was asked, as a number or 6 hex digits: one, or one for each reply.
        bds : int, str, None or array
            The register that was asked for, as ``0x40``, ``"40"`` or ``"4,0"``. None or -1 means
            none.
        overlay : bool or array
            Whether Data Parity was commanded.

        Returns
        -------
        Verification
            What `verify` gives for these replies.

        Raises
        ------
        FrameError
            If `replies` as a whole has a shape or type that cannot hold frames.
        ValueError, TypeError
            If another argument is out of range, or has the wrong length or type.
        RuntimeError
            If a signal handler calls it in the middle of another change to this tally.

        Examples
        --------
        >>> tally = mc.SwapTally()
        >>> tally.add("A000000000000000000000D6C28E", "5E401A", 0x40).verdict.name
        'OK'
        >>> tally
        <SwapTally of 1 replies>
        """
        replies, address, bds, overlay = map(rereadable, (replies, address, bds, overlay))
        result = verify(replies, address, bds, overlay)
        rows = _frames_or_zeros(replies)
        count = len(rows)
        judged = Judged(
            rows,
            syndrome(rows),
            _column(_addresses(address, count), np.uint32, count),
            _column(REGISTER_OR_NONE.column(bds, count), np.int16, count),
            _column(COMMANDED.column(overlay, count), np.bool_, count),
            _column(result.verdict, np.uint8, count),
        )
        with self._changing():
            self._count(judged)
        return result

    def _count(self, judged: Judged) -> None:
        make, counter = backend().outcomes.Counter, self._state.counter
        if counter is None or type(counter) is not make:
            counter = self._new_counter(make)
        while (done := counter.add(judged)) < len(judged.frames):
            judged = Judged(*(column[done:] for column in judged))
            self._bits = min(self._bits + 2, _MOST_BITS)
            counter = self._new_counter(make)

    def _new_counter(self, make: Any) -> Counter:
        counter: Counter = make(self._bits)
        self._state = _State(self._so_far(), counter)
        return counter

    def _so_far(self) -> Counts:
        with self._lock:
            counts, counter = self._state
            return counts if counter is None else _total(counts, counter.counts())

    def merge(self, other: "SwapTally") -> Self:
        """Take in the counts of another tally. ``a + b`` gives the same as a new tally.

        Parameters
        ----------
        other : SwapTally
            It is left as it is.

        Returns
        -------
        SwapTally
            This tally.

        Raises
        ------
        TypeError
            If `other` is not a SwapTally.

        Examples
        --------
        >>> first, second = mc.SwapTally(), mc.SwapTally()
        >>> _ = second.add(["A000000000000000000000D6C28E"] * 3, "5E401A", 0x40)
        >>> first.merge(second)
        <SwapTally of 3 replies>
        """
        if not isinstance(other, SwapTally):
            raise TypeError(f"only a SwapTally can be merged, not {type(other).__name__}")
        theirs = other._so_far()
        with self._changing():
            self._state = self._state._replace(counts=_total(self._state.counts, theirs))
        return self

    def __add__(self, other: "SwapTally") -> "SwapTally":
        if not isinstance(other, SwapTally):
            return NotImplemented
        return SwapTally().merge(self).merge(other)

    def report(self, false_alarm_rate: float = FALSE_ALARM_RATE) -> SwapReport:
        """Name the aircraft whose wrong replies are too many to be bit errors.

        Parameters
        ----------
        false_alarm_rate : float
            The greatest chance that you accept of any sound aircraft being named. It holds for one
            report: if you ask ten times as a tally grows, divide it by ten.

        Returns
        -------
        SwapReport
            The findings so far. The tally can go on counting.

        Raises
        ------
        ValueError, TypeError
            If the rate is not a number above 0 and below 1.

        Examples
        --------
        >>> swaps = {0x4840D6: (0x40, 0x50, 0.2)}
        >>> log = mc.simulate.station_log(1000, [0x3C6674, 0x4840D6], swaps=swaps)
        >>> tally = mc.SwapTally()
        >>> _ = tally.add(log.frames, log.address, log.bds)
        >>> [(hex(swap.asked), hex(swap.sent)) for swap in tally.report(1e-6).swaps]
        [('0x40', '0x50')]
        """
        return weigh(self._so_far(), false_alarm_rate)

    def __repr__(self) -> str:
        return f"<SwapTally of {sum(self._so_far().verdicts):,} replies>"

    def __getstate__(self) -> dict[str, Any]:
        # Built-in types only, so that it opens under any kernel and any numpy.
        keys, counts, verdicts = self._so_far()
        return {
            "version": _PICKLE_VERSION,
            "keys": keys.astype("<u8").tobytes(),
            "counts": counts.astype("<u8").tobytes(),
            "verdicts": verdicts,
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state["version"] != _PICKLE_VERSION:
            raise ValueError(
                f"this SwapTally was saved in format {state['version']}: upgrade modescrc"
            )
        SwapTally.__init__(self)
        keys, counts = (
            np.frombuffer(state[name], "<u8").astype(np.uint64) for name in ("keys", "counts")
        )
        self._state = _State(Counts(keys, counts, state["verdicts"]), None)


SwapTally.__module__ = "modescrc"  # pickles name the public path, which is the one that lasts

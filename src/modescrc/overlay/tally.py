"""Running counts of verified replies, from which faulty transponders are named."""

import threading
from typing import Any, Self

import numpy as np

from .._backend import backend
from .._backend.interface import LONG_BYTES, Array, Verdict
from .._backend.interface.outcomes import Counter, Counts, Judged
from ..codec import pack, syndrome
from ..frames.arguments import ADDRESS, COMMANDED, REGISTER_OR_NONE
from ..frames.forms import Frames, Values
from .findings import SwapReport
from .swaps import FALSE_ALARM_RATE, weigh
from .verification import Verification, verify

_PICKLE_VERSION = 1
_FIRST_BITS, _MOST_BITS = 12, 22  # of a counter's size


def frames_or_zeros(replies: Frames) -> Array:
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


class SwapTally:
    """Verifies replies in batches, and tells faulty transponders from bit errors.

    Its memory grows with the number of aircraft and registers, and not with the replies. The
    report depends neither on their order, nor on how they were shared between tallies that
    are then merged. A tally can be pickled, and shared between threads.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._counts = Counts(np.empty(0, np.uint64), np.empty(0, np.uint64), [0] * len(Verdict))
        self._counter: Counter | None = None  # what has not yet joined those counts
        self._bits = _FIRST_BITS

    def add(
        self, replies: Frames, address: Values, bds: Values, overlay: Values = True
    ) -> Verification:
        """Count these replies. The arguments and the result are those of `verify`."""
        result = verify(replies, address, bds, overlay)
        rows = frames_or_zeros(replies)
        count = len(rows)
        judged = Judged(
            rows,
            syndrome(rows),
            _column(_addresses(address, count), np.uint32, count),
            _column(REGISTER_OR_NONE.column(bds, count), np.int16, count),
            _column(COMMANDED.column(overlay, count), np.bool_, count),
            _column(result.verdict, np.uint8, count),
        )
        with self._lock:
            self._count(judged)
        return result

    def _count(self, judged: Judged) -> None:
        while True:
            make = backend().outcomes.Counter
            if type(self._counter) is not make:
                self._collect()
                self._counter = make(self._bits)
            assert self._counter is not None
            if (done := self._counter.add(judged)) == len(judged.frames):
                return
            judged = Judged(*(column[done:] for column in judged))
            self._bits = min(self._bits + 2, _MOST_BITS)
            self._collect()

    def _collect(self) -> None:
        if self._counter is not None:
            self._counts, self._counter = _total(self._counts, self._counter.counts()), None

    def _so_far(self) -> Counts:
        with self._lock:
            self._collect()
            return self._counts

    def merge(self, other: "SwapTally") -> Self:
        """Take in the counts of another tally, which is left as it is. Gives this one."""
        if not isinstance(other, SwapTally):
            raise TypeError(f"only a SwapTally can be merged, not {type(other).__name__}")
        theirs = other._so_far()
        with self._lock:
            self._counts = _total(self._counts, theirs)
        return self

    def __add__(self, other: "SwapTally") -> "SwapTally":
        if not isinstance(other, SwapTally):
            return NotImplemented
        return SwapTally().merge(self).merge(other)

    def report(self, false_alarm_rate: float = FALSE_ALARM_RATE) -> SwapReport:
        """The findings so far. The chance that any is wrong is at most `false_alarm_rate`."""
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
        self._counts = Counts(keys, counts, state["verdicts"])


SwapTally.__module__ = "modescrc"  # pickles name the public path, which is the one that lasts

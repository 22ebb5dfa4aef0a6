"""Telling faulty transponders from bit errors.

Flipped bits in bits 89-96 read as another register. The same shape of error is about as likely
a little earlier or later in the frame, where it reads as a near miss. So of the errors of one
shape, only a known share can read as a swap, however weak or bursty the signal is.

For each aircraft, register asked and register sent, the swaps are set against the near misses of
the same shape. Near misses of plain AP count too, so that an aircraft that ignores the overlay is
not blamed for its bit errors. A swap is reported if the binomial chance of so many is within its
share (Bonferroni) of the false-alarm rate. No error rate is estimated, and no aircraft is compared
with another. With no near misses, 3 swaps of 40 for 50 name an aircraft that is alone in its log,
and 5 name one among 60 that are each asked for three registers.
"""

import numbers
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from .._backend.interface import Array, Verdict
from .._backend.interface.outcomes import Counts, Outcome
from .binomial import chance_of_at_least
from .doubts import doubts_about
from .findings import IgnoredOverlay, Swap, SwapReport

FALSE_ALARM_RATE = 0.01

_NEAR_PLACES = 32  # 16 on each side of bits 89-96
_MARGIN = 2  # a place in bits 89-96 may be hit this many times as often as the mean of those
_ONE_PLACE = _MARGIN / (_MARGIN + _NEAR_PLACES)
_ANY_PLACE = 8 * _MARGIN / (8 * _MARGIN + _NEAR_PLACES)
# How the false-alarm rate is shared out. Registers that differ in one bit are few, and have the
# most errors to stand out from, so each of them gets more.
_FOR_ONE_BIT, _FOR_MORE_BITS, _FOR_ANY_SWAP, _FOR_OVERLAY = 0.4 / 8, 0.4 / 247, 0.1, 0.1
_FEWEST = 2  # one reply proves nothing


def as_false_alarm_rate(rate: object) -> float:
    if isinstance(rate, bool) or not isinstance(rate, numbers.Real):
        raise TypeError(f"the false-alarm rate must be a number, not {rate!r}")
    if not 0 < float(rate) < 1:
        raise ValueError(f"the false-alarm rate must be above 0 and below 1, not {rate}")
    return float(rate)


def _shape(error: Any) -> Any:
    return error // (error & -error)


def _beyond_chance(hits: int, near_misses: int, share: float, limit: float) -> bool:
    return hits >= _FEWEST and chance_of_at_least(hits, near_misses, share) <= limit


class _Request:
    """The replies of one aircraft to requests for one register with Data Parity."""

    def __init__(self, asked: int) -> None:
        self.asked = asked
        self.seen = {outcome: Counter[int]() for outcome in Outcome}
        self.sent = self.seen[Outcome.SENT]

    @property
    def damaged(self) -> int:
        return self.seen[Outcome.DAMAGED].total()

    @property
    def replies(self) -> int:
        return self.sent.total() + self.damaged

    def wrong_registers(self) -> list[int]:
        """The commonest first."""
        return [sent for sent, _ in self.sent.most_common() if sent not in (0, self.asked)]

    def near_misses(self, sent: int) -> int:
        """Those of the errors that would turn DP, or an ignored overlay, into this register."""
        of_ap = self.seen[Outcome.NEAR_AP][_shape(sent)] if sent else 0
        return self.seen[Outcome.NEAR_DP][_shape(self.asked ^ sent)] + of_ap


class _Evidence:
    def __init__(self, counts: Counts, rate: float) -> None:
        self._keys, self._counts = counts.keys.astype(np.int64), counts.counts.astype(np.int64)
        self._outcomes = self._keys >> 8 & 0xFF
        self._requests = _distinct(self._keys[self._outcomes <= Outcome.DAMAGED] >> 16)
        self.aircraft = _distinct(self._keys[self._outcomes != Outcome.BROADCAST] >> 24)
        self.tested = len(_distinct(self._requests >> 8))
        self._registers_asked = set((self._requests & 0xFF).tolist())
        self.broadcasts = int(self._counts[self._outcomes == Outcome.BROADCAST].sum())
        self._per_request = rate / max(len(self._requests), 1)
        self._per_aircraft = rate / max(self.tested, 1)

    def _counts_of(self, keys: Array) -> Array:
        places = np.searchsorted(self._keys, keys).clip(max=len(self._keys) - 1)
        return np.where(self._keys[places] == keys, self._counts[places], 0)

    def suspects(self) -> list[int]:
        """The few aircraft that a test could name: an archive has too many to try each."""
        fewest = np.log(self._per_aircraft) / np.log(_ONE_PLACE)

        def stand_out(hits: Array, near_misses: Array, share: float) -> Array:
            return np.asarray((hits >= fewest) & (hits >= (hits + near_misses) * share))

        def by_aircraft(keys: Array, counts: Array) -> Array:
            whose = np.searchsorted(self.aircraft, keys >> 24)
            return np.bincount(whose, counts, len(self.aircraft))

        errors = (self._keys ^ self._keys >> 16) & 0xFF
        wrong = (self._outcomes == Outcome.SENT) & (errors != 0)
        keys, times = self._keys[wrong], self._counts[wrong]
        near = self._counts_of(keys & ~0xFFFF | Outcome.NEAR_DP << 8 | _shape(errors[wrong]))
        is_plain = keys & 0xFF == 0
        is_near = (self._outcomes == Outcome.NEAR_DP) | (self._outcomes == Outcome.NEAR_AP)
        all_near = by_aircraft(self._keys[is_near], self._counts[is_near])
        plain = [by_aircraft(keys, counts * is_plain) for counts in (times, near)]
        suspected = stand_out(plain[0], plain[1], _ONE_PLACE)
        suspected |= stand_out(by_aircraft(keys, times * ~is_plain), all_near, _ANY_PLACE)
        suspected |= by_aircraft(keys, stand_out(times, near, _ONE_PLACE)) > 0
        return list(self.aircraft[suspected].tolist())

    def requests_of(self, address: int) -> list[_Request]:
        start, stop = np.searchsorted(self._keys, [address << 24, address + 1 << 24])
        keys, counts = self._keys[start:stop].tolist(), self._counts[start:stop].tolist()
        requests: dict[int, _Request] = {}
        for key, count in zip(keys, counts, strict=True):
            asked, outcome, detail = (key & 0xFFFFFF).to_bytes(3)
            if asked not in requests:
                requests[asked] = _Request(asked)
            requests[asked].seen[Outcome(outcome)][detail] = count
        return list(requests.values())

    def _lookalike(self, address: int, sent: int) -> int | None:
        """An aircraft whose AP, or whose DP for a register it was asked for, is this parity."""
        parity = address ^ sent << 16
        for register in 0, *sorted(self._registers_asked):
            other = parity ^ register << 16
            among = (self._requests, other << 8 | register) if register else (self.aircraft, other)
            if other != address and _holds(*among):
                return other
        return None

    def _swap(self, address: int, request: _Request, sent: int) -> Swap:
        times, expected = request.sent[sent], request.near_misses(sent) / _NEAR_PLACES
        lookalike = self._lookalike(address, sent)
        return Swap(address, request.asked, sent, times, request.replies, expected, lookalike)

    def excuses(self, swap: Swap) -> bool:
        return swap.lookalike is not None and swap.sent not in self._registers_asked

    def steady_swaps(self, address: int, request: _Request) -> Iterator[Swap]:
        # Once a swap is found, its own bit errors read as further swaps. Their near misses are
        # not counted as such, so from then on every damaged reply is taken for one.
        least = 0
        for sent in request.wrong_registers():
            part = _FOR_ONE_BIT if (request.asked ^ sent).bit_count() == 1 else _FOR_MORE_BITS
            near_misses = max(request.near_misses(sent), least)
            if _beyond_chance(
                request.sent[sent], near_misses, _ONE_PLACE, part * self._per_request
            ):
                least = request.damaged
                yield self._swap(address, request, sent)

    def scattered_swaps(self, address: int, requests: list[_Request]) -> list[Swap]:
        """Of an aircraft that sends many wrong registers, and none of them often."""
        kinds = Outcome.NEAR_DP, Outcome.NEAR_AP
        near_misses = sum(request.seen[kind].total() for request in requests for kind in kinds)

        def are_too_many(times: Iterable[int]) -> bool:
            limit = _FOR_ANY_SWAP * self._per_aircraft
            return _beyond_chance(sum(times), near_misses, _ANY_PLACE, limit)

        wrong = [(request, sent) for request in requests for sent in request.wrong_registers()]
        if not are_too_many(request.sent[sent] for request, sent in wrong):
            return []  # which spares the search for lookalikes
        every = (self._swap(address, request, sent) for request, sent in wrong)
        swaps = [swap for swap in every if not self.excuses(swap)]
        return swaps if are_too_many(swap.times for swap in swaps) else []

    def ignored_overlay(
        self, address: int, requests: list[_Request], swaps: list[Swap]
    ) -> IgnoredOverlay | None:
        telling = [request for request in requests if request.asked]  # for 00, DP equals AP
        swapped = {swap.asked for swap in swaps}
        times = sum(request.sent[0] for request in telling)
        most = sum(r.damaged if r.asked in swapped else r.near_misses(0) for r in telling)
        if not _beyond_chance(times, most, _ONE_PLACE, _FOR_OVERLAY * self._per_aircraft):
            return None
        replies = sum(request.replies for request in telling)
        expected = sum(request.near_misses(0) for request in telling) / _NEAR_PLACES
        occ = sum((request.seen[Outcome.CAPABILITY] for request in telling), Counter[int]())
        return IgnoredOverlay(address, times, replies, expected, occ[1] >= occ[0] if occ else None)


def _distinct(ordered: Array) -> Array:
    return np.asarray(ordered[np.diff(ordered, prepend=-1) != 0])


def _holds(ordered: Array, value: int) -> bool:
    return bool(np.searchsorted(ordered, value, "right") > np.searchsorted(ordered, value))


def weigh(counts: Counts, false_alarm_rate: float) -> SwapReport:
    """`counts` has its keys in order."""
    rate = as_false_alarm_rate(false_alarm_rate)
    evidence = _Evidence(counts, rate)
    verdict = {kind.name.lower(): n for kind, n in zip(Verdict, counts.verdicts, strict=True) if n}
    totals = evidence.broadcasts, len(evidence.aircraft), evidence.tested
    report = SwapReport(verdict, *totals, rate, [], [], [], [])
    for address in evidence.suspects():
        requests = evidence.requests_of(address)
        swaps = [swap for request in requests for swap in evidence.steady_swaps(address, request)]
        swaps = swaps or evidence.scattered_swaps(address, requests)
        for swap in swaps:
            (report.lookalikes if evidence.excuses(swap) else report.swaps).append(swap)
        if ignored := evidence.ignored_overlay(address, requests, swaps):
            report.ignored_overlays.append(ignored)
    report.warnings.extend(doubts_about(report, verdict.get("mismatch", 0)))
    return report

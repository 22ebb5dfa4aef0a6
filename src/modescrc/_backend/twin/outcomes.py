"""Counts of what became of replies, by aircraft and register."""

import collections

import numpy as np

from ..interface import Verdict
from ..interface.outcomes import Counts, Judged, Outcome
from .codec import divide


def _near_misses() -> dict[int, int]:
    """From syndrome to shape."""
    shapes: dict[int, int] = {}
    for shape in range(1, 256, 2):
        ends = [*range(97, 113), *(start + shape.bit_length() - 1 for start in range(73, 89))]
        shapes |= {divide(shape << 112 - end)[1]: shape for end in ends}
    return shapes


_NEAR_MISSES = _near_misses()


class Counter:
    def __init__(self, bits: int) -> None:
        self._counts = collections.Counter[int]()
        self._verdicts = [0] * len(Verdict)

    def _count(self, address: int, asked: int, outcome: Outcome, detail: int = 0) -> None:
        self._counts[address << 24 | asked << 16 | outcome << 8 | detail] += 1

    def _count_data_parity(self, syndrome: int, address: int, asked: int) -> None:
        sent, rest = divmod(syndrome ^ address, 1 << 16)
        if rest == 0:
            self._count(address, asked, Outcome.SENT, sent)
            return
        self._count(address, asked, Outcome.DAMAGED)
        if shape := _NEAR_MISSES.get(syndrome ^ address ^ asked << 16):
            self._count(address, asked, Outcome.NEAR_DP, shape)
        if asked != 0 and (shape := _NEAR_MISSES.get(syndrome ^ address)):
            self._count(address, asked, Outcome.NEAR_AP, shape)

    def add(self, replies: Judged) -> int:
        for frame, syndrome, address, asked, commanded, verdict in zip(
            *(column.tolist() for column in replies), strict=True
        ):
            if address == 0xFFFFFF:
                self._count(address, 0, Outcome.BROADCAST)
                continue
            self._verdicts[verdict] += 1
            if verdict == Verdict.MALFORMED:
                continue
            comm_b = frame[0] >> 3 in (20, 21) and asked >= 0
            if comm_b and commanded:
                self._count_data_parity(syndrome, address, asked)
            else:
                self._count(address, 0, Outcome.WITHOUT_DP)
            if comm_b and asked == frame[4] == 0x10 and verdict in (Verdict.OK, Verdict.NO_OVERLAY):
                occ = int.from_bytes(frame) >> 112 - 47 & 1
                self._count(address, asked, Outcome.CAPABILITY, occ)
        return len(replies.frames)

    def counts(self) -> Counts:
        keys, counts = list(self._counts), list(self._counts.values())
        return Counts(np.array(keys, np.uint64), np.array(counts, np.uint64), [*self._verdicts])

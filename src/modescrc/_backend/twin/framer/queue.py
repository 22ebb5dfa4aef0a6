"""Who has been seen, and the frames that wait for their rivals or for proof of their sender."""

import math
from collections import deque
from dataclasses import dataclass
from typing import Any, NamedTuple

from ...interface.framer import Settings
from ...interface.receiver import Status
from ..codec import syndrome
from ..fields import format_of, has_icao_address
from ..receiver import Listener

REPLIES, ANNOUNCING = (0, 4, 5, 16, 20, 21), (11, 17, 18, 19)
FULL_PROOF = math.log(50_000)  # the log odds at which an aircraft is taken to be there
_NOT_ICAO = 1 << 24
_QUEUE_ROOM, _ROSTER_ROOM, _ROSTER_SECONDS, _OVERLAP_BITS = 16_384, 4096, 60, 8


class Decoded(NamedTuple):
    frame: bytes
    sender: int
    flipped: int = 0
    bds: int = -1


def announced(frame: bytes) -> int:
    """The address in clear, marked if it is of another kind than ICAO's."""
    return int.from_bytes(frame[1:4]) | _NOT_ICAO * (not has_icao_address(frame.ljust(14, b"\0")))


@dataclass
class Candidate:
    decoded: Decoded
    start: int
    best: list[int]  # the offsets that share the highest score
    score: float
    measured: tuple[float, int, int] | None  # of samples: the time, the signal and the RMS
    dropped: bool = False

    def outranks(self, other: "Candidate") -> bool:
        frame = self.decoded.frame
        if format_of(frame) == 11 and frame[:6] == other.decoded.frame[:6]:
            return self.score > other.score  # parity cannot choose between two codes
        ours, theirs = (
            (format_of(c.decoded.frame) in ANNOUNCING, -c.decoded.flipped, c.score)
            for c in (self, other)
        )
        return ours > theirs


class Queue:
    listener: Listener

    def __init__(self, settings: Settings) -> None:
        self._phases = settings.phases
        self._wait = int(min(settings.wait, 1e6) * 1e6) * settings.phases
        self._lifetime = _ROSTER_SECONDS * 10**6 * settings.phases
        self._waiting: deque[Candidate] = deque()
        self._taken_until = 0
        self.roster: dict[int, tuple[int, float]] = {}  # the last offset and the proof, by age
        self.found: list[tuple[Any, ...]] = []

    def expects(self, sender: int, offset: int) -> bool:
        seen = sender in self.roster and offset - self.roster[sender][0] <= self._lifetime
        return seen or self.listener.is_known(sender)

    def trusts(self, sender: int) -> bool:
        return self.roster.get(sender, (0, 0))[1] >= FULL_PROOF or self.listener.is_known(sender)

    def note_sighting(self, sender: int, offset: int, proof: float) -> None:
        roster = self.roster
        while roster and offset - roster[oldest := next(iter(roster))][0] > self._lifetime:
            del roster[oldest]
        last, before = roster.pop(sender, (offset, 0))
        if len(roster) == _ROSTER_ROOM:
            roster.clear()
        is_another_transmission = offset - last >= 56 * self._phases
        roster[sender] = offset, before + proof if is_another_transmission else max(before, proof)

    def add(self, new: Candidate) -> None:
        """Neighbouring phases that give the same frame become one candidate."""
        for old in reversed(self._waiting):
            if new.start - old.start >= self._phases:
                break
            if old.decoded.frame == new.decoded.frame:
                old.decoded = min(old.decoded, new.decoded)  # that with fewer flips
                if new.score > old.score:
                    old.score, old.measured, old.best = new.score, new.measured, []
                old.best += new.best * (new.score == old.score)
                return
        while len(self._waiting) == _QUEUE_ROOM:
            self._settle_one(math.inf)
        self._waiting.append(new)

    def release(self, offset: float) -> None:
        """Give out all that no candidate from `offset` on could change."""
        while self._waiting and self._settle_one(offset):
            pass

    def _reach(self, candidate: Candidate) -> int:
        return candidate.start + (8 * len(candidate.decoded.frame) - _OVERLAP_BITS) * self._phases

    def _settle_one(self, offset: float) -> bool:
        first = best = self._waiting[0]
        if first.dropped or first.start < self._taken_until:
            self._waiting.popleft()
            return True
        if offset < self._reach(first) + self._phases:
            return False
        for rival in self._waiting:
            if rival.start >= self._reach(first):
                break
            if not rival.dropped and rival.outranks(best):
                best = rival
        frame, sender, *_ = best.decoded
        if self.trusts(sender) or format_of(frame) in REPLIES:
            self._put_to_receiver(best)
        elif offset - first.start <= self._wait:
            return False
        best.dropped = True
        return True

    def _put_to_receiver(self, candidate: Candidate) -> None:
        """It sees no interrogator code and no Data Parity, for which it could not vouch."""
        frame, sender, flipped, bds = candidate.decoded
        offset, df = (candidate.best[0] + candidate.best[-1]) // 2, format_of(frame)
        time, signal, rms = candidate.measured or (offset / (1e6 * self._phases), 0, 0)
        code = syndrome(frame) if df == 11 else -1
        plain = (int.from_bytes(frame) ^ max(code, 0) ^ max(bds, 0) << 16).to_bytes(len(frame))
        status, _, address, *_ = self.listener.hear(plain.ljust(14, b"\0"), time)
        if status in (Status.VALID, Status.KNOWN) and (code <= 0 or self.listener.is_known(sender)):
            status = Status.KNOWN if code > 0 else status
            status = Status.CORRECTED if flipped and bds < 0 else status
            verdict = [*frame.ljust(14, b"\0")], status, df, address, code, flipped, bds
            self.found.append((offset, time, *verdict, 8 * len(frame), signal, rms))
            self._taken_until = self._reach(candidate)

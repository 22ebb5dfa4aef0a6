"""Who has been seen, and the candidates that wait to be judged."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

from ...interface.framer import Settings, StreamFormat
from ...interface.receiver import Status
from ..fields import format_of
from ..receiver import Listener

_QUEUE_ROOM, _ROSTER_ROOM, _ROSTER_SECONDS, _OVERLAP_BITS = 16_384, 4096, 60, 8


class Sender(NamedTuple):
    address: int
    is_icao: bool = True


@dataclass
class Candidate:
    frame: bytes
    sender: Sender
    start: int
    best_offsets: list[int]
    score: float
    flipped: int
    signal: int
    self_checking: bool
    unsure: bool
    dropped: bool = False

    def outranks(self, other: "Candidate") -> bool:
        same_but_for_code = self.frame[:6] == other.frame[:6] and self.frame != other.frame
        if format_of(self.frame) == 11 and same_but_for_code:
            return self.score > other.score
        ours, theirs = ((c.self_checking, -c.flipped, c.score) for c in (self, other))
        return ours > theirs


class Queue:
    listener: Listener

    def __init__(self, settings: Settings) -> None:
        self._phases = settings.phases
        self._wait = int(min(settings.wait, 1e6) * 1e6) * settings.phases
        self._first_time = 0 if settings.format == StreamFormat.BITS else 0.5 / settings.rate
        self._roster: dict[Sender, tuple[int, bool]] = {}  # the last offset, and whether trusted
        self._waiting: list[Candidate] = []
        self._taken_until = 0
        self.found: list[tuple[Any, ...]] = []

    def _is_recent(self, sender: Sender, offset: int) -> bool:
        lifetime = _ROSTER_SECONDS * 10**6 * self._phases
        return sender in self._roster and offset - self._roster[sender][0] <= lifetime

    def _is_known(self, sender: Sender) -> bool:
        return sender.is_icao and self.listener.is_known(sender.address)

    def expects(self, sender: Sender, offset: int) -> bool:
        return self._is_recent(sender, offset) or self._is_known(sender)

    def note_sighting(self, sender: Sender, offset: int, trusted: bool) -> None:
        if self._is_recent(sender, offset):
            last, was_trusted = self._roster[sender]
            trusted = trusted or was_trusted or offset - last >= 56 * self._phases
        elif sender not in self._roster and len(self._roster) == _ROSTER_ROOM:
            self._roster.clear()
        self._roster[sender] = offset, trusted

    def add(self, new: Candidate) -> None:
        for old in reversed(self._waiting):
            if new.start - old.start >= self._phases:
                break
            if old.frame == new.frame:
                old.flipped, old.unsure = min(old.flipped, new.flipped), old.unsure and new.unsure
                if new.score > old.score:
                    old.score, old.signal, old.best_offsets = new.score, new.signal, []
                if new.score == old.score:
                    old.best_offsets.append(new.start)
                return
        while len(self._waiting) == _QUEUE_ROOM:
            self._settle_one(math.inf)
        self._waiting.append(new)

    def release(self, offset: float) -> None:
        """Judge all that no candidate from `offset` on could change."""
        while self._waiting and self._settle_one(offset):
            pass

    def _reach(self, candidate: Candidate) -> int:
        return candidate.start + (8 * len(candidate.frame) - _OVERLAP_BITS) * self._phases

    def _settle_one(self, offset: float) -> bool:
        first = best = self._waiting[0]
        if first.dropped or first.start < self._taken_until:
            del self._waiting[0]
            return True
        if offset < self._reach(first) + self._phases:
            return False
        for rival in self._waiting:
            if rival.start >= self._reach(first):
                break
            if not rival.dropped and rival.outranks(best):
                best = rival
        trusted = self._roster.get(best.sender, (0, False))[1] or self._is_known(best.sender)
        if best.unsure:
            self._taken_until = self._reach(best)
        elif trusted or not best.self_checking:
            self._judge(best)
        elif offset - first.start <= self._wait:
            return False
        best.dropped = True
        return True

    def _judge(self, candidate: Candidate) -> None:
        offset = (candidate.best_offsets[0] + candidate.best_offsets[-1]) // 2
        time = offset / (1e6 * self._phases) + self._first_time
        row = candidate.frame.ljust(14, b"\0")
        finding = self.listener.hear(row, time)
        if finding.status in (Status.VALID, Status.KNOWN):
            self._taken_until = self._reach(candidate)
            status = Status.CORRECTED if candidate.flipped else finding.status
            verdict = status, format_of(row), finding.address, finding.code, candidate.flipped, -1
            bits = 8 * len(candidate.frame)
            self.found.append((offset, time, [*row], *verdict, bits, candidate.signal, 0))

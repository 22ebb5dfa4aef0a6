"""A strict receiver's rules for replies, in feet and seconds."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from ..interface.receiver import MOST_ADDRESSES, Reason, StoredBelief, StoredBeliefs
from . import fields

_EMERGENCIES = 0o7500, 0o7600, 0o7700
_OUT_OF_DATE = 600  # seconds
_COPY_DELAY = 0.09
_COUNTER = 1 << 32
_COPY, _LIKELY_COPY, _FRAME = 1, 2, 4  # the support that each gives to a doubted value

# A value is an identity code or an altitude in feet. Metres are never compared with feet, so
# they go in a range of their own, where 8 m count as 25 ft.
_ZERO_METRES = 614_400


class _Doubt(NamedTuple):
    value: int
    moment: float
    parity: int  # of its frame, to tell a copy of that from another
    rival_frames: int  # those believed of the neighbours that it fitted, less 4 for each own
    support: int = _FRAME


@dataclass
class _Belief:
    value: int | None = None
    moment: float = 0.0
    frames: int = 0  # how many have been believed
    doubt: _Doubt | None = None

    def believe(self, value: int, moment: float) -> None:
        self.value, self.moment, self.doubt = value, moment, None
        self.frames = (self.frames + 1) % _COUNTER

    def stored(self) -> StoredBelief:
        return self.value, self.moment, self.frames, self.doubt and (*self.doubt,)


def _restored(stored: StoredBelief) -> _Belief:
    value, moment, frames, doubt = stored
    return _Belief(value, moment, frames, doubt and _Doubt(*doubt))


class _Aircraft(NamedTuple):
    reply_altitude: _Belief
    identity: _Belief
    squitter_altitude: _Belief


class _Report(NamedTuple):
    is_identity: bool
    value: int
    moment: float
    timed: bool

    def topic_of(self, aircraft: _Aircraft) -> _Belief:
        return aircraft.identity if self.is_identity else aircraft.reply_altitude

    def has_little_backing_in(self, aircraft: _Aircraft) -> bool:
        has_squitter = not self.is_identity and aircraft.squitter_altitude.value is not None
        return self.topic_of(aircraft).frames <= 1 and not has_squitter

    def can_follow(self, value: int, moment: float, most: float) -> bool:
        if self.is_identity:
            return self.value == value
        distance, seconds = abs(self.value - value), abs(self.moment - moment)
        slack, most = (300, most) if self.timed else (1000, min(most, 3000))
        return distance <= most and (distance - slack) / 100 <= seconds

    def current_beliefs(self, aircraft: _Aircraft) -> list[tuple[int, float]]:
        """The values and moments that bear on this report, newest first."""
        altitudes = [aircraft.squitter_altitude, aircraft.reply_altitude]
        found = [
            (belief.value, belief.moment)
            for belief in ([aircraft.identity] if self.is_identity else altitudes)
            if belief.value is not None
            and not (self.timed and abs(self.moment - belief.moment) > _OUT_OF_DATE)
        ]
        return sorted(found, key=lambda belief: belief[1], reverse=True)

    def best_fit(self, aircraft: _Aircraft, most: float) -> float:
        """The distance to the nearest belief that this can follow."""
        limits = most, min(most, 1000)
        distances = [
            abs(self.value - value)
            for (value, moment), limit in zip(self.current_beliefs(aircraft), limits, strict=False)
            if self.can_follow(value, moment, limit)
        ]
        return min(distances, default=math.inf)

    def objection(self, aircraft: _Aircraft, most: float, rivalled: bool) -> Reason | None:
        fit, last = self.best_fit(aircraft, most), self.topic_of(aircraft).value
        change = math.inf if last is None else abs(self.value - last)
        if min(fit, change) <= (0 if self.is_identity else 50):
            return None
        if rivalled:
            return Reason.NEIGHBOURS_REPLY
        if fit < math.inf or (self.is_identity and self.value in _EMERGENCIES):
            return None
        if most < math.inf:
            return Reason.UNUSUAL_FIELDS
        if not self.current_beliefs(aircraft):
            return None
        return Reason.CHANGED_IDENTITY if self.is_identity else Reason.ALTITUDE_JUMP

    def support(self, before: _Doubt | None, latest: _Doubt, most: float, rivalled: bool) -> int:
        """What an earlier doubt leaves to the latest, if the two agree, and its own."""
        if before is None or not self.can_follow(before.value, before.moment, min(most, 3000)):
            return _FRAME
        change = latest.rival_frames - before.rival_frames if rivalled else 0
        meanwhile = (change + _COUNTER // 2) % _COUNTER - _COUNTER // 2  # the counts may wrap
        if (left := before.support - max(meanwhile - 1, 0)) <= 0:
            return _FRAME
        if latest.parity == before.parity:
            if self.timed and abs(latest.moment - before.moment) <= _COPY_DELAY:
                return left + _COPY
            if not self.timed and most < math.inf:
                return left + _LIKELY_COPY
        return left + _FRAME


def _value(frame: bytes) -> int | None:
    if (level := fields.altitude(frame)) is None:
        return fields.identity(frame)
    return _ZERO_METRES + 25 * (level.height // 8) if level.in_metres else level.height


class History:
    def __init__(self, stored: list[StoredBeliefs]) -> None:
        self._aircraft = {
            address: _Aircraft(_restored(reply), _restored(identity), _restored(squitter))
            for address, reply, identity, squitter in stored
        }

    def stored(self) -> list[StoredBeliefs]:
        return [
            (address, reply.stored(), identity.stored(), squitter.stored())
            for address, (reply, identity, squitter) in sorted(self._aircraft.items())
        ]

    def forget(self, address: int) -> None:
        if address in self._aircraft:
            self._aircraft[address] = _Aircraft(_Belief(), _Belief(), _Belief())

    def _of(self, address: int) -> _Aircraft:
        if address not in self._aircraft:
            if len(self._aircraft) == MOST_ADDRESSES:
                self._aircraft.clear()
            self._aircraft[address] = _Aircraft(_Belief(), _Belief(), _Belief())
        return self._aircraft[address]

    def note_squitter(self, frame: bytes, address: int, moment: float) -> None:
        if (value := _value(frame)) is not None:
            self._of(address).squitter_altitude.believe(value, moment)

    def doubt(self, frame: bytes, address: int, moment: float, timed: bool) -> Reason | None:
        """Why a reply from a known address is not believed. Otherwise, learn from it."""
        objections = fields.objections(frame)
        if any(objection.never for objection in objections):
            return Reason.IMPOSSIBLE_FIELDS
        if fields.format_of(frame) == 24:
            return Reason.UNUSUAL_FIELDS
        if (value := _value(frame)) is None:
            return None
        report = _Report(fields.identity(frame) is not None, value, moment, timed)
        aircraft = self._of(address)
        own, most = report.topic_of(aircraft), (math.inf, 1000, 100, 0)[len(objections)]
        rivals = self._rivals(report, address, most)
        if reason := report.objection(aircraft, most, bool(rivals)):
            other_topic = aircraft.reply_altitude if report.is_identity else aircraft.identity
            lead = sum(report.topic_of(rival).frames for rival in rivals) - 4 * other_topic.frames
            rival_frames = lead % _COUNTER if rivals else 0
            doubt = _Doubt(value, moment, int.from_bytes(frame[-3:]), rival_frames)
            support = report.support(own.doubt, doubt, most, bool(rivals))
            if support >= 3 * _FRAME and all(map(report.has_little_backing_in, rivals)):
                for rival in rivals:  # it was their replies that strayed
                    report.topic_of(rival).value = None
            elif support < (10 if rivals else 2) * _FRAME:
                own.doubt = doubt._replace(support=support)
                return reason if support < 3 * _FRAME else None
        own.believe(value, moment)
        return None

    def _rivals(self, report: _Report, address: int, most: float) -> list[_Aircraft]:
        """The aircraft one bit away that the report fits better than it fits its own."""
        fit = report.best_fit(self._aircraft[address], most)
        neighbours = (self._aircraft.get(address ^ 1 << bit) for bit in range(24))
        return [other for other in neighbours if other and report.best_fit(other, 500) < fit]

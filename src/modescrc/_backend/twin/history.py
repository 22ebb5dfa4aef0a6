"""A strict receiver's rules for replies, in feet and seconds. docs/receiver.md explains them."""

import math
from dataclasses import astuple, dataclass
from typing import NamedTuple

from ..interface.receiver import MOST_ADDRESSES, Reason, StoredBeliefs
from . import fields

_EMERGENCIES = 0o7500, 0o7600, 0o7700
_OUT_OF_DATE = 600  # seconds
_COPY_DELAY = 0.09
_COPY, _LIKELY_COPY, _FRAME = 1, 2, 4  # the support that each gives to a doubted value

# A value is an identity code or an altitude in feet. Metres are never compared with feet, so
# they go in a range of their own, where each counts as one step of 25 ft.
_ZERO_METRES = 614_400


@dataclass
class _Belief:
    value: int | None = None
    moment: float = 0.0
    support: int = 0  # for the doubted value
    doubted: int = 0
    doubted_moment: float = 0.0
    doubted_parity: bytes = b""


class _Aircraft(NamedTuple):
    reply_altitude: _Belief
    identity: _Belief
    squitter_altitude: _Belief


class _Report(NamedTuple):
    is_identity: bool
    value: int
    moment: float
    timed: bool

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


def _value(frame: bytes) -> int | None:
    if (level := fields.altitude(frame)) is None:
        return fields.identity(frame)
    return _ZERO_METRES + 25 * level.height if level.in_metres else level.height


class History:
    def __init__(self, stored: list[StoredBeliefs]) -> None:
        self._aircraft = {
            address: _Aircraft(*(_Belief(*belief) for belief in beliefs))
            for address, *beliefs in stored
        }

    def stored(self) -> list[StoredBeliefs]:
        return [
            (address, astuple(reply), astuple(identity), astuple(squitter))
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
            belief = self._of(address).squitter_altitude
            belief.value, belief.moment = value, moment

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
        own = aircraft.identity if report.is_identity else aircraft.reply_altitude
        most = (math.inf, 1000, 100, 100)[len(objections)]

        if reason := self._reason(report, address, own, most):
            suspect = bool(objections)
            support = self._support(report, own, most, frame[-3:], suspect)
            if support < (3 if reason == Reason.NEIGHBOURS_REPLY else 2) * _FRAME:
                own.support, own.doubted_parity = support, frame[-3:]
                own.doubted, own.doubted_moment = value, moment
                return reason
        own.value, own.moment = value, moment
        own.support, own.doubted, own.doubted_moment, own.doubted_parity = 0, 0, 0.0, b""
        return None

    def _reason(self, report: _Report, address: int, own: _Belief, most: float) -> Reason | None:
        same = 0 if report.is_identity else 50
        aircraft = self._aircraft[address]
        fit = report.best_fit(aircraft, most)
        if fit <= same or (own.value is not None and abs(report.value - own.value) <= same):
            return None
        neighbours = (self._aircraft.get(address ^ 1 << bit) for bit in range(24))
        if any(other and report.best_fit(other, 1000) < fit for other in neighbours):
            return Reason.NEIGHBOURS_REPLY
        if fit < math.inf or (report.is_identity and report.value in _EMERGENCIES):
            return None
        if most < math.inf:
            return Reason.UNUSUAL_FIELDS
        if not report.current_beliefs(aircraft):
            return None
        return Reason.CHANGED_IDENTITY if report.is_identity else Reason.ALTITUDE_JUMP

    @staticmethod
    def _support(report: _Report, own: _Belief, most: float, parity: bytes, suspect: bool) -> int:
        if not own.support or not report.can_follow(
            own.doubted, own.doubted_moment, min(most, 3000)
        ):
            return _FRAME
        if parity == own.doubted_parity:
            if report.timed and abs(report.moment - own.doubted_moment) <= _COPY_DELAY:
                return own.support + _COPY
            if not report.timed and suspect:
                return own.support + _LIKELY_COPY
        return own.support + _FRAME

"""The receiver's rules, one frame at a time."""

import math
from typing import Any, NamedTuple

import numpy as np

from ..interface import INVALID, LAST_CODE, ONE, Array
from ..interface.calls import Batch
from ..interface.receiver import MOST_ADDRESSES, Memory, Past, Reason, Settings, Status
from .codec import frame_size, syndrome
from .fields import format_of, has_icao_address
from .history import History
from .packing import as_array, as_given, rows_of
from .repair import apply, marked_error, small_error

_ADDRESS_PARITY = (0, 4, 5, 16, 20, 21, 24)
_MALFORMED = Status.MALFORMED, 0xFF, INVALID, -1, -1, 0
_TIMELINES = 8
_MOST_MARKS = 12
_USUAL_TTL = 60.0
_A_SILENCE, _AN_UNTIMED_FRAME = 4096.0, 1 / 16  # the seconds that strict mode allows for each


class Finding(NamedTuple):
    status: Status
    row: bytes
    address: int = INVALID
    code: int = -1
    bds: int = -1
    corrected: int = 0


def _is_squitter(row: bytes) -> bool:
    return format_of(row) in (17, 18) or (format_of(row) == 19 and row[0] & 7 == 0)


def _announced(row: bytes) -> int:
    return int.from_bytes(row[1:4])


class Listener:
    def __init__(self, settings: Settings, memory: Memory, past: Past | None) -> None:
        """It is strict if it has a past."""
        self._settings, self._strict = settings, past is not None
        self._expires = settings.ttl < math.inf
        self._seeds = set(settings.seeds.tolist())
        self._frame, self._gap_frame = memory.frames_seen, memory.gap_frame
        self._timelines = list(memory.timelines)
        self._heard = {address: (n, frame, clock) for address, n, frame, clock in memory.heard}
        self._silences, self._untimed, reasons, aircraft = past or (0, 0.0, [0] * len(Reason), [])
        self._reasons = dict(zip(Reason, reasons, strict=True))
        self._history = History(aircraft)

    def memory(self) -> Memory:
        heard = sorted((address, *entry) for address, entry in self._heard.items())
        return Memory(self._frame, self._gap_frame, list(self._timelines), heard)

    def past(self) -> Past | None:
        if not self._strict:
            return None
        return Past(self._silences, self._untimed, self.reasons(), self._history.stored())

    def reasons(self) -> list[int]:
        return list(self._reasons.values())

    def known(self) -> list[int]:
        return [address for address in self._heard if self.is_known(address)]

    def hear(self, row: bytes, time: float, marks: bytes = b"") -> Finding:
        """Judge the next row of 14 bytes."""
        if math.isfinite(time) and (self._expires or self._strict):
            self._set_clock(time)
        self._untimed = 0.0 if math.isfinite(time) else self._untimed + _AN_UNTIMED_FRAME
        found = self._examine(row, marks)
        self._frame += 1
        return found

    def _now(self) -> float:
        latest, origin, offset = self._timelines[0] if self._timelines else (0, 0, 0.0)
        return offset + (latest - origin)

    def _moment(self) -> float:
        return self._now() + self._untimed + self._silences * _A_SILENCE

    def _set_gap(self, frame: int) -> None:
        self._silences += 1 if frame else -bool(self._gap_frame)
        self._gap_frame = frame

    def _set_clock(self, time: float) -> None:
        lines = self._timelines
        for index, (latest, origin, offset) in enumerate(lines):
            if abs(time - latest) <= (self._settings.ttl if self._expires else _USUAL_TTL):
                if index > 0:
                    self._set_gap(0)
                self._timelines = [(time, origin, offset), *lines[:index], *lines[index + 1 :]]
                return
        self._set_gap(self._frame if lines and time > lines[0][0] else 0)
        self._timelines = [(time, time, self._now()), *lines][:_TIMELINES]

    def _sightings(self, address: int) -> int:
        count, frame, clock = self._heard.get(address, (0, 0, 0.0))
        fresh = frame >= self._gap_frame and self._now() - clock <= self._settings.ttl
        return count if fresh or not self._expires else 0

    def is_known(self, address: int) -> bool:
        return address in self._seeds or self._sightings(address) >= self._settings.min_sightings

    def _learn(self, address: int) -> None:
        if address not in self._heard and len(self._heard) == MOST_ADDRESSES:
            by_age = sorted(self._heard.items(), key=lambda item: item[1][1])
            self._heard = dict(by_age[MOST_ADDRESSES // 2 :])
        if address in self._heard and not self._sightings(address):
            self._history.forget(address)  # it had expired, and may be on another flight
        count = min(self._sightings(address) + 1, self._settings.min_sightings)
        self._heard[address] = count, self._frame, self._now()

    def _examine(self, row: bytes, marks: bytes) -> Finding:
        df, overlay = format_of(row), syndrome(row[: frame_size(row, 0)])
        if overlay == 0 and (df == 11 or _is_squitter(row)):
            if df in (11, 17) and _announced(row) not in (0, 0xFFFFFF):
                self._learn(_announced(row))
                if df == 17 and self._strict:
                    self._history.note_squitter(row, _announced(row), self._moment())
            return Finding(Status.VALID, row, _announced(row), 0 if df == 11 else -1)
        if df == 11 and overlay <= LAST_CODE:
            status = Status.KNOWN if self.is_known(_announced(row)) else Status.UNVERIFIED
            return Finding(status, row, _announced(row), overlay)
        if df in _ADDRESS_PARITY and self.is_known(overlay):
            frame, timed = row[: frame_size(row, 0)], self._untimed == 0
            if self._strict and (
                reason := self._history.doubt(frame, overlay, self._moment(), timed)
            ):
                return self._implausible(row, overlay, reason)
            return Finding(Status.KNOWN, row, overlay)
        if repaired := self._repair(row, 14, marks) or self._repair(row, 7, marks):
            trusted = self.is_known(repaired.address) and has_icao_address(repaired.row)
            if self._strict and not trusted:
                return self._implausible(row, repaired.address, Reason.UNSUPPORTED_REPAIR)
            return repaired
        if df in _ADDRESS_PARITY:
            return self._dp_candidate(row, overlay) or Finding(Status.UNVERIFIED, row, overlay)
        failed = df == 11 or _is_squitter(row)
        return Finding(Status.CORRUPT if failed else Status.UNSUPPORTED, row)

    def _implausible(self, row: bytes, address: int, reason: Reason) -> Finding:
        self._reasons[reason] += 1
        return Finding(Status.IMPLAUSIBLE, row, address)

    def _repair(self, row: bytes, size: int, marks: bytes) -> Finding | None:
        """The row as a squitter of 14 bytes, or as an all-call reply of 7."""
        max_bits, target = self._settings.max_bits, syndrome(row[:size])
        if max_bits == 0:
            return None
        errors = [small_error(target, 8 * size, max_bits if size == 14 else 1)]
        if not (errors[0] and errors[0].bit_count() == 1):
            # Parity cannot tell a damaged interrogator code from another.
            marked = int.from_bytes(marks[:size]) & (-1 if size == 14 else ~0x7F)
            errors.insert(0, marked_error(target, marked, _MOST_MARKS))
        for error in filter(None, errors):
            fixed, count = apply(row, error, size), error.bit_count()
            address, known = _announced(fixed), self.is_known(_announced(fixed))
            if size == 7 and format_of(fixed) == 11 and known:
                return Finding(Status.CORRECTED, fixed, address, code=0, corrected=count)
            untouched = count == 1 and address == _announced(row)
            if size == 14 and _is_squitter(fixed) and (known or untouched):
                return Finding(Status.CORRECTED, fixed, address, corrected=count)
        return None

    def _dp_candidate(self, row: bytes, overlay: int) -> Finding | None:
        found = [
            Finding(Status.DP_CANDIDATE, row, overlay ^ bds << 16, bds=bds)
            for bds in self._settings.registers
            if format_of(row) in (20, 21)
            and self.is_known(overlay ^ bds << 16)
            and (bds not in (0x10, 0x20, 0x30) or row[4] == bds)
        ]
        return found[0] if len(found) == 1 else None


def check(
    listener: Listener, batch: Batch, seconds: "float | Array | None", marks: "Array | None"
) -> tuple[Any, ...]:
    """A Reception's columns, or its values for a batch of ONE."""
    rows = rows_of(batch)
    frames = as_array(rows)  # a malformed row becomes zeros, which can teach nothing
    times = np.broadcast_to(math.nan if seconds is None else seconds, batch.count).tolist()
    doubts = np.broadcast_to(np.uint8(0) if marks is None else marks, frames.shape)
    types = np.uint8, np.uint8, np.uint32, np.int8, np.int16, np.int8
    columns = [np.empty(batch.count, kind) for kind in types]
    for i, row in enumerate(rows):
        found = listener.hear(bytes(frames[i]), times[i], bytes(doubts[i]))
        frames[i] = [*found.row]
        values = (found.status, format_of(found.row), *found[2:]) if row else _MALFORMED
        for column, value in zip(columns, values, strict=True):
            column[i] = value
    if batch.form == ONE:
        frame = as_given(batch, rows[0] and bytes(frames[0]))
        return Status(columns[0][0]), *(int(column[0]) for column in columns[1:]), frame
    return *columns, frames


def icao(rows: Array) -> Array:
    return np.array([has_icao_address(bytes(row)) for row in rows], np.bool_)

"""The receiver's rules, one frame at a time."""

import math
from typing import NamedTuple

import numpy as np

from ..interface import INVALID, LAST_CODE, Array
from ..interface.receiver import MOST_ADDRESSES, Memory, Outputs, Settings, Status
from .codec import frame_size, syndrome
from .repair import apply, small_error

_ADDRESS_PARITY = (0, 4, 5, 16, 20, 21, 24)
_TIMELINES = 8


class _Finding(NamedTuple):
    status: Status
    row: bytes
    address: int = INVALID
    code: int = -1
    bds: int = -1
    corrected: int = 0


def _format(row: bytes) -> int:
    return min(row[0] >> 3, 24)


def _is_squitter(row: bytes) -> bool:
    return _format(row) in (17, 18) or (_format(row) == 19 and row[0] & 7 == 0)


def _announced(row: bytes) -> int:
    return int.from_bytes(row[1:4])


class Listener:
    def __init__(self, settings: Settings, memory: Memory) -> None:
        self._settings = settings
        self._seeds = set(settings.seeds.tolist())
        self._frame, self._gap_frame = memory.frames_seen, memory.gap_frame
        self._timelines = list(memory.timelines)
        self._heard = {address: (n, frame, clock) for address, n, frame, clock in memory.heard}

    def memory(self) -> Memory:
        heard = sorted((address, *entry) for address, entry in self._heard.items())
        return Memory(self._frame, self._gap_frame, list(self._timelines), heard)

    def known(self) -> list[int]:
        return [address for address in self._heard if self._is_known(address)]

    def receive(self, rows: Array, times: "Array | None", out: Outputs) -> None:
        for i, row in enumerate(map(bytes, rows)):
            if times is not None and math.isfinite(times[i]) and self._settings.ttl < math.inf:
                self._set_clock(float(times[i]))
            found = self._examine(row)
            values = found.status, _format(found.row), *found[2:], [*found.row]
            for column, value in zip(out, values, strict=True):
                column[i] = value
            self._frame += 1

    def _now(self) -> float:
        latest, origin, offset = self._timelines[0] if self._timelines else (0, 0, 0.0)
        return offset + (latest - origin)

    def _set_clock(self, time: float) -> None:
        lines = self._timelines
        for index, (latest, origin, offset) in enumerate(lines):
            if abs(time - latest) <= self._settings.ttl:
                if index > 0:
                    self._gap_frame = 0
                del lines[index]
                lines.insert(0, (time, origin, offset))
                return
        self._gap_frame = self._frame if lines and time > lines[0][0] else 0
        self._timelines = [(time, time, self._now()), *lines][:_TIMELINES]

    def _sightings(self, address: int) -> int:
        count, frame, clock = self._heard.get(address, (0, 0, 0.0))
        fresh = frame >= self._gap_frame and self._now() - clock <= self._settings.ttl
        return count if fresh else 0

    def _is_known(self, address: int) -> bool:
        return address in self._seeds or self._sightings(address) >= self._settings.min_sightings

    def _learn(self, address: int) -> None:
        if address not in self._heard and len(self._heard) == MOST_ADDRESSES:
            by_age = sorted(self._heard.items(), key=lambda item: item[1][1])
            self._heard = dict(by_age[MOST_ADDRESSES // 2 :])
        count = min(self._sightings(address) + 1, self._settings.min_sightings)
        self._heard[address] = count, self._frame, self._now()

    def _examine(self, row: bytes) -> _Finding:
        df, overlay = _format(row), syndrome(row[: frame_size(row, 0)])
        if overlay == 0 and (df == 11 or _is_squitter(row)):
            if df in (11, 17) and _announced(row) not in (0, 0xFFFFFF):
                self._learn(_announced(row))
            return _Finding(Status.VALID, row, _announced(row), 0 if df == 11 else -1)
        if df == 11 and overlay <= LAST_CODE:
            status = Status.KNOWN if self._is_known(_announced(row)) else Status.UNVERIFIED
            return _Finding(status, row, _announced(row), overlay)
        if df in _ADDRESS_PARITY and self._is_known(overlay):
            return _Finding(Status.KNOWN, row, overlay)
        if repaired := self._repair_squitter(row) or self._repair_all_call(row):
            return repaired
        if df in _ADDRESS_PARITY:
            return self._dp_candidate(row, overlay) or _Finding(Status.UNVERIFIED, row, overlay)
        failed = df == 11 or _is_squitter(row)
        return _Finding(Status.CORRUPT if failed else Status.UNSUPPORTED, row)

    def _repair_squitter(self, row: bytes) -> _Finding | None:
        error = small_error(syndrome(row), 112, self._settings.max_bits)
        if not error or not _is_squitter(fixed := apply(row, error, 14)):
            return None
        address, count = _announced(fixed), error.bit_count()
        if (count == 1 and address == _announced(row)) or self._is_known(address):
            return _Finding(Status.CORRECTED, fixed, address, corrected=count)
        return None

    def _repair_all_call(self, row: bytes) -> _Finding | None:
        error = small_error(syndrome(row[:7]), 56, min(self._settings.max_bits, 1))
        if error and _format(fixed := apply(row, error, 7)) == 11:
            address = _announced(fixed)
            if self._is_known(address):
                return _Finding(Status.CORRECTED, fixed, address, code=0, corrected=1)
        return None

    def _dp_candidate(self, row: bytes, overlay: int) -> _Finding | None:
        found = [
            _Finding(Status.DP_CANDIDATE, row, overlay ^ bds << 16, bds=bds)
            for bds in self._settings.registers
            if _format(row) in (20, 21)
            and self._is_known(overlay ^ bds << 16)
            and (bds not in (0x10, 0x20, 0x30) or row[4] == bds)
        ]
        return found[0] if len(found) == 1 else None


def outputs(count: int) -> Outputs:
    types = np.uint8, np.uint8, np.uint32, np.int8, np.int16, np.int8
    return (*(np.empty(count, kind) for kind in types), np.empty((count, 14), np.uint8))

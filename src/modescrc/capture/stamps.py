"""Telling GPS stamps from a counter's, where no status record has said which they are."""

import time

import numpy as np

from .._backend.interface import Array
from .._backend.interface.scanning import BEAST_RATE, FrameScanner
from .batches import CaptureBatch

_WRAP = 1 << 30  # a GPS stamp's low bits count nanoseconds, and so never reach 10^9
_NEVER_GPS = _WRAP - 10**9
_SURE, _SUSPECT = 1e-3, 0.05  # chances that a counter would look so
_DAMAGED_SHARE = 0.005  # of stamps that may be no GPS times; a counter has 7%
_MOST_JUDGED = 1 << 18
_LIVE_HOLD, _LIVE_LAG = 0.5, 5  # seconds


def gps_seconds(stamps: Array) -> Array:
    seconds, nanoseconds = stamps >> 30, stamps & (_WRAP - 1)
    return np.where((seconds <= 86400) & (nanoseconds < 10**9), seconds + nanoseconds / 1e9, np.nan)


def chance_of_a_counter(stamps: Array) -> float:
    """The chance that a counter, with these steps, would miss all the values that GPS skips.

    Each wrap of the low bits falls in some hole between two stamps. A counter could wrap
    anywhere in that hole, and only some of those places leave the skipped values inside it.
    """
    stamps = np.sort(stamps)
    wraps = np.flatnonzero(np.diff(stamps >> 30))
    holes = np.minimum(stamps[wraps + 1] - stamps[wraps], _WRAP)
    return float(np.prod(1 - _NEVER_GPS / holes))


def _is_counted(batch: CaptureBatch) -> Array:
    """Where the time came from the stamp, and not from a column or a wall clock."""
    return np.asarray((batch.time == batch._counter / BEAST_RATE) & (batch._counter != 0))


class StampJudge:
    """Holds the first batches back until it is clear what their stamps are.

    A live source is held only briefly; if its stamps then prove to be GPS, they are read so
    from there on.
    """

    def __init__(self, scanner: FrameScanner, live: bool) -> None:
        self._scanner, self._live = scanner, live
        self._stamps: list[Array] = []
        self._frames = self._next_test = 0
        self.held: list[CaptureBatch] = []
        self.deadline: float | None = None  # of the hold on a live source
        self.is_settled = self.found_gps = self.suspects_gps = False
        self.damaged = 0  # stamps that are no times, among those that were read again as GPS

    def take(self, batch: CaptureBatch) -> list[CaptureBatch]:
        """Takes the result of every scan, and gives the batches that are ready."""
        if self.is_settled:
            return [batch]
        status = self._scanner.first_status
        unstated = status[1] if status else len(batch)
        if batch._counter[:unstated].any():
            self._stamps.append(batch._counter[:unstated][_is_counted(batch)[:unstated]])
        self._frames += len(batch)
        self.held += [batch] if len(batch) else []
        is_gps = self._verdict(status[0] if status else None)
        if is_gps:
            self._retime(len(batch) - unstated, guessed=status is None)
        if is_gps is not None or self._frames >= _MOST_JUDGED:
            self.is_settled, self._stamps = True, []
        if self._live and self.deadline is None and any(map(len, self._stamps)):
            self.deadline = time.monotonic() + _LIVE_HOLD
        return self.release() if self.is_late or not any(map(len, self._stamps)) else []

    @property
    def is_late(self) -> bool:
        return self.deadline is not None and time.monotonic() > self.deadline

    def release(self) -> list[CaptureBatch]:
        held, self.held = self.held, []
        return held

    def _verdict(self, stated: bool | None) -> bool | None:
        if stated is None and self._live and self._frames < self._next_test:
            return None
        self._next_test = self._frames + self._frames // 8
        stamps = np.concatenate([np.empty(0, np.uint64), *self._stamps])
        self._stamps, seconds = [stamps], gps_seconds(stamps)
        is_sound, self.suspects_gps = ~np.isnan(seconds), False
        if np.count_nonzero(~is_sound) > _DAMAGED_SHARE * len(stamps):
            return False
        if stated is not None or not len(stamps):
            return stated
        lag = (time.time() - seconds[-1] + 43200) % 86400 - 43200
        chance = chance_of_a_counter(stamps[is_sound])
        if chance < _SURE or (self._live and abs(lag) < _LIVE_LAG):
            return True
        self.suspects_gps = chance < _SUSPECT
        return None

    def _retime(self, stated_frames: int, guessed: bool) -> None:
        """All that are held but the last `stated_frames`, which came after a status record."""
        for batch in self.held:
            chosen = _is_counted(batch)
            if stated_frames and batch is self.held[-1]:
                chosen[-stated_frames:] = False
            batch.time[chosen] = seconds = gps_seconds(batch._counter[chosen])
            batch._counter[chosen] = 0
            self.damaged += int(np.isnan(seconds).sum())
        self.found_gps = any(map(len, self._stamps))
        self._scanner.gps_times |= guessed

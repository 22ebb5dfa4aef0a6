"""Telling GPS stamps from a counter's, where no status record has said which they are."""

import math
import time
from bisect import bisect_left

import numpy as np

from ..._backend.interface import Array
from ..._backend.interface.scanning import BEAST_RATE, FrameScanner, TimeOrigin
from ..batches import CaptureBatch
from ..hints import Hints
from ..transport.sources import Input

_WRAP = 1 << 30  # a GPS stamp's low bits count nanoseconds, and so never reach 10^9
_NEVER_GPS = _WRAP - 10**9
_SURE, _SUSPECT = 1e-3, 0.05  # chances that a counter would look so
_MANY = 50  # stamps, with a wrap among them, to be suspect though they come in bursts
_DAMAGED_SHARE = 0.005  # of stamps that may be no GPS times; a counter has 7%
_MOST_JUDGED, _MOST_KEPT, _MOST_CHANCES = 1 << 17, 1 << 10, 100
_LIVE_HOLD, _LIVE_LAG = 0.5, 5  # seconds


def _is_sound(stamps: Array) -> Array:
    return np.asarray((stamps < 86401 << 30) & (stamps & (_WRAP - 1) < 10**9))


def _chances_to_hit(stamps: Array) -> int:
    """How many of the sorted stamps lie too far apart to share their luck."""
    count, at, values = 0, 0, stamps.data
    while at < len(values) and count < _MOST_CHANCES:
        count, at = count + 1, bisect_left(values, values[at] + _NEVER_GPS, at)
    return count


def _chance_of_a_counter(stamps: Array) -> float:
    """The chance that a counter, with these steps, would miss all the values that GPS skips.

    In dense traffic the wraps of the low bits tell most. Each falls in some hole between two
    stamps. A counter could wrap anywhere in that hole, and only some of those places leave the
    skipped values inside it. In sparse traffic each stamp is a new throw.
    """
    wraps = np.flatnonzero(np.diff(stamps >> 30))
    holes = np.minimum(stamps[wraps + 1] - stamps[wraps], _WRAP)
    by_wraps = float(np.prod(1 - _NEVER_GPS / holes))
    return min(by_wraps, (1 - _NEVER_GPS / _WRAP) ** _chances_to_hit(stamps))


def _is_counted(batch: CaptureBatch) -> Array:
    """Where the time came from the stamp, and not from a column or a wall clock."""
    counted = batch.time == batch._counter.view(np.int64) / BEAST_RATE
    return np.asarray(counted & (batch._counter != 0))


class StampJudge:
    """Holds the first batches back until it is clear what their stamps are.

    A live source is held only briefly, and is then read as its stamps seem so far. The scanner is
    told only of a verdict that is sure, so later stamps can still overturn a mere likeness.
    """

    def __init__(self, scanner: FrameScanner, input: Input, hints: Hints) -> None:
        self._scanner, self._live, self._follows_gps = scanner, input.live, hints.follows_gps
        self._hold = _LIVE_HOLD if hints.holds_for_stamps or not input.is_feed else 0
        self._kept = np.empty(0, np.int64)  # some of them, with those next to each wrap
        self._frames = self._stamps = self._unsound = 0
        self._deadline = math.inf
        self._is_settled = hints.clock is not None
        self.held: list[CaptureBatch] = []
        self.found_gps = self.suspects_gps = self.assumed_gps = False
        self.damaged = 0  # stamps that are no times, among those that were read again as GPS

    @property
    def is_late(self) -> bool:
        return time.monotonic() >= self._deadline

    def take(self, batch: CaptureBatch) -> list[CaptureBatch]:
        """Takes the result of every scan, and gives the batches that are ready."""
        if self._is_settled:
            return [batch]
        stated, unstated = self._scanner.first_status or (None, len(batch))
        self._see(batch, unstated)
        self._frames += len(batch)
        self.held += [batch] if len(batch) or batch._others else []
        is_gps = self._verdict(stated)
        seems_gps = is_gps is None and self._is_time_of_day
        self.found_gps = bool(self._stamps and (is_gps or seems_gps))
        self.suspects_gps &= not seems_gps
        if self.found_gps:
            self._retime(batch, unstated)
        self._scanner.gps_times |= bool(is_gps) and stated is None
        self._is_settled = is_gps is not None or (self._frames >= _MOST_JUDGED and not seems_gps)
        if self._live and self._stamps:
            self._deadline = min(self._deadline, time.monotonic() + self._hold * (not seems_gps))
        return self.release() if self._is_settled or self.is_late or not self._stamps else []

    def release(self) -> list[CaptureBatch]:
        held, self.held = self.held, []
        return held

    def finish(self) -> list[CaptureBatch]:
        """Stamps too few to tell are taken to be of the same kind as those of the file before."""
        if self._follows_gps and self.held and self._stamps and not self._is_settled:
            self._retime(self.held[-1], len(self.held[-1]))
            self.suspects_gps, self.found_gps, self.assumed_gps = False, True, True
        return self.release()

    def _see(self, batch: CaptureBatch, count: int) -> None:
        stamps = batch._counter[:count].view(np.int64)
        if not len(stamps) or not (most := int(stamps.max())):
            return
        least = int(stamps.min())
        is_plain = least and self._scanner.origins == TimeOrigin.COUNTER
        if is_plain and least >> 30 == most >> 30 and _is_sound(np.array(most)):
            self._stamps += len(stamps)  # as most batches of a busy counter are
            sample = [stamps[:: 1 + len(stamps) // _MOST_CHANCES], np.array([least, most])]
        else:
            stamps = stamps[_is_counted(batch)[:count]]
            sound = stamps[_is_sound(stamps)]
            self._stamps += len(stamps)
            self._unsound += len(stamps) - len(sound)
            wraps = np.flatnonzero(np.diff(sound >> 30))[:_MOST_KEPT]
            sample = [sound[:: 1 + len(sound) // _MOST_KEPT], sound[wraps], sound[wraps + 1]]
            sample += [sound[-1:]]
        self._kept = np.concatenate([self._kept, *sample])[-4 * _MOST_KEPT :]

    @property
    def _is_time_of_day(self) -> bool:
        """A live GPS stamp is. So is a new counter just after midnight, but not for long."""
        if not (self._live and len(self._kept)):
            return False
        lag = (time.time() - int(self._kept[-1] >> 30) + 43200) % 86400 - 43200
        return abs(lag) < _LIVE_LAG

    def _verdict(self, stated: bool | None) -> bool | None:
        """Whether they are GPS stamps; None if that is not yet sure."""
        self.suspects_gps = False
        if self._unsound > _DAMAGED_SHARE * self._stamps:
            return False
        if stated is not None or not self._stamps:
            return stated
        if (chance := _chance_of_a_counter(stamps := np.sort(self._kept))) < _SURE:
            return True
        # As a counter's, most of these frames would be over 6 s apart.
        is_sparse = self._stamps > 3 and 2 * _chances_to_hit(stamps) > self._stamps
        is_unlucky = self._stamps >= _MANY and stamps[0] >> 30 != stamps[-1] >> 30
        self.suspects_gps = bool(chance < _SUSPECT or is_sparse or is_unlucky)
        return None

    def _retime(self, last: CaptureBatch, unstated: int) -> None:
        """All that are held, but for the frames of the last scan that follow a status record."""
        for batch in self.held:
            chosen = _is_counted(batch)
            chosen[unstated if batch is last else len(batch) :] = False
            stamps = batch._counter[chosen].view(np.int64)
            seconds = (stamps >> 30) + (stamps & (_WRAP - 1)) / 1e9
            batch.time[chosen] = np.where(_is_sound(stamps), seconds, np.nan)
            self.damaged += int(np.count_nonzero(~_is_sound(stamps)))

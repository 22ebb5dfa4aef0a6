"""The times of a source's frames: their span, and how to write them for people."""

import math
import time

import numpy as np

from ..._backend.interface import Array

DAY = 86_400
DATED = "epoch", "arrival"  # clocks that count from 1970
DAILY = "gps", "time_of_day"  # those that count from midnight
_LAST_DATE = 32_000_000_000  # where Windows's gmtime ends


def moment(seconds: float, clock: str | None, places: int = 1) -> str:
    if clock in DATED and 0 <= seconds < _LAST_DATE:
        return time.strftime("%Y-%m-%d %H:%M:%S", time.gmtime(seconds))
    if clock in DAILY:
        return time.strftime("%H:%M:%S", time.gmtime(seconds % DAY))
    return f"{seconds:,.{places}f} s" if abs(seconds) < 1e15 else f"{seconds:.3g} s"


def duration(seconds: float) -> str:
    if seconds < 59.5 or seconds > 1e15:
        return f"{seconds:.3g} s"
    minutes, whole = divmod(round(seconds), 60)
    hours, minutes = divmod(minutes, 60)
    days, hours = divmod(hours, 24)
    if days:
        return f"{days:,} d {hours} h"
    return f"{hours} h {minutes} min" if hours else f"{minutes} min {whole} s"


class Span:
    """The earliest and latest times so far."""

    def __init__(self, after: float = math.nan) -> None:
        """`after` is where the source before ended, which tells the day of a time of day."""
        self.start, self.end, self._last = math.inf, -math.inf, after

    def __bool__(self) -> bool:
        return self.start <= self.end

    def _past_midnights(self, times: Array, start: float, end: float) -> Array:
        """Each time of day, on the day that puts it nearest to the one before."""
        if end - start < DAY / 2:
            days = 0 if math.isnan(self._last) else round((self._last - start) / DAY)
            self._last = end + DAY * days
            return times + DAY * days if days else times
        times, known = times.copy(), np.isfinite(times)
        before = times[known][0] if math.isnan(self._last) else self._last
        times[known] = np.unwrap(np.append(before, times[known]), period=DAY)[1:]
        self._last = float(times[known][-1])
        return times

    def add(self, times: Array, clock: str | None) -> Array:
        """Gives the times, with those of day counted on past midnight."""
        start, end = _extremes(times)
        if start <= end and clock in DAILY:
            times = self._past_midnights(times, start, end)
            start, end = _extremes(times)
        if start <= end:
            self.start, self.end = min(self.start, start), max(self.end, end)
        return times


def _extremes(times: Array) -> tuple[float, float]:
    """NaN if there are no times."""
    start = float(np.fmin.reduce(times))
    end = start if math.isnan(start) else float(np.fmax.reduce(times))
    if math.isinf(start) or math.isinf(end):
        return _extremes(np.where(np.isfinite(times), times, np.nan))
    return start, end

"""The times of a source's frames: their span, and how to write them for people."""

import math
import time
from dataclasses import dataclass

import numpy as np

from .._backend.interface import Array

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


@dataclass
class Span:
    """The earliest and latest times so far, on a clock that may start again every `period`."""

    start: float = math.inf
    end: float = -math.inf
    last: float = math.nan  # at first, where the source before ended: it tells a time of day's day

    def __bool__(self) -> bool:
        return self.start <= self.end

    def add(self, times: Array, period: float | None) -> Array:
        """Gives the times, counted on past each wrap."""
        start, end = _extremes(times)
        if start <= end and period:
            # The counters of merged receivers may lie far apart, so only a near whole turn wraps.
            leap = DAY / 2 if period == DAY else 0.99 * period
            if end - start < leap:
                gap = self.last - start
                shift = period * round(gap / period) if abs(gap) > leap else 0
                times, start, end = times + shift if shift else times, start + shift, end + shift
                self.last = end
            else:
                times, known = times.copy(), np.isfinite(times)
                before = times[known][0] if math.isnan(self.last) else self.last
                times[known] = np.unwrap(np.append(before, times[known]), leap, period=period)[1:]
                (start, end), self.last = _extremes(times), float(times[known][-1])
        if start <= end:
            self.start, self.end = min(self.start, start), max(self.end, end)
        return times


def _extremes(times: Array) -> tuple[float, float]:
    """NaN if there are no times."""
    start = float(np.fmin.reduce(times, initial=math.nan))
    end = start if math.isnan(start) else float(np.fmax.reduce(times))
    if math.isinf(start) or math.isinf(end):
        return _extremes(np.where(np.isfinite(times), times, np.nan))
    return start, end

"""`check --stats`: a line for each period. It keeps its own time, since a feed may be silent."""

import json
import math
import threading
import time
from collections.abc import Callable
from typing import Any

from ...capture.batches import CaptureBatch
from ...capture.reports import SourceReport
from ...capture.timeline import moment
from ...capture.writing.threads import started
from ...receiver import Reception
from ..terminal import counted
from .summary import Summary
from .summary_text import levels
from .totals import Totals, decibels

_LOOK_SECONDS = 0.05
_DRIFT = 2e-4  # a radio's clock may be this much slower than the computer's


class Lag:
    """How far the search of samples is behind real time, against the best that it has been."""

    def __init__(self) -> None:
        self.seconds = 0.0
        self._source: SourceReport | None = None
        self._searched = self._looked_at = 0.0
        self._least = math.inf

    def look(self, source: SourceReport, now: float) -> None:
        searched = source.seconds
        is_same_stream = (
            source is self._source and source.input.connected and searched >= self._searched
        )
        allowed = self._least + _DRIFT * (now - self._looked_at)
        # The clock starts with the first samples: a radio takes a while to start.
        self._least = min(
            allowed if is_same_stream and self._searched else math.inf, now - searched
        )
        self._source, self._searched, self._looked_at = source, searched, now
        self.seconds = now - searched - self._least


def as_line(period: dict[str, Any]) -> str:
    statuses = ", ".join(f"{count:,} {name}" for name, count in period["status"].items())
    said = [
        counted(period["frames"], "frame") + f" ({statuses})" * bool(statuses),
        counted(sum(period["repairs"].values()), "repair"),
        counted(period["aircraft"], "aircraft", "aircraft"),
        counted(period["readers"], "reader"),
        f"{period['dropped']:,} dropped",
    ]
    if "behind_seconds" in period:
        said += filter(None, [levels(period), f"{period['behind_seconds']:.1f} s behind"])
    return f"{moment(period['time'], 'epoch')} UTC  {', '.join(said)}"


class Stats:
    """If it `is_alone` among the outputs, the run ends when its reader goes."""

    name, may_stall = "--stats", True

    def __init__(
        self,
        summary: Summary,
        seconds: float,
        as_json: bool,
        show: Callable[[str], None],
        is_alone: bool,
    ) -> None:
        self._summary, self._seconds, self._is_alone = summary, seconds, is_alone
        self._spelled, self._show = json.dumps if as_json else as_line, show
        self._totals, self._lag, self._dropped = Totals(), Lag(), 0
        self._lock, self._ended = threading.Lock(), threading.Event()
        self._failure: Exception | None = None
        self._thread = started(self._keep_time)

    def write(self, batch: CaptureBatch, result: Reception) -> None:
        with self._lock:
            self._totals.add(batch, result)

    def _period(self, seconds: float) -> dict[str, Any]:
        with self._lock:
            totals, self._totals = self._totals, Totals()
        relay, source = self._summary.relay, self._summary.reader.current
        readers, dropped = (relay.readers, relay.dropped) if relay else (0, 0)
        period = {"time": round(time.time(), 3), "period": round(seconds, 3), **totals.as_dict()}
        period |= {"readers": readers, "dropped": dropped - self._dropped}
        self._dropped = dropped
        if source and source.is_samples:
            period |= {"noise_dbfs": decibels(source.noise), "strong_share": totals.strong_share}
            period["behind_seconds"] = round(self._lag.seconds, 3)
        return period

    def _keep_time(self) -> None:
        first = start = time.monotonic()
        due, is_last = start + self._seconds, False
        try:
            while not is_last:
                is_last = self._ended.wait(min(due - time.monotonic(), _LOOK_SECONDS))
                now, source = time.monotonic(), self._summary.reader.current
                if source and source.is_samples:
                    self._lag.look(source, now)
                if now >= due or (is_last and self._totals.frames):
                    self._show(self._spelled(self._period(now - start)))
                    start, due = now, now + self._seconds - (now - first) % self._seconds
        except (OSError, MemoryError) as error:
            if self._is_alone or isinstance(error, MemoryError):
                self._failure = error
                self._summary.reader.stop()

    def commit(self) -> None:
        self.abandon(False)
        if self._failure:
            raise self._failure

    def abandon(self, keep: bool) -> str:
        self._ended.set()
        self._thread.join()
        return ""

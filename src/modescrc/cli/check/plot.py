"""`check --plot`: frames a second by status, and repairs by bit position."""

import math
import os
import time
import warnings
from typing import Any

import numpy as np

from ..._backend.interface import Array
from ..._backend.interface.receiver import Status
from ...capture.batches import CaptureBatch
from ...capture.timeline import DAILY, DATED, DAY, duration, moment
from ...capture.writing.destination import Destination
from ...receiver import Reception
from ...results import require
from ..terminal import counted, printable
from .rates import Bins, Histogram

_COLOURS = {
    Status.VALID: "#1b7837",
    Status.CORRECTED: "#a6dba0",
    Status.KNOWN: "#4393c3",
    Status.UNVERIFIED: "#bbbbbb",
    Status.DP_CANDIDATE: "#9970ab",
    Status.CORRUPT: "#d6604d",
    Status.UNSUPPORTED: "#f4a582",
    Status.MALFORMED: "#000000",
    Status.IMPLAUSIBLE: "#e6ab02",
}
_STEPS = [1, 2, 5, 10, 15, 30]
_CLOCK_STEPS = [*_STEPS, *(60 * n for n in _STEPS), *(3600 * n for n in (1, 2, 3, 6, 12))]
_MOST_TICKS = 7
_LEAST_SILENCE = 1.0  # seconds


def _stack(axes: Any, edges: Array, heights: Array) -> None:
    """`heights` is by bin and status, and NaN where nothing is to be drawn."""
    tops = heights.cumsum(1)
    for status in reversed(Status):
        if (heights[:, status] > 0).any():
            name, colour = status.name.lower(), _COLOURS[status]
            axes.stairs(tops[:, status], edges, fill=True, color=colour, label=name)
    margin = (edges[-1] - edges[0]) / 100  # or the frame would hide a lone bin at either end
    axes.set_xlim(edges[0] - margin, edges[-1] + margin)
    axes.set_ylim(bottom=0)
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5))


def _label_clock(axes: Any, start: float, end: float, clock: str | None) -> None:
    """By arithmetic in UTC, so that no time-zone database is needed."""
    is_dated = clock in DATED and start >= 0 and end < 4e9
    if not is_dated and clock not in DAILY:
        axes.set_xlabel("seconds, on the source's own clock")
        axes.ticklabel_format(axis="x", style="plain", useOffset=False)
        return
    least = (end - start) / _MOST_TICKS
    step = next((s for s in _CLOCK_STEPS if s >= least), DAY * np.ceil(least / DAY))
    form = "%H:%M:%S" if step < 60 else "%H:%M"
    if is_dated and start // DAY != end // DAY:
        form = "%Y-%m-%d" if step >= DAY else f"{form}\n%Y-%m-%d"
    ticks = np.arange(np.ceil(start / step), end // step + 1) * step
    axes.set_xticks(ticks, [time.strftime(form, time.gmtime(tick % 4e9)) for tick in ticks])
    axes.set_xlabel(f"UTC, from {moment(start, clock)}" if is_dated else "time of day")


def _with_silence(bins: Bins, seconds: float) -> Bins:
    """With an empty bin at the end, for a feed that fell silent before the run ended."""
    if not seconds > max(np.diff(bins.edges).max(), _LEAST_SILENCE):
        return bins
    edges = np.append(bins.edges, bins.edges[-1] + seconds)
    return bins._replace(edges=edges, counts=np.pad(bins.counts, [(0, 1), (0, 0)]))


def _mark_longest_gap(axes: Any, bins: Bins) -> None:
    used = np.flatnonzero(bins.counts.any(1))
    starts, ends = bins.edges[used + 1], np.append(bins.edges[used[1:]], bins.edges[-1])
    at = (ends - starts).argmax()
    if (end := ends[at]) - (start := starts[at]) > (bins.edges[-1] - bins.edges[0]) / 8:
        words = f"no frames for\nat least {duration(end - start)}"
        place = {"ha": "center", "va": "center", "transform": axes.get_xaxis_transform()}
        axes.text((start + end) / 2, 0.5, words, color="#666666", **place)


class Plot(Destination):
    def __init__(self, path: str, sources: list[str]) -> None:
        self._figure = require("matplotlib.figure", "--plot", "plot").Figure((9, 7), layout="tight")
        self._format = os.path.splitext(path)[1][1:].lower()
        if self._format not in self._figure.canvas.get_supported_filetypes():
            raise ValueError(f"cannot tell an image format from the name {path}; try .png or .svg")
        super().__init__(path)
        self._by_time, self._by_place = Histogram(1 / 64), Histogram(1)
        self._clocks: set[str | None] = set()
        self._repairs = np.zeros(112, np.int64)
        self._repaired, self._last_arrival = 0, math.nan  # of a feed's frames
        self._title = printable(", ".join(os.path.basename(s.rstrip(os.sep)) for s in sources))

    def write(self, batch: CaptureBatch, result: Reception) -> None:
        if not len(batch):
            return
        source, timed = batch._source, self._by_time.frames
        self._last_arrival = batch._arrival if source.input.is_feed else math.nan
        times, clock = batch._unwrapped, batch._clock
        if source.input.is_feed and not source.span:
            times, clock = np.array(batch._arrival), "arrival"
        self._by_time.add(np.broadcast_to(times, len(batch)), result.status)
        if self._by_time.frames > timed:
            self._clocks.add("epoch" if clock in DATED else clock)
        self._by_place.add(
            np.arange(len(batch), dtype=float) + self._by_place.frames, result.status
        )
        repaired = np.flatnonzero((result.corrected > 0) & result.accepted)
        flips = np.unpackbits(batch.frames[repaired] ^ result.frames[repaired], axis=1)
        self._repaired += len(repaired)
        self._repairs += flips.sum(0, np.int64)

    def _draw_rates(self, axes: Any, silence: float) -> None:
        bins = _with_silence(self._by_time.binned(), silence)
        rates = bins.counts / np.diff(bins.edges)[:, None]
        rates[~bins.counts.any(1)] = np.nan
        _stack(axes, bins.edges, rates)
        _mark_longest_gap(axes, bins)
        _label_clock(axes, bins.edges[0], bins.edges[-1], *self._clocks)
        title = "Frames a second, by status"
        if missing := self._by_place.frames - self._by_time.frames + bins.left_out:
            title += f" (not shown: {counted(missing, 'frame')} with no time or a far-off one)"
        axes.set(ylabel="frames a second", title=title)

    def _draw_shares(self, axes: Any) -> None:
        bins = self._by_place.binned()
        _stack(axes, bins.edges, 100 * bins.counts / bins.counts.sum(1, keepdims=True))
        if len(self._clocks) > 1:
            why = "the sources' clocks differ"
        else:
            why = "most frames have no times" if self._clocks else "there are no times"
        axes.set(xlabel="frames read", ylabel="% of frames", ylim=(0, 100))
        axes.set_title(f"Status in the order read ({why}, so outages do not show)")
        axes.xaxis.set_major_formatter("{x:,.0f}")
        axes.locator_params("x", nbins=_MOST_TICKS, integer=True)

    def commit(self) -> None:
        status, repairs = self._figure.subplots(2, height_ratios=(3, 2))
        title = self._title
        self._figure.suptitle(title if len(title) <= 90 else f"{title[:87]}...", parse_math=False)
        if len(self._clocks) == 1 and 2 * self._by_time.frames >= self._by_place.frames:
            self._draw_rates(status, time.time() - self._last_arrival)
        elif self._by_place.frames:
            self._draw_shares(status)
        else:
            status.set(title="No frames", xticks=[], yticks=[])
        repairs.bar(np.arange(1, 113), self._repairs, color=_COLOURS[Status.VALID])
        repairs.set(xlabel="bit", ylabel="repairs", xlim=(0, 113), title="Repairs by bit position")
        repairs.set_ylim(0, None if self._repairs.any() else 1)
        repairs.locator_params("y", integer=True)
        if not self._repairs.any():
            words = "no repairs"
            if self._repaired:  # in samples, where the frame as it was heard is not kept
                words = f"{counted(self._repaired, 'repair')}, in bits that are not recorded"
            repairs.text(56.5, 0.5, words, color="#666666", ha="center", va="center")
        with self.writing(), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in another script
            self._figure.savefig(self.file, format=self._format)
        super().commit()

    def abandon(self, keep: bool = False) -> str:
        return super().abandon()  # nothing has been drawn

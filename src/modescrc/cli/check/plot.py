"""`check --plot`: status over time, and repairs by bit position."""

import os
from typing import Any

import numpy as np

from ..._backend.interface.receiver import Status
from ...capture.reader import CaptureBatch
from ...receiver import Reception
from ...results import require
from ..paths import Destination
from ..terminal import printable

_BINS = 128
_COLOURS = "#1b7837", "#a6dba0", "#4393c3", "#bbbbbb", "#9970ab", "#d6604d", "#f4a582", "#000000"


class Plot(Destination):
    """Bins hold equal numbers of frames, and merge in pairs as they run out."""

    def __init__(self, path: str) -> None:
        self._figure = require("matplotlib.figure", "--plot", "plot").Figure((9, 7), layout="tight")
        self._format = os.path.splitext(path)[1][1:].lower()
        if self._format not in self._figure.canvas.get_supported_filetypes():
            raise ValueError(f"cannot tell an image format from the name {path}; try .png or .svg")
        super().__init__(path)
        self._frames, self._per_bin = 0, 16
        self._counts = np.zeros((_BINS, len(Status)), np.int64)
        self._times = np.full(_BINS, np.nan)  # the latest in each bin
        self._repairs = np.zeros(112, np.int64)

    def add(self, batch: CaptureBatch, result: Reception) -> None:
        while self._frames + len(batch) > self._per_bin * _BINS:
            self._per_bin *= 2
            half = _BINS // 2
            self._counts[:half], self._counts[half:] = self._counts[::2] + self._counts[1::2], 0
            self._times[:half] = np.fmax(self._times[::2], self._times[1::2])
            self._times[half:] = np.nan
        bins = (self._frames + np.arange(len(batch))) // self._per_bin
        cells = np.bincount(bins * len(Status) + result.status, minlength=self._counts.size)
        self._counts += cells.reshape(self._counts.shape)
        starts = np.flatnonzero(np.diff(bins, prepend=-1))
        latest = np.fmax.reduceat(batch.time, starts)
        self._times[bins[starts]] = np.fmax(self._times[bins[starts]], latest)
        self._frames += len(batch)
        repaired = result.status == Status.CORRECTED
        flips = np.unpackbits(batch.frames[repaired] ^ result.frames[repaired], axis=1)
        self._repairs += flips.sum(0, np.int64)

    def _draw_status(self, axes: Any) -> None:
        used = self._counts.any(1)
        counts, times = self._counts[used], self._times[used]
        if len(times) > 1 and (np.diff(times) >= 0).all() and times[-1] > times[0]:
            edges, label = np.append(0, times - times[0]), "seconds"
        else:
            edges, label = np.append(0, counts.sum(1).cumsum()), "frames (no steady times)"
        tops = 100 * counts.cumsum(1) / counts.sum(1, keepdims=True)
        for status in reversed(Status):
            if counts[:, status].any():
                name = status.name.lower()
                axes.stairs(tops[:, status], edges, fill=True, color=_COLOURS[status], label=name)
        axes.set(xlabel=label, ylabel="% of frames", ylim=(0, 100), title="Status over time")
        axes.margins(x=0)
        if self._frames:
            axes.legend(loc="center left", bbox_to_anchor=(1, 0.5))

    def draw(self, title: str) -> None:
        status, repairs = self._figure.subplots(2)
        self._figure.suptitle(printable(title)[:90], parse_math=False)
        self._draw_status(status)
        repairs.bar(np.arange(1, 113), self._repairs, color=_COLOURS[Status.VALID])
        repairs.set(xlabel="bit", ylabel="repairs", xlim=(0, 113), title="Repairs by bit position")
        repairs.set_ylim(bottom=0)
        self._figure.savefig(self.file, format=self._format)
        self.commit()

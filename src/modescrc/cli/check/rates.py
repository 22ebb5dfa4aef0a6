"""Counts by status against time, and against the place in the stream, in constant memory."""

from typing import NamedTuple

import numpy as np

from ..._backend.interface import Array
from ..._backend.interface.receiver import Status

_KINDS = len(Status)
_MOST_CELLS = 1 << 16
_FARTHEST = 1e12  # seconds; beyond that a time is no time
_MOST_BINS, _FEWEST_FRAMES_A_BIN = 480, 30
_STRAY_SHARE = 0.005


class Bins(NamedTuple):
    edges: Array
    counts: Array  # by bin and status
    left_out: int  # frames with places far from the rest


class Histogram:
    """Keeps only the bins that hold frames, so a time that is years out costs no detail.
    Bins merge in pairs as they become too many."""

    def __init__(self, width: float) -> None:
        self._width = width
        self._cells = [np.empty(0, np.int64)]  # each is a bin and a status
        self._counts = [np.empty(0, np.int64)]
        self._held = self.frames = 0
        self._is_whole = True  # every place is a whole number

    def add(self, places: Array, status: Array) -> None:
        if not (usable := np.abs(places) < _FARTHEST).all():
            places, status = places[usable], status[usable]
        if not len(places):
            return
        self._is_whole = self._is_whole and bool((places == np.floor(places)).all())
        cells = np.floor(places / self._width).astype(np.int64) * _KINDS + status
        if cells.max() - (lowest := cells.min()) < _MOST_CELLS:
            counts = np.bincount((cells - lowest).astype(np.intp))
            cells, counts = np.flatnonzero(counts) + lowest, counts[counts > 0]
        else:
            cells, counts = np.unique(cells, return_counts=True)
        self._cells.append(cells)
        self._counts.append(counts)
        self._held, self.frames = self._held + len(cells), self.frames + len(places)
        if self._held > 2 * _MOST_CELLS or len(self._cells) > 4096:
            self._merge(1)
            while self._held > _MOST_CELLS:
                self._merge(2)

    def _merge(self, factor: int) -> None:
        bins, status = np.divmod(np.concatenate(self._cells), _KINDS)
        cells, places = np.unique(bins // factor * _KINDS + status, return_inverse=True)
        counts = np.bincount(places, np.concatenate(self._counts)).astype(np.int64)
        self._cells, self._counts, self._held = [cells], [counts], len(cells)
        self._width *= factor

    def binned(self) -> Bins:
        self._merge(1)
        (bins, status), counts = np.divmod(self._cells[0], _KINDS), self._counts[0]
        # A few wrong times must not squeeze all the rest into one bin.
        shares = counts.cumsum() / self.frames
        low, high = bins[np.searchsorted(shares, [_STRAY_SHARE, 1 - _STRAY_SHARE])]
        margin = max(2 * (high - low), 60 / self._width)
        near = (bins >= low - margin) & (bins <= high + margin)
        bins, status, counts = bins[near], status[near], counts[near]

        def is_too_fine(factor: int) -> bool:
            # Gaps that are only the grain of the clock, or of thin traffic, are no outages.
            shown, used = (bins[-1] - bins[0]) // factor, len(np.unique(bins // factor))
            is_thin = counts.sum() < _FEWEST_FRAMES_A_BIN * used and shown > 32
            return shown >= _MOST_BINS or is_thin or (self._is_whole and factor * self._width < 1)

        factor = 1
        while is_too_fine(factor):
            factor *= 2
        bins //= factor
        table = np.zeros((bins[-1] - bins[0] + 1, _KINDS), np.int64)
        np.add.at(table, ((bins - bins[0]).astype(np.intp), status.astype(np.intp)), counts)
        edges = np.arange(bins[0], bins[-1] + 2) * (factor * self._width)
        edges[[0, -1]] = self._ends(near, edges)
        return Bins(edges, table, self.frames - int(counts.sum()))

    def _ends(self, near: Array, edges: Array) -> tuple[float, float]:
        """Where the frames start and end, so that a part of a bin is not drawn as a lull."""
        first, last = self._cells[0][near][[0, -1]] // _KINDS * self._width
        grain, least = max(self._width, self._is_whole), (edges[1] - edges[0]) / 4
        return min(first, edges[1] - least), max(last + grain, edges[-2] + least)

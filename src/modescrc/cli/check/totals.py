"""Counts of a receiver's results, over a run or over one period of it, in constant memory."""

import math
from typing import Any

import numpy as np

from ..._backend import backend
from ..._backend.interface.receiver import ADDRESS_BITMAP_BYTES, Status
from ...capture.batches import CaptureBatch
from ...capture.writing.frame_writers import readsb_signal
from ...receiver import Reception

_STRONG = math.ceil(255 * 10 ** (-3 / 20))  # -3 dBFS, as readsb's signal byte


def decibels(share: float | None) -> float | None:
    """An amplitude, against full scale."""
    return round(20 * math.log10(share), 1) if share else None


class Totals:
    def __init__(self) -> None:
        self.frames = self.zeroed = 0  # the second counts corrupt squitters that end in 000000
        self.counts = np.zeros((32, len(Status)), np.uint64)  # by format and status
        self.levels = np.zeros(256, np.int64)  # frames from samples, by readsb's signal byte
        self.registers = np.zeros(256, np.int64)  # frames accepted with Data Parity
        self._repairs = np.zeros(128, np.int64)  # by bits flipped
        self._aircraft = np.zeros(ADDRESS_BITMAP_BYTES, np.uint8)

    def add(self, batch: CaptureBatch, result: Reception) -> None:
        self.zeroed += backend().tally.tally(result._columns(), self.counts, self._aircraft)
        self.frames += len(result.status)
        # By the column, and not by the status: from samples a repaired reply is KNOWN.
        sizes = result.corrected * result.accepted
        self._repairs[1] += np.count_nonzero(sizes == 1)  # many times as fast as bincount
        if sizes.max(initial=0) > 1:
            self._repairs += np.bincount(sizes[sizes > 1], minlength=128)
        if batch._reception is not None:
            self._add_found(batch, result)

    def _add_found(self, batch: CaptureBatch, result: Reception) -> None:
        """Frames from samples are all accepted, and a faint aircraft may send no valid one."""
        self.levels += np.bincount(readsb_signal(batch), minlength=256)
        self.registers += np.bincount(result.bds[result.bds >= 0], minlength=256)
        addresses = result.address[(result.df < 18) | (result.df > 19)].astype(np.intp)
        np.bitwise_or.at(self._aircraft, addresses >> 3, (1 << (addresses & 7)).astype(np.uint8))

    @property
    def accepted(self) -> int:
        return int(self.counts[:, : Status.KNOWN + 1].sum())

    @property
    def strong_share(self) -> float | None:
        """Of the frames from samples, those above -3 dBFS."""
        return float(self.levels[_STRONG:].sum() / self.levels.sum()) if self.levels.any() else None

    def as_dict(self) -> dict[str, Any]:
        by_format, by_status = self.counts.sum(1).tolist(), self.counts.sum(0).tolist()
        repairs = enumerate(self._repairs.tolist())
        return {
            "frames": self.frames,
            "accepted": self.accepted,
            "df": {str(df): count for df, count in enumerate(by_format) if count},
            "status": {s.name.lower(): by_status[s] for s in Status if by_status[s]},
            "aircraft": int(np.unpackbits(self._aircraft[self._aircraft != 0]).sum()),
            "repairs": {str(bits): count for bits, count in repairs if count or bits in (1, 2)},
        }

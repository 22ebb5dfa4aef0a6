"""What a capture hands over."""

import time as system

import numpy as np

from .._backend.interface import Array
from .._backend.interface.scanning import Rows, Scanned
from ..codec import syndrome
from ..results import Result


class CaptureBatch(Result):
    """`frames` as (n, 14) bytes, `time` in seconds (NaN: none), and `signal` (0: none)."""

    _fields = ("frames", "time", "signal")
    frames: Array
    time: Array
    signal: Array
    _counter: Array  # the 12 MHz stamp as it came, markers included; 0 for none
    _arrival: float  # when its bytes were read, in seconds since 1970
    _reception: "Result | None" = None  # of frames found in samples, which are already judged

    def __len__(self) -> int:
        return len(self.frames)


class RowBatch(CaptureBatch):
    """Every row of a table; where `fault` is not 0, the frame is zeros. See `Rows`."""

    place: Array
    fault: Array
    cells: "list[Array | None]"
    is_number: "list[Array | None]"


def batch_of(scanned: Scanned, rows: Rows | None = None) -> CaptureBatch:
    batch = (CaptureBatch if rows is None else RowBatch)(*scanned[:3])
    batch._counter, batch._arrival = scanned.counter, system.time()
    if isinstance(batch, RowBatch) and rows is not None:
        batch.place, batch.fault, batch.cells, batch.is_number = rows
    return batch


def restore_parity(frames: Array) -> None:
    """Where the last 24 bits hold the syndrome, dividing again gives the bits that were sent."""
    sent = np.asarray(syndrome(frames)).astype(">u4").view(np.uint8).reshape(-1, 4)[:, 1:]
    is_long = frames[:, :1] >= 0x80
    np.copyto(frames[:, 11:14], sent, where=is_long)
    np.copyto(frames[:, 4:7], sent, where=~is_long)

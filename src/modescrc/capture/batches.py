"""What a capture hands over."""

import time as system
from typing import Any

import numpy as np

from .._backend.interface import Array
from .._backend.interface.scanning import Others, RowDetails, Scanned
from ..codec import syndrome
from ..frames.guessed_times import GuessedTimes
from ..results import Result


class CaptureBatch(Result):
    """Some frames of a capture, in the order in which they came.

    Attributes
    ----------
    frames : numpy.ndarray
        uint8, shaped (n, 14). A short frame fills the first 7 bytes of its row.
    time : numpy.ndarray
        Seconds, or NaN for a frame with no time. `Capture.reading` says since when.
    signal : numpy.ndarray
        uint8, with 255 for full scale and 0 for none.
    """

    _fields = ("frames", "time", "signal")
    frames: Array
    time: Array
    signal: Array

    # For the commands.
    _source: Any  # its SourceReport
    _arrival: float  # when its bytes were read, in seconds since 1970
    _clock: str | None = None  # as in Reading
    _unwrapped: Array  # `time`, counted on past midnight and past a counter's wrap
    _counter: Array  # the 48-bit stamp as it came, markers included; 0 for none
    _keeps_zero_stamps = False  # a frame that came with no stamp must not be given one
    _others: Others | None = None  # records that are no frames, if they were asked for
    _reception: "Result | None" = None  # of frames found in samples, which are already judged
    _rms: "Array | None" = None  # their signal on readsb's scale

    def __len__(self) -> int:
        return len(self.frames)

    def __reduce__(self) -> tuple[Any, ...]:
        restore, values, state = super().__reduce__()
        return restore, values, {name: state[name] for name in state if name != "_source"}

    @property
    def time_is_guess(self) -> bool:
        """Whether the times may be in the wrong unit. `Receiver.check` then ignores them."""
        return isinstance(self.time, GuessedTimes)


class TableBatch(CaptureBatch):
    """Every row of a table; where `fault` is not 0, the frame is zeros."""

    place: Array
    fault: Array
    cells: "list[Array | None]"
    is_number: "list[Array | None]"


def batch_of(scanned: Scanned, rows: RowDetails | None = None) -> CaptureBatch:
    batch = (CaptureBatch if rows is None else TableBatch)(*scanned[:3])
    batch._counter, batch._others, batch._arrival = scanned.counter, scanned.others, system.time()
    if isinstance(batch, TableBatch) and rows is not None:
        batch.place, batch.fault, batch.cells, batch.is_number = rows
    return batch


def restore_parity(frames: Array) -> None:
    """Where the last 24 bits hold the syndrome, dividing again gives the bits that were sent."""
    sent = np.asarray(syndrome(frames)).astype(">u4").view(np.uint8).reshape(-1, 4)[:, 1:]
    is_long = frames[:, :1] >= 0x80
    np.copyto(frames[:, 11:14], sent, where=is_long)
    np.copyto(frames[:, 4:7], sent, where=~is_long)

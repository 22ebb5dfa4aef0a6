"""The first step of every call: frames in any form become a Batch. Compiled: see reader.pxd."""

from contextvars import ContextVar
from typing import Any

import numpy as np

from .._backend import CHOSEN, current
from .._backend.interface import LONG_BYTES, OBJECTS, ONE, ROWS
from .._backend.interface.calls import Batch, Kernel
from .arguments import THREADS, marks_errors
from .layouts import hold_frames
from .malformed import explain_row

globals()["get_value"] = ContextVar.get  # when compiled, reader.pxd has it with no method call
_ARRAY, _UINT8 = np.ndarray, np.dtype(np.uint8)
_RAISE, _MARK = "raise", "mark"


class FrameReader:
    """An object and not a function, so that compiled modules can call it directly."""

    def __init__(self, data_alone: bool) -> None:
        self.data_alone = data_alone

    def read(self, frames: Any, bits: Any, errors: Any, threads: Any) -> Batch:
        kernel: Kernel | None = get_value(CHOSEN)  # type: ignore[name-defined]  # noqa: F821
        if kernel is None:
            kernel = current()
        batch = kernel.new_batch(explain_row)
        batch.data_alone = self.data_alone
        if bits is not None:
            if bits != 112 and bits != 56:
                raise ValueError(f"bits must be 56, 112 or None, not {bits!r}")
            batch.bits = 112 if bits == 112 else 56
        if errors is not _RAISE:  # literals are interned, so these are rarely compared
            batch.marks = errors is _MARK or marks_errors(errors)
        if type(threads) is not int or threads != 1:
            batch.threads = THREADS.one(threads)

        if isinstance(frames, (str, bytes)):
            batch.source, batch.form, batch.count = frames, ONE, 1
        elif type(frames) is _ARRAY and _is_native(frames):
            batch.source, batch.form, batch.count = frames, ROWS, len(frames)
        elif type(frames) is list and frames and isinstance(frames[0], (str, bytes)):
            batch.source, batch.form, batch.count = frames, OBJECTS, len(frames)
        else:
            hold_frames(batch, frames)
        return batch


def _is_native(array: Any) -> bool:
    return bool(array.ndim == 2 and array.shape[1] == LONG_BYTES and array.dtype is _UINT8)


FRAMES = FrameReader(data_alone=False)
FRAMES_OR_DATA = FrameReader(data_alone=True)  # they may come without their last 24 bits

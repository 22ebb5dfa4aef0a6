"""Repair of damaged frames whose overlay is known."""

from typing import Any

import numpy as np

from ._backend.interface import LONG_BYTES, Array
from .codec import copy_rows, pack
from .frames import FrameError, as_batch
from .frames.arguments import OVERLAY, Field, marks_errors, part
from .frames.forms import Errors, Frames, Values
from .frames.malformed import as_bytes
from .results import Result

MAX_BITS = Field("max_bits", 2)
_MAX_UNCERTAIN = Field("max_uncertain", 24)


class Correction(Result):
    """`frames` after repair, and the bits `corrected` in each: -1 where there is no repair."""

    _fields = ("frames", "corrected")
    frames: Any
    corrected: Any


def _holds_flags(uncertain: Any) -> bool:
    while isinstance(uncertain, list | tuple) and uncertain:
        uncertain = uncertain[0]
    return isinstance(uncertain, bool) or getattr(uncertain, "dtype", None) == np.dtype(np.bool_)


def _as_marks(uncertain: Any, count: int) -> Array:
    """14 bytes of marks for each row."""
    if _holds_flags(uncertain):
        if np.shape(uncertain)[-1:] not in ((56,), (112,)):
            raise ValueError(
                f"uncertain has shape {np.shape(uncertain)}; give 56 or 112 flags a row"
            )
        uncertain = np.packbits(uncertain, axis=-1)
    raw = as_bytes(uncertain)
    try:
        # Raw marks may happen to spell hex digits, and marks have no first-bit rule.
        marks = pack(uncertain if raw is None else raw.hex(), bits=56)
    except FrameError as error:
        raise ValueError(f"uncertain must be flags, or masks shaped like frames: {error}") from None
    if raw is not None or isinstance(uncertain, str):
        return np.broadcast_to(marks, (count, LONG_BYTES))
    if len(marks) != count:
        raise ValueError(f"unequal lengths: uncertain has {len(marks)} rows for {count}")
    return marks


def correct(
    frames: Frames,
    max_bits: int = 1,
    overlay: Values = 0,
    uncertain: Any = None,
    *,
    max_uncertain: int = 12,
    bits: int | None = None,
    errors: Errors = "raise",
) -> Correction:
    """Repair frames whose syndrome should be `overlay`: 0, an address, or a DP value.

    Without `uncertain`, up to `max_bits` bits are repaired anywhere. `uncertain` marks the
    doubtful bits, as booleans or as masks shaped like the frames; the repair is then the one
    error among them that explains the syndrome, whatever its size. There is none if several
    do, or if more than `max_uncertain` bits are marked.
    """
    limits = MAX_BITS.one(max_bits), _MAX_UNCERTAIN.one(max_uncertain)
    batch = as_batch(frames, bits)
    overlays = OVERLAY.column(overlay, batch.count)
    marks = None if uncertain is None else _as_marks(uncertain, batch.count)
    fixed, counts = np.empty((batch.count, LONG_BYTES), np.uint8), np.empty(batch.count, np.int8)
    result = Correction(fixed, counts)
    result._bits = bits

    def repair(where: slice, rows: Array) -> None:
        copy_rows(rows, fixed[where])
        some_marks = None if marks is None else marks[where]
        batch.kernel.correct(
            fixed[where], batch.bits, limits, part(overlays, where), some_marks, counts[where]
        )

    def mark(where: slice, malformed: Array) -> None:
        fixed[where][malformed], counts[where][malformed] = 0, -1
        result._mark(batch.count, where, malformed)

    batch.run(repair, mark if marks_errors(errors) else None)
    if batch.single:
        result.frames = batch.as_given(fixed[0]) if result._malformed is None else None
        result.corrected, result._malformed = int(counts[0]), None
    return result

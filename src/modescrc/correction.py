"""Repair of damaged frames whose overlay is known. Compiled: see correction.pxd."""

# mypy: disable-error-code="overload-overlap"

from typing import Any, Generic, Literal, overload

import numpy as np

from ._backend.interface import ONE, Array, as_bytes
from .frames import FrameError
from .frames.arguments import MAX_BITS, OVERLAY, Field
from .frames.forms import Bytes, Errors, Frame, Frames, Int8s, Raw, Values, rereadable
from .frames.reader import FRAMES
from .results import Result, TypeVar
from .results.columns import Builder

_MAX_UNCERTAIN = Field("max_uncertain", 24)

_Frames = TypeVar("_Frames", default=Any)
_Count = TypeVar("_Count", default=Any)


class Correction(Result, Generic[_Frames, _Count]):
    """`frames` after repair, and the bits `corrected` in each: -1 where there is no repair."""

    _fields = ("frames", "corrected")
    frames: _Frames
    corrected: _Count


_CORRECTION = Builder(Correction)


def _holds_flags(uncertain: Any) -> bool:
    while isinstance(uncertain, (list, tuple)) and uncertain:
        uncertain = uncertain[0]
    return isinstance(uncertain, (bool, np.bool_))


def as_marks(uncertain: Any, count: int) -> Array:
    """Contiguous rows of 14 bytes of marks: one for each frame, or one for all."""
    uncertain = rereadable(uncertain)
    if _holds_flags(uncertain):
        uncertain = np.array(uncertain)
    is_flags = isinstance(uncertain, np.ndarray) and uncertain.dtype.char == "?"
    if is_flags and uncertain.shape[-1:] not in ((56,), (112,)):
        raise ValueError(f"uncertain has shape {uncertain.shape}; give 56 or 112 flags a row")
    raw = as_bytes(uncertain)
    if raw is not None and len(raw) <= 14:
        uncertain = raw.hex()  # raw marks may happen to spell hex digits
    try:
        batch = FRAMES.read(uncertain, 56, "raise", 1)  # marks have no first-bit rule
        marks: Array = batch.kernel.codec.pack(batch, None)
    except FrameError as error:
        raise ValueError(f"uncertain must be flags, or masks shaped like frames: {error}") from None
    if batch.form != ONE and len(marks) != count:
        raise ValueError(f"unequal lengths: uncertain has {len(marks)} rows for {count}")
    return marks


@overload
def correct(
    frames: str,
    max_bits: int = 1,
    overlay: Values = 0,
    uncertain: Any = None,
    *,
    max_uncertain: int = 12,
    bits: int | None = None,
    errors: Literal["raise"] = ...,
) -> Correction[str, int]: ...
@overload
def correct(
    frames: Raw,
    max_bits: int = 1,
    overlay: Values = 0,
    uncertain: Any = None,
    *,
    max_uncertain: int = 12,
    bits: int | None = None,
    errors: Literal["raise"] = ...,
) -> Correction[bytes, int]: ...
@overload
def correct(
    frames: Frame,
    max_bits: int = 1,
    overlay: Values = 0,
    uncertain: Any = None,
    *,
    max_uncertain: int = 12,
    bits: int | None = None,
    errors: Errors = ...,
) -> Correction[str | bytes | None, int]: ...
@overload
def correct(
    frames: Frames,
    max_bits: int = 1,
    overlay: Values = 0,
    uncertain: Any = None,
    *,
    max_uncertain: int = 12,
    bits: int | None = None,
    errors: Errors = ...,
) -> Correction[Bytes, Int8s]: ...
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
    max_bits, max_uncertain = MAX_BITS.one(max_bits), _MAX_UNCERTAIN.one(max_uncertain)
    batch = FRAMES.read(frames, bits, errors, 1)
    overlays = OVERLAY.beside(batch, overlay)
    marks = None if uncertain is None else as_marks(uncertain, batch.count)
    if batch.marks and batch.form != ONE:
        batch.malformed = np.zeros(batch.count, np.bool_)
    found = batch.kernel.backend.repair.correct(batch, max_bits, max_uncertain, overlays, marks)
    result: Correction = _CORRECTION.build(found, batch.index)
    if bits is not None or batch.malformed is not None:
        result._bits, result._malformed = bits, batch.malformed
    return result

"""Repair of damaged frames whose overlay is known. Compiled: see correction.pxd."""

# mypy: disable-error-code="overload-overlap"

from typing import Any, Generic, Literal, TypedDict, Unpack, overload

import numpy as np

from ._backend.interface import ONE, Array, as_bytes
from .frames import FrameError
from .frames.arguments import MAX_BITS, OVERLAY, Field
from .frames.forms import (
    Bytes,
    Errors,
    Frame,
    Frames,
    Int8s,
    Marks,
    Numbers,
    Raw,
    Values,
    rereadable,
)
from .frames.log_odds import as_log_odds, as_min_odds, refusal
from .frames.reader import FRAMES
from .results import Result, TypeVar
from .results.columns import Builder

_MAX_UNCERTAIN = Field("max_uncertain", 24)
_USUAL_ODDS = 100

_Frames = TypeVar("_Frames", default=Any)
_Count = TypeVar("_Count", default=Any)


class Correction(Result, Generic[_Frames, _Count]):
    """What `correct` made of each frame.

    Each attribute is an array for a batch, and a Python value for one frame. `to_pandas`,
    `to_polars`, `to_arrow` and `to_dict` give the first two as a table.

    Attributes
    ----------
    frames : (n, 14) uint8
        The frames after repair. One that has no repair is unchanged. One frame comes back as hex or
        bytes, or as None if it was marked as malformed.
    corrected : int8
        The number of bits that changed: 0 for a sound frame, and -1 where there is no repair.
    odds : float64 or None
        With `log_odds`, the odds that each frame is now right, against every other frame and
        against noise. They are 0 for a frame that is left damaged. Without `log_odds`, this is
        None.

    Examples
    --------
    >>> fixed = mc.correct(["8D4840D6202CC371C32CE0576099", "8D4840D6202CC371C32CE05760FF"])
    >>> len(fixed), fixed.corrected.tolist()
    (2, [1, -1])
    """

    _fields = ("frames", "corrected")
    frames: _Frames
    corrected: _Count
    odds: Any = None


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


class _Options(TypedDict, total=False):
    max_uncertain: int
    log_odds: Numbers | None
    min_odds: float
    bits: int | None
    threads: int


@overload
def correct(
    frames: str,
    max_bits: int = 1,
    overlay: Values = 0,
    uncertain: Marks = None,
    *,
    errors: Literal["raise"] = ...,
    **options: Unpack[_Options],
) -> Correction[str, int]: ...
@overload
def correct(
    frames: Raw,
    max_bits: int = 1,
    overlay: Values = 0,
    uncertain: Marks = None,
    *,
    errors: Literal["raise"] = ...,
    **options: Unpack[_Options],
) -> Correction[bytes, int]: ...
@overload
def correct(
    frames: Frame,
    max_bits: int = 1,
    overlay: Values = 0,
    uncertain: Marks = None,
    *,
    errors: Errors = ...,
    **options: Unpack[_Options],
) -> Correction[str | bytes | None, int]: ...
@overload
def correct(
    frames: Frames,
    max_bits: int = 1,
    overlay: Values = 0,
    uncertain: Marks = None,
    *,
    errors: Errors = ...,
    **options: Unpack[_Options],
) -> Correction[Bytes, Int8s]: ...
def correct(
    frames: Frames,
    max_bits: int = 1,
    overlay: Values = 0,
    uncertain: Marks | None = None,
    *,
    max_uncertain: int = 12,
    log_odds: Numbers | None = None,
    min_odds: float = _USUAL_ODDS,
    bits: int | None = None,
    errors: Errors = "raise",
    threads: int = 1,
) -> Correction:
    """Repair damaged frames whose overlay is known.

    There are three ways. From the frames alone, up to `max_bits` wrong bits are found anywhere.
    Given `uncertain`, the repair is the one error among the marked bits that fits. Given
    `log_odds`, it is the likeliest error of any size, which repairs by far the most.

    Parameters
    ----------
    frames : str, bytes, array or column
        One frame, in hex or as bytes; or a batch, such as an (n, 14) uint8 array, a list of
        strings, or a pandas, polars or Arrow column. They are not changed.
    max_bits : {0, 1, 2}
        The most bits to repair. It does not limit a repair from `uncertain` or `log_odds`.
    overlay : int, str or array
        What the syndrome should be: 0 for a squitter, the address for Address/Parity, and ``address
        ^ (register << 16)`` for Data Parity. One value, or one for each frame.
    uncertain : array or masks, optional
        The doubtful bits, as 56 or 112 booleans or as a mask shaped like a frame: one row for all
        frames, or one for each. There is no repair if several errors among them fit.
    max_uncertain : int
        There is also no repair if more bits than this are marked. It is 24 at most.
    log_odds : array of float, optional
        For each bit, ln(P(right) / P(wrong)): 0 is a guess, and infinity is certain. It is shaped
        as the frames' bits would be: (n, 112), or (n, 56) for short frames, or a row of either
        length for each frame in a list, or one row for one frame.
    min_odds : float
        With `log_odds`, a frame is taken only if the odds that it is right are at least this.
    bits : {56, 112}, optional
        The length of every frame. By default, a frame's first bit gives its length, and as that bit
        may be wrong too, both lengths are tried.
    errors : {"raise", "mark"}
        With ``"mark"``, a malformed row gives zeros and no repair in place of an error.
    threads : int
        The most threads to use. Only arrays and columns large enough to gain are split.

    Returns
    -------
    Correction
        The frames, the number of bits changed in each, and with `log_odds` their odds.

    Raises
    ------
    FrameError
        If a frame is malformed. Its `row` says which.
    ValueError, TypeError
        If `log_odds` has the wrong shape, or a value that is negative or NaN; the message names the
        row. Also if another argument is out of range, or has the wrong length or type.

    Examples
    --------
    >>> mc.correct("8D4840D6202CC371C32CE0576099")
    Correction(frames='8D4840D6202CC371C32CE0576098', corrected=1)

    These five wrong bits are among the 16 that the demodulator was least sure of:

    >>> sure = np.full(112, 8.0)
    >>> sure[96:] = 1.0
    >>> fixed = mc.correct("8D4840D6202CC371C32CE05760FF", log_odds=sure)
    >>> fixed.frames, fixed.corrected, fixed.odds > 100
    ('8D4840D6202CC371C32CE0576098', 5, True)
    """
    max_bits, max_uncertain = MAX_BITS.one(max_bits), _MAX_UNCERTAIN.one(max_uncertain)
    if min_odds is not _USUAL_ODDS:
        min_odds = as_min_odds(min_odds)
    if log_odds is not None and uncertain is not None:
        raise ValueError("give either log_odds or uncertain: a doubtful bit has log odds near 0")
    batch = FRAMES.read(frames, bits, errors, threads)
    overlays, repair = OVERLAY.beside(batch, overlay), batch.kernel.backend.repair
    if batch.marks and batch.form != ONE:
        batch.malformed = np.zeros(batch.count, np.bool_)
    if log_odds is None:
        marks = None if uncertain is None else as_marks(uncertain, batch.count)
        found = repair.correct(batch, max_bits, max_uncertain, overlays, marks)
        result: Correction = _CORRECTION.build(found, batch.index)
    else:
        weights = as_log_odds(log_odds, batch)
        if (found := repair.correct_soft(batch, overlays, weights, min_odds)) is None:
            raise refusal(weights, batch)
        result = _CORRECTION.build(found[:2], batch.index)
        result.odds = found[2]
    if bits is not None or batch.malformed is not None:
        result._bits, result._malformed = bits, batch.malformed
    return result

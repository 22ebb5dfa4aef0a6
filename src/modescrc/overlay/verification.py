"""Judging replies against the requests that they answer. Compiled: see verification.pxd."""

# mypy: disable-error-code="overload-overlap"

from typing import Any, Generic, overload

import numpy as np

from .._backend.interface import INVALID, ONE, Array, PerRow, Verdict
from .._backend.interface.calls import Batch
from ..frames.arguments import ADDRESS, COMMANDED, REGISTER_OR_NONE
from ..frames.forms import Bytes, Frame, Frames, Int16s, Switches, Values
from ..frames.reader import FRAMES
from ..results import Result, TypeVar
from ..results.columns import Builder

_Verdict = TypeVar("_Verdict", default=Any)
_Register = TypeVar("_Register", default=Any)


class Verification(Result, Generic[_Verdict, _Register]):
    """What `verify` found.

    Each column is an array for a batch, and a Python value for one frame. `to_pandas`, `to_polars`,
    `to_arrow` and `to_dict` give the columns as a table.

    Attributes
    ----------
    verdict : Verdict, or uint8
        How each reply's parity compares with its request.
    bds : int16
        The register that Data Parity points to, or -1.

    Examples
    --------
    >>> mc.verify("A000000000000000000000D6C28E", "5E401A", 0x50)
    Verification(verdict=<Verdict.SWAPPED: 2>, bds=64)
    """

    _fields = ("verdict", "bds")
    verdict: _Verdict
    bds: _Register


_VERIFICATION = Builder(Verification)


def _without_marked(address: Values, batch: Batch) -> "tuple[PerRow, Array] | None":
    """The addresses, and the rows whose interrogation was marked as malformed, if any was."""
    if isinstance(address, int) and address == INVALID:
        return 0, np.ones(batch.count, np.bool_)
    if not hasattr(address, "__array__") or np.asarray(address).dtype != np.uint32:
        return None
    marked = np.asarray(address) == INVALID
    return ADDRESS.column(np.asarray(address) * ~marked, batch.count), marked


@overload
def verify(
    replies: Frame,
    address: Values,
    bds: Values,
    overlay: Values = True,
    *,
    bits: int | None = None,
    threads: int = 1,
) -> Verification[Verdict, int]: ...
@overload
def verify(
    replies: Frames,
    address: Values,
    bds: Values,
    overlay: Values = True,
    *,
    bits: int | None = None,
    threads: int = 1,
) -> Verification[Bytes, Int16s]: ...
def verify(
    replies: Frames,
    address: Values,
    bds: Values | None,
    overlay: Switches = True,
    *,
    bits: int | None = None,
    threads: int = 1,
) -> Verification:
    """Judge each reply against the request that it answers.

    One SWAPPED verdict may be a bit error. A `SwapTally` tells which transponders really swap.

    Parameters
    ----------
    replies : str, bytes, array or column
        One frame, in hex or as bytes; or a batch, such as an (n, 14) uint8 array, a list of
        strings, or a pandas, polars or Arrow column. A malformed row gets the verdict MALFORMED.
    address : int, str or array
        The aircraft that was asked, as a number or 6 hex digits: one, or one for each reply.
    bds : int, str, None or array
        The register that was asked for, as ``0x40``, ``"40"`` or ``"4,0"``. None or -1 means none.
    overlay : bool or array
        Whether Data Parity was commanded.
    bits : {56, 112}, optional
        The length of every frame. By default, each frame's first bit gives its length.
    threads : int
        The most threads to use. Only arrays and columns large enough to gain are split.

    Returns
    -------
    Verification
        A verdict for each reply, and the register that its parity points to.

    Raises
    ------
    FrameError
        If `replies` as a whole has a shape or type that cannot hold frames.
    ValueError, TypeError
        If another argument is out of range, or has the wrong length or type.

    Examples
    --------
    >>> reply = mc.encode_dp("A000000081951536E024D4", "4840D6", 0x50)
    >>> mc.verify(reply, "4840D6", 0x50).verdict.name
    'OK'
    >>> result = mc.verify(reply, "4840D6", 0x40)
    >>> result.verdict.name, hex(result.bds)
    ('SWAPPED', '0x50')
    """
    batch = FRAMES.read(replies, bits, "mark", threads)
    try:
        addresses, unasked = ADDRESS.beside(batch, address), None
    except ValueError:
        if (marked := _without_marked(address, batch)) is None:
            raise
        addresses, unasked = marked
    registers, commanded = REGISTER_OR_NONE.beside(batch, bds), COMMANDED.beside(batch, overlay)
    found = batch.kernel.codec.verify(batch, addresses, registers, commanded)
    if unasked is not None and batch.form != ONE:
        found[0][unasked], found[1][unasked] = Verdict.MALFORMED, -1
    elif unasked is not None and unasked.all():
        found = Verdict.MALFORMED, -1
    result: Verification = _VERIFICATION.build(found, batch.index)
    return result

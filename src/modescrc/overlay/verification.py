"""Judging replies against the requests that they answer. Compiled: see verification.pxd."""

# mypy: disable-error-code="overload-overlap"

from typing import Any, Generic, overload

import numpy as np

from .._backend.interface import INVALID, ONE, Array, Column, Verdict
from .._backend.interface.calls import Batch
from ..frames.arguments import ADDRESS, COMMANDED, REGISTER_OR_NONE
from ..frames.forms import Bytes, Frame, Frames, Int16s, Values
from ..frames.reader import FRAMES
from ..results import Result, TypeVar
from ..results.columns import Builder

_Verdict = TypeVar("_Verdict", default=Any)
_Register = TypeVar("_Register", default=Any)


class Verification(Result, Generic[_Verdict, _Register]):
    """The `verdict`, and in `bds` the register that Data Parity points to, or -1."""

    _fields = ("verdict", "bds")
    verdict: _Verdict
    bds: _Register


_VERIFICATION = Builder(Verification)


def _without_marked(address: Values, batch: Batch) -> "tuple[Column, Array] | None":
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
    bds: Values,
    overlay: Values = True,
    *,
    bits: int | None = None,
    threads: int = 1,
) -> Verification:
    """Judge each reply's parity, given who was asked, for which register, and whether with DP.

    `bds` is -1 or None where no register was asked for. The columns of an Interrogation can be
    passed as they are.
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

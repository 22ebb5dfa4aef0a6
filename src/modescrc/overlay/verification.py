"""Judging replies against the requests that they answer."""

from typing import Any

import numpy as np

from .._backend.interface import INVALID, Array, Column, Verdict
from ..frames import as_batch
from ..frames.arguments import ADDRESS, COMMANDED, REGISTER_OR_NONE, THREADS, part
from ..frames.forms import Frames, Values
from ..results import Result


class Verification(Result):
    """The `verdict`, and in `bds` the register that Data Parity points to, or -1."""

    _fields = ("verdict", "bds")
    verdict: Any
    bds: Any

    def __init__(self, verdict: Any, bds: Any) -> None:
        self.verdict, self.bds = verdict, bds


def _addresses(address: Values, count: int) -> "tuple[Column, Array | None]":
    """Also the rows whose interrogation was marked as malformed."""
    try:
        return ADDRESS.column(address, count), None
    except ValueError:
        if isinstance(address, int) and address == INVALID:
            return 0, np.ones(count, np.bool_)
        if not isinstance(address, np.ndarray) or address.dtype != np.uint32:
            raise
    marked = address == INVALID
    return ADDRESS.column(address * ~marked, count), marked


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
    batch = as_batch(replies, bits)
    count = batch.count
    addresses, unasked = _addresses(address, count)
    registers, commanded = REGISTER_OR_NONE.column(bds, count), COMMANDED.column(overlay, count)
    verdicts, pointed_to = np.empty(count, np.uint8), np.empty(count, np.int16)
    threads = THREADS.one(threads)
    if batch.at_once is not None and unasked is None:
        request = addresses, registers, commanded
        batch.kernel.verify(batch.at_once, batch.bits, request, verdicts, pointed_to)
        return Verification(verdicts, pointed_to)

    def judge(where: slice, rows: Array) -> None:
        request = part(addresses, where), part(registers, where), part(commanded, where)
        batch.kernel.verify(rows, batch.bits, request, verdicts[where], pointed_to[where])

    def mark(where: slice, malformed: Array) -> None:
        verdicts[where][malformed], pointed_to[where][malformed] = Verdict.MALFORMED, -1

    batch.run(judge, mark, threads)
    if unasked is not None:
        mark(slice(None), unasked)
    if batch.single:
        return Verification(Verdict(int(verdicts[0])), int(pointed_to[0]))
    return Verification(verdicts, pointed_to)

"""Register 10, the data link capability report."""

from typing import Any

import numpy as np

from .._backend.interface import SHORT_BYTES, Array
from ..frames import as_batch
from ..frames.arguments import marks_errors
from ..frames.forms import Errors, Frames
from ..results import Result

REPORT_REGISTER = 0x10
FLAG_BITS = {"occ": 47, "scs": 66, "sic": 67}  # of the frame, from 1


class Capability(Result):
    """Whether each reply `is_report`, and its flags, which are False where it is not.

    `occ`: it can send Data Parity. `scs`: it is sending position squitters. `sic`: it
    understands SI codes.
    """

    _fields = ("is_report", *FLAG_BITS)
    is_report: Any
    occ: Any
    scs: Any
    sic: Any


def capability(replies: Frames, *, errors: Errors = "raise") -> Capability:
    """Read the DF20 and DF21 replies whose MB starts with the byte 10.

    Other registers can start that way too, so pass replies to a request for register 10,
    once `verify` has passed them. A marked row is no report.
    """
    batch = as_batch(replies)
    columns = np.zeros((len(Capability._fields), batch.count), np.bool_)

    def read(where: slice, rows: Array) -> None:
        if rows.shape[1] > SHORT_BYTES:
            is_report = (rows[:, 0] >> 4 == 20 >> 1) & (rows[:, 4] == REPORT_REGISTER)
            columns[0, where] = is_report
            for flags, bit in zip(columns[1:], FLAG_BITS.values(), strict=True):
                flags[where] = is_report & (rows[:, (bit - 1) // 8] & 0x80 >> (bit - 1) % 8 != 0)

    # A malformed row is packed as zeros, so there is nothing left to mark.
    batch.run(read, (lambda where, malformed: None) if marks_errors(errors) else None)
    return Capability(*(columns[:, 0].tolist() if batch.single else columns))


def overlay_capable(replies: Frames, *, errors: Errors = "raise") -> Any:
    """True for a register 10 report with OCC set. See `capability`."""
    return capability(replies, errors=errors).occ

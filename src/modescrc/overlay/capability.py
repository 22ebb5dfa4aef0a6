"""Register 10, the data link capability report."""

# mypy: disable-error-code="overload-overlap"

from typing import Any, Generic, overload

from ..frames.forms import Errors, Flags, Frame, Frames
from ..frames.reader import FRAMES
from ..results import Result, TypeVar
from ..results.columns import Builder

_Flag = TypeVar("_Flag", default=Any)


class Capability(Result, Generic[_Flag]):
    """Whether each reply `is_report`, and its flags, which are False where it is not.

    `occ`: it can send Data Parity. `scs`: it is sending position squitters. `sic`: it
    understands SI codes.
    """

    _fields = ("is_report", "occ", "scs", "sic")
    is_report: _Flag
    occ: _Flag
    scs: _Flag
    sic: _Flag


_CAPABILITY = Builder(Capability)


@overload
def capability(replies: Frame, *, errors: Errors = "raise") -> Capability[bool]: ...
@overload
def capability(replies: Frames, *, errors: Errors = "raise") -> Capability[Flags]: ...
def capability(replies: Frames, *, errors: Errors = "raise") -> Capability:
    """Read the DF20 and DF21 replies whose MB starts with the byte 10.

    Other registers can start that way too, so pass replies to a request for register 10,
    once `verify` has passed them. A marked row is no report.
    """
    batch = FRAMES.read(replies, None, errors, 1)
    found = batch.kernel.backend.overlay.read_capability(batch)
    result: Capability = _CAPABILITY.build(found, batch.index)
    return result


@overload
def overlay_capable(replies: Frame, *, errors: Errors = "raise") -> bool: ...
@overload
def overlay_capable(replies: Frames, *, errors: Errors = "raise") -> Flags: ...
def overlay_capable(replies: Frames, *, errors: Errors = "raise") -> Any:
    """True for a register 10 report with OCC set. See `capability`."""
    return capability(replies, errors=errors).occ

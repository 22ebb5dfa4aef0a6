"""Register 10, the data link capability report."""

# mypy: disable-error-code="overload-overlap"

from typing import Any, Generic, overload

from ..frames.forms import Errors, Flags, Frame, Frames
from ..frames.reader import FRAMES
from ..results import Result, TypeVar
from ..results.columns import Builder

_Flag = TypeVar("_Flag", default=Any)


class Capability(Result, Generic[_Flag]):
    """What `capability` read in register 10, the data link capability report.

    Each column is an array for a batch, and a Python value for one frame. `to_pandas`, `to_polars`,
    `to_arrow` and `to_dict` give the columns as a table. The flags are False where a reply is no
    report.

    Attributes
    ----------
    is_report : bool
        Whether the reply is a DF20 or DF21 whose message starts with the byte 10.
    occ : bool
        Whether the transponder can send Data Parity (bit 47 of the frame).
    scs : bool
        Whether it is sending position squitters (bit 66).
    sic : bool
        Whether it understands SI codes, the larger set of interrogator codes (bit 67).

    Examples
    --------
    >>> mc.capability(mc.Transponder("4840D6").reply(mc.encode_interrogation("4840D6", 0x10)))
    Capability(is_report=True, occ=True, scs=False, sic=True)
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
    """Read the flags of register 10, in which a transponder says what it can do.

    The data of other registers can look like this report. So pass only replies to a request for
    register 10, once `verify` has passed them.

    Parameters
    ----------
    replies : str, bytes, array or column
        One frame, in hex or as bytes; or a batch, such as an (n, 14) uint8 array, a list of
        strings, or a pandas, polars or Arrow column.
    errors : {"raise", "mark"}
        With ``"mark"``, a malformed row counts as no report in place of an error.

    Returns
    -------
    Capability
        Whether each reply is a report, and its flags.

    Raises
    ------
    FrameError
        If a frame is malformed. Its `row` says which.

    Examples
    --------
    >>> aircraft = mc.Transponder("4840D6", overlay_capable=False)
    >>> report = mc.capability(aircraft.reply(mc.encode_interrogation("4840D6", 0x10)))
    >>> report.is_report, report.occ
    (True, False)
    """
    batch = FRAMES.read(replies, None, errors, 1)
    found = batch.kernel.backend.overlay.read_capability(batch)
    result: Capability = _CAPABILITY.build(found, batch.index)
    return result


@overload
def overlay_capable(replies: Frame, *, errors: Errors = "raise") -> bool: ...
@overload
def overlay_capable(replies: Frames, *, errors: Errors = "raise") -> Flags: ...
def overlay_capable(replies: Frames, *, errors: Errors = "raise") -> bool | Flags:
    """Tell from its register 10 report whether a transponder can send Data Parity.

    This is the column `occ` of `capability`, whose advice holds here too.

    Parameters
    ----------
    replies : str, bytes, array or column
        One frame, in hex or as bytes; or a batch, such as an (n, 14) uint8 array, a list of
        strings, or a pandas, polars or Arrow column.
    errors : {"raise", "mark"}
        With ``"mark"``, a malformed row gives False in place of an error.

    Returns
    -------
    bool or numpy.ndarray of bool
        True for a report that has the OCC bit set.

    Raises
    ------
    FrameError
        If a frame is malformed. Its `row` says which.

    Examples
    --------
    >>> request = mc.encode_interrogation("4840D6", 0x10, overlay=False)
    >>> mc.overlay_capable(mc.Transponder("4840D6").reply(request))
    True
    """
    return capability(replies, errors=errors).occ

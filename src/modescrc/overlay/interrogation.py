"""Reading interrogations."""

# mypy: disable-error-code="overload-overlap"

from typing import TYPE_CHECKING, Any, Generic, overload

from .._backend import backend
from .._backend.interface.subfields import FIELDS
from ..frames.forms import Errors, Flags, Frame, Frames, Integers, Words
from ..frames.reader import FRAMES
from ..results import Result, TypeVar
from ..results.columns import Builder

_Number = TypeVar("_Number", default=Any)
_Address = TypeVar("_Address", default=Any)
_Flag = TypeVar("_Flag", default=Any)


class Interrogation(Result, Generic[_Number, _Address, _Flag], computed=True):
    """The fields that `decode_interrogation` read.

    Each column is an array for a batch, and a Python value for one frame. `to_pandas`, `to_polars`,
    `to_arrow` and `to_dict` give the columns as a table.

    Every subfield is also here under its lower-case name, such as `rr`, `di` or `iis`. It is -1
    where the frame's format or designator has no such field. A Comm-A broadcast has only `uf`,
    `address` and `ma`.

    Attributes
    ----------
    uf : int
        The uplink format.
    address : uint32
        The aircraft that was asked.
    bds : int
        The register that was asked for, or -1.
    overlay : bool
        Whether Data Parity was commanded.
    code : int
        The interrogator code of an all-call, or -1.

    Examples
    --------
    >>> asked = mc.decode_interrogation(mc.encode_interrogation("4840D6", 0x50, iis=3))
    >>> hex(asked.bds), asked.rr, asked.iis, asked.sis
    ('0x50', 21, 3, -1)
    """

    _fields = tuple(FIELDS)
    address: _Address
    overlay: _Flag

    def _compute(self, name: str) -> Any:
        read = self._values
        values = read[0] if name == "address" else backend().overlay.read_field(read, name)
        setattr(self, name, values)
        return values

    if TYPE_CHECKING:

        def __getattr__(self, subfield: str) -> _Number: ...


_INTERROGATION = Builder(Interrogation)


@overload
def decode_interrogation(
    frames: Frame, *, bits: int | None = None, errors: Errors = "raise"
) -> Interrogation[int, int, bool]: ...
@overload
def decode_interrogation(
    frames: Frames, *, bits: int | None = None, errors: Errors = "raise"
) -> Interrogation[Integers, Words, Flags]: ...
def decode_interrogation(
    frames: Frames, *, bits: int | None = None, errors: Errors = "raise"
) -> Interrogation:
    """Read who was asked, for which register, and whether with Data Parity.

    Parameters
    ----------
    frames : str, bytes, array or column
        One frame, in hex or as bytes; or a batch, such as an (n, 14) uint8 array, a list of
        strings, or a pandas, polars or Arrow column.
    bits : {56, 112}, optional
        The length of every frame. By default, each frame's first bit gives its length.
    errors : {"raise", "mark"}
        With ``"mark"``, a malformed row gives the address `INVALID`, and -1 in every field, in
        place of an error.

    Returns
    -------
    Interrogation
        The fields. Its `address`, `bds` and `overlay` can be passed to `verify` as they are.

    Raises
    ------
    FrameError
        If a frame is malformed. Its `row` says which.

    Examples
    --------
    >>> asked = mc.decode_interrogation(mc.encode_interrogation("4840D6", [0x40, None]))
    >>> asked.bds.tolist(), asked.overlay.tolist()
    ([64, -1], [True, False])
    """
    batch = FRAMES.read(frames, bits, errors, 1)
    found = batch.kernel.backend.overlay.read_interrogations(batch)
    result: Interrogation = _INTERROGATION.build(found, batch.index)
    return result

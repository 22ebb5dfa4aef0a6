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
    """The fields of interrogations: -1 where a format or DI has no such field.

    `bds` is the register asked for, `overlay` whether Data Parity is commanded, and `code`
    the interrogator code of an all-call. Every subfield is here under its lower-case name,
    and is cut out when it is first used. A Comm-A broadcast has only `uf`, `address` and `ma`.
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
    """Read interrogations. A marked row has the address INVALID, and -1 in every field."""
    batch = FRAMES.read(frames, bits, errors, 1)
    found = batch.kernel.backend.overlay.read_interrogations(batch)
    result: Interrogation = _INTERROGATION.build(found, batch.index)
    return result

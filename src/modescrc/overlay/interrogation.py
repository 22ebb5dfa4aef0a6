"""Reading interrogations."""

# mypy: disable-error-code="overload-overlap"

from typing import Any, Generic, overload

from .._backend import backend
from .._backend.interface.subfields import FIELDS
from ..frames.forms import Errors, Flags, Frame, Frames, Integers, Words
from ..frames.reader import FRAMES
from ..results import Result, TypeVar

_Number = TypeVar("_Number", default=Any)
_Address = TypeVar("_Address", default=Any)
_Flag = TypeVar("_Flag", default=Any)


class Interrogation(Result, Generic[_Number, _Address, _Flag]):
    """The fields of interrogations: -1 where a format or DI has no such field.

    `bds` is the register asked for, `overlay` whether Data Parity is commanded, and `code`
    the interrogator code of an all-call. Every subfield is here under its lower-case name,
    and is cut out when it is first used. A Comm-A broadcast has only `uf`, `address` and `ma`.
    """

    _fields = tuple(FIELDS)
    address: _Address
    overlay: _Flag

    def __init__(self, read: tuple[Any, ...]) -> None:
        self._read, self.address = read, read[0]

    def __getattr__(self, name: str) -> _Number:
        if name not in FIELDS:
            raise AttributeError(f"an Interrogation has no field {name!r}")
        values: _Number = backend().overlay.read_field(self._read, name)
        setattr(self, name, values)
        return values

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *self._fields})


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
    result: Interrogation = Interrogation(batch.kernel.backend.overlay.read_interrogations(batch))
    result._index = batch.index
    return result

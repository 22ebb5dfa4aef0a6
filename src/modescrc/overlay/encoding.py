"""Writing interrogations. Compiled, with the types in encoding.pxd."""

# mypy: disable-error-code="overload-overlap"

from typing import Any, NoReturn, overload

import numpy as np

from .._backend import backend
from .._backend.interface import LAST_CODE, SHORT_BYTES, Column
from .._backend.interface.subfields import DEFAULT_REGISTER, MESSAGE_FORMATS, SUBFIELDS
from ..frames.arguments import ADDRESS, COMMANDED, REGISTER_OR_NONE, Field
from ..frames.forms import Bytes, Raw, Value, Values


class _Default(int):
    """A default that gives way where the format or the subfields rule it out."""


_REGISTER_40, _WITH_OVERLAY = _Default(DEFAULT_REGISTER), _Default(True)

_MESSAGE = (1 << 56) - 1, -1, 14, "7 bytes, 14 hex digits or an int"
_FIELDS = {
    "address": ADDRESS,
    "bds": REGISTER_OR_NONE,
    "overlay": COMMANDED,
    "uf": Field("uf", 24),
    "code": Field("code", LAST_CODE, -1),
    **{name: Field(name, places[0].highest, -1) for name, places in SUBFIELDS.items()},
    **{name: Field(name, *_MESSAGE) for name in MESSAGE_FORMATS},
}


def _message_numbers(value: Any) -> Any:
    if isinstance(value, (bytes, bytearray, memoryview)) and len(value) == SHORT_BYTES:
        return int.from_bytes(value)
    if isinstance(value, np.ndarray) and value.dtype == np.uint8 and value.shape[-1:] == (7,):
        padded = np.zeros((*value.shape[:-1], 8), np.uint8)
        padded[..., 1:] = value
        return padded.view(">i8")[..., 0]
    return [_message_numbers(item) for item in value] if isinstance(value, (list, tuple)) else value


def _checked(name: str, values: Values, count: int | None) -> Column:
    if name not in _FIELDS:
        known = ", ".join([*SUBFIELDS, *MESSAGE_FORMATS, "code"])
        raise TypeError(f"an interrogation has no subfield {name!r}; choose from {known}")
    field = _FIELDS[name]
    if name not in MESSAGE_FORMATS:
        return field.column(values, count)
    numbers = field.column(_message_numbers(values), count)
    return numbers if isinstance(numbers, int) else numbers.astype(np.int64, copy=False)


def _refuse(given: dict[str, Column], defaults: tuple[bool, bool], row: int) -> NoReturn:
    """The twin works one request out by the rules, and so can say which of them it breaks."""
    from .._backend.twin.request import head_of

    varies = any(np.size(values) > 1 for name, values in given.items() if name != "address")
    one = {name: v if isinstance(v, int) else int(v[row]) for name, v in given.items()}
    try:
        head_of(one, *defaults)
    except ValueError as error:
        raise ValueError(f"row {row}: {error}" if varies else str(error)) from None
    raise RuntimeError(f"the backends disagree on the request {one}")


@overload
def encode_interrogation(
    address: Value,
    bds: Value = ...,
    overlay: Value = ...,
    uf: Value = 4,
    di: Value = None,
    **subfields: "Value | Raw",
) -> bytes: ...
@overload
def encode_interrogation(
    address: Values,
    bds: Values = ...,
    overlay: Values = ...,
    uf: Values = 4,
    di: Values = None,
    **subfields: Values,
) -> Bytes: ...
def encode_interrogation(
    address: Values,
    bds: Values = _REGISTER_40,
    overlay: Values = _WITH_OVERLAY,
    uf: Values = 4,
    di: Values = None,
    **subfields: Values,
) -> Any:
    """An interrogation as bytes, or an (n, 14) uint8 array if any argument has a value a row.

    It asks for register `bds` (None: no register), with Data Parity unless `overlay` is
    False. `di=None` chooses a DI that can carry the request. Subfields go by their
    lower-case names, and are zero if left out; `code` is an all-call's CL and IC.

    Left at its default, `bds` gives way to `rr`, `rrs` or `sd`, and to formats that ask for
    no register; `overlay` gives way to `ovc` or `sd`, and is off where no register is asked for.
    """
    arguments = {"address": address, "uf": uf, "di": di, "bds": bds, "overlay": overlay}
    arguments.update(subfields)
    given, count = {}, None
    for name, values in arguments.items():
        if type(values) is not _Default and (values is not None or name != "di"):
            column = given[name] = _checked(name, values, count)
            count = count if isinstance(column, int) else len(column)
    defaults = (
        bds is _REGISTER_40 and not ("rr" in given or "rrs" in given or "sd" in given),
        overlay is _WITH_OVERLAY and not ("ovc" in given or "sd" in given),
    )
    frames, wrong_row = backend().overlay.write_interrogations(given, *defaults, count)
    if frames is None:
        _refuse(given, defaults, wrong_row)
    return frames

"""Reading interrogations."""

from typing import Any

import numpy as np

from .._backend.interface import AS_UPLINK_ADDRESS, INVALID, SHORT_BYTES, Array
from ..frames import as_batch
from ..frames.arguments import marks_errors
from ..frames.forms import Errors, Frames
from ..results import Result
from .subfields import (
    FIRST_COMM_B_REQUEST,
    FORM_OF_FORMAT,
    MESSAGE_FORMATS,
    SUBFIELDS,
    Place,
)

_LAST_FORMAT = 24


class Interrogation(Result):
    """The fields of interrogations: -1 where a format or DI has no such field.

    `bds` is the register asked for, `overlay` whether Data Parity is commanded, and `code`
    the interrogator code of an all-call. Every subfield is here under its lower-case name.
    """

    _fields = ("uf", "address", "bds", "overlay", "code", *SUBFIELDS, *MESSAGE_FORMATS)

    def __getattr__(self, name: str) -> Any:  # tells type checkers of the fields
        raise AttributeError(f"an Interrogation has no field {name!r}")


def _absent(present: Array) -> Array:
    """0 or -1, to be ORed into a value: several times faster than np.where."""
    return present.view(np.int8) - np.int8(1)


def _any_of(values: Array, choices: tuple[int, ...]) -> Array:
    found: Array = values == choices[0]
    for choice in choices[1:]:
        found |= values == choice
    return found


def _extract(planes: list[Array], place: Place) -> Array:
    """A subfield from the bytes that it spans, in the smallest signed type that holds it."""
    first, last = (place.first - 1) // 8, (place.last - 1) // 8
    value = planes[first]
    if last > first:
        value = value.astype(np.uint16) << 8 | planes[last]
    value = value >> place.shift % 8 & place.highest
    return value.astype(np.min_scalar_type(-place.highest - 1))


def _subfields(heads: Array, malformed: "Array | None") -> dict[str, Array]:
    planes = [(heads >> shift).astype(np.uint8) for shift in (24, 16, 8, 0)]
    uf = (planes[0] >> 3).view(np.int8)
    uf -= (uf - _LAST_FORMAT) * (uf > _LAST_FORMAT)
    if malformed is not None:
        uf[malformed] = -1
    form = (planes[1] & 7).view(np.int8) | _absent(uf & ~0b10001 == 4)  # UF4, 5, 20 and 21
    for number, its_form in FORM_OF_FORMAT.items():
        form += (uf == number).view(np.int8) * np.int8(its_form + 1)

    fields = {"uf": uf}
    for name, places in SUBFIELDS.items():
        for place in places:
            present = (
                form.view(np.uint8) < 8 if len(place.forms) == 8 else _any_of(form, place.forms)
            )
            value = _extract(planes, place)
            value |= _absent(present)
            fields[name] = fields[name] & value if name in fields else value
    return fields


def _meanings(fields: dict[str, Array]) -> dict[str, Array]:
    rr, rrs = fields["rr"], fields["rrs"]
    low_digit = rrs * (rrs > 0)
    bds = (rr.astype(np.int16) - FIRST_COMM_B_REQUEST) * 16 + low_digit
    return {
        "bds": bds | _absent(rr >= FIRST_COMM_B_REQUEST),
        "overlay": fields["ovc"] == 1,
        "code": fields["cl"] * np.int8(16) | fields["ic"],
    }


def decode_interrogation(
    frames: Frames, *, bits: int | None = None, errors: Errors = "raise"
) -> Interrogation:
    """Read interrogations. A marked row has the address INVALID, and -1 in every field."""
    batch = as_batch(frames, bits)
    count = batch.count
    address, heads = np.empty(count, np.uint32), np.empty(count, np.uint32)
    message = np.empty(count, np.int64)
    result = Interrogation(*[None] * len(Interrogation._fields))

    def read(where: slice, rows: Array) -> None:
        batch.kernel.decode(rows, batch.bits, AS_UPLINK_ADDRESS, 0, address[where], heads[where])
        if rows.shape[1] > SHORT_BYTES and batch.bits != 56 and heads[where].max(initial=0) >> 31:
            eight = rows[:, 3:11] if rows.strides[1] == 1 else rows[:, 3:11].copy()
            message[where] = eight.view(">i8")[:, 0]
            message[where] &= (1 << 56) - 1
        else:
            message[where] = -1

    def mark(where: slice, malformed: Array) -> None:
        address[where][malformed] = INVALID
        result._mark(count, where, malformed)

    batch.run(read, mark if marks_errors(errors) else None)
    fields = _subfields(heads, result._malformed)
    fields |= _meanings(fields) | {"address": address}
    for name, formats in MESSAGE_FORMATS.items():
        fields[name] = message | _absent(_any_of(fields["uf"], formats))
    for name, values in fields.items():
        setattr(result, name, values[0].item() if batch.single else values)
    return result

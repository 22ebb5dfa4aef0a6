"""Reading interrogations."""

from functools import cached_property, reduce
from typing import Any

import numpy as np

from .._backend.interface import AS_UPLINK_ADDRESS, INVALID, SHORT_BYTES, Array
from ..frames import as_batch
from ..frames.arguments import marks_errors
from ..frames.forms import Errors, Frames
from ..results import Result
from .subfields import (
    ANY_DI,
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
    the interrogator code of an all-call. Every subfield is here under its lower-case name,
    and is cut out when it is first used.
    """

    _fields = ("uf", "address", "bds", "overlay", "code", *SUBFIELDS, *MESSAGE_FORMATS)

    def __init__(self, reading: "_Reading", single: bool) -> None:
        self._reading, self._single = reading, single

    def __getattr__(self, name: str) -> Any:
        if name not in self._fields:
            raise AttributeError(f"an Interrogation has no field {name!r}")
        values = self._reading.field(name)
        setattr(self, name, values.item() if self._single else values)
        return getattr(self, name)

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *self._fields})


def _absent(present: Array) -> Array:
    """0 or -1, to be ORed into a value: several times faster than np.where."""
    return present.view(np.int8) - np.int8(1)


def _any_of(values: Array, choices: tuple[int, ...]) -> Array:
    found: Array = values == choices[0]
    for choice in choices[1:]:
        found |= values == choice
    return found


class _Reading:
    """Each frame's address, its first 32 bits, and the 56 after them if there is a long one."""

    def __init__(self, count: int) -> None:
        self.address, self.heads = np.empty(count, np.uint32), np.empty(count, np.uint32)
        self.messages = np.broadcast_to(np.int64(0), count)

    def keep_messages(self, where: slice, rows: Array) -> None:
        if not self.messages.flags.writeable:
            self.messages = np.zeros(len(self.heads), np.int64)
        eight = rows[:, 3:11] if rows.strides[1] == 1 else rows[:, 3:11].copy()
        self.messages[where] = eight.view(">i8")[:, 0]

    @cached_property
    def _uf(self) -> Array:
        uf: Array = (self.heads >> 27).astype(np.int8)
        uf -= (uf - _LAST_FORMAT) * (uf > _LAST_FORMAT).view(np.int8)
        uf |= _absent(self.address != INVALID)
        return uf

    @cached_property
    def _form(self) -> Array:
        has_di = self._uf & ~0b10001 == 4  # UF4, 5, 20 and 21
        form: Array = (self.heads >> 16).astype(np.int8) & 7 | _absent(has_di)
        for number, its_form in FORM_OF_FORMAT.items():
            form += (self._uf == number).view(np.int8) * np.int8(its_form + 1)
        return form

    def _at(self, place: Place) -> Array:
        """In the smallest signed type that holds it."""
        value = (self.heads >> place.shift).astype(np.min_scalar_type(-place.highest - 1))
        value &= place.highest
        any_di = place.forms == ANY_DI
        value |= _absent(
            self._form.view(np.uint8) < 8 if any_di else _any_of(self._form, place.forms)
        )
        return np.asarray(value)

    def field(self, name: str) -> Array:
        if name in SUBFIELDS:
            return reduce(np.bitwise_and, map(self._at, SUBFIELDS[name]))  # all but one are -1
        if name in MESSAGE_FORMATS:
            absent = _absent(_any_of(self._uf, MESSAGE_FORMATS[name]))
            return np.asarray(self.messages & (1 << 56) - 1 | absent)
        if name == "bds":
            high, low = self.field("rr") - FIRST_COMM_B_REQUEST, self.field("rrs")
            bds = high * np.int8(16) | low & ~_absent(low >= 0)
            return np.asarray(bds.view(np.uint8).astype(np.int16) | _absent(high >= 0))
        if name == "overlay":
            return np.asarray(self.field("ovc") == 1)
        if name == "code":
            return np.asarray(self.field("cl") * np.int8(16) | self.field("ic"))
        return (self._uf if name == "uf" else self.address).copy()


def decode_interrogation(
    frames: Frames, *, bits: int | None = None, errors: Errors = "raise"
) -> Interrogation:
    """Read interrogations. A marked row has the address INVALID, and -1 in every field."""
    batch = as_batch(frames, bits)
    reading = _Reading(batch.count)

    def read(where: slice, rows: Array) -> None:
        heads = reading.heads[where]
        batch.kernel.decode(rows, batch.bits, AS_UPLINK_ADDRESS, 0, reading.address[where], heads)
        if rows.shape[1] > SHORT_BYTES and batch.bits != 56 and heads.max(initial=0) >> 31:
            reading.keep_messages(where, rows)

    def mark(where: slice, malformed: Array) -> None:
        reading.address[where][malformed] = INVALID

    batch.run(read, mark if marks_errors(errors) else None)
    return Interrogation(reading, batch.single)

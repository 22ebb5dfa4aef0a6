"""Writing interrogations.

Every value is an array with one entry, or one a row, so that one interrogation and a
million take the same path.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._backend import current
from .._backend.interface import LONG_BYTES, SHORT_BYTES, Array, Column
from ..frames.arguments import ADDRESS, CODE, COMMANDED, REGISTER_OR_NONE, Field, check_length
from ..frames.forms import Values
from .subfields import (
    FIRST_COMM_B_REQUEST,
    FORM_OF_FORMAT,
    FORMATS_WITH_DI,
    IN_SD,
    MESSAGE_FORMATS,
    OTHER,
    SUBFIELDS,
    forms_with,
)


class _Default(int):
    """A default that gives way where the format or the subfields rule it out."""


_REGISTER_40, _WITH_OVERLAY = _Default(0x40), _Default(True)

_MESSAGE = Field("ma", (1 << 56) - 1, -1, "([0-9a-f]{14})", "7 bytes, 14 hex digits or an int")
_FIELDS = {
    "address": ADDRESS,
    "bds": REGISTER_OR_NONE,
    "overlay": COMMANDED,
    "uf": Field("uf", 24),
    "code": CODE._replace(low=-1),
    **{name: Field(name, places[0].highest, -1) for name, places in SUBFIELDS.items()},
    **{name: _MESSAGE._replace(name=name) for name in MESSAGE_FORMATS},
}
_FORMS = np.array(
    [0 if uf in FORMATS_WITH_DI else FORM_OF_FORMAT.get(uf, OTHER) for uf in range(25)], np.int16
)
_DEFAULT_REGISTERS = np.where(_FORMS == 0, _REGISTER_40, -1).astype(np.int16)
_BEST_DI = np.array(
    [next((di for di in (0, 7, 3, 1, 2) if able >> di & 1), -1) for able in range(256)], np.int16
)


def _message_numbers(value: Any) -> Any:
    if isinstance(value, bytes | bytearray | memoryview) and len(value) == SHORT_BYTES:
        return int.from_bytes(value)
    if isinstance(value, np.ndarray) and value.dtype == np.uint8 and value.shape[-1:] == (7,):
        padded = np.zeros((*value.shape[:-1], 8), np.uint8)
        padded[..., 1:] = value
        return padded.view(">i8")[..., 0]
    return [_message_numbers(item) for item in value] if isinstance(value, list | tuple) else value


def _mask(flags: Array) -> Array:
    """0 or -1. Masks and shifts within one type are several times faster than np.where."""
    return -flags.astype(np.int16)


def _positive(values: Array) -> Array:
    return np.asarray(values & ~(values >> 8 * values.itemsize - 1))


class _Request:
    """Checked arguments, on their way to subfields. -1 means not given."""

    def __init__(self, arguments: dict[str, Any]) -> None:
        self.count: int | None = None
        self.given: dict[str, Array] = {}
        self.address = self._column("address", arguments.pop("address"))
        for name, value in arguments.items():
            kind = np.int64 if name in MESSAGE_FORMATS else np.int32 if name == "sd" else np.int16
            self.given[name] = np.array(self._column(name, value), kind, ndmin=1)
        self.uf = self.given.pop("uf")
        self._origins: dict[str, Callable[[int], str]] = {}

    def _column(self, name: str, value: Any) -> Column:
        if name not in _FIELDS:
            known = ", ".join([*SUBFIELDS, *MESSAGE_FORMATS, "code"])
            raise TypeError(f"an interrogation has no subfield {name!r}; choose from {known}")
        values = _FIELDS[name].column(
            _message_numbers(value) if name in MESSAGE_FORMATS else value, None
        )
        if not isinstance(values, int):
            check_length(name, values, self.count)
            self.count = len(values)
        return values

    def refuse(self, wrong: Array, why: Callable[[int], str]) -> None:
        if wrong.any():
            row = int(wrong.argmax())
            raise ValueError(f"row {row}: {why(row)}" if len(wrong) > 1 else why(row))

    def describe(self, name: str, row: int) -> str:
        if name in self._origins:
            return self._origins[name](row)
        return f"{name}={_at(self.given[name], row)}"

    def _derive(self, name: str, values: Array, origin: Callable[[int], str]) -> None:
        if name in self.given:
            stated = self.given[name]
            self.refuse(
                (stated >= 0) & (values >= 0) & (stated != values),
                lambda row: f"{origin(row)} contradicts {name}={_at(stated, row)}",
            )
            values = np.maximum(stated, values)
        else:
            self._origins[name] = origin
        self.given[name] = values

    def spell_out(self, default_register: bool, default_overlay: bool) -> None:
        """Turn the register, the overlay and the interrogator code into their subfields."""
        if default_register:
            self.given["bds"] = _DEFAULT_REGISTERS.take(self.uf)
        if (bds := self.given.pop("bds", None)) is not None:
            for name, digit in ("rr", (bds >> 4) + FIRST_COMM_B_REQUEST), ("rrs", bds & 15):
                self._derive(name, digit | bds >> 15, lambda row: f"register {_at(bds, row):02X}")
        if default_overlay and "rr" in self.given:
            self.given["overlay"] = (self.given["rr"] >= FIRST_COMM_B_REQUEST).astype(np.int16)
        if (overlay := self.given.pop("overlay", None)) is not None:
            self._derive("ovc", overlay, lambda row: "the overlay")
        if (code := self.given.pop("code", None)) is not None:
            for name, digit in ("cl", code >> 4), ("ic", code & 15 | code >> 15):
                self._derive(name, digit, lambda row: f"code={_at(code, row)}")

    def _choose_di(self) -> Array:
        needs = {name: self.given[name] > 0 for name in IN_SD if name in self.given}
        able = np.array([0xFF], np.uint8)
        for name, needed in needs.items():
            able = able & ~(needed.view(np.uint8) * np.uint8(0xFF ^ forms_with(name)))

        def why(row: int) -> str:
            names = [name for name, needed in needs.items() if _at(needed, row)]
            return "no DI can carry all of " + ", ".join(self._need(name, row) for name in names)

        self.refuse(able == 0, why)
        return _BEST_DI.take(able)

    def _need(self, name: str, row: int) -> str:
        choices = sorted(form for place in SUBFIELDS[name] for form in place.forms)
        return f"{self.describe(name, row)} ({name.upper()}: DI {' or '.join(map(str, choices))})"

    def forms(self) -> Array:
        form = _FORMS.take(self.uf)
        self.refuse(
            form == OTHER,
            lambda row: f"UF{_at(self.uf, row)} is not supported: use 0, 4, 5, 11, 16, 20 or 21",
        )
        di = self.given.get("di", np.array([-1], np.int16))
        if "sd" in self.given:
            whole = self.given["sd"] >= 0
            self.refuse(whole & (di < 0), lambda row: "sd is the whole SD field: give di with it")
        if di.min(initial=0) < 0:
            di = _positive(di) | self._choose_di() & di >> 15 & _mask(form == 0)
        self.given["di"] = di
        return np.asarray(form | di & _mask(form == 0))

    def _check_fit(self, name: str, form: Array, fits: Array) -> None:
        def why(row: int) -> str:
            uf = _at(self.uf, row)
            if name in IN_SD and uf in FORMATS_WITH_DI:
                return f"DI {_at(form, row)} cannot carry {self._need(name, row)}"
            return f"UF{uf} cannot carry {self.describe(name, row)}: it has no {name.upper()}"

        self.refuse((self.given[name] > 0) & ~fits, why)

    def heads(self, form: Array) -> Array:
        """The first 32 bits of each frame."""
        form_bit = np.int16(1) << form
        halves = [self.uf << 11, np.zeros(1, np.int16)]
        for name, places in SUBFIELDS.items():
            if name not in self.given:
                continue
            self._check_fit(name, form, form_bit & forms_with(name) != 0)
            value = _positive(self.given[name]).astype(np.int16, copy=False)
            for place in places:
                here = value & _mask(form_bit & place.form_mask != 0) if len(places) > 1 else value
                if name in IN_SD and "sd" in self.given:
                    self._check_against_sd(name, here << place.shift, place.highest << place.shift)
                half = place.shift < 16
                halves[half] = halves[half] | here << place.shift % 16
                if place.first <= 16 < place.last:
                    halves[0] = halves[0] | here >> 16 - place.shift
        high, low = (half.view(np.uint16).astype(np.uint32) for half in halves)
        return np.asarray(high << 16 | low)

    def _check_against_sd(self, name: str, bits: Array, mask: int) -> None:
        sd, stated = self.given["sd"], bits.astype(np.uint16)
        self.refuse(
            (sd >= 0) & (stated != 0) & (sd & mask != stated),
            lambda row: f"{self.describe(name, row)} contradicts sd={_at(sd, row):#06x}",
        )

    def messages(self, form: Array) -> "Array | None":
        """Bits 33 to 88."""
        found = None
        for name, formats in MESSAGE_FORMATS.items():
            if name in self.given:
                self._check_fit(name, form, np.isin(self.uf, formats))
                found = np.maximum(self.given[name], 0 if found is None else found)
        return found


def _at(values: Array, row: int) -> int:
    return int(values[row if len(values) > 1 else 0])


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
    arguments = {k: v for k, v in (arguments | subfields).items() if not isinstance(v, _Default)}
    request = _Request(arguments)
    request.spell_out(
        default_register=bds is _REGISTER_40 and not subfields.keys() & {"rr", "rrs", "sd"},
        default_overlay=overlay is _WITH_OVERLAY and not subfields.keys() & {"ovc", "sd"},
    )
    form = request.forms()
    rows = np.zeros((1 if request.count is None else request.count, LONG_BYTES), np.uint8)
    if (messages := request.messages(form)) is not None:
        rows[:, 3:11].view(">i8")[:, 0] = messages
    rows[:, :4].view(">u4")[:, 0] = request.heads(form)
    all_short = request.uf.max(initial=0) < 16  # then the division stops after 7 bytes
    current().encode(rows, 56 if all_short else 0, request.address, 0, True, rows)
    if request.count is not None:
        return rows
    return rows.tobytes()[: LONG_BYTES if rows[0, 0] >> 7 else SHORT_BYTES]

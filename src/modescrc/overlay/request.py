"""From what an interrogation should ask to the bits that ask it.

Every value is an array with one entry, or one a row, so that one interrogation and a
million take the same path.
"""

from collections.abc import Callable

import numpy as np

from .._backend.interface import Array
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

DEFAULT_REGISTER = 0x40
_FORMS = np.array(
    [0 if uf in FORMATS_WITH_DI else FORM_OF_FORMAT.get(uf, OTHER) for uf in range(25)], np.int16
)
_DEFAULT_REGISTERS = np.where(_FORMS == 0, DEFAULT_REGISTER, -1).astype(np.int16)
_BEST_DI = np.array(
    [next((di for di in (0, 7, 3, 1, 2) if able >> di & 1), -1) for able in range(256)], np.int16
)


def _mask(flags: Array) -> Array:
    """0 or -1. Masks and shifts within one type are several times faster than np.where."""
    return -flags.astype(np.int16)


def _positive(values: Array) -> Array:
    return np.asarray(values & ~(values >> 8 * values.itemsize - 1))


class Request:
    """Checked arguments, on their way to subfields. -1 means not given."""

    def __init__(self, given: dict[str, Array], defaults: tuple[bool, bool]) -> None:
        self.given = dict(given)
        self.uf = self.given.pop("uf")
        self._origins: dict[str, Callable[[int], str]] = {}
        self._spell_out(*defaults)
        self._form = self._forms()
        for name in MESSAGE_FORMATS.keys() & self.given:
            self._check_fit(name, np.isin(self.uf, MESSAGE_FORMATS[name]))

    def refuse(self, wrong: Array, why: Callable[[int], str]) -> None:
        if wrong.any():
            row = int(wrong.argmax())
            raise ValueError(f"row {row}: {why(row)}" if len(wrong) > 1 else why(row))

    def describe(self, name: str, row: int) -> str:
        if name in MESSAGE_FORMATS:
            return name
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

    def _spell_out(self, default_register: bool, default_overlay: bool) -> None:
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

    def _forms(self) -> Array:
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

    def _check_fit(self, name: str, fits: Array) -> None:
        def why(row: int) -> str:
            uf = _at(self.uf, row)
            if name in IN_SD and uf in FORMATS_WITH_DI:
                return f"DI {_at(self._form, row)} cannot carry {self._need(name, row)}"
            return f"UF{uf} cannot carry {self.describe(name, row)}: it has no {name.upper()}"

        self.refuse((self.given[name] > 0) & ~fits, why)

    def heads(self) -> Array:
        """The first 32 bits of each frame, as they lie in memory."""
        form_bit = np.int16(1) << self._form
        halves = [self.uf << 11, np.zeros(1, np.int16)]
        for name, places in SUBFIELDS.items():
            if name not in self.given:
                continue
            self._check_fit(name, form_bit & forms_with(name) != 0)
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
        return (high << 16 | low).astype(">u4").view(np.uint32)

    def _check_against_sd(self, name: str, bits: Array, mask: int) -> None:
        sd, stated = self.given["sd"], bits.astype(np.uint16)
        self.refuse(
            (sd >= 0) & (stated != 0) & (sd & mask != stated),
            lambda row: f"{self.describe(name, row)} contradicts sd={_at(sd, row):#06x}",
        )


def _at(values: Array, row: int) -> int:
    return int(values[row if len(values) > 1 else 0])

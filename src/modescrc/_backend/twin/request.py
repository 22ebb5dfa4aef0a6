"""From what one interrogation should ask to the bits that ask it. -1 means not given."""

from ..interface.subfields import (
    DEFAULT_REGISTER,
    FIRST_COMM_B_REQUEST,
    FORM_OF_FORMAT,
    FORMATS_WITH_DI,
    IN_SD,
    MESSAGE_FORMATS,
    SUBFIELDS,
)

_LIKED_DI = (0, 7, 3, 1, 2)


def _forms_with(name: str) -> list[int]:
    return sorted(form for place in SUBFIELDS[name] for form in place.forms)


class _Request:
    def __init__(self, given: dict[str, int]) -> None:
        self.given = {name: value for name, value in given.items() if value >= 0}
        self.uf = given["uf"]
        self._origins: dict[str, str] = {}

    def describe(self, name: str) -> str:
        if name in MESSAGE_FORMATS:
            return name
        return self._origins.get(name) or f"{name}={self.given[name]}"

    def _need(self, name: str) -> str:
        choices = " or ".join(map(str, _forms_with(name)))
        return f"{self.describe(name)} ({name.upper()}: DI {choices})"

    def _derive(self, name: str, value: int, origin: str) -> None:
        if name not in self.given:
            self.given[name], self._origins[name] = value, origin
        elif self.given[name] != value:
            raise ValueError(f"{origin} contradicts {name}={self.given[name]}")

    def spell_out(self, default_register: bool, default_overlay: bool) -> None:
        """Turn the register, the overlay and the interrogator code into their subfields."""
        if default_register and self.uf in FORMATS_WITH_DI:
            self.given["bds"] = DEFAULT_REGISTER
        if (bds := self.given.get("bds")) is not None:
            self._derive("rr", FIRST_COMM_B_REQUEST + bds // 16, f"register {bds:02X}")
            self._derive("rrs", bds % 16, f"register {bds:02X}")
        if default_overlay and "rr" in self.given:
            self.given["overlay"] = self.given["rr"] >= FIRST_COMM_B_REQUEST
        if "overlay" in self.given:
            self._derive("ovc", int(self.given["overlay"]), "the overlay")
        if (code := self.given.get("code")) is not None:
            self._derive("cl", code // 16, f"code={code}")
            self._derive("ic", code % 16, f"code={code}")

    def choose_form(self) -> int:
        if self.uf not in FORMATS_WITH_DI and self.uf not in FORM_OF_FORMAT:
            raise ValueError(f"UF{self.uf} is not supported: use 0, 4, 5, 11, 16, 20 or 21")
        if "sd" in self.given and "di" not in self.given:
            raise ValueError("sd is the whole SD field: give di with it")
        if self.uf not in FORMATS_WITH_DI:
            return FORM_OF_FORMAT[self.uf]
        if "di" not in self.given:
            needs = [name for name in IN_SD if self.given.get(name)]
            able = [di for di in _LIKED_DI if all(di in _forms_with(name) for name in needs)]
            if not able:
                raise ValueError("no DI can carry all of " + ", ".join(map(self._need, needs)))
            self.given["di"] = able[0]
        return self.given["di"]

    def misfit(self, name: str) -> ValueError:
        if name in IN_SD and self.uf in FORMATS_WITH_DI:
            return ValueError(f"DI {self.given['di']} cannot carry {self._need(name)}")
        return ValueError(
            f"UF{self.uf} cannot carry {self.describe(name)}: it has no {name.upper()}"
        )


def head_of(given: dict[str, int], default_register: bool, default_overlay: bool) -> int:
    """The frame's first 32 bits. A request that cannot be carried is a ValueError."""
    request = _Request(given)
    request.spell_out(default_register, default_overlay)
    form, head, sd = request.choose_form(), request.uf << 27, request.given.get("sd")
    for name, formats in MESSAGE_FORMATS.items():
        if request.given.get(name) and request.uf not in formats:
            raise request.misfit(name)
    for name, places in SUBFIELDS.items():
        if value := request.given.get(name):
            place = next((place for place in places if form in place.forms), None)
            if place is None:
                raise request.misfit(name)
            if name in IN_SD and sd is not None and sd >> place.shift & place.highest != value:
                raise ValueError(f"{request.describe(name)} contradicts sd={sd:#06x}")
            head |= value << place.shift
    return head

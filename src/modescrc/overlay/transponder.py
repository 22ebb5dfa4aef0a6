"""A reference transponder to test ground stations against."""

from collections.abc import Mapping
from typing import Any

from .._backend.interface import LAST_CODE
from .._backend.interface.subfields import (
    ALL_CALL_ADDRESS,
    FLAG_BITS,
    FORMATS_WITH_DI,
    REPORT_REGISTER,
)
from ..codec import encode_ap, encode_dp, encode_pi
from ..frames.arguments import ADDRESS, REGISTER, Field
from ..frames.forms import Frames, Raw, Values
from .interrogation import Interrogation, decode_interrogation

_CA, _AC, _ID = Field("ca", 7), Field("ac", 0x1FFF), Field("identity", 0x1FFF)
_CONTENT = Field("register content", (1 << 56) - 1, 0, 14, "7 bytes or 14 hex digits")


def _content(bds: int, value: Raw | str) -> bytes:
    if isinstance(value, str):
        return _CONTENT.one(value, f"register {bds:02X}: ").to_bytes(7)
    if isinstance(value, int) or len(bytes(value)) != 7:
        raise ValueError(f"register {bds:02X} must hold {_CONTENT.spelling}, not {value!r}")
    return bytes(value)


class Transponder:
    """Answers interrogations with the right format, register and parity.

    `registers` maps a register to its 7 bytes; the others hold zeros. `swap` is a fault: it
    maps a register that is asked for to the one that is sent. The flags set OCC, SCS and SIC
    in register 10. `ca`, `ac` and `identity` are the raw CA, AC and ID fields of its replies.

    It keeps no protocol state: it has no lockout, and answers every all-call.
    """

    def __init__(
        self,
        address: Values,
        registers: Mapping[Any, Raw | str] | None = None,
        overlay_capable: bool = True,
        swap: Mapping[Any, Any] | None = None,
        *,
        squitter_capable: bool = False,
        si_capable: bool = True,
        ca: int = 5,
        ac: int = 0,
        identity: int = 0,
    ) -> None:
        self.configure(address, ca)
        for name, value in (registers or {}).items():
            self.registers[REGISTER.one(name)] = _content(REGISTER.one(name), value)
        self.swap = {
            REGISTER.one(asked): REGISTER.one(sent) for asked, sent in (swap or {}).items()
        }
        self.overlay_capable = overlay_capable
        self.squitter_capable, self.si_capable = squitter_capable, si_capable
        self.ac, self.identity = _AC.one(ac), _ID.one(identity)

    def configure(self, address: Values, ca: int = 5) -> None:
        """Take this address and CA, and zero every other field and register."""
        if ADDRESS.one(address) == ALL_CALL_ADDRESS:
            raise ValueError("address FFFFFF is the all-call address, and no transponder's")
        self.address, self.ca = ADDRESS.one(address), _CA.one(ca)
        self.registers: dict[int, bytes] = {}
        self.ac = self.identity = 0

    def reply(self, interrogation: Frames) -> bytes | None:
        """The answer to one interrogation, or None where a transponder stays silent."""
        asked = decode_interrogation(interrogation)
        if not isinstance(asked.uf, int):
            raise TypeError("reply() takes one interrogation, not a batch")
        if asked.uf == 11 and asked.address in (ALL_CALL_ADDRESS, self.address):
            return self._all_call_reply(asked)
        if asked.address != self.address:  # a Comm-A broadcast too: no transponder is FFFFFF
            return None
        if asked.uf in FORMATS_WITH_DI:
            return self._surveillance_reply(asked)
        return self._air_air_reply(asked) if asked.uf in (0, 16) else None

    def _register(self, bds: int) -> bytes:
        content = _content(bds, self.registers.get(bds, bytes(7)))
        if bds != REPORT_REGISTER:
            return content
        report = int.from_bytes(bytes([REPORT_REGISTER]) + content[1:])
        flags = {"occ": self.overlay_capable, "scs": self.squitter_capable, "sic": self.si_capable}
        for name, bit in FLAG_BITS.items():
            mask = 1 << 88 - bit
            report = report | mask if flags[name] else report & ~mask
        return report.to_bytes(7)

    def _all_call_reply(self, asked: Interrogation) -> bytes | None:
        code = asked.code if self.si_capable else asked.ic
        if code > LAST_CODE:
            return None
        return bytes(encode_pi((11 << 27 | self.ca << 24 | self.address).to_bytes(4), code))

    def _surveillance_reply(self, asked: Interrogation) -> bytes:
        df, field = (5, self.identity) if asked.uf & 1 else (4, self.ac)
        if asked.bds < 0:
            return bytes(encode_ap((df << 27 | field).to_bytes(4), self.address))
        sent = self.swap.get(asked.bds, asked.bds)
        data = (df + 16 << 27 | field).to_bytes(4) + self._register(sent)
        if asked.overlay and self.overlay_capable:
            return bytes(encode_dp(data, self.address, sent))
        return bytes(encode_ap(data, self.address))

    def _air_air_reply(self, asked: Interrogation) -> bytes:
        data = (16 * asked.rl << 27 | self.ac).to_bytes(4)
        if asked.rl:
            data += self._register(asked.ds) if asked.ds > 0 else bytes(7)
        return bytes(encode_ap(data, self.address))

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
from ..frames.forms import Frames, Raw, Value
from .interrogation import Interrogation, decode_interrogation

_CA, _AC, _ID = Field("ca", 7), Field("ac", 0x1FFF), Field("identity", 0x1FFF)
_CONTENT = Field("register content", (1 << 56) - 1, 0, 14, "7 bytes or 14 hex digits")


def _content(bds: int, value: Raw | str) -> bytes:
    if isinstance(value, str):
        return _CONTENT.one(value, f"register {bds:02X}: ").to_bytes(7)
    if isinstance(value, int) or len(content := bytes(value)) != 7:
        raise ValueError(f"register {bds:02X} must hold {_CONTENT.spelling}, not {value!r}")
    return content


class Transponder:
    """A model transponder, to test a ground station's software against.

    It answers UF0, 4, 5, 11, 16, 20 and 21 with the right format, register and parity. It keeps no
    protocol state: it has no lockout, and answers every all-call.

    Parameters
    ----------
    address : int or str
        Its address, as a number or 6 hex digits.
    registers : mapping, optional
        The content of each register, as 7 bytes or 14 hex digits. The others hold zeros. It sets
        the first byte and the three flags of register 10 itself.
    overlay_capable : bool
        Whether it sends Data Parity when commanded, and says so in register 10 (OCC).
    swap : mapping, optional
        A fault to act out: from a register that is asked for, to the one that is sent.
    squitter_capable : bool
        The SCS flag of register 10.
    si_capable : bool
        Whether it understands SI codes, and says so in register 10 (SIC).
    ca, ac, identity : int
        The raw capability (CA), altitude (AC) and identity (ID) fields of its replies.

    Raises
    ------
    ValueError, TypeError
        If a value is out of range or has the wrong type, or the address is FFFFFF.

    Examples
    --------
    >>> aircraft = mc.Transponder("4840D6", {0x50: "81951536E024D4"}, swap={0x40: 0x50})
    >>> reply = aircraft.reply(mc.encode_interrogation("4840D6", bds=0x40))
    >>> mc.verify(reply, "4840D6", 0x40).verdict.name
    'SWAPPED'
    """

    def __init__(
        self,
        address: Value,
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

    def configure(self, address: Value, ca: int = 5) -> None:
        """Take a new address, and zero every register and the AC and ID fields.

        Parameters
        ----------
        address : int or str
            The address, as a number or 6 hex digits.
        ca : int
            The capability field of its all-call replies, from 0 to 7.

        Raises
        ------
        ValueError
            If a value is out of range, or the address is FFFFFF.

        Examples
        --------
        >>> aircraft = mc.Transponder("4840D6", {0x50: "81951536E024D4"})
        >>> aircraft.configure("5E401A")
        >>> hex(aircraft.address), aircraft.registers
        ('0x5e401a', {})
        """
        if ADDRESS.one(address) == ALL_CALL_ADDRESS:
            raise ValueError("address FFFFFF is the all-call address, and no transponder's")
        self.address, self.ca = ADDRESS.one(address), _CA.one(ca)
        self.registers: dict[int, bytes] = {}
        self.ac = self.identity = 0

    def reply(self, interrogation: Frames) -> bytes | None:
        """Answer one interrogation.

        Parameters
        ----------
        interrogation : str, bytes or array
            One frame.

        Returns
        -------
        bytes or None
            The reply, or None where a transponder stays silent.

        Raises
        ------
        FrameError
            If the interrogation is malformed.
        TypeError
            If it is a batch.

        Examples
        --------
        >>> aircraft = mc.Transponder("5E401A")
        >>> aircraft.reply(mc.encode_interrogation("5E401A", 0x40)).hex().upper()
        'A000000000000000000000D6C28E'
        >>> aircraft.reply(mc.encode_interrogation("4840D6", 0x40)) is None
        True
        """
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

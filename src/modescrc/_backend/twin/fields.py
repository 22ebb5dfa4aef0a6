"""What a frame's own fields say about it. Bits count from 1."""

from typing import NamedTuple

_AIR_TO_AIR, _TO_GROUND = (0, 16), (4, 5, 20, 21)
_ALTITUDE_BITS = ("C1", "A1", "C2", "A2", "C4", "A4", "M", "B1", "Q", "B2", "D2", "B4", "D4")
_IDENTITY_BITS = ("C1", "A1", "C2", "A2", "C4", "A4", "X", "B1", "D1", "B2", "D2", "B4", "D4")
_HUNDREDS = ("001", "011", "010", "110", "100")  # C1 C2 C4, on the way up
_HIGHEST_USUAL = 62_700  # feet


class Objection(NamedTuple):
    never: bool  # no transponder sends it; otherwise it is only rare
    text: str


class Altitude(NamedTuple):
    height: int
    in_metres: bool = False


def _digits(frame: bytes, first: int, last: int) -> str:
    return f"{int.from_bytes(frame):0{8 * len(frame)}b}"[first - 1 : last]


def _field(frame: bytes, first: int, last: int) -> int:
    return int(_digits(frame, first, last), 2)


def format_of(frame: bytes) -> int:
    return min(frame[0] >> 3, 24)


def _from_gray(digits: str) -> int:
    return int("".join(str(digits[: i + 1].count("1") % 2) for i in range(len(digits))), 2)


def _decode_altitude(code: str) -> Altitude | None:
    bit = dict(zip(_ALTITUDE_BITS, code, strict=True))
    if bit["M"] == "1":
        return Altitude(int(code[:6] + code[7:], 2), in_metres=True)
    if bit["Q"] == "1":
        return Altitude(25 * int(code[:6] + code[7] + code[9:], 2) - 1000)
    if (pattern := bit["C1"] + bit["C2"] + bit["C4"]) not in _HUNDREDS:
        return None
    band = _from_gray("".join(bit[n] for n in ("D2", "D4", "A1", "A2", "A4", "B1", "B2", "B4")))
    hundreds = (_HUNDREDS[::-1] if band % 2 else _HUNDREDS).index(pattern)
    return Altitude(500 * band + 100 * hundreds - 1200)


def altitude(frame: bytes) -> Altitude | None:
    """That of a reply or of a DF17 airborne position, if it has a legal one."""
    if format_of(frame) in (0, 4, 16, 20):
        return _decode_altitude(_digits(frame, 20, 32))
    if format_of(frame) == 17 and 9 <= _field(frame, 33, 37) <= 18:
        return _decode_altitude(_digits(frame, 41, 46) + "0" + _digits(frame, 47, 52))
    return None


def identity(frame: bytes) -> int | None:
    """The four octal digits of a DF5 or DF21."""
    if format_of(frame) not in (5, 21):
        return None
    bit = dict(zip(_IDENTITY_BITS, _digits(frame, 20, 32), strict=True))
    return int("".join(bit[digit + weight] for digit in "ABCD" for weight in "421"), 2)


def objections(frame: bytes) -> list[Objection]:
    """What speaks against a reply with address parity, whoever sent it."""
    df, never, rare = format_of(frame), [], []
    if df == 24:
        rare.append("format 24 has no field to check")
    if df in _AIR_TO_AIR:
        spare = (8, 12, 13, 18, 19) if df == 0 else (7, 8, 12, 13, 18, 19)
        never += [f"spare bit {bit} is set" for bit in spare if _field(frame, bit, bit)]
        if _field(frame, 14, 17) == 15:
            never.append("reply information 15 is unassigned")
    if df in _TO_GROUND:
        if (status := _field(frame, 6, 8)) >= 6:
            never.append(f"flight status {status} is unassigned")
        if 8 <= (request := _field(frame, 9, 13)) <= 15:
            never.append(f"downlink request {request} is unassigned")
        if request >= 16:
            rare.append(f"downlink request {request} announces an extended-length message")
        if utility := _field(frame, 14, 19):
            rare.append(f"the utility message is {utility}, not 0")
    if df in (5, 21) and _field(frame, 26, 26):
        never.append("bit 26 of the identity code is set")
    if df in (0, 4, 16, 20) and _field(frame, 20, 32):
        if (level := altitude(frame)) is None:
            never.append("the altitude is not a Gillham code")
        elif level.in_metres:
            rare.append("the altitude is in metres")
        elif level.height > _HIGHEST_USUAL:
            rare.append(f"the altitude is above {_HIGHEST_USUAL:,} ft")
    return [Objection(True, text) for text in never] + [Objection(False, text) for text in rare]


def has_icao_address(frame: bytes) -> bool:
    """False for a DF18 whose control field or IMF flag says that its address is another kind."""
    control = frame[0] & 7
    if format_of(frame) != 18 or control == 0:
        return True
    if control in (1, 4, 5, 7):
        return False
    type_code = _field(frame, 33, 37)
    if control == 3:  # a coarse position, which has no type code
        flag = 33
    elif type_code in (0, *range(9, 19), 20, 21, 22):  # airborne position
        flag = 40
    elif type_code in (5, 6, 7, 8):  # surface position
        flag = 53
    elif type_code in (19, 28, 29, 31):  # velocity, emergency, target state, operational status
        flag = {19: 41, 28: 88, 29: 83, 31: 88}[type_code]
    else:
        return True
    return not _field(frame, flag, flag)

"""What one cell of a log says, after spreadsheets and data frames have been at it."""

import re
from decimal import Decimal
from enum import IntEnum
from typing import NamedTuple

from ..._backend.interface import Array


class Kind(IntEnum):
    PLAIN = 0
    RESTORED = 1  # altered, but only one value could have become this
    LIKELY = 2  # altered, and believed once a reply's parity bears it out
    UNREADABLE = 3
    LOST = 4  # a number that several addresses could have become


class Meaning(NamedTuple):
    value: int
    kind: Kind = Kind.PLAIN


UNREADABLE = Meaning(0, Kind.UNREADABLE)
_NOTHING = ("", "-", "-1", "-1.0", "NONE", "NULL", "NAN", "NA", "N/A", "<NA>", "\\N")
_YES, _NO = ("1", "1.0", "TRUE", "T", "YES", "Y"), ("0", "0.0", "FALSE", "F", "NO", "N")
_ADDRESS = re.compile(r"(?:00)?([0-9A-F]{6})H?|0X0*([0-9A-F]{1,6})")  # 00: printed as a uint32
_WHOLE = re.compile(r"(\d+)(?:[.,]0+)?")
_SCIENTIFIC = re.compile(r"\d(?:[.,]\d+)?E\+\d{1,3}|\d[.,]\d+E\d{1,3}")


def as_text(cell: bytes, is_number: bool) -> str:
    """In upper case, and without the marks that make a spreadsheet keep a cell as text."""
    text = cell.decode("ascii", "replace").upper()
    if is_number and _SCIENTIFIC.fullmatch(text) and (number := Decimal(text)) == int(number):
        return str(int(number))  # a stored number is not rounded, as a shown one is
    guarded = re.fullmatch(r"""="(.*)"|'(.*?)'?""", text)
    return "".join(guarded.groups("")) if guarded else text


def _with_exponent(low: int, high: int) -> list[int]:
    """The addresses such as 4840E6 that read as a number from `low` to `high`."""
    found = []
    for power in range(max(len(str(low)) - 4, 0), len(str(high))):
        least, most = -(-low // 10**power), high // 10**power
        for digits in range(1, 6 - len(str(power))):
            for mantissa in range(least, min(most, least + 1, 10**digits - 1) + 1):  # two will do
                found.append(int(f"{mantissa:0{digits}}E{power:0{5 - digits}}", 16))
    return found


def _only_one(addresses: list[int]) -> Meaning:
    if len(addresses) == 1:
        return Meaning(addresses[0], Kind.RESTORED)
    return Meaning(0, Kind.LOST) if addresses else UNREADABLE


def _rounded_address(text: str) -> Meaning:
    number = Decimal(text.replace(",", "."))
    last_place = int(number.as_tuple().exponent)
    value, slack = int(number), 10**last_place // 2 if last_place > 0 else 0
    if value != number or value == 0:
        return UNREADABLE
    low, high = value - slack, value + slack
    all_digits = [int(str(each), 16) for each in range(low, min(high, low + 1, 999_999) + 1)]
    return _only_one(all_digits + _with_exponent(low, high))


def address_of(text: str, decimal: bool) -> Meaning:
    """With `decimal`, digits alone are the address's value, and not its hex."""
    whole = _WHOLE.fullmatch(text)
    if whole and decimal:
        return Meaning(int(whole[1])) if int(whole[1]) <= 0xFFFFFF else UNREADABLE
    if plain := _ADDRESS.fullmatch(text):
        return Meaning(int("".join(plain.groups("")), 16))
    if whole:
        rivals = _with_exponent(int(whole[1]), int(whole[1]))
        if len(whole[1]) > 6:
            return _only_one(rivals)
        return Meaning(int(whole[1], 16), Kind.LIKELY if rivals else Kind.RESTORED)
    if re.fullmatch(r"[0-9A-F]{1,5}", text):  # its zeros were dropped, or it was cut short
        return Meaning(int(text, 16), Kind.LIKELY)
    return _rounded_address(text) if _SCIENTIFIC.fullmatch(text) else UNREADABLE


def register_of(text: str, decimal: bool) -> Meaning:
    """-1 for none."""
    if text in _NOTHING:
        return Meaning(-1)
    whole = re.fullmatch(r"(\d+)(?:\.0+)?", text)
    if whole and decimal:  # 4 may be 4.0, stored as a number
        kind = Kind.LIKELY if 0 < int(whole[1]) <= 9 else Kind.PLAIN
        return Meaning(int(whole[1]), kind) if int(whole[1]) <= 0xFF else UNREADABLE
    if re.fullmatch(r"0X[0-9A-F]{1,2}", text):
        return Meaning(int(text, 16))
    if whole and len(whole[1]) == 2:
        return Meaning(int(whole[1], 16))
    if pair := re.fullmatch(r"(?:BDS ?)?([0-9A-F])[,.]?([0-9A-F])H?", text):
        # 4.0 is 4,0, or else 04 as a float.
        return Meaning(int(pair[1] + pair[2], 16), Kind.LIKELY if whole else Kind.PLAIN)
    if re.fullmatch(r"[0-9A-F]", text):  # 4 is 04, or else 4,0 as a number
        return Meaning(int(text, 16), Kind.PLAIN if text == "0" else Kind.LIKELY)
    return UNREADABLE


def with_digits_exchanged(registers: Array) -> Array:
    """The other reading of a LIKELY register: 40 for 04, and 04 for 40."""
    return registers >> 4 | (registers & 0xF) << 4


def overlay_of(text: str, decimal: bool) -> Meaning:
    if text in _YES or text in _NO or text in _NOTHING:
        return Meaning(text in _YES)
    return UNREADABLE

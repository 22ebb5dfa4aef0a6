"""Thrift's compact protocol, as far as Parquet's headers and footer need it.

A struct is a dict by field number, in rising order and with no step over 15.
"""

from typing import Any


class Long(int):
    """An i64. A plain int is an i32."""


class Encoded(bytes):
    """A struct that has been encoded already."""


_TYPES = {int: 5, Long: 6, bytes: 8, list: 9, dict: 12, Encoded: 12}


def varint(value: int) -> bytes:
    out = bytearray()
    while value > 0x7F:
        out.append(value & 0x7F | 0x80)
        value >>= 7
    out.append(value)
    return bytes(out)


def encoded(value: Any) -> bytes:
    if isinstance(value, Encoded):
        return value
    if isinstance(value, int):
        return varint(value << 1 ^ value >> 63)
    if isinstance(value, bytes):
        return varint(len(value)) + value
    if isinstance(value, list):
        kind = _TYPES[type(value[0]) if value else dict]
        size = varint(len(value)) if len(value) >= 15 else b""
        return b"".join([bytes([min(len(value), 15) << 4 | kind]), size, *map(encoded, value)])
    out, before = bytearray(), 0
    for number, field in value.items():
        out.append(number - before << 4 | _TYPES[type(field)])
        out += encoded(field)
        before = number
    return bytes(out) + b"\0"

"""The fields of interrogations, and of the capability report, one frame at a time."""

from typing import Any

import numpy as np

from ..interface import INVALID, PerRow
from ..interface.calls import Batch
from ..interface.subfields import (
    ALL_CALL_ADDRESS,
    FIELDS,
    FIRST_COMM_B_REQUEST,
    FLAG_BITS,
    FORM_OF_FORMAT,
    FORMATS_WITH_DI,
    MESSAGE_FORMATS,
    OTHER,
    REPORT_REGISTER,
    SUBFIELDS,
)
from .codec import per_row, sealed, uplink_address, uplink_overlay
from .packing import columns_of, frames_of
from .request import head_of


def _form(head: int, address: int) -> int:
    uf = head >> 27
    if uf in MESSAGE_FORMATS["ma"] and address == ALL_CALL_ADDRESS:  # a Comm-A broadcast
        return OTHER
    return head >> 16 & 7 if uf in FORMATS_WITH_DI else FORM_OF_FORMAT.get(uf, OTHER)


def read_interrogations(batch: Batch) -> tuple[Any, ...]:
    """Each one's address, first 32 bits, form (as a bit; 0 if malformed), and bits 33-88."""

    def read(frame: bytes | None) -> tuple[int, ...]:
        if frame is None:
            return INVALID, 0, 0, 0
        address, head = uplink_address(frame), int.from_bytes(frame[:4])
        return address, head, 1 << _form(head, address), int.from_bytes(frame[4:-3])

    return columns_of(batch, [*map(read, frames_of(batch))], "u4", "u4", "u2", "i8")


def _field(name: str, head: int, form: int, message: int) -> int:
    if name == "overlay":
        return _field("ovc", head, form, message) == 1
    if not form:
        return -1
    if name == "uf":
        return min(head >> 27, 24)
    if name in MESSAGE_FORMATS:
        return message if head >> 27 in MESSAGE_FORMATS[name] else -1
    if name == "bds":
        high, low = _field("rr", head, form, 0) - FIRST_COMM_B_REQUEST, _field("rrs", head, form, 0)
        return -1 if high < 0 else 16 * high + max(low, 0)
    if name == "code":
        high, low = _field("cl", head, form, 0), _field("ic", head, form, 0)
        return -1 if high < 0 else 16 * high + low
    for place in SUBFIELDS[name]:
        if form.bit_length() - 1 in place.forms:
            return head >> place.shift & place.highest
    return -1


def read_field(read: tuple[Any, ...], name: str) -> Any:
    if isinstance(read[0], int):
        return _field(name, *read[1:])
    rows = zip(*(column.tolist() for column in read[1:]), strict=True)
    return np.array([_field(name, *row) for row in rows], FIELDS[name])


def write_interrogations(
    given: dict[str, PerRow], default_register: bool, default_overlay: bool, count: int | None
) -> tuple[Any, int | None]:
    """The frames and None; or None and the first row that asks for the impossible."""
    columns = {
        name: per_row(values, 1 if count is None else count) for name, values in given.items()
    }
    frames = []
    for row, address in enumerate(columns["address"]):
        asked = {name: int(values[row]) for name, values in columns.items()}
        try:
            data = head_of(asked, default_register, default_overlay).to_bytes(4)
        except ValueError:
            return None, row
        if asked["uf"] >= 16:
            data += max(0, asked.get("ma", 0), asked.get("mu", 0)).to_bytes(7)
        frames.append(sealed(data, uplink_overlay(address)))
    if count is None:
        return frames[0], None
    return np.array([[*frame.ljust(14, b"\0")] for frame in frames], "u1").reshape(-1, 14), None


def read_capability(batch: Batch) -> tuple[Any, ...]:
    def read(frame: bytes | None) -> tuple[bool, ...]:
        if frame is None or frame[0] >> 3 not in (20, 21) or frame[4] != REPORT_REGISTER:
            return False, False, False, False
        return True, *(int.from_bytes(frame) >> 112 - bit & 1 == 1 for bit in FLAG_BITS.values())

    return columns_of(batch, [*map(read, frames_of(batch))], *"????")

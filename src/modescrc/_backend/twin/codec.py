"""Parity by long division on Python ints."""

from typing import Any

import numpy as np

from ..interface import (
    AS_CODE,
    AS_PARITY,
    AS_UPLINK_ADDRESS,
    INVALID,
    LAST_CODE,
    ONE,
    ROWS,
    PerRow,
    Verdict,
)
from ..interface.calls import Batch, Codec
from .packing import as_array, as_given, columns_of, frames_of, rows_of
from .packing import frame_size as frame_size

GENERATOR = 0x1FFF409


def divide(dividend: int) -> tuple[int, int]:
    """The quotient and remainder of division by the generator, over GF(2)."""
    quotient = 0
    while (shift := dividend.bit_length() - GENERATOR.bit_length()) >= 0:
        dividend ^= GENERATOR << shift
        quotient |= 1 << shift
    return quotient, dividend


def syndrome(frame: bytes) -> int:
    return divide(int.from_bytes(frame))[1]


def uplink_overlay(address: int) -> int:
    product = 0
    for shift in range(24):
        if address >> shift & 1:
            product ^= GENERATOR << shift
    return product >> 24


def uplink_address(frame: bytes) -> int:
    return divide(syndrome(frame) << 24)[0]


def sealed(data: bytes, overlay: int) -> bytes:
    return data + (syndrome(data + bytes(3)) ^ overlay).to_bytes(3)


def per_row(values: PerRow, count: int) -> list[int]:
    return [values] * count if isinstance(values, int) else values.tolist()


def _read(frame: bytes | None, reading: int, bds: int) -> int:
    if frame is None:
        return INVALID
    if reading == AS_PARITY:
        return syndrome(frame[:-3] + bytes(3))
    if reading == AS_UPLINK_ADDRESS:
        return uplink_address(frame)
    if reading == AS_CODE and syndrome(frame) > LAST_CODE:
        return INVALID
    return syndrome(frame) ^ bds << 16


def judge(frame: bytes | None, address: int, bds: int, commanded: int) -> tuple[Verdict, int]:
    if frame is None:
        return Verdict.MALFORMED, -1
    overlay = syndrome(frame)
    if not (commanded and bds >= 0 and frame[0] >> 3 in (20, 21)):
        return Verdict.OK if overlay == address else Verdict.MISMATCH, -1
    if overlay == address ^ bds << 16:
        return Verdict.OK, bds
    if overlay == address:
        return Verdict.NO_OVERLAY, -1
    if overlay & 0xFFFF == address & 0xFFFF:
        return Verdict.SWAPPED, (overlay ^ address) >> 16
    return Verdict.MISMATCH, -1


def _into(out: Any, values: Any) -> Any:
    if out is None:
        return values
    out[:] = values
    return out


class TwinCodec(Codec):
    def may_overlap(self, a: Any, b: Any) -> bool:
        return np.may_share_memory(a, b)

    def decode(self, batch: Batch, reading: int, bds: PerRow, out: Any) -> Any:
        pairs = zip(frames_of(batch), per_row(bds, batch.count), strict=True)
        values = [(_read(frame, reading, register),) for frame, register in pairs]
        return _into(out, *columns_of(batch, values, "u4"))

    def encode(self, batch: Batch, address: PerRow, bds: PerRow, uplink: bool, out: Any) -> Any:
        addresses, registers = per_row(address, batch.count), per_row(bds, batch.count)
        rows: list[bytes | None] = []
        for i, row in enumerate(filter(None, rows_of(batch))):
            overlay = uplink_overlay(addresses[i]) if uplink else addresses[i] ^ registers[i] << 16
            size = frame_size(row, batch.bits)
            rows.append(sealed(row[: size - 3], overlay) + row[size:])
        if batch.form == ONE:
            return as_given(batch, rows[0])
        is_narrow = batch.form == ROWS and batch.source.shape[1] <= 7
        return _into(out, as_array(rows, 7 if is_narrow else 14))

    def verify(self, batch: Batch, address: PerRow, bds: PerRow, commanded: PerRow) -> Any:
        request = (per_row(values, batch.count) for values in (address, bds, commanded))
        return columns_of(batch, [*map(judge, frames_of(batch), *request)], "u1", "i2")

    def pack(self, batch: Batch, out: Any) -> Any:
        return _into(out, as_array(rows_of(batch)))

    def to_hex(self, batch: Batch, out: Any) -> Any:
        texts = [(frame.hex().upper(),) for frame in filter(None, frames_of(batch))]
        return _into(out, *columns_of(batch, texts, "U28"))


CODEC = TwinCodec()

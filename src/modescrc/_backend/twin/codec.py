"""Parity by long division on Python ints."""

from collections.abc import Iterator

from ..interface import (
    AS_CODE,
    AS_PARITY,
    AS_UPLINK_ADDRESS,
    INVALID,
    LAST_CODE,
    Array,
    Column,
    Verdict,
)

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


def frame_size(row: bytes, bits: int) -> int:
    return bits // 8 or (14 if row[0] & 0x80 else 7)


def frames_in(rows: Array, bits: int) -> Iterator[bytes]:
    """Each row's frame, with zeros for the last 24 bits where the row has data alone."""
    for row in map(bytes, rows):
        yield (row + bytes(3))[: frame_size(row, bits) if len(row) > 7 else 7]


def per_row(values: Column, count: int) -> list[int]:
    return [values] * count if isinstance(values, int) else values.tolist()


def any_long(rows: Array) -> bool:
    return any(first & 0x80 for first in rows[:, 0].tolist())


def bits_in(values: Array) -> int:
    bits = 0
    for value in values.tolist():
        bits |= value % (1 << 8 * values.itemsize)
    return bits


def decode(
    rows: Array, bits: int, reading: int, bds: Column, out: Array, heads: "Array | None"
) -> None:
    registers = per_row(bds, len(rows))
    for i, frame in enumerate(frames_in(rows, bits)):
        value = syndrome(frame[:-3] + bytes(3) if reading == AS_PARITY else frame)
        if reading == AS_CODE and value > LAST_CODE:
            value = INVALID
        elif reading == AS_UPLINK_ADDRESS:
            value = divide(value << 24)[0]
        out[i] = value ^ registers[i] << 16
        if heads is not None:
            heads[i] = int.from_bytes(frame[:4])


def encode(rows: Array, bits: int, address: Column, bds: Column, uplink: bool, out: Array) -> None:
    addresses, registers = per_row(address, len(rows)), per_row(bds, len(rows))
    for i, frame in enumerate(frames_in(rows, bits)):
        overlay = uplink_overlay(addresses[i]) if uplink else addresses[i] ^ registers[i] << 16
        field = syndrome(frame[:-3] + bytes(3)) ^ overlay
        rest = bytes(rows[i])[len(frame) :]
        out[i] = list((frame[:-3] + field.to_bytes(3) + rest).ljust(out.shape[1], b"\0"))


def judge(frame: bytes, address: int, bds: int, commanded: int) -> tuple[Verdict, int]:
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


def verify(
    rows: Array,
    bits: int,
    request: tuple[Column, Column, Column],
    verdicts: Array,
    pointed_to: Array,
) -> None:
    addresses, registers, commanded = (per_row(values, len(rows)) for values in request)
    for i, frame in enumerate(frames_in(rows, bits)):
        verdicts[i], pointed_to[i] = judge(frame, addresses[i], registers[i], commanded[i])


def write_hex(rows: Array, bits: int, out: Array) -> None:
    for i, frame in enumerate(frames_in(rows, bits)):
        out[i] = frame.hex().upper()

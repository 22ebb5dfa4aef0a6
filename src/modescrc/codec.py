"""The codec: pure arithmetic, blind to the format number.

Every function takes one frame or a batch; docs/interface.md lists the forms. `bits=56`
or `bits=112` overrides the rule that a frame's first bit gives its length. Batches also
take `out=`, and `threads=` as an upper limit. A malformed row raises FrameError, unless
a decoder has `errors="mark"` and so gives INVALID for it.
"""

from typing import Any

import numpy as np

from ._backend import Function, with_shortcut
from ._backend.interface import (
    AS_CODE,
    AS_PARITY,
    AS_SYNDROME,
    AS_UPLINK_ADDRESS,
    INVALID,
    LONG_BYTES,
    Array,
    Column,
)
from .frames import Batch, as_batch
from .frames.arguments import ADDRESS, CODE, REGISTER, THREADS, Field, marks_errors, part
from .frames.batch import ROWS_TO_SHARE
from .frames.forms import Errors, Frames, Values
from .frames.outputs import output_for, writing_to

_WORDS, _BYTES, _HEX = np.dtype(np.uint32), np.dtype(np.uint8), np.dtype(f"U{2 * LONG_BYTES}")


def _with_shortcut(function: Function) -> Function:
    return with_shortcut(function, by_first_bit=True, row_limit=ROWS_TO_SHARE)


def _decode(batch: Batch, reading: int, bds: Column, errors: str, out: Any, threads: int) -> Any:
    values = output_for(batch, out, (batch.count,), _WORDS, bds)
    marking, threads = marks_errors(errors), THREADS.one(threads)
    if batch.at_once is not None and (out is None or out.flags.carray):
        batch.kernel.decode(batch.at_once, batch.bits, reading, bds, values, None)
        return values

    def write(where: slice, rows: Array, target: Array) -> None:
        batch.kernel.decode(rows, batch.bits, reading, part(bds, where), target, None)

    def mark(where: slice, malformed: Array) -> None:
        values[where][malformed] = INVALID

    batch.run(writing_to(values, write), mark if marking else None, threads)
    return int(values[0]) if batch.single else values


def _encode(
    frames: Frames,
    overlay: tuple[Field, Values, Values],
    bits: int | None,
    out: Any,
    threads: int,
    uplink: bool = False,
) -> Any:
    batch = as_batch(frames, bits, True)
    field, address, bds = overlay
    address, bds = field.column(address, batch.count), REGISTER.column(bds, batch.count)
    encoded = output_for(batch, out, (batch.count, batch.width), _BYTES, address, bds)
    threads = THREADS.one(threads)
    if batch.at_once is not None and (out is None or out.flags.carray):
        batch.kernel.encode(batch.at_once, batch.bits, address, bds, uplink, encoded)
        return encoded
    if out is not None and batch.width < LONG_BYTES:
        batch.run(lambda where, rows: None)  # find a cut-off row before changing any in place

    def write(where: slice, rows: Array, target: Array) -> None:
        batch.kernel.encode(
            rows, batch.bits, part(address, where), part(bds, where), uplink, target
        )

    batch.run(writing_to(encoded, write), None, threads)
    return batch.as_given(encoded[0]) if batch.single else encoded


@_with_shortcut
def syndrome(
    frames: Frames,
    *,
    bits: int | None = None,
    errors: Errors = "raise",
    out: "Array | None" = None,
    threads: int = 1,
) -> Any:
    """The parity XOR the last 24 bits: the overlay, XOR the effect of any errors."""
    return _decode(as_batch(frames, bits), AS_SYNDROME, 0, errors, out, threads)


def parity(
    frames: Frames,
    *,
    bits: int | None = None,
    errors: Errors = "raise",
    out: "Array | None" = None,
    threads: int = 1,
) -> Any:
    """The 24 parity bits of the data, which may come without the last 24 bits."""
    return _decode(as_batch(frames, bits, data_alone=True), AS_PARITY, 0, errors, out, threads)


def encode_ap(
    frames: Frames,
    address: Values,
    *,
    bits: int | None = None,
    out: "Array | None" = None,
    threads: int = 1,
) -> Any:
    """Replace the last 24 bits by the parity XOR the address."""
    return _encode(frames, (ADDRESS, address, 0), bits, out, threads)


@_with_shortcut
def decode_ap(
    frames: Frames,
    *,
    bits: int | None = None,
    errors: Errors = "raise",
    out: "Array | None" = None,
    threads: int = 1,
) -> Any:
    """The address that an undamaged AP reply came from."""
    return _decode(as_batch(frames, bits), AS_SYNDROME, 0, errors, out, threads)


def encode_dp(
    frames: Frames,
    address: Values,
    bds: Values,
    *,
    bits: int | None = None,
    out: "Array | None" = None,
    threads: int = 1,
) -> Any:
    """Replace the last 24 bits by Data Parity: AP, with the register XORed into its top byte."""
    return _encode(frames, (ADDRESS, address, bds), bits, out, threads)


def decode_dp(
    frames: Frames,
    bds: Values,
    *,
    bits: int | None = None,
    errors: Errors = "raise",
    out: "Array | None" = None,
    threads: int = 1,
) -> Any:
    """The address that an undamaged DP reply came from, if it carries register `bds`."""
    batch = as_batch(frames, bits)
    return _decode(batch, AS_SYNDROME, REGISTER.column(bds, batch.count), errors, out, threads)


def encode_pi(
    frames: Frames,
    code: Values = 0,
    *,
    bits: int | None = None,
    out: "Array | None" = None,
    threads: int = 1,
) -> Any:
    """Replace the last 24 bits by the parity XOR the interrogator code: 0 for a squitter."""
    return _encode(frames, (CODE, code, 0), bits, out, threads)


def decode_pi(
    frames: Frames,
    *,
    bits: int | None = None,
    errors: Errors = "raise",
    out: "Array | None" = None,
    threads: int = 1,
) -> Any:
    """The interrogator code, or INVALID where the syndrome is above 79."""
    return _decode(as_batch(frames, bits), AS_CODE, 0, errors, out, threads)


def encode_uplink(
    frames: Frames,
    address: Values,
    *,
    bits: int | None = None,
    out: "Array | None" = None,
    threads: int = 1,
) -> Any:
    """Replace the last 24 bits by an interrogation's AP. All-calls go to 0xFFFFFF."""
    return _encode(frames, (ADDRESS, address, 0), bits, out, threads, uplink=True)


def decode_uplink(
    frames: Frames,
    *,
    bits: int | None = None,
    errors: Errors = "raise",
    out: "Array | None" = None,
    threads: int = 1,
) -> Any:
    """The address that an undamaged interrogation was sent to."""
    return _decode(as_batch(frames, bits), AS_UPLINK_ADDRESS, 0, errors, out, threads)


def copy_rows(rows: Array, target: Array) -> None:
    """Copy rows of 7 or 14 bytes into rows of 14."""
    target[:, : rows.shape[1]] = rows
    target[:, rows.shape[1] :] = 0


def pack(
    frames: Frames, *, bits: int | None = None, out: "Array | None" = None, threads: int = 1
) -> Array:
    """The frames as a new (n, 14) uint8 array, the native form. One frame gives one row."""
    batch = as_batch(frames, bits)
    packed = output_for(batch, out, (batch.count, LONG_BYTES), _BYTES)
    batch.run(lambda where, rows: copy_rows(rows, packed[where]), None, THREADS.one(threads))
    return packed


def to_hex(
    frames: Frames, *, bits: int | None = None, out: "Array | None" = None, threads: int = 1
) -> Any:
    """Upper-case hex of 14 or 28 digits: a str, or an array of dtype U28."""
    batch = as_batch(frames, bits)
    text = output_for(batch, out, (batch.count,), _HEX)
    work = writing_to(
        text, lambda _, rows, target: batch.kernel.write_hex(rows, batch.bits, target)
    )
    batch.run(work, None, THREADS.one(threads))
    return str(text[0]) if batch.single else text

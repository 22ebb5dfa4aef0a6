"""The codec: pure arithmetic, blind to the format number.

Every function takes one frame or a batch; docs/guides/interface.md lists the forms. `bits=56`
or `bits=112` overrides the rule that a frame's first bit gives its length. Batches also
take `out=`, and `threads=` as an upper limit. A malformed row raises FrameError, unless
a decoder has `errors="mark"` and so gives INVALID for it.

Compiled, with the C types in codec.pxd. Users' type checkers read signatures.py.
"""

from typing import Any

import numpy as np

from . import signatures as s
from ._backend.interface import (
    AS_CODE,
    AS_PARITY,
    AS_SYNDROME,
    AS_UPLINK_ADDRESS,
    LONG_BYTES,
    ROWS,
    SHORT_BYTES,
    Column,
)
from ._backend.interface.calls import Batch
from .frames.arguments import ADDRESS, CODE, REGISTER
from .frames.forms import Bytes, Errors, Frames, Values
from .frames.outputs import check_output
from .frames.reader import FRAMES, FRAMES_OR_DATA

_WORDS, _BYTES, _HEX = np.dtype(np.uint32), np.dtype(np.uint8), np.dtype(f"U{2 * LONG_BYTES}")


def _decode(batch: Batch, reading: int, bds: Column, out: Any) -> Any:
    if out is not None:
        check_output(batch, out, _WORDS, 0, None, bds)
    return batch.kernel.codec.decode(batch, reading, bds, out)


def _encode(batch: Batch, address: Column, bds: Column, uplink: bool, out: Any) -> Any:
    if out is not None:
        is_narrow = batch.form == ROWS and batch.source.shape[1] <= SHORT_BYTES
        check_output(batch, out, _BYTES, SHORT_BYTES if is_narrow else LONG_BYTES, address, bds)
    return batch.kernel.codec.encode(batch, address, bds, uplink, out)


@s.decoder
def syndrome(
    frames: Frames,
    *,
    bits: int | None = None,
    errors: Errors = "raise",
    out: Any = None,
    threads: int = 1,
) -> Any:
    """The parity XOR the last 24 bits: the overlay, XOR the effect of any errors."""
    return _decode(FRAMES.read(frames, bits, errors, threads), AS_SYNDROME, 0, out)


@s.decoder
def parity(
    frames: Frames,
    *,
    bits: int | None = None,
    errors: Errors = "raise",
    out: Any = None,
    threads: int = 1,
) -> Any:
    """The 24 parity bits of the data, which may come without the last 24 bits."""
    return _decode(FRAMES_OR_DATA.read(frames, bits, errors, threads), AS_PARITY, 0, out)


@s.address_encoder
def encode_ap(
    frames: Frames, address: Values, *, bits: int | None = None, out: Any = None, threads: int = 1
) -> Any:
    """Replace the last 24 bits by the parity XOR the address."""
    batch = FRAMES_OR_DATA.read(frames, bits, "raise", threads)
    return _encode(batch, ADDRESS.beside(batch, address), 0, False, out)


@s.decoder
def decode_ap(
    frames: Frames,
    *,
    bits: int | None = None,
    errors: Errors = "raise",
    out: Any = None,
    threads: int = 1,
) -> Any:
    """The address that an undamaged AP reply came from."""
    return _decode(FRAMES.read(frames, bits, errors, threads), AS_SYNDROME, 0, out)


@s.dp_encoder
def encode_dp(
    frames: Frames,
    address: Values,
    bds: Values,
    *,
    bits: int | None = None,
    out: Any = None,
    threads: int = 1,
) -> Any:
    """Replace the last 24 bits by Data Parity: AP, with the register XORed into its top byte."""
    batch = FRAMES_OR_DATA.read(frames, bits, "raise", threads)
    return _encode(batch, ADDRESS.beside(batch, address), REGISTER.beside(batch, bds), False, out)


@s.dp_decoder
def decode_dp(
    frames: Frames,
    bds: Values,
    *,
    bits: int | None = None,
    errors: Errors = "raise",
    out: Any = None,
    threads: int = 1,
) -> Any:
    """The address that an undamaged DP reply came from, if it carries register `bds`."""
    batch = FRAMES.read(frames, bits, errors, threads)
    return _decode(batch, AS_SYNDROME, REGISTER.beside(batch, bds), out)


@s.pi_encoder
def encode_pi(
    frames: Frames, code: Values = 0, *, bits: int | None = None, out: Any = None, threads: int = 1
) -> Any:
    """Replace the last 24 bits by the parity XOR the interrogator code: 0 for a squitter."""
    batch = FRAMES_OR_DATA.read(frames, bits, "raise", threads)
    return _encode(batch, CODE.beside(batch, code), 0, False, out)


@s.decoder
def decode_pi(
    frames: Frames,
    *,
    bits: int | None = None,
    errors: Errors = "raise",
    out: Any = None,
    threads: int = 1,
) -> Any:
    """The interrogator code, or INVALID where the syndrome is above 79."""
    return _decode(FRAMES.read(frames, bits, errors, threads), AS_CODE, 0, out)


@s.address_encoder
def encode_uplink(
    frames: Frames, address: Values, *, bits: int | None = None, out: Any = None, threads: int = 1
) -> Any:
    """Replace the last 24 bits by an interrogation's AP. All-calls go to 0xFFFFFF."""
    batch = FRAMES_OR_DATA.read(frames, bits, "raise", threads)
    return _encode(batch, ADDRESS.beside(batch, address), 0, True, out)


@s.decoder
def decode_uplink(
    frames: Frames,
    *,
    bits: int | None = None,
    errors: Errors = "raise",
    out: Any = None,
    threads: int = 1,
) -> Any:
    """The address that an undamaged interrogation was sent to."""
    return _decode(FRAMES.read(frames, bits, errors, threads), AS_UPLINK_ADDRESS, 0, out)


def pack(
    frames: Frames,
    *,
    bits: int | None = None,
    errors: Errors = "raise",
    out: "Bytes | None" = None,
    threads: int = 1,
) -> Bytes:
    """The frames as a new (n, 14) uint8 array, the native form. One frame gives one row.

    A marked row is all zeros.
    """
    batch = FRAMES.read(frames, bits, errors, threads)
    if out is not None:
        check_output(batch, out, _BYTES, LONG_BYTES, None, None)
    rows: Bytes = batch.kernel.codec.pack(batch, out)
    return rows


@s.speller
def to_hex(frames: Frames, *, bits: int | None = None, out: Any = None, threads: int = 1) -> Any:
    """Upper-case hex of 14 or 28 digits: a str, or an array of dtype U28."""
    batch = FRAMES.read(frames, bits, "raise", threads)
    if out is not None:
        check_output(batch, out, _HEX, 0, None, None)
    return batch.kernel.codec.to_hex(batch, out)

"""The codec: pure arithmetic, blind to the format number.

Compiled, with the C types in codec.pxd. Users' type checkers read signatures.py.
"""

# mypy: disable-error-code="no-any-return"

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
    Array,
    PerRow,
)
from ._backend.interface.calls import Batch
from .frames.arguments import ADDRESS, CODE, REGISTER
from .frames.forms import Bytes, Errors, Frames, Values, Words
from .frames.outputs import check_output
from .frames.reader import FRAMES, FRAMES_OR_DATA

_WORDS, _BYTES, _HEX = np.dtype(np.uint32), np.dtype(np.uint8), np.dtype(f"U{2 * LONG_BYTES}")


def _decode(batch: Batch, reading: int, bds: PerRow, out: Any) -> Any:
    if out is not None:
        check_output(batch, out, _WORDS, 0, None, bds)
    return batch.kernel.codec.decode(batch, reading, bds, out)


def _encode(batch: Batch, address: PerRow, bds: PerRow, uplink: bool, out: Any) -> Any:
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
    out: Array | None = None,
    threads: int = 1,
) -> int | Words:
    """Compute what is left of the last 24 bits once the parity is taken out.

    For an undamaged frame, that is the overlay which the sender XORed in: 0 for a squitter, or
    the address for most replies. Bit errors change it.

    Parameters
    ----------
    frames : str, bytes, array or column
        One frame, in hex or as bytes; or a batch, such as an (n, 14) uint8 array, a list of
        strings, or a pandas, polars or Arrow column.
    bits : {56, 112}, optional
        The length of every frame. By default, each frame's first bit gives its length.
    errors : {"raise", "mark"}
        With ``"mark"``, a malformed row gives `INVALID` in place of an error.
    out : numpy.ndarray, optional
        An array to fill with a batch's result, of exactly its shape and type.
    threads : int
        The most threads to use. Only arrays and columns large enough to gain are split.

    Returns
    -------
    int or numpy.ndarray of uint32
        The syndrome of each frame.

    Raises
    ------
    FrameError
        If a frame is malformed. Its `row` says which.
    ValueError, TypeError
        If another argument is out of range, or has the wrong length or type.

    Examples
    --------
    >>> mc.syndrome("8D4840D6202CC371C32CE0576098")
    0
    >>> mc.syndrome(["5D484FDEA248F5", None], errors="mark").tolist() == [22, mc.INVALID]
    True
    """
    return _decode(FRAMES.read(frames, bits, errors, threads), AS_SYNDROME, 0, out)


@s.decoder
def parity(
    frames: Frames,
    *,
    bits: int | None = None,
    errors: Errors = "raise",
    out: Array | None = None,
    threads: int = 1,
) -> int | Words:
    """Compute the 24 parity bits (the CRC) of each frame's data.

    The data is all of a frame but its last 24 bits, which play no part.

    Parameters
    ----------
    frames : str, bytes, array or column
        One frame, in hex or as bytes; or a batch, such as an (n, 14) uint8 array, a list of
        strings, or a pandas, polars or Arrow column. The last 24 bits may be left off.
    bits : {56, 112}, optional
        The length of every frame. By default, each frame's first bit gives its length.
    errors : {"raise", "mark"}
        With ``"mark"``, a malformed row gives `INVALID` in place of an error.
    out : numpy.ndarray, optional
        An array to fill with a batch's result, of exactly its shape and type.
    threads : int
        The most threads to use. Only arrays and columns large enough to gain are split.

    Returns
    -------
    int or numpy.ndarray of uint32
        The parity of each frame.

    Raises
    ------
    FrameError
        If a frame is malformed. Its `row` says which.
    ValueError, TypeError
        If another argument is out of range, or has the wrong length or type.

    Examples
    --------
    >>> hex(mc.parity("8D4840D6202CC371C32CE0"))
    '0x576098'
    """
    return _decode(FRAMES_OR_DATA.read(frames, bits, errors, threads), AS_PARITY, 0, out)


@s.address_encoder
def encode_ap(
    frames: Frames,
    address: Values,
    *,
    bits: int | None = None,
    out: Array | None = None,
    threads: int = 1,
) -> str | bytes | Bytes:
    """Put Address/Parity (AP) on replies: the parity XOR the aircraft's address.

    Parameters
    ----------
    frames : str, bytes, array or column
        One frame, in hex or as bytes; or a batch, such as an (n, 14) uint8 array, a list of
        strings, or a pandas, polars or Arrow column. The last 24 bits may be left off.
    address : int, str or array
        The aircraft's 24-bit address, as a number or 6 hex digits: one, or one for each frame.
    bits : {56, 112}, optional
        The length of every frame. By default, each frame's first bit gives its length.
    out : numpy.ndarray, optional
        An array to fill with a batch's result, of exactly its shape and type. It may be `frames`
        itself.
    threads : int
        The most threads to use. Only arrays and columns large enough to gain are split.

    Returns
    -------
    str, bytes or numpy.ndarray
        The frames with their new last 24 bits: hex for a str, bytes for one frame in another form,
        and an (n, 14) uint8 array for a batch. An array 4 or 7 wide gives one 7 wide.

    Raises
    ------
    FrameError
        If a frame is malformed. Its `row` says which.
    ValueError, TypeError
        If another argument is out of range, or has the wrong length or type.

    Examples
    --------
    >>> mc.encode_ap("A00015B7C26E1370AA0000", "4D010D")
    'A00015B7C26E1370AA00005DD34A'
    >>> replies = np.zeros((3, 7), np.uint8)
    >>> mc.decode_ap(mc.encode_ap(replies, [1, 2, 3])).tolist()
    [1, 2, 3]
    """
    batch = FRAMES_OR_DATA.read(frames, bits, "raise", threads)
    return _encode(batch, ADDRESS.beside(batch, address), 0, False, out)


@s.decoder
def decode_ap(
    frames: Frames,
    *,
    bits: int | None = None,
    errors: Errors = "raise",
    out: Array | None = None,
    threads: int = 1,
) -> int | Words:
    """Recover the aircraft's address from replies with Address/Parity (AP).

    A damaged reply gives a wrong address, with no sign of it. `verify` judges replies that you
    asked for, and a `Receiver` judges those that you overheard.

    Parameters
    ----------
    frames : str, bytes, array or column
        One frame, in hex or as bytes; or a batch, such as an (n, 14) uint8 array, a list of
        strings, or a pandas, polars or Arrow column.
    bits : {56, 112}, optional
        The length of every frame. By default, each frame's first bit gives its length.
    errors : {"raise", "mark"}
        With ``"mark"``, a malformed row gives `INVALID` in place of an error.
    out : numpy.ndarray, optional
        An array to fill with a batch's result, of exactly its shape and type.
    threads : int
        The most threads to use. Only arrays and columns large enough to gain are split.

    Returns
    -------
    int or numpy.ndarray of uint32
        The address of each reply.

    Raises
    ------
    FrameError
        If a frame is malformed. Its `row` says which.
    ValueError, TypeError
        If another argument is out of range, or has the wrong length or type.

    Examples
    --------
    >>> hex(mc.decode_ap("A00015B7C26E1370AA00005DD34A"))
    '0x4d010d'
    """
    return _decode(FRAMES.read(frames, bits, errors, threads), AS_SYNDROME, 0, out)


@s.dp_encoder
def encode_dp(
    frames: Frames,
    address: Values,
    bds: Values,
    *,
    bits: int | None = None,
    out: Array | None = None,
    threads: int = 1,
) -> str | bytes | Bytes:
    """Put Data Parity (DP) on replies, which ties each to the register that it carries.

    DP is Address/Parity with the register's number XORed into the top byte of the address.

    Parameters
    ----------
    frames : str, bytes, array or column
        One frame, in hex or as bytes; or a batch, such as an (n, 14) uint8 array, a list of
        strings, or a pandas, polars or Arrow column. The last 24 bits may be left off.
    address : int, str or array
        The aircraft's 24-bit address, as a number or 6 hex digits: one, or one for each frame.
    bds : int, str or array
        The register that the reply carries, as ``0x40``, ``"40"`` or ``"4,0"``: one, or one for
        each frame.
    bits : {56, 112}, optional
        The length of every frame. By default, each frame's first bit gives its length.
    out : numpy.ndarray, optional
        An array to fill with a batch's result, of exactly its shape and type. It may be `frames`
        itself.
    threads : int
        The most threads to use. Only arrays and columns large enough to gain are split.

    Returns
    -------
    str, bytes or numpy.ndarray
        The frames with their new last 24 bits: hex for a str, bytes for one frame in another form,
        and an (n, 14) uint8 array for a batch. An array 4 or 7 wide gives one 7 wide.

    Raises
    ------
    FrameError
        If a frame is malformed. Its `row` says which.
    ValueError, TypeError
        If another argument is out of range, or has the wrong length or type.

    Examples
    --------
    >>> mc.encode_dp("A000000000000000000000", "5E401A", "4,0")
    'A000000000000000000000D6C28E'
    >>> replies = np.full((2, 14), 0xA0, np.uint8)
    >>> sent = mc.encode_dp(replies, 0x5E401A, [0x40, 0x50])
    >>> (mc.decode_dp(sent, 0x40) == 0x5E401A).tolist()
    [True, False]
    """
    batch = FRAMES_OR_DATA.read(frames, bits, "raise", threads)
    return _encode(batch, ADDRESS.beside(batch, address), REGISTER.beside(batch, bds), False, out)


@s.dp_decoder
def decode_dp(
    frames: Frames,
    bds: Values,
    *,
    bits: int | None = None,
    errors: Errors = "raise",
    out: Array | None = None,
    threads: int = 1,
) -> int | Words:
    """Recover the aircraft's address from replies with Data Parity (DP).

    A reply that is damaged, or that carries another register than `bds`, gives a wrong address.
    `verify` tells those cases apart.

    Parameters
    ----------
    frames : str, bytes, array or column
        One frame, in hex or as bytes; or a batch, such as an (n, 14) uint8 array, a list of
        strings, or a pandas, polars or Arrow column.
    bds : int, str or array
        The register that the reply carries, as ``0x40``, ``"40"`` or ``"4,0"``: one, or one for
        each frame.
    bits : {56, 112}, optional
        The length of every frame. By default, each frame's first bit gives its length.
    errors : {"raise", "mark"}
        With ``"mark"``, a malformed row gives `INVALID` in place of an error.
    out : numpy.ndarray, optional
        An array to fill with a batch's result, of exactly its shape and type.
    threads : int
        The most threads to use. Only arrays and columns large enough to gain are split.

    Returns
    -------
    int or numpy.ndarray of uint32
        The address of each reply.

    Raises
    ------
    FrameError
        If a frame is malformed. Its `row` says which.
    ValueError, TypeError
        If another argument is out of range, or has the wrong length or type.

    Examples
    --------
    >>> hex(mc.decode_dp("A000000000000000000000D6C28E", 0x40))
    '0x5e401a'
    """
    batch = FRAMES.read(frames, bits, errors, threads)
    return _decode(batch, AS_SYNDROME, REGISTER.beside(batch, bds), out)


@s.pi_encoder
def encode_pi(
    frames: Frames,
    code: Values = 0,
    *,
    bits: int | None = None,
    out: Array | None = None,
    threads: int = 1,
) -> str | bytes | Bytes:
    """Put Parity/Interrogator (PI) on squitters and all-call replies.

    PI is the parity XOR the code of the interrogator that asked.

    Parameters
    ----------
    frames : str, bytes, array or column
        One frame, in hex or as bytes; or a batch, such as an (n, 14) uint8 array, a list of
        strings, or a pandas, polars or Arrow column. The last 24 bits may be left off.
    code : int or array
        The interrogator code, from 0 to 79: one, or one for each frame. A squitter has 0.
    bits : {56, 112}, optional
        The length of every frame. By default, each frame's first bit gives its length.
    out : numpy.ndarray, optional
        An array to fill with a batch's result, of exactly its shape and type. It may be `frames`
        itself.
    threads : int
        The most threads to use. Only arrays and columns large enough to gain are split.

    Returns
    -------
    str, bytes or numpy.ndarray
        The frames with their new last 24 bits: hex for a str, bytes for one frame in another form,
        and an (n, 14) uint8 array for a batch. An array 4 or 7 wide gives one 7 wide.

    Raises
    ------
    FrameError
        If a frame is malformed. Its `row` says which.
    ValueError, TypeError
        If another argument is out of range, or has the wrong length or type.

    Examples
    --------
    >>> mc.encode_pi("5D484FDE", 22)
    '5D484FDEA248F5'
    """
    batch = FRAMES_OR_DATA.read(frames, bits, "raise", threads)
    return _encode(batch, CODE.beside(batch, code), 0, False, out)


@s.decoder
def decode_pi(
    frames: Frames,
    *,
    bits: int | None = None,
    errors: Errors = "raise",
    out: Array | None = None,
    threads: int = 1,
) -> int | Words:
    """Recover the interrogator code from squitters and all-call replies.

    Parameters
    ----------
    frames : str, bytes, array or column
        One frame, in hex or as bytes; or a batch, such as an (n, 14) uint8 array, a list of
        strings, or a pandas, polars or Arrow column.
    bits : {56, 112}, optional
        The length of every frame. By default, each frame's first bit gives its length.
    errors : {"raise", "mark"}
        With ``"mark"``, a malformed row gives `INVALID` in place of an error.
    out : numpy.ndarray, optional
        An array to fill with a batch's result, of exactly its shape and type.
    threads : int
        The most threads to use. Only arrays and columns large enough to gain are split.

    Returns
    -------
    int or numpy.ndarray of uint32
        The code of each frame, or `INVALID` where damage has made it more than 79.

    Raises
    ------
    FrameError
        If a frame is malformed. Its `row` says which.
    ValueError, TypeError
        If another argument is out of range, or has the wrong length or type.

    Examples
    --------
    >>> mc.decode_pi("5D484FDEA248F5")
    22
    """
    return _decode(FRAMES.read(frames, bits, errors, threads), AS_CODE, 0, out)


@s.address_encoder
def encode_uplink(
    frames: Frames,
    address: Values,
    *,
    bits: int | None = None,
    out: Array | None = None,
    threads: int = 1,
) -> str | bytes | Bytes:
    """Put Address/Parity on interrogations, which encode the address otherwise than replies do.

    Parameters
    ----------
    frames : str, bytes, array or column
        One frame, in hex or as bytes; or a batch, such as an (n, 14) uint8 array, a list of
        strings, or a pandas, polars or Arrow column. The last 24 bits may be left off.
    address : int, str or array
        The aircraft's 24-bit address, as a number or 6 hex digits: one, or one for each frame.
        All-calls go to ``0xFFFFFF``.
    bits : {56, 112}, optional
        The length of every frame. By default, each frame's first bit gives its length.
    out : numpy.ndarray, optional
        An array to fill with a batch's result, of exactly its shape and type. It may be `frames`
        itself.
    threads : int
        The most threads to use. Only arrays and columns large enough to gain are split.

    Returns
    -------
    str, bytes or numpy.ndarray
        The frames with their new last 24 bits: hex for a str, bytes for one frame in another form,
        and an (n, 14) uint8 array for a batch. An array 4 or 7 wide gives one 7 wide.

    Raises
    ------
    FrameError
        If a frame is malformed. Its `row` says which.
    ValueError, TypeError
        If another argument is out of range, or has the wrong length or type.

    Examples
    --------
    >>> mc.encode_uplink("20000000", "C051F6")
    '20000000000000'
    """
    batch = FRAMES_OR_DATA.read(frames, bits, "raise", threads)
    return _encode(batch, ADDRESS.beside(batch, address), 0, True, out)


@s.decoder
def decode_uplink(
    frames: Frames,
    *,
    bits: int | None = None,
    errors: Errors = "raise",
    out: Array | None = None,
    threads: int = 1,
) -> int | Words:
    """Recover the address that interrogations were sent to.

    A damaged interrogation gives a wrong address, with no sign of it.

    Parameters
    ----------
    frames : str, bytes, array or column
        One frame, in hex or as bytes; or a batch, such as an (n, 14) uint8 array, a list of
        strings, or a pandas, polars or Arrow column.
    bits : {56, 112}, optional
        The length of every frame. By default, each frame's first bit gives its length.
    errors : {"raise", "mark"}
        With ``"mark"``, a malformed row gives `INVALID` in place of an error.
    out : numpy.ndarray, optional
        An array to fill with a batch's result, of exactly its shape and type.
    threads : int
        The most threads to use. Only arrays and columns large enough to gain are split.

    Returns
    -------
    int or numpy.ndarray of uint32
        The address of each interrogation.

    Raises
    ------
    FrameError
        If a frame is malformed. Its `row` says which.
    ValueError, TypeError
        If another argument is out of range, or has the wrong length or type.

    Examples
    --------
    >>> hex(mc.decode_uplink("20000000000000"))
    '0xc051f6'
    """
    return _decode(FRAMES.read(frames, bits, errors, threads), AS_UPLINK_ADDRESS, 0, out)


def pack(
    frames: Frames,
    *,
    bits: int | None = None,
    errors: Errors = "raise",
    out: Bytes | None = None,
    threads: int = 1,
) -> Bytes:
    """Convert frames to an (n, 14) uint8 array, the form that every call reads fastest.

    Parameters
    ----------
    frames : str, bytes, array or column
        One frame, in hex or as bytes; or a batch, such as an (n, 14) uint8 array, a list of
        strings, or a pandas, polars or Arrow column.
    bits : {56, 112}, optional
        The length of every frame. By default, each frame's first bit gives its length.
    errors : {"raise", "mark"}
        With ``"mark"``, a malformed row becomes zeros in place of an error. **A row of zeros reads
        as a sound frame**: it is a DF0 whose syndrome is 0. To tell such rows, compare
        ``syndrome(frames, errors="mark")`` of the *input* with `INVALID`.
    out : numpy.ndarray, optional
        An array to fill with a batch's result, of exactly its shape and type.
    threads : int
        The most threads to use. Only arrays and columns large enough to gain are split.

    Returns
    -------
    numpy.ndarray of uint8
        A row for each frame, even if there is only one. A short frame is at the left of its row.

    Raises
    ------
    FrameError
        If a frame is malformed. Its `row` says which.
    ValueError, TypeError
        If another argument is out of range, or has the wrong length or type.

    Examples
    --------
    >>> texts = ["5D484FDEA248F5", "not a frame"]
    >>> rows = mc.pack(texts, errors="mark")
    >>> mc.syndrome(rows).tolist()  # the second looks sound
    [22, 0]
    >>> is_frame = mc.syndrome(texts, errors="mark") != mc.INVALID
    >>> rows[is_frame].shape
    (1, 14)
    """
    batch = FRAMES.read(frames, bits, errors, threads)
    if out is not None:
        check_output(batch, out, _BYTES, LONG_BYTES, None, None)
    return batch.kernel.codec.pack(batch, out)


@s.speller
def to_hex(
    frames: Frames, *, bits: int | None = None, out: Array | None = None, threads: int = 1
) -> str | Array:
    """Write frames as upper-case hex, of 14 or 28 digits.

    Parameters
    ----------
    frames : str, bytes, array or column
        One frame, in hex or as bytes; or a batch, such as an (n, 14) uint8 array, a list of
        strings, or a pandas, polars or Arrow column.
    bits : {56, 112}, optional
        The length of every frame. By default, each frame's first bit gives its length.
    out : numpy.ndarray, optional
        An array to fill with a batch's result, of exactly its shape and type.
    threads : int
        The most threads to use. Only arrays and columns large enough to gain are split.

    Returns
    -------
    str or numpy.ndarray of U28
        The text of each frame.

    Raises
    ------
    FrameError
        If a frame is malformed. Its `row` says which.
    ValueError, TypeError
        If another argument is out of range, or has the wrong length or type.

    Examples
    --------
    >>> mc.to_hex(bytes([0x5D, 0x48, 0x4F, 0xDE, 0xA2, 0x48, 0xF5]))
    '5D484FDEA248F5'
    """
    batch = FRAMES.read(frames, bits, "raise", threads)
    if out is not None:
        check_output(batch, out, _HEX, 0, None, None)
    return batch.kernel.codec.to_hex(batch, out)

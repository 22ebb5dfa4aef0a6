"""Each builder takes a function of pyModeS and gives its stand-in. Compiled: see the .pxd."""

from collections.abc import Callable
from typing import Any, TypeAlias

from .._backend.interface import AS_SYNDROME, AS_UPLINK_ADDRESS
from .._backend.interface.calls import Batch
from ..frames.reader import FRAMES

_Function: TypeAlias = Callable[..., Any]

# pyModeS's calls have no options to read, so the last batch serves again, on its own kernel.
# Threads can share it: a native call on one str runs no Python, and so never gives up the GIL.
_spare: "Batch | None" = None


def _new_batch(msg: str) -> Batch:
    global _spare
    batch = FRAMES.read(msg, None, "mark", 1)
    if batch.kernel.address:  # the twin is too slow to stay on once its block has ended
        _spare = batch
    return batch


def _read(msg: Any, reading: int) -> Any:
    """None unless it is 14 or 28 hex digits. As in pyModeS, the first bit plays no part."""
    if type(msg) is not str:
        return None
    text = msg
    size = len(text)
    if (size - 14) * (size - 28):  # one test, since no processor can guess which length is next
        return None
    batch = _spare
    if batch is None:
        batch = _new_batch(msg)
    batch.source, batch.bits = msg, 4 * size
    value = batch.kernel.codec.decode(batch, reading, 0, None)
    if batch.failures:
        return None
    return value


def for_crc_2(original: _Function) -> _Function:
    def crc(msg: str, encode: bool = False) -> Any:
        """The syndrome of a hex message; with `encode`, its parity."""
        value = _read(msg, AS_SYNDROME) if type(encode) is bool else None
        if value is None:
            return original(msg) if encode is False else original(msg, encode)
        return value ^ int(msg[-6:], 16) if encode else value

    return crc


def for_crc_3(original: _Function) -> _Function:
    def crc(msg: str) -> Any:
        """The syndrome of a hex message."""
        value = _read(msg, AS_SYNDROME)
        return original(msg) if value is None else value

    return crc


def for_icao(original: _Function, spell: Callable[[str], str] = str) -> _Function:
    def icao(msg: str) -> Any:
        """The address as 6 hex digits, or None for a format that has none."""
        value = _read(msg, AS_SYNDROME)
        if value is None:
            return original(msg)
        df = int(msg[:2], 16) >> 3
        if df in (11, 17, 18):
            return spell(msg[2:8])
        return f"{value:06X}" if df in (0, 4, 5, 16, 20, 21) else None

    return icao


def for_icao_3(original: _Function) -> _Function:
    return for_icao(original, str.upper)


def for_uplink_icao(original: _Function) -> _Function:
    def uplink_icao(msg: str) -> Any:
        """The address that an interrogation was sent to, as 6 hex digits."""
        value = _read(msg, AS_UPLINK_ADDRESS)
        return original(msg) if value is None else f"{value:06X}"

    return uplink_icao


def for_crc_remainder(original: _Function) -> _Function:
    def crc_remainder(n: int, length: int) -> Any:
        """The syndrome of a message of `length` bits, held in an int."""
        if type(n) is int and type(length) is int and length in (56, 112) and not n >> length:
            return _read(n.to_bytes(length >> 3).hex(), AS_SYNDROME)
        return original(n, length)

    return crc_remainder

"""Each builder takes a function of pyModeS and gives its stand-in. Compiled: see the .pxd."""

# mypy: disable-error-code="no-any-return"

import sys
from collections.abc import Callable
from typing import Any, TypeAlias

from .._backend.interface import AS_SYNDROME, AS_UPLINK_ADDRESS
from .._backend.interface.calls import Batch
from ..frames.reader import FRAMES

_Function: TypeAlias = Callable[..., Any]

# pyModeS's calls have no options to read, so the last batch serves again, on its own kernel.
# Threads can share it: a native call on one str runs no Python, and so never gives up the GIL.
# Where there may be no GIL, each call has a batch of its own.
_spare: "Batch | None" = None
_HAS_GIL = "free-threading" not in sys.version


def _new_batch(msg: str) -> Batch:
    global _spare
    batch = FRAMES.read(msg, None, "mark", 1)
    if (
        _HAS_GIL and batch.kernel.address
    ):  # the twin is too slow to stay on once its block has ended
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
    def crc(msg: str, encode: bool = False) -> int:
        """Compute the syndrome of a message, as pyModeS's `crc` and `crc_legacy` do.

        Parameters
        ----------
        msg : str
            A message of 14 or 28 hex digits. Its length counts, and not its first bit.
        encode : bool
            If True, give the parity of the message's data, whatever its last 24 bits hold.

        Returns
        -------
        int
            The syndrome, or the parity.

        Raises
        ------
        ValueError
            If it is not such a message, and pyModeS is not there to be asked. Where pyModeS has
            this function, its answer or its error is passed on.

        Examples
        --------
        >>> from modescrc.compat import pymodes
        >>> pymodes.crc("8D4840D6202CC371C32CE0576098"), pymodes.crc_legacy("5D484FDEA248F5")
        (0, 22)
        """
        value = _read(msg, AS_SYNDROME) if type(encode) is bool else None
        if value is None:
            return original(msg) if encode is False else original(msg, encode)
        return value ^ int(msg[-6:], 16) if encode else value

    return crc


def for_crc_3(original: _Function) -> _Function:
    def crc(msg: str) -> int:
        """The syndrome of a hex message."""
        value = _read(msg, AS_SYNDROME)
        return original(msg) if value is None else value

    return crc


def for_icao(original: _Function, spell: Callable[[str], str] = str) -> _Function:
    def icao(msg: str) -> str | None:
        """Give the address of the aircraft that sent a message, as pyModeS's `icao` does.

        Parameters
        ----------
        msg : str
            A message of 14 or 28 hex digits. Its length counts, and not its first bit.

        Returns
        -------
        str or None
            6 hex digits, or None for a format that has no address.

        Raises
        ------
        ValueError
            If it is not such a message, and pyModeS is not there to be asked. Where pyModeS has
            this function, its answer or its error is passed on.

        Examples
        --------
        >>> from modescrc.compat import pymodes
        >>> pymodes.icao("A00015B7C26E1370AA00005DD34A")
        '4D010D'
        """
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
    def uplink_icao(msg: str) -> str:
        """Give the address that an interrogation was sent to, as pyModeS 2's `uplink_icao` does.

        Parameters
        ----------
        msg : str
            A message of 14 or 28 hex digits. Its length counts, and not its first bit.

        Returns
        -------
        str
            6 hex digits.

        Raises
        ------
        ValueError
            If it is not such a message, and pyModeS is not there to be asked. Where pyModeS has
            this function, its answer or its error is passed on.

        Examples
        --------
        >>> from modescrc.compat import pymodes
        >>> pymodes.uplink_icao("20000000000000")
        'C051F6'
        """
        value = _read(msg, AS_UPLINK_ADDRESS)
        return original(msg) if value is None else f"{value:06X}"

    return uplink_icao


def for_crc_remainder(original: _Function) -> _Function:
    def crc_remainder(n: int, length: int) -> int:
        """Compute the syndrome of a message held in an int, as pyModeS 3's `crc_remainder` does.

        Parameters
        ----------
        n : int
            The message, with its first bit highest.
        length : {56, 112}
            Its length in bits.

        Returns
        -------
        int
            The syndrome.

        Raises
        ------
        ValueError
            If it is not such a message, and pyModeS is not there to be asked. Where pyModeS has
            this function, its answer or its error is passed on.

        Examples
        --------
        >>> from modescrc.compat import pymodes
        >>> pymodes.crc_remainder(0x5D484FDEA248F5, 56)
        22
        """
        if type(n) is int and type(length) is int and length in (56, 112) and not n >> length:
            return _read(n.to_bytes(length >> 3).hex(), AS_SYNDROME)
        return original(n, length)

    return crc_remainder

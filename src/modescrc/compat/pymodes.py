"""pyModeS's parity functions, with the same signatures and results.

`install()` puts them into pyModeS 2 or 3. Like pyModeS, they go by a message's length and
not by its first bit. Anything but 14 or 28 hex digits is handed to pyModeS's own function,
so that its errors stay its own.
"""

import re
import sys
import threading
from collections.abc import Callable
from functools import cache, update_wrapper
from importlib import import_module
from typing import Any, TypeAlias

from .._backend import with_shortcut
from ..codec import decode_uplink, syndrome

__all__ = ["crc", "crc_legacy", "crc_remainder", "icao", "install", "uninstall", "uplink_icao"]

_Function: TypeAlias = Callable[..., Any]
_Builder: TypeAlias = Callable[[_Function], _Function]  # from the original to its stand-in


def _syndrome_by_length(msg: object) -> int | None:
    if type(msg) is not str or not re.fullmatch(r"(?:[0-9a-fA-F]{14}){1,2}", msg):
        return None
    return int(syndrome(msg, bits=4 * len(msg)))


_syndrome = with_shortcut(_syndrome_by_length)


def _crc_2(original: _Function) -> _Function:
    def crc(msg: str, encode: bool = False) -> Any:
        """The syndrome of a hex message; with `encode`, its parity."""
        value = _syndrome(msg) if type(encode) is bool else None
        if value is None:
            return original(msg) if encode is False else original(msg, encode)
        return value ^ int(msg[-6:], 16) if encode else value

    return with_shortcut(crc)


def _crc_3(original: _Function) -> _Function:
    def crc(msg: str) -> Any:
        """The syndrome of a hex message."""
        value = _syndrome(msg)
        return original(msg) if value is None else value

    return with_shortcut(crc)


def _icao(original: _Function, spell: Callable[[str], str] = str) -> _Function:
    def icao(msg: str) -> Any:
        """The address as 6 hex digits, or None for a format that has none."""
        value = _syndrome(msg)
        if value is None:
            return original(msg)
        df = int(msg[:2], 16) >> 3
        if df in (11, 17, 18):
            return spell(msg[2:8])
        return f"{value:06X}" if df in (0, 4, 5, 16, 20, 21) else None

    return icao


def _icao_3(original: _Function) -> _Function:
    return _icao(original, str.upper)


def _uplink_icao(original: _Function) -> _Function:
    def uplink_icao(msg: str) -> Any:
        """The address that an interrogation was sent to, as 6 hex digits."""
        if _syndrome(msg) is None:
            return original(msg)
        return f"{decode_uplink(msg, bits=4 * len(msg)):06X}"

    return uplink_icao


def _crc_remainder(original: _Function) -> _Function:
    def crc_remainder(n: int, length: int) -> Any:
        """The syndrome of a message of `length` bits, held in an int."""
        if type(n) is int and type(length) is int and length in (56, 112) and not n >> length:
            return _syndrome(n.to_bytes(length >> 3).hex())
        return original(n, length)

    return crc_remainder


_LAYOUTS: dict[int, list[tuple[str, str, _Builder]]] = {
    2: [
        ("c_common", "crc", _crc_2),
        ("c_common", "icao", _icao),
        ("py_common", "crc", _crc_2),
        ("py_common", "crc_legacy", _crc_2),
        ("py_common", "icao", _icao),
        ("decoder.uplink", "uplink_icao", _uplink_icao),
    ],
    3: [
        ("_bits", "crc_remainder", _crc_remainder),
        ("util", "crc", _crc_3),
        ("util", "icao", _icao_3),
    ],
}
_PROBES = ("8d406b902015a678d4d220aa4bda", "A000139381951536E024D4CCF6B5", "5D484FDEA248F5")

_lock = threading.Lock()
_installed: list[tuple[_Function, _Function]] = []  # original, stand-in


def _originals() -> tuple[int, list[tuple[str, _Function, _Builder]]]:
    """pyModeS's major version, and its own parity functions."""
    package = import_module("pyModeS")
    major = 2 if hasattr(package, "py_common") or hasattr(package, "c_common") else 3
    found = []
    for module, name, build in _LAYOUTS[major]:
        try:
            function = getattr(import_module(f"pyModeS.{module}"), name)
        except (ImportError, AttributeError) as error:
            if module == "c_common" and isinstance(error, ImportError):
                continue  # pyModeS 2 can be installed without its extension
            raise RuntimeError(
                f"unknown pyModeS layout: it has no {module}.{name}. "
                "Versions 2.22 and 3.6 are known; nothing was changed"
            ) from error
        original = next((old for old, new in _installed if new is function), function)
        found.append((name, original, build))
    return major, found


def _check_agreement(name: str, original: _Function, stand_in: _Function) -> None:
    for msg in _PROBES:
        arguments = (int(msg, 16), 4 * len(msg)) if name == "crc_remainder" else (msg,)
        try:
            agrees = original(*arguments) == stand_in(*arguments)
        except Exception:  # whatever it raised, it is not the function that we know
            agrees = False
        if not agrees:
            raise RuntimeError(
                f"unknown pyModeS layout: its {name} gives another result for {msg}; "
                "nothing was changed"
            )


def _rebind(pairs: list[tuple[_Function, _Function]]) -> None:
    """pyModeS copies its functions from module to module, so every copy is replaced."""
    replacements = {id(old): new for old, new in pairs}
    for module_name, module in list(sys.modules.items()):
        if module_name.partition(".")[0] == "pyModeS":
            for name, value in list(getattr(module, "__dict__", {}).items()):
                if id(value) in replacements:
                    setattr(module, name, replacements[id(value)])


def install() -> None:
    """Speed up pyModeS's parity. Names that your own modules have imported stay as they are."""
    with _lock:
        if _installed:
            return
        pairs: list[tuple[_Function, _Function]] = []
        for name, original, build in _originals()[1]:
            pairs.append((original, update_wrapper(build(original), original)))
            _check_agreement(name, *pairs[-1])
        _installed.extend(pairs)
        _rebind(pairs)


def uninstall() -> None:
    """Give pyModeS its own functions back."""
    with _lock:
        _rebind([(new, old) for old, new in _installed])
        _installed.clear()


@cache
def _available() -> tuple[int, dict[str, _Function]]:
    try:
        major, found = _originals()
    except (ImportError, RuntimeError):
        return 2, {}
    return major, {name: function for name, function, _ in reversed(found)}


def _handed_to(name: str) -> _Function:
    def original(*arguments: Any) -> Any:
        if name not in (functions := _available()[1]):
            raise ValueError(f"{name}{arguments!r}: not a message of 56 or 112 bits")
        return functions[name](*arguments)

    return original


def _as_installed(address: str) -> str:
    """pyModeS 2 keeps the letter case, and 3 does not."""
    upper = address.upper()
    return upper if upper == address or _available()[0] == 3 else address


def _published(name: str, function: _Function) -> _Function:
    function.__name__ = function.__qualname__ = name  # so that it can be pickled
    return function


crc = _published("crc", _crc_2(_handed_to("crc")))
crc_legacy = _published("crc_legacy", _crc_2(_handed_to("crc_legacy")))
crc_remainder = _published("crc_remainder", _crc_remainder(_handed_to("crc_remainder")))
icao = _published("icao", _icao(_handed_to("icao"), _as_installed))
uplink_icao = _published("uplink_icao", _uplink_icao(_handed_to("uplink_icao")))

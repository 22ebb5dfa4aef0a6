"""pyModeS's parity functions, with the same signatures and results.

`install()` puts them into pyModeS 2 or 3. Like pyModeS, they go by a message's length and
not by its first bit. Anything but 14 or 28 hex digits is handed to pyModeS's own function,
so that its errors stay its own.
"""

import sys
import threading
from collections.abc import Callable
from functools import cache, update_wrapper
from importlib import import_module
from typing import Any, TypeAlias

from ..signatures import resolve_annotations
from . import _stand_ins as stand_ins

__all__ = ["crc", "crc_legacy", "crc_remainder", "icao", "install", "uninstall", "uplink_icao"]

_Function: TypeAlias = Callable[..., Any]
_Builder: TypeAlias = Callable[[_Function], _Function]  # from the original to its stand-in


_LAYOUTS: dict[int, list[tuple[str, str, _Builder]]] = {
    2: [
        ("c_common", "crc", stand_ins.for_crc_2),
        ("c_common", "icao", stand_ins.for_icao),
        ("py_common", "crc", stand_ins.for_crc_2),
        ("py_common", "crc_legacy", stand_ins.for_crc_2),
        ("py_common", "icao", stand_ins.for_icao),
        ("decoder.uplink", "uplink_icao", stand_ins.for_uplink_icao),
    ],
    3: [
        ("_bits", "crc_remainder", stand_ins.for_crc_remainder),
        ("util", "crc", stand_ins.for_crc_3),
        ("util", "icao", stand_ins.for_icao_3),
    ],
}
_PROBES = ("8d406b902015a678d4d220aa4bda", "A000139381951536E024D4CCF6B5", "5D484FDEA248F5")

_lock = threading.RLock()  # a signal handler may uninstall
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
    """Replace pyModeS's parity functions by faster ones that give the same answers.

    Call it before your own ``from pyModeS import crc``: names that your modules have already
    imported stay as they are. A second call does nothing.

    Raises
    ------
    ImportError
        If pyModeS is not installed.
    RuntimeError
        If one of its functions is missing or answers differently. Nothing is changed then.

    Examples
    --------
    >>> import pyModeS.util
    >>> from modescrc.compat import pymodes
    >>> pymodes.install()
    >>> pyModeS.util.icao("A00015B7C26E1370AA00005DD34A")
    '4D010D'
    >>> pymodes.uninstall()
    """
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
    """Give pyModeS its own functions back. If `install` was not called, nothing happens.

    Examples
    --------
    >>> import pyModeS.util
    >>> from modescrc.compat import pymodes
    >>> original = pyModeS.util.crc
    >>> pymodes.install()
    >>> pymodes.uninstall()
    >>> pyModeS.util.crc is original
    True
    """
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
    resolve_annotations(function)
    return function


crc = _published("crc", stand_ins.for_crc_2(_handed_to("crc")))
crc_legacy = _published("crc_legacy", stand_ins.for_crc_2(_handed_to("crc_legacy")))
crc_remainder = _published(
    "crc_remainder", stand_ins.for_crc_remainder(_handed_to("crc_remainder"))
)
icao = _published("icao", stand_ins.for_icao(_handed_to("icao"), _as_installed))
uplink_icao = _published("uplink_icao", stand_ins.for_uplink_icao(_handed_to("uplink_icao")))

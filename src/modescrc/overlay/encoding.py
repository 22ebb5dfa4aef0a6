"""Writing interrogations. Compiled, with the types in encoding.pxd."""

# mypy: disable-error-code="overload-overlap"

from typing import Any, NoReturn, overload

import numpy as np

from .._backend import backend
from .._backend.interface import LAST_CODE, SHORT_BYTES, PerRow
from .._backend.interface.subfields import DEFAULT_REGISTER, MESSAGE_FORMATS, SUBFIELDS
from ..frames.arguments import ADDRESS, COMMANDED, REGISTER_OR_NONE, Field
from ..frames.forms import Bytes, Raw, Switches, Value, Values, rereadable


class _Default(int):
    """A default that gives way where the format or the subfields rule it out."""


_REGISTER_40, _WITH_OVERLAY = _Default(DEFAULT_REGISTER), _Default(True)

_MESSAGE = (1 << 56) - 1, -1, 14, "7 bytes, 14 hex digits or an int"
_FIELDS = {
    "address": ADDRESS,
    "bds": REGISTER_OR_NONE,
    "overlay": COMMANDED,
    "uf": Field("uf", 24),
    "code": Field("code", LAST_CODE, -1),
    **{name: Field(name, places[0].highest, -1) for name, places in SUBFIELDS.items()},
    **{name: Field(name, *_MESSAGE) for name in MESSAGE_FORMATS},
}


def _message_numbers(value: Any) -> Any:
    value = rereadable(value)
    if isinstance(value, (bytes, bytearray, memoryview)) and len(value) == SHORT_BYTES:
        return int.from_bytes(value)
    if isinstance(value, np.ndarray) and value.dtype == np.uint8 and value.shape[-1:] == (7,):
        padded = np.zeros((*value.shape[:-1], 8), np.uint8)
        padded[..., 1:] = value
        return padded.view(">i8")[..., 0]
    return [_message_numbers(item) for item in value] if isinstance(value, (list, tuple)) else value


def _checked(name: str, values: Values, count: int | None) -> PerRow:
    if name not in _FIELDS:
        known = ", ".join([*SUBFIELDS, *MESSAGE_FORMATS, "code"])
        raise TypeError(f"an interrogation has no subfield {name!r}; choose from {known}")
    field = _FIELDS[name]
    if name not in MESSAGE_FORMATS:
        return field.column(values, count)
    numbers = field.column(_message_numbers(values), count)
    return numbers if isinstance(numbers, int) else numbers.astype(np.int64, copy=False)


def _refuse(given: dict[str, PerRow], defaults: tuple[bool, bool], row: int) -> NoReturn:
    """The twin works one request out by the rules, and so can say which of them it breaks."""
    from .._backend.twin.request import head_of

    varies = any(np.size(values) > 1 for name, values in given.items() if name != "address")
    one = {name: v if isinstance(v, int) else int(v[row]) for name, v in given.items()}
    try:
        head_of(one, *defaults)
    except ValueError as error:
        raise ValueError(f"row {row}: {error}" if varies else str(error)) from None
    raise RuntimeError(f"the backends disagree on the request {one}")


@overload
def encode_interrogation(
    address: Value,
    bds: Value = ...,
    overlay: Value = ...,
    uf: Value = 4,
    di: Value = None,
    **subfields: "Value | Raw",
) -> bytes: ...
@overload
def encode_interrogation(
    address: Values,
    bds: Values = ...,
    overlay: Values = ...,
    uf: Values = 4,
    di: Values = None,
    **subfields: Values,
) -> Bytes: ...
def encode_interrogation(
    address: Values,
    bds: Values | None = _REGISTER_40,
    overlay: Switches = _WITH_OVERLAY,
    uf: Values = 4,
    di: Values | None = None,
    **subfields: Values,
) -> bytes | Bytes:
    """Write interrogations that ask an aircraft for a register, by default with Data Parity.

    Every argument takes one value, or one for each interrogation.

    Parameters
    ----------
    address : int, str or array
        The aircraft's address, as a number or 6 hex digits. All-calls go to ``0xFFFFFF``.
    bds : int, str, None or array
        The register to ask for, which is 0x40 by default. None or -1 asks for no register. The
        default gives way to `rr`, `rrs` or `sd`, and to formats that cannot ask for one.
    overlay : bool or array
        Whether to command Data Parity. The default, True, gives way to `ovc` or `sd`, and is off
        where no register is asked for.
    uf : int or array
        The uplink format: 0, 4, 5, 11, 16, 20 or 21.
    di : int or array, optional
        The designator, which says how the subfields of SD are laid out. By default it is the first
        of 0, 7, 3, 1 and 2 that can carry the request.
    **subfields : int or array
        Any other subfields, by their lower-case names; those left out are zero. `code` stands for
        an all-call's CL and IC. `ma` and `mu` may also be 7 bytes or 14 hex digits.

    Returns
    -------
    bytes or numpy.ndarray
        One interrogation, or an (n, 14) uint8 array if any argument has several values.

    Raises
    ------
    ValueError
        If a value is out of range, or the format or designator cannot carry the request.
    TypeError
        If there is no subfield of that name.

    Notes
    -----
    Which subfields exist depends on the format, and on the designator:

    ==============  ==========================================================
    UF4, 5, 20, 21  ``pc``, ``rr``, ``di``, ``sd``; and ``ma`` in UF20 and 21
    DI 0            ``iis``, ``ovc``
    DI 1            ``iis``, ``mbs``, ``mes``, ``los``, ``rss``, ``tms``
    DI 2            ``tcs``, ``rcs``, ``sas``
    DI 3            ``sis``, ``lss``, ``rrs``, ``ovc``
    DI 7            ``iis``, ``rrs``, ``los``, ``ovc``, ``tms``
    UF11            ``pr``, ``ic``, ``cl``
    UF0, 16         ``rl``, ``aq``; and ``ds`` in UF0, or ``mu`` in UF16
    ==============  ==========================================================

    A register's high digit is `rr` minus 16, its low digit is `rrs`, and `ovc` commands Data
    Parity.

    Examples
    --------
    >>> mc.decode_interrogation(mc.encode_interrogation("4840D6", bds=0x5F)).di
    7
    >>> mc.encode_interrogation("4840D6", bds=[0x40, 0x50, None]).shape
    (3, 14)
    """
    arguments = {"address": address, "uf": uf, "di": di, "bds": bds, "overlay": overlay}
    arguments.update(subfields)
    given, count = {}, None
    for name, values in arguments.items():
        if type(values) is not _Default and (values is not None or name != "di"):
            column = given[name] = _checked(name, values, count)
            count = count if isinstance(column, int) else len(column)
    defaults = (
        bds is _REGISTER_40 and not ("rr" in given or "rrs" in given or "sd" in given),
        overlay is _WITH_OVERLAY and not ("ovc" in given or "sd" in given),
    )
    frames, wrong_row = backend().overlay.write_interrogations(given, *defaults, count)
    if frames is None:
        _refuse(given, defaults, wrong_row)
    return frames  # type: ignore[no-any-return]

"""Writing interrogations."""

import math
from contextlib import suppress
from typing import Any

import numpy as np

from .._backend import current
from .._backend.interface import LONG_BYTES, SHORT_BYTES, Array, Column
from ..frames.arguments import ADDRESS, CODE, COMMANDED, REGISTER_OR_NONE, Field
from ..frames.forms import Values
from .request import DEFAULT_REGISTER, Request
from .subfields import MESSAGE_FORMATS, SUBFIELDS


class _Default(int):
    """A default that gives way where the format or the subfields rule it out."""


_REGISTER_40, _WITH_OVERLAY = _Default(DEFAULT_REGISTER), _Default(True)

_MESSAGE = Field("ma", (1 << 56) - 1, -1, "([0-9a-f]{14})", "7 bytes, 14 hex digits or an int")
_FIELDS = {
    "address": ADDRESS,
    "bds": REGISTER_OR_NONE,
    "overlay": COMMANDED,
    "uf": Field("uf", 24),
    "code": CODE._replace(low=-1),
    **{name: Field(name, places[0].highest, -1) for name, places in SUBFIELDS.items()},
    **{name: _MESSAGE._replace(name=name) for name in MESSAGE_FORMATS},
}
_TYPES = {"sd": np.int32, **dict.fromkeys(MESSAGE_FORMATS, np.int64)}


def _message_numbers(value: Any) -> Any:
    if isinstance(value, bytes | bytearray | memoryview) and len(value) == SHORT_BYTES:
        return int.from_bytes(value)
    if isinstance(value, np.ndarray) and value.dtype == np.uint8 and value.shape[-1:] == (7,):
        padded = np.zeros((*value.shape[:-1], 8), np.uint8)
        padded[..., 1:] = value
        return padded.view(">i8")[..., 0]
    return [_message_numbers(item) for item in value] if isinstance(value, list | tuple) else value


def _checked(arguments: dict[str, Values]) -> tuple[dict[str, Column], int | None]:
    """Also the number of rows, if any argument has a value a row."""
    columns, count = {}, None
    for name, value in arguments.items():
        if name not in _FIELDS:
            known = ", ".join([*SUBFIELDS, *MESSAGE_FORMATS, "code"])
            raise TypeError(f"an interrogation has no subfield {name!r}; choose from {known}")
        value = _message_numbers(value) if name in MESSAGE_FORMATS else value
        column = columns[name] = _FIELDS[name].column(value, count)
        count = count if isinstance(column, int) else len(column)
    return columns, count


def _heads(given: dict[str, Array], defaults: tuple[bool, bool], count: int) -> Array:
    """A large batch repeats few requests, so each of those is worked out only once."""
    varying = {name: values for name, values in given.items() if len(values) > 1}
    shape = [current().bits_in(values + 1) + 1 for values in varying.values()]  # -1 comes first
    if varying and math.prod(shape) <= count:
        first, *others = varying.values()
        index = (first + 1).astype(np.intp)
        for values, size in zip(others, shape[1:], strict=True):
            index *= size
            index += values + 1
        table = np.zeros(math.prod(shape), np.uint32)
        table[index] = 1
        used = np.flatnonzero(table)
        distinct = {
            name: (values - 1).astype(varying[name].dtype)
            for name, values in zip(varying, np.unravel_index(used, shape), strict=True)
        }
        with suppress(ValueError):  # it is raised again below, with its row
            table[used] = Request(given | distinct, defaults).heads()
            return table.take(index, mode="wrap")
    return Request(given, defaults).heads()


def encode_interrogation(
    address: Values,
    bds: Values = _REGISTER_40,
    overlay: Values = _WITH_OVERLAY,
    uf: Values = 4,
    di: Values = None,
    **subfields: Values,
) -> Any:
    """An interrogation as bytes, or an (n, 14) uint8 array if any argument has a value a row.

    It asks for register `bds` (None: no register), with Data Parity unless `overlay` is
    False. `di=None` chooses a DI that can carry the request. Subfields go by their
    lower-case names, and are zero if left out; `code` is an all-call's CL and IC.

    Left at its default, `bds` gives way to `rr`, `rrs` or `sd`, and to formats that ask for
    no register; `overlay` gives way to `ovc` or `sd`, and is off where no register is asked for.
    """
    arguments = {"address": address, "uf": uf, "di": di, "bds": bds, "overlay": overlay}
    arguments = {k: v for k, v in (arguments | subfields).items() if not isinstance(v, _Default)}
    columns, count = _checked(arguments)
    addresses = columns.pop("address")
    given = {
        name: np.array(value, _TYPES.get(name, np.int16), ndmin=1)
        for name, value in columns.items()
    }
    rows = np.zeros((1 if count is None else count, LONG_BYTES), np.uint8)
    for name in MESSAGE_FORMATS.keys() & given:
        messages = rows[:, 3:11].view(">i8")[:, 0]
        np.maximum(messages, given[name], out=messages)
        given[name] = (given[name] > 0).astype(np.int16)
    defaults = (
        bds is _REGISTER_40 and not subfields.keys() & {"rr", "rrs", "sd"},
        overlay is _WITH_OVERLAY and not subfields.keys() & {"ovc", "sd"},
    )
    rows[:, :4].view(np.uint32)[:, 0] = _heads(given, defaults, len(rows))
    all_short = given["uf"].max(initial=0) < 16  # then the division stops after 7 bytes
    current().encode(rows, 56 if all_short else 0, addresses, 0, True, rows)
    if count is not None:
        return rows
    return rows.tobytes()[: SHORT_BYTES if all_short else LONG_BYTES]

"""From the rows of a table to what each one asked for."""

import argparse
from collections.abc import Iterable, Iterator
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

from ..._backend.interface import INVALID, Array
from ..._backend.interface.scanning import Note
from ..._backend.interface.subfields import ALL_CALL_ADDRESS
from ...capture import CaptureError
from ...capture.hints import Wanted
from ...codec import syndrome
from ...overlay.interrogation import decode_interrogation
from .column import FIRST_ROWS, Column, Fits, Readings
from .spellings import Kind, address_of, overlay_of, register_of, with_digits_exchanged

ROLES = "address", "register", "overlay", "interrogation"
_NAMES = ("icao24", "icao", "address"), ("bds", "register"), ("overlay",), ("interrogation",)
_USUAL_REGISTERS = 0x10, 0x17, 0x20, 0x30, 0x40, 0x44, 0x45, 0x50, 0x60


class Problem(IntEnum):
    """Why a row could not be judged."""

    NONE = 0
    BAD_ADDRESS = 1
    UNCERTAIN_ADDRESS = 2
    BAD_REGISTER = 3
    UNCERTAIN_REGISTER = 4
    BAD_OVERLAY = 5
    BAD_INTERROGATION = 6
    NO_FRAME = 7
    CUT_FRAME = 8
    SPREADSHEET_NUMBER = 9


_OF_NOTE = np.full(len(Note), Problem.NO_FRAME, np.uint8)
_OF_NOTE[[0, Note.CUT_FRAME]] = Problem.NONE, Problem.CUT_FRAME
_OF_NOTE[Note.SPREADSHEET_NUMBER] = Problem.SPREADSHEET_NUMBER


class Rows(NamedTuple):
    """A batch of a table. `cells` and `is_number` have an array or None for each of ROLES."""

    place: Array
    time: Array
    frames: Array
    fault: Array
    cells: list[Any]
    is_number: list[Any]


class Requests(NamedTuple):
    address: Array  # uint32; INVALID where it is unreadable
    bds: Array  # int16; -1 for none
    overlay: Array  # bool
    problem: Array  # uint8
    restored: "Array | None"  # the rows whose address had been altered


def wanted(options: argparse.Namespace) -> list[Wanted]:
    """Columns that a flag has ruled out are not looked for."""
    choices = [getattr(options, f"{role}_column") for role in ROLES]
    apart, whole = any(choice is not None for choice in choices[:3]), choices[3] is not None
    if apart and whole:
        raise ValueError(
            "the interrogations say what was asked: with --interrogation-column, leave out "
            "--address-column, --register-column and --overlay-column"
        )
    return [
        Wanted(f"{role}s (--{role}-column)", choice, () if ruled_out else names)
        for role, choice, names, ruled_out in zip(
            ROLES, choices, _NAMES, (whole, whole, whole, apart), strict=True
        )
    ]


def _joined(parts: list[Rows]) -> Rows:
    def join(arrays: Iterable[Any]) -> Any:
        arrays = list(arrays)
        return None if arrays[0] is None else np.concatenate(arrays)

    *columns, cells, is_number = zip(*parts, strict=True)
    lists = ([*map(join, zip(*each, strict=True))] for each in (cells, is_number))
    return Rows._make([*map(join, columns), *lists])


def with_whole_start(batches: Iterable[Any]) -> Iterator[Rows]:
    """The first FIRST_ROWS rows come in one batch, even if the source then fails."""
    stream = (Rows._make(getattr(batch, name) for name in Rows._fields) for batch in batches)
    start: list[Rows] = []
    count = 0
    try:
        while count < FIRST_ROWS and (rows := next(stream, None)) is not None:
            start.append(rows)
            count += len(rows.place)
    except (CaptureError, KeyboardInterrupt):
        if start:
            yield _joined(start)
        raise
    if start:
        yield _joined(start)
    yield from stream


def _interrogations(cells: Array) -> Any:
    # As bytes, any 7 or 14 characters would pass for a raw frame.
    text = cells.view(np.uint8).astype(np.uint32).view(f"U{cells.itemsize}")
    return decode_interrogation(text, errors="mark")


class RequestReader:
    """Reads one table, whose first rows settle which columns hold the requests."""

    def __init__(self, first: Rows) -> None:
        address, register, overlay, interrogation = (cells is not None for cells in first.cells)
        if interrogation and address:  # a column of that name may hold something else
            asked = _interrogations(first.cells[3][:FIRST_ROWS])
            interrogation = (asked.address != INVALID).mean() > 0.5
        used = address, register, overlay and register, False
        self.used = (False, False, False, True) if interrogation else used
        self._columns = {
            "address": Column(address_of),
            "register": Column(register_of, _USUAL_REGISTERS, with_digits_exchanged),
            "overlay": Column(overlay_of),
        }

    @property
    def in_decimal(self) -> list[str]:
        return [role for role, column in self._columns.items() if column.decimal]

    def _cells(self, role: str, rows: Rows, fits: Fits) -> Readings:
        index = ROLES.index(role)
        return self._columns[role].read(rows.cells[index], rows.is_number[index], fits)

    def read(self, rows: Rows) -> Requests:
        count = len(rows.place)
        problem = _OF_NOTE.take(rows.fault) if rows.fault.any() else np.zeros(count, np.uint8)
        if self.used[3]:
            asked = _interrogations(rows.cells[3])
            problem[asked.address == INVALID] = Problem.BAD_INTERROGATION
            requests = Requests(asked.address, asked.bds, asked.overlay, problem, None)
        else:
            requests = self._from_columns(rows, problem)
        if problem.any():  # nobody answers a broadcast
            problem[requests.address == ALL_CALL_ADDRESS] = Problem.NONE
        return requests

    def _from_columns(self, rows: Rows, problem: Array) -> Requests:
        def overlays(some: Array) -> Array:
            """What was overlaid on the parity, or -1."""
            return np.where(rows.fault[some], -1, syndrome(rows.frames[some]).astype(np.int32))

        def low_bits_fit(some: Array, values: Array) -> Array:
            return np.asarray((overlays(some) ^ values) & ~0xFF0000 == 0)

        def register_fits(some: Array, values: Array) -> Array:
            return np.asarray(overlays(some) == address.values[some] ^ values << 16)

        def address_fits(some: Array, values: Array) -> Array:
            rest = overlays(some) ^ values
            return np.asarray((rest == 0) | (rest == bds[some].clip(0).astype(np.int32) << 16))

        def note(found: Readings, unreadable: Problem, lost: Problem) -> None:
            if found.kinds.any():
                problem[found.kinds == Kind.UNREADABLE] = unreadable
                problem[found.kinds == Kind.LOST] = lost

        address = self._cells("address", rows, low_bits_fit)
        bds = np.full(len(problem), -1, np.int16)
        if self.used[1]:
            register = self._cells("register", rows, register_fits)
            self._columns["register"].settle(register, register_fits)
            note(register, Problem.BAD_REGISTER, Problem.UNCERTAIN_REGISTER)
            bds = register.values.astype(np.int16)
            if register.kinds.any():
                bds[register.kinds >= Kind.UNREADABLE] = -1
        overlay = bds >= 0
        if self.used[2]:
            flags = self._cells("overlay", rows, register_fits)
            note(flags, Problem.BAD_OVERLAY, Problem.BAD_OVERLAY)
            overlay &= flags.values != 0
        self._columns["address"].settle(address, address_fits)
        note(address, Problem.BAD_ADDRESS, Problem.UNCERTAIN_ADDRESS)
        addresses, restored = address.values.view(np.uint32), None
        if address.kinds.any():
            addresses[address.kinds >= Kind.UNREADABLE] = INVALID
            restored = address.kinds == Kind.RESTORED
        return Requests(addresses, bds, overlay, problem, restored)

"""From the rows of a table to what each one asked for."""

from collections.abc import Iterable, Iterator, Sequence
from enum import IntEnum
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from ..._backend.interface import INVALID, Array
from ..._backend.interface.scanning import Note
from ..._backend.interface.subfields import ALL_CALL_ADDRESS
from ...codec import syndrome
from ...overlay.interrogation import decode_interrogation
from ..errors import CaptureError
from ..hints import Choice, Wanted
from ..reports import SourceReport
from .cells import FIRST_ROWS, CellReader, Fits, Meanings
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


class LogRows(NamedTuple):
    """A batch of a table. `cells` and `is_number` have an array or None for each of ROLES."""

    place: Array
    time: Array
    frames: Array
    fault: Array
    cells: list[Any]
    is_number: list[Any]
    time_is_guess: bool


class Requests(NamedTuple):
    address: Array  # uint32; INVALID where it is unreadable
    bds: Array  # int16; -1 for none
    overlay: Array  # bool
    problem: Array  # uint8
    restored: "Array | None"  # the rows whose address had been altered


def wanted(choices: Sequence[Choice]) -> tuple[Wanted, ...]:
    """From the user's choice for each of ROLES. Columns that one rules out are not looked for."""
    apart, whole = any(choice is not None for choice in choices[:3]), choices[3] is not None
    if apart and whole:
        raise ValueError(
            "the interrogations say what was asked: with --interrogation-column, leave out "
            "--address-column, --register-column and --overlay-column"
        )
    return tuple(
        Wanted(f"{role}s (--{role}-column)", choice, () if ruled_out else names)
        for role, choice, names, ruled_out in zip(
            ROLES, choices, _NAMES, (whole, whole, whole, apart), strict=True
        )
    )


def _joined(batches: list[Any]) -> LogRows:
    def join(arrays: Sequence[Any]) -> Any:
        return arrays[0] if arrays[0] is None or len(arrays) == 1 else np.concatenate(arrays)

    columns = ([getattr(batch, name) for batch in batches] for name in LogRows._fields)
    *arrays, cells, is_number, guesses = columns
    lists = ([*map(join, zip(*each, strict=True))] for each in (cells, is_number))
    return LogRows._make([*map(np.asarray, map(join, arrays)), *lists, any(guesses)])


def tables_of(batches: Iterable[Any]) -> Iterator[tuple[SourceReport, LogRows]]:
    """Each source's first FIRST_ROWS rows come in one batch, even if the source then fails."""
    for source, stream in groupby(batches, lambda batch: batch._source):
        start, count = [], 0
        try:
            for batch in stream:
                start.append(batch)
                if (count := count + len(batch)) >= FIRST_ROWS:
                    rows, start = _joined(start), []
                    yield source, rows
        except CaptureError:
            yield from [(source, _joined(start))] if start else ()
            raise
        yield from [(source, _joined(start))] if start else ()


def _interrogations(cells: Array) -> Any:
    if (cells.view(np.uint8) == ord(" ")).any():  # as in "20 A0 00 10 E2 84 FF"
        cells = np.char.replace(cells, b" ", b"").astype(cells.dtype)
    # As bytes, any 7 or 14 characters would pass for a raw frame.
    text = cells.view(np.uint8).astype(np.uint32).view(f"U{cells.itemsize}")
    return decode_interrogation(text, errors="mark")


class RequestReader:
    """Reads one table, whose first rows settle which columns hold the requests."""

    def __init__(self, first: LogRows) -> None:
        address, register, overlay, interrogation = (cells is not None for cells in first.cells)
        if interrogation and address:  # a column of that name may hold something else
            asked = _interrogations(first.cells[3][:FIRST_ROWS])
            interrogation = (asked.address != INVALID).mean() > 0.5
        used = address, register, overlay and register, False
        self.used = (False, False, False, True) if interrogation else used
        self._columns = {
            "address": CellReader(address_of),
            "register": CellReader(register_of, _USUAL_REGISTERS, with_digits_exchanged),
            "overlay": CellReader(overlay_of),
        }

    @property
    def in_decimal(self) -> list[str]:
        return [role for role, column in self._columns.items() if column.decimal]

    def _cells(self, role: str, rows: LogRows, fits: Fits) -> Meanings:
        index = ROLES.index(role)
        return self._columns[role].read(rows.cells[index], rows.is_number[index], fits)

    def read(self, rows: LogRows) -> Requests:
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

    def _from_columns(self, rows: LogRows, problem: Array) -> Requests:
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

        def note(found: Meanings, unreadable: Problem, lost: Problem) -> None:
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

"""What the twin's scanners share."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...interface.scanning import (
    BEAST_RATE,
    PLACES_KEPT,
    Layout,
    Note,
    Others,
    RowDetails,
    Scanned,
    TextColumn,
    TimeOrigin,
)
from .times import gps_seconds


class Frame(NamedTuple):
    data: bytes
    time: float = math.nan
    signal: int = 0
    counter: int = 0


def is_cut_off(data: bytes) -> bool:
    return len(data) == 7 and data[0] >= 0x80


class BaseScanner:
    def __init__(self, layout: Layout) -> None:
        self.position = self.origins = 0
        self.gps_times = layout.gps
        self.first_status: tuple[bool, int] | None = None
        self.rows: RowDetails | None = None
        self._layout = layout
        self._wall_clock = math.nan
        self._counts = dict.fromkeys(Note, 0)
        self._places: dict[Note, list[int]] = {kind: [] for kind in Note}
        self._found: list[Frame] = []
        self._others: list[tuple[int, bytes]] = []

    def scan_columns(self, columns: Sequence[TextColumn | None]) -> Scanned:
        raise TypeError("only a table has columns")

    def notes(self) -> list[tuple[int, list[int]]]:
        return [(self._counts[kind], list(self._places[kind])) for kind in Note]

    def _note(self, kind: Note, place: int) -> None:
        self._counts[kind] += 1
        self._places[kind] = [*self._places[kind], place][:PLACES_KEPT]

    def _keep_other(self, record: bytes) -> None:
        if self._layout.other_records:
            self._others.append((len(self._found), record))

    def _spelt_other(self, kind: bytes, body: bytes) -> Note:
        """A Mode A/C or status record that text spelt."""
        self._keep_other(kind + body.replace(b"\x1a", b"\x1a\x1a"))
        return Note.STATUS if kind == b"\x1a4" else Note.MODE_AC if any(body) else Note.KEEP_ALIVE

    def _stamped(self, data: bytes, counter: int, signal: int, place: int) -> Frame | Note:
        if is_cut_off(data):
            return Note.CUT_FRAME
        if counter in (0, 0xFFFFFFFFFFFF) or counter >> 8 == 0xFF004D4C41:
            self.origins |= 0 if math.isnan(self._wall_clock) else TimeOrigin.WALL_CLOCK
            return Frame(data, self._wall_clock, signal, counter)
        if self.gps_times:
            self.origins |= TimeOrigin.GPS
            if math.isnan(time := gps_seconds(counter)):
                self._note(Note.BAD_TIME, place)
            return Frame(data, time, signal, counter)
        self.origins |= TimeOrigin.COUNTER
        rate = self._layout.counter_rate or BEAST_RATE
        return Frame(data, counter / rate, signal, counter)

    def _hand_over(self, keep: int = 0) -> Scanned:
        count = len(self._found) - keep
        found, self._found = self._found[:count], self._found[count:]
        rows = bytearray().join(frame.data.ljust(14, b"\0") for frame in found)
        before = np.array([place for place, _ in self._others], np.intp)
        records, self._others = [record for _, record in self._others], []
        ends = np.cumsum([len(record) for record in records], dtype=np.intp)
        return Scanned(
            np.array(rows, np.uint8).reshape(-1, 14),
            np.array([frame.time for frame in found], np.float64),
            np.array([frame.signal for frame in found], np.uint8),
            np.array([frame.counter for frame in found], np.uint64),
            Others(before, ends, b"".join(records)) if records else None,
        )

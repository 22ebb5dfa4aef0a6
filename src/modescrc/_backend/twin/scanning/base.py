"""What the twin's two scanners share."""

import math

import numpy as np

from ...interface.scanning import PLACES_KEPT, Note, Scanned


def is_time(counter: int) -> bool:
    return counter not in (0, 0xFFFFFFFFFFFF) and counter >> 8 != 0xFF004D4C41


def counter_seconds(counter: int) -> float:
    return counter / 12e6 if is_time(counter) else math.nan


class BaseScanner:
    def __init__(self) -> None:
        self.position = 0
        self._counts = dict.fromkeys(Note, 0)
        self._places: dict[Note, list[int]] = {kind: [] for kind in Note}
        self._found: list[tuple[bytes, float, int, int]] = []  # frame, time, signal, counter

    def notes(self) -> list[tuple[int, list[int]]]:
        return [(self._counts[kind], list(self._places[kind])) for kind in Note]

    def _note(self, kind: Note, place: int) -> None:
        self._counts[kind] += 1
        self._places[kind] = [*self._places[kind], place][:PLACES_KEPT]

    def _hand_over(self) -> Scanned:
        found, self._found = self._found, []
        rows = bytearray().join(frame.ljust(14, b"\0") for frame, *_ in found)
        return Scanned(
            np.array(rows, np.uint8).reshape(-1, 14),
            np.array([entry[1] for entry in found], np.float64),
            np.array([entry[2] for entry in found], np.uint8),
            np.array([entry[3] for entry in found], np.uint64),
        )

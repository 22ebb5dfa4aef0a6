"""Numbers for the distinct cells of a column."""

import numpy as np

from ..interface import Array


class Distinct:
    """Has room for 2 ** (bits - 1) spellings, and numbers them from 0 as they first appear."""

    def __init__(self, bits: int) -> None:
        self._room = 1 << bits - 1
        self._numbers: dict[bytes, int] = {}

    def number(self, cells: Array) -> tuple[Array, list[bytes]]:
        """The numbers of 'S32' cells, up to the first that has no room, and the new spellings."""
        numbers, new = [], []
        for cell in cells.tolist():
            if cell not in self._numbers:
                if len(self._numbers) == self._room:
                    break
                self._numbers[cell] = len(self._numbers)
                new.append(cell)
            numbers.append(self._numbers[cell])
        return np.array(numbers, np.uint32), new

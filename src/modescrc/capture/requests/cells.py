"""A column of addresses, registers or flags, in which each spelling is parsed only once."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ..._backend import backend
from ..._backend.interface import Array
from .spellings import UNREADABLE, Kind, Meaning, as_text

Parser = Callable[[str, bool], Meaning]
Fits = Callable[[Array, Array], Array]  # whether the parities of these rows suit these values
Rival = Callable[[Array], Array]  # what else LIKELY values may have been

FIRST_ROWS = 4096  # these are read together, however the source cuts them
_FIRST_BITS, _MOST_BITS = 12, 21  # a million spellings at most, and then it starts again
_CONVINCING = 8  # the lead, in replies that fit, that settles a notation


class Meanings(NamedTuple):
    values: Array  # int32
    kinds: Array  # uint8


class _Dictionary:
    """What each spelling means in hex and in decimal, and which of them the replies favour."""

    def __init__(self, parse: Parser, is_number: bool) -> None:
        self._parse, self._is_number = parse, is_number
        self.decimal = self.ambiguous = False
        self._leads = np.zeros(2, np.int64)  # of decimal: in replies that fit, and in usual values
        self._start(_FIRST_BITS)

    def _start(self, bits: int) -> None:
        self._bits, self._distinct, self._size = bits, backend().distinct.Distinct(bits), 0
        shape = 2, 1 << bits - 1
        self._known = Meanings(np.empty(shape, np.int32), np.empty(shape, np.uint8))

    def _learn(self, cell: bytes, cut_short: bool) -> None:
        text = as_text(cell, self._is_number)
        meanings = [UNREADABLE if cut_short else self._parse(text, bool(way)) for way in (0, 1)]
        self.ambiguous |= meanings[0] != meanings[1]
        for way, meaning in enumerate(meanings):
            self._known.values[way, self._size], self._known.kinds[way, self._size] = meaning
        self._size += 1

    def _look_up(self, cells: Array, ways: Sequence[int]) -> list[Meanings]:
        numbers, new = self._distinct.number(cells)
        for cell in new:
            self._learn(cell, len(cell) == cells.itemsize)
        numbers = numbers.astype(np.intp)
        found = [Meanings(*(column[way].take(numbers) for column in self._known)) for way in ways]
        if len(numbers) == len(cells):
            return found
        self._start(min(self._bits + 3, _MOST_BITS))
        pairs = zip(found, self._look_up(cells[len(numbers) :], ways), strict=True)
        return [Meanings(*map(np.concatenate, zip(*pair, strict=True))) for pair in pairs]

    def read(self, cells: Array, fits: Fits, usual: Sequence[int], decimal: bool) -> Meanings:
        """`decimal` is the notation where nothing tells."""
        if abs(self._leads[0]) >= _CONVINCING:
            return self._look_up(cells, [int(self.decimal)])[0]
        if not self.ambiguous:
            (found,) = self._look_up(cells, [0])
            if not self.ambiguous:
                return found
        both = self._look_up(cells, [0, 1])
        rows = np.flatnonzero(both[0].values != both[1].values)[:FIRST_ROWS]
        for sign, (values, kinds) in zip((-1, 1), both, strict=True):
            some = rows[kinds[rows] < Kind.UNREADABLE]
            points = fits(some, values[some]).sum(), np.isin(values[some], usual).sum()
            self._leads += sign * np.array(points)
        self.decimal = next((lead > 0 for lead in self._leads.tolist() if lead), decimal)
        return both[self.decimal]


class CellReader:
    """Cells of digits alone may be hex or decimal: both "64" and the number 40 can mean register
    40. The replies decide, and failing them the `usual` values; once for text, once for numbers.
    """

    def __init__(
        self, parse: Parser, usual: Sequence[int] = (), rival: Rival | None = None
    ) -> None:
        self._of_text, self._of_numbers = _Dictionary(parse, False), _Dictionary(parse, True)
        self._usual, self._borne_out = usual, np.empty(0, np.int32)
        self._rival, self._overruled = rival, np.empty(0, np.int32)
        self._ahead = FIRST_ROWS

    @property
    def decimal(self) -> bool:
        return self._of_text.decimal or self._of_numbers.decimal

    def read(self, cells: Array, is_number: Array, fits: Fits) -> Meanings:
        """`cells` are 'S32', and one that fills all 32 was cut short."""
        if not is_number.any():
            return self._of_text.read(cells, fits, self._usual, False)
        if is_number.all():
            return self._of_numbers.read(cells, fits, self._usual, True)
        found = Meanings(np.empty(len(cells), np.int32), np.empty(len(cells), np.uint8))

        def fill(dictionary: _Dictionary, rows: Array, decimal: bool) -> None:
            found.values[rows], found.kinds[rows] = dictionary.read(
                cells[rows], lambda some, values: fits(rows[some], values), self._usual, decimal
            )

        texts = np.flatnonzero(~is_number)
        fill(self._of_text, texts, False)
        # Numbers among text, and not merely among nulls, are a spreadsheet's work.
        fill(self._of_numbers, np.flatnonzero(is_number), not cells[texts].view(np.uint8).any())
        return found

    def settle(self, found: Meanings, fits: Fits) -> None:
        """Make each LIKELY meaning RESTORED or LOST.

        A value that one reply has borne out is believed from then on, in damaged replies too: if
        those were dropped, the swaps among the rest would seem too many. Where it has a rival,
        the first to be borne out wins. The wrong one would be too in the end, by a bit error.
        """
        ahead, self._ahead = self._ahead, 0
        if not found.kinds.any():
            return
        likely = np.flatnonzero(found.kinds == Kind.LIKELY)
        found.kinds[likely] = Kind.RESTORED
        if len(new := likely[~np.isin(found.values[likely], self._borne_out)]):
            found.kinds[self._before_proof(new, found.values[new], fits, ahead)] = Kind.LOST
        if self._rival and len(self._overruled):
            rows = likely[np.isin(found.values[likely], self._overruled)]
            found.values[rows] = self._rival(found.values[rows])

    def _before_proof(self, rows: Array, values: Array, fits: Fits, ahead: int) -> Array:
        """Notes the values that these rows bear out, and gives the rows that come too early."""
        as_read = fits(rows, values)
        either = as_read | fits(rows, self._rival(values)) if self._rival else as_read
        proven, first = np.unique(values[either], return_index=True)
        proofs = np.flatnonzero(either)[first]
        self._borne_out = np.union1d(self._borne_out, proven)
        self._overruled = np.union1d(self._overruled, proven[~as_read[proofs]])
        since, never = np.where(rows[proofs] < ahead, 0, rows[proofs]), rows[-1] + 1
        which = np.where(np.isin(values, proven), np.searchsorted(proven, values), -1)
        return np.asarray(rows[rows < np.append(since, never)[which]])

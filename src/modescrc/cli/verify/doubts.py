"""Warnings about a log, with those that only its rows can show."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from ..._backend.interface import LAST_CODE, Array, Verdict
from ..._backend.interface.subfields import ALL_CALL_ADDRESS
from ...capture.requests import LogRows
from ...codec import syndrome
from ...overlay.doubts import doubts_about
from ...overlay.findings import SwapReport

_HAS_NO_AP = np.isin(np.arange(256) >> 3, (11, 17, 18, 19))  # by a frame's first byte
_SWAPS_KEPT = 1 << 15  # the first ones, among which copies are looked for


class Doubts:
    def __init__(self) -> None:
        self._without_ap = 0
        self._swaps: list[tuple[Array, Array, Array]] = []  # addresses, times and frames
        self._room = _SWAPS_KEPT

    def see(self, rows: LogRows, address: Array, verdict: Array) -> None:
        wrong = np.flatnonzero(verdict == np.uint8(Verdict.MISMATCH))
        without_ap = wrong[_HAS_NO_AP.take(rows.frames[wrong, 0])]
        is_sound = syndrome(rows.frames[without_ap]) <= LAST_CODE  # not a reply with a spoilt DF
        is_asked = address[without_ap] != ALL_CALL_ADDRESS
        self._without_ap += int(np.count_nonzero(is_sound & is_asked))
        if self._room and not rows.time_is_guess:  # what was guessed may be no time at all
            swapped = np.flatnonzero(verdict == np.uint8(Verdict.SWAPPED))
            if len(kept := swapped[np.isfinite(rows.time[swapped])][: self._room]):
                self._swaps.append((address[kept], rows.time[kept], rows.frames[kept]))
                self._room -= len(kept)

    def _with_copies(self, addresses: list[int]) -> list[int]:
        """Those that have a `swapped` reply twice, with the same time and the same bits."""
        seen = Counter[tuple[int, float, bytes]]()
        for address, time, frames in self._swaps:
            rows = np.isin(address, addresses)
            columns = address[rows].tolist(), time[rows].tolist(), map(bytes, frames[rows])
            seen.update(zip(*columns, strict=True))
        return sorted({address for (address, _, _), times in seen.items() if times > 1})

    def warnings(self, report: SwapReport) -> Iterator[str]:
        replies = sum(report.verdict.values()) - report.verdict.get("malformed", 0)
        mismatches = report.verdict.get("mismatch", 0) - self._without_ap
        if self._without_ap:
            yield (
                f"{self._without_ap:,} of the mismatches are all-call replies or squitters, whose "
                "parity holds no address. `modescrc check` judges those."
            )
        if mismatches > 0.9 * (replies - self._without_ap):
            yield (
                "Nearly every reply is a mismatch. See that the addresses are the right column, "
                "and that a log with Data Parity has its registers (--register-column)."
            )
        yield from doubts_about(report, mismatches)
        if copied := self._with_copies(report.swapping):
            yield (
                f"Swapped replies of {', '.join(f'{address:06X}' for address in copied)} come more "
                "than once with the same time and bits. Copies of a row make one bit error look "
                "like a fault: if these are copies, remove them and run again."
            )

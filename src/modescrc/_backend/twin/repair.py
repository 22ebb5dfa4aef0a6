"""Repair by search."""

from functools import cache
from typing import Any

import numpy as np

from ..interface import ONE, Array, PerRow
from ..interface.calls import Batch
from . import likeliest
from .codec import divide, frame_size, per_row, syndrome
from .packing import as_array, as_given, columns_of, rows_of


@cache
def _single_errors(bits: int) -> dict[int, int]:
    return {divide(1 << power)[1]: 1 << power for power in range(bits)}


def small_error(target: int, bits: int, max_bits: int) -> int | None:
    """The error of at most `max_bits` bits whose syndrome is `target`."""
    singles = _single_errors(bits)
    if max_bits >= 1 and target in singles:
        return singles[target]
    for first_syndrome, first in singles.items() if max_bits == 2 and target else ():
        if second := singles.get(target ^ first_syndrome):
            return first | second
    return None


def _subsets(errors: list[int]) -> list[tuple[int, int]]:
    subsets = [(0, 0)]
    for error in errors:
        remainder = divide(error)[1]
        subsets += [(total ^ remainder, chosen | error) for total, chosen in subsets]
    return subsets


def _marked_errors(target: int, marks: int) -> list[int]:
    """Every error within the marks whose syndrome is `target`, meeting in the middle."""
    singles = [1 << power for power in range(marks.bit_length()) if marks >> power & 1]
    halves: dict[int, list[int]] = {}
    for total, chosen in _subsets(singles[::2]):
        halves.setdefault(total, []).append(chosen)
    return [
        chosen | other
        for total, chosen in _subsets(singles[1::2])
        for other in halves.get(total ^ target, ())
    ]


def marked_error(target: int, marks: int, max_marks: int) -> int | None:
    """The one error within the marks whose syndrome is `target`."""
    errors = _marked_errors(target, marks) if marks.bit_count() <= max_marks else []
    return errors[0] if len(errors) == 1 else None


def apply(row: bytes, error: int, size: int) -> bytes:
    return (int.from_bytes(row[:size]) ^ error).to_bytes(size) + row[size:]


def _repair(
    row: bytes, bits: int, limits: tuple[int, int], overlay: int, marks: bytes | None
) -> tuple[bytes, int]:
    max_bits, max_marks = limits
    if syndrome(row[: frame_size(row, bits)]) == overlay:
        return row, 0
    repairs = []
    for size in (bits // 8,) if bits else (7, 14):
        target = syndrome(row[:size]) ^ overlay
        if marks is None:
            errors = [error] if (error := small_error(target, 8 * size, max_bits)) else []
        else:
            marked = int.from_bytes(marks[:size])
            errors = _marked_errors(target, marked) if marked.bit_count() <= max_marks else []
        for error in errors:
            fixed = apply(row, error, size)
            if frame_size(fixed, bits) == size:
                repairs.append((fixed, error.bit_count()))
    if marks is None:
        fewest = min((count for _, count in repairs), default=0)
        repairs = [repair for repair in repairs if repair[1] == fewest]
    return repairs[0] if len(repairs) == 1 else (row, -1)


def correct(
    batch: Batch, max_bits: int, max_uncertain: int, overlay: PerRow, marks: "Array | None"
) -> tuple[Any, Any]:
    """The frames after repair, and the bits corrected. `marks` has a row for each, or for all."""
    fixed: list[bytes | None] = []
    counts, overlays = [], per_row(overlay, batch.count)
    for i, row in enumerate(rows_of(batch)):
        row_marks = None if marks is None else bytes(marks[i % len(marks)])
        limits = max_bits, max_uncertain
        found = (
            (None, -1) if row is None else _repair(row, batch.bits, limits, overlays[i], row_marks)
        )
        fixed.append(found[0])
        counts.append(found[1])
    if batch.form == ONE:
        return as_given(batch, fixed[0]), counts[0]
    return as_array(fixed), np.array(counts, np.int8)


def correct_soft(
    batch: Batch, overlay: PerRow, log_odds: Array, min_odds: float
) -> tuple[Any, Any, Any] | None:
    """As `correct`, and the odds. None if any of the `log_odds` is negative or NaN."""
    rows, overlays = rows_of(batch), per_row(overlay, batch.count)
    if not (log_odds >= 0).all():
        return None
    found = [
        likeliest.repair(row, batch.bits, wanted, weights, min_odds) if row else (None, -1, 0.0)
        for row, wanted, weights in zip(rows, overlays, log_odds, strict=True)
    ]
    fixed = [row for row, _, _ in found]
    counts, odds = columns_of(batch, [rest for _, *rest in found], "i1", "f8")
    return as_given(batch, fixed[0]) if batch.form == ONE else as_array(fixed), counts, odds

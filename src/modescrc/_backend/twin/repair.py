"""Repair by search."""

from functools import cache

from ..interface import Array, Column
from .codec import divide, frame_size, per_row, syndrome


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
    rows: Array,
    bits: int,
    limits: tuple[int, int],
    overlay: Column,
    marks: "Array | None",
    corrected: Array,
) -> None:
    for i, expected in enumerate(per_row(overlay, len(rows))):
        row_marks = None if marks is None else bytes(marks[i])
        fixed, corrected[i] = _repair(bytes(rows[i]), bits, limits, expected, row_marks)
        rows[i] = list(fixed)

"""Signs in a report that the log is at fault, and not the aircraft that it names."""

from collections import Counter
from collections.abc import Iterator

from .findings import SwapReport

_FEW = 3


def _look_like_bit_errors(report: SwapReport) -> int:
    """How many `swapped` replies do: those of no finding, and those that flip bit after bit."""
    findings = [*report.swaps, *report.lookalikes]
    flips = Counter[int]()
    for swap in findings:
        if (swap.asked ^ swap.sent).bit_count() == 1:
            flips[swap.asked ^ swap.sent] += swap.times
    strays = report.verdict.get("swapped", 0) - sum(swap.times for swap in findings)
    return strays + (flips.total() if len(flips) >= _FEW else 0)


def doubts_about(report: SwapReport, mismatches: int) -> Iterator[str]:
    """`mismatches` counts those that may be damaged replies."""
    # Bit errors give 13 mismatches for each swap, so fewer than one is far from chance.
    if report.swaps and _look_like_bit_errors(report) >= max(mismatches + 1, _FEW):
        yield (
            "Many swapped replies look like bit errors, yet there are few mismatches. If "
            "damaged replies were left out of this log, the test blames sound aircraft: run "
            "it on the whole log."
        )
    if len(report.swapping) >= max(report.tested / 2, _FEW):
        yield (
            "Half the aircraft or more seem to swap, which points to the log. See that each "
            "reply is in the row of its own request, and that register 40 was not read as forty."
        )

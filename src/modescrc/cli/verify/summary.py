"""The findings of a run, for people and for programs."""

import textwrap
from typing import Any

import numpy as np

from ..._backend.interface import INVALID, Array, Verdict
from ..._backend.interface.scanning import PLACES_KEPT
from ...capture.requests import LogRows, Problem, Requests
from ...overlay.findings import IgnoredOverlay, Swap, SwapReport
from ...overlay.tally import SwapTally
from ...overlay.verification import Verification
from ..terminal import counted, printable, table
from .doubts import Doubts

_PROBLEMS = {
    Problem.BAD_ADDRESS: "with no readable address",
    Problem.UNCERTAIN_ADDRESS: "whose address was cut short, or turned into a number beyond repair",
    Problem.BAD_REGISTER: "with an unreadable register",
    Problem.UNCERTAIN_REGISTER: "whose register could be read in two ways",
    Problem.BAD_OVERLAY: "whose overlay is neither true nor false",
    Problem.BAD_INTERROGATION: "with no readable interrogation",
    Problem.NO_FRAME: "with no readable reply",
    Problem.CUT_FRAME: "with a long reply cut to 56 bits",
    Problem.SPREADSHEET_NUMBER: "whose reply a spreadsheet turned into a number",
}
_CLAIMS = {True: "claims it", False: "does not claim it", None: "not seen"}


class _Places:
    def __init__(self) -> None:
        self.count = 0
        self.first: list[str] = []

    def add(self, prefix: str, places: Array) -> None:
        self.count += len(places)
        self.first += [f"{prefix} {at}" for at in places[: PLACES_KEPT - len(self.first)].tolist()]

    def __str__(self) -> str:
        return printable("; ".join(self.first)) + ("; ..." if self.count > len(self.first) else "")


class Summary:
    def __init__(self, false_alarm_rate: float) -> None:
        self.sources: list[dict[str, Any]] = []  # name, format, columns by role, decimal
        self.frames = self.accepted = 0  # rows, and those that are OK, for the progress bar
        self.judged = 0
        self.notes: list[str] = []
        self._rate, self._tally, self._doubts = false_alarm_rate, SwapTally(), Doubts()
        self._problems = {problem: _Places() for problem in _PROBLEMS}
        self._restored = _Places()

    def add(self, rows: LogRows, asked: Requests, prefix: str) -> Verification:
        """`prefix` goes before a row's number, to give its place."""
        address, spoilt = asked.address, np.flatnonzero(asked.problem)
        if len(spoilt):
            address = address.copy()
            address[spoilt] = INVALID
            problems = asked.problem[spoilt]
            for problem in map(Problem, np.flatnonzero(np.bincount(problems)).tolist()):
                self._problems[problem].add(prefix, rows.place[spoilt[problems == problem]])
        if asked.restored is not None:
            self._restored.add(prefix, rows.place[asked.restored])
        result = self._tally.add(rows.frames, address, asked.bds, asked.overlay)
        self.frames += len(address)
        self.judged += len(address) - len(spoilt)
        self.accepted += int(np.count_nonzero(result.verdict == np.uint8(Verdict.OK)))
        self._doubts.see(rows, address, result.verdict)
        return result

    def report(self) -> SwapReport:
        return self._tally.report(self._rate)

    def _warnings(self, report: SwapReport) -> list[str]:
        return [*self.notes, *self._doubts.warnings(report)]

    def as_dict(self, report: SwapReport, seconds: float) -> dict[str, Any]:
        problems = {kind.name.lower(): vars(at) for kind, at in self._problems.items() if at.count}
        return {
            "rows": self.frames,
            **report.to_dict(),
            "skipped": self.frames - self.judged,
            "skipped_by_cause": problems,
            "restored_addresses": vars(self._restored),
            "warnings": self._warnings(report),
            "sources": self.sources,
            "seconds": seconds,
        }

    def _totals(self, report: SwapReport) -> str:
        verdicts = ", ".join(f"{count:,} {name}" for name, count in report.verdict.items())
        rows = [
            ("Verdicts", verdicts or "none"),
            ("Aircraft", f"{report.aircraft:,}, of which {report.tested:,} asked with Data Parity"),
        ]
        if report.broadcasts:
            rows.append(("Broadcasts", f"{report.broadcasts:,} to FFFFFF, which ask for nothing"))
        if self._restored.count:
            altered = counted(self._restored.count, "altered address", "altered addresses")
            rows.append(("Restored", f"{altered} ({self._restored})"))
        rows += [
            ("Malformed", f"{counted(places.count, 'row')} {_PROBLEMS[problem]} ({places})")
            for problem, places in self._problems.items()
            if places.count
        ]
        return table(rows, "<<")

    def as_text(self, report: SwapReport) -> str:
        paragraphs = ["\n".join(map(_source, self.sources)), self._totals(report)]
        paragraphs += [textwrap.fill(printable(warning), 88) for warning in self._warnings(report)]
        if report.ignored_overlays:
            paragraphs.append(f"Ignoring the overlay\n{_ignored(report.ignored_overlays)}")
        if report.lookalikes:
            paragraphs.append(f"Like swaps, but from another aircraft\n{_swaps(report.lookalikes)}")
        if report.swaps:
            paragraphs.append(f"Swapping\n{_swaps(report.swaps)}")
        return "\n\n".join([*paragraphs, _conclusion(report)])


def _source(source: dict[str, Any]) -> str:
    columns = (
        f"{role}: column {label}" + (", in decimal" if role in source["decimal"] else "")
        for role, label in source["columns"].items()
    )
    return printable(f"{source['name']} ({'; '.join([source['format'], *columns])})")


def _ignored(findings: list[IgnoredOverlay]) -> str:
    rows = [("  aircraft", "plain AP", "of replies", "bit errors explain", "register 10")]
    rows += [
        (f"  {address:06X}", f"{times:,}", f"{replies:,}", f"{expected:,.1f}", _CLAIMS[claimed])
        for address, times, replies, expected, claimed in findings
    ]
    return table(rows, "<>>><")


def _swaps(swaps: list[Swap]) -> str:
    rows = [("  aircraft", "asked", "sent", "times", "of replies", "bit errors explain", "")]
    for address, asked, sent, times, replies, expected, other in swaps:
        figures = f"{asked:02X}", f"{sent:02X}", f"{times:,}", f"{replies:,}", f"{expected:,.1f}"
        remark = "" if other is None else f"these fit {other:06X} too"
        rows.append((f"  {address:06X}", *figures, remark))
    return table(rows, "<>>>>><")


def _conclusion(report: SwapReport) -> str:
    if not report.tested:
        return "No reply was asked for with Data Parity, so no swap could be seen."
    rate = f"At a false-alarm rate of {report.false_alarm_rate:g} for the whole run"
    if not (names := [f"{address:06X}" for address in report.swapping]):
        excuse = " Bit errors or other aircraft can explain the replies that read as swapped."
        text = (
            f"{rate}, no aircraft swaps registers.{excuse if 'swapped' in report.verdict else ''}"
        )
    else:
        swap = counted(len(names), "aircraft swaps", "aircraft swap")
        text = f"{rate}, {swap} registers: {', '.join(names)}"
    return textwrap.fill(text, 100)

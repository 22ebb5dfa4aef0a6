"""`modescrc verify`: find the transponders that swap registers, from a log of replies."""

import argparse
import json
import os
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ..._backend.interface import INVALID, Array, Verdict
from ..._backend.interface.scanning import PLACES_KEPT
from ...capture.errors import CaptureError
from ...capture.hints import Hints, checked
from ...capture.reader import Reader
from ...capture.reports import SourceReport
from ...capture.requests import ROLES, LogRows, Problem, RequestReader, Requests, tables_of, wanted
from ...capture.transport.sources import Source
from ...capture.writing.outputs import FileOutput, Output, format_of
from ...capture.writing.tables import TABLE_FORMATS
from ...capture.writing.verdicts import Verdicts, writer
from ...overlay.findings import SwapReport
from ...overlay.swaps import as_false_alarm_rate
from ...overlay.tally import SwapTally
from ...overlay.verification import Verification
from ..paths import check_paths
from ..runner import Runner
from ..watching import Watch
from .doubts import Doubts
from .options import add_arguments
from .summary_text import as_text

__all__ = ["Verify", "add_arguments", "run"]


def _note(places: dict[str, Any], prefix: str, numbers: Array) -> None:
    room = PLACES_KEPT - len(places["first"])
    places["count"] += len(numbers)
    places["first"] += [f"{prefix} {number}" for number in numbers[:room].tolist()]


class Verify:
    keeps_damaged = False

    def __init__(self, options: argparse.Namespace, sources: Sequence[Source]) -> None:
        self._options = o = options
        self._rate = as_false_alarm_rate(o.false_alarm_rate)
        cells = wanted([getattr(o, f"{role}_column") for role in ROLES])
        hints = Hints(o.format, o.column, o.time_column, o.clock, wanted=cells, pattern=o.pattern)
        self.reader = Reader(sources, checked(hints), reconnect=False, read_ahead=True)
        self._tally, self._doubts = SwapTally(), Doubts()
        self._rows = self._skipped = self._accepted = 0
        self._sources: list[dict[str, Any]] = []
        self._refused: list[Exception] = []
        self._problems = {problem: {"count": 0, "first": []} for problem in Problem}
        self._restored = {"count": 0, "first": []}

    def outputs(self, watch: Watch) -> Iterator[Output]:
        if path := self._options.output:
            format = self._options.output_format or format_of(path, TABLE_FORMATS) or "csv"
            yield FileOutput(path, format, writer)

    def _start(self, source: SourceReport, first: LogRows) -> RequestReader | None:
        requests = RequestReader(first)
        if requests.used[0] or requests.used[3]:
            labels = zip(ROLES, source.found, requests.used, strict=True)
            columns = {role: label for role, label, used in labels if used}
            self._sources.append({"name": source.name, "format": source.format, "columns": columns})
            return requests
        refusal = CaptureError(
            f"{source.name}: no column is called icao24, icao, address or interrogation; the "
            f"columns are {', '.join(source.columns)}. Choose one with --address-column or "
            "--interrogation-column, by name or counting from 0"
        )
        if not self._rows:
            raise refusal
        self._refused.append(refusal)  # the sources after it are worth reading too
        return None

    def _judge(self, rows: LogRows, asked: Requests, prefix: str) -> Verification:
        """`prefix` goes before a row's number, to give its place."""
        address, spoilt = asked.address, np.flatnonzero(asked.problem)
        if len(spoilt):
            address, problems = address.copy(), asked.problem[spoilt]
            address[spoilt] = INVALID
            for problem in np.unique(problems).tolist():
                _note(self._problems[problem], prefix, rows.place[spoilt[problems == problem]])
        if asked.restored is not None:
            _note(self._restored, prefix, rows.place[asked.restored])
        result = self._tally.add(rows.frames, address, asked.bds, asked.overlay)
        self._rows, self._skipped = self._rows + len(address), self._skipped + len(spoilt)
        self._accepted += int(np.count_nonzero(result.verdict == np.uint8(Verdict.OK)))
        self._doubts.see(rows, address, result.verdict)
        return result

    def judged(self) -> Iterator[tuple[LogRows, Verdicts]]:
        current, requests = None, None
        for source, rows in tables_of(self.reader):
            if source is not current:
                current, requests = source, self._start(source, rows)
            if requests:
                asked, several = requests.read(rows), len(self.reader.files) > 1
                self._sources[-1]["decimal"] = requests.in_decimal
                result = self._judge(rows, asked, f"{source.name}, " * several + source.unit)
                yield rows, Verdicts(len(self._sources), asked, result)

    def progress(self) -> tuple[int, int]:
        return self._rows, self._accepted

    def failures(self) -> list[Exception]:
        failures = [*self._refused, *self.reader.failures]
        if 0 < self._rows == self._skipped:
            failures.append(CaptureError("no row could be judged"))
        return failures

    def findings(self) -> SwapReport:
        return self._tally.report(self._rate)

    def _warnings(self, findings: SwapReport) -> Iterator[str]:
        yield from self.reader.warnings()
        for source in self.reader.sources if self._options.output else ():
            if (bad := source.bad_times).total:
                yield (
                    f"{source.name}: the output's times: {bad.total:,} cannot be read, the first "
                    f"at {bad.places[0]}."
                )
        yield from self._doubts.warnings(findings)

    def report(self, seconds: float) -> str:
        findings, problems = self.findings(), self._problems.items()
        found = {
            "rows": self._rows,
            **findings.to_dict(),
            "skipped": self._skipped,
            "skipped_by_cause": {kind.name.lower(): at for kind, at in problems if at["count"]},
            "restored_addresses": self._restored,
            "warnings": [*self._warnings(findings)],
            "sources": self._sources,
            "seconds": seconds,
        }
        return json.dumps(found) if self._options.json else as_text(findings, found)


def run(options: argparse.Namespace) -> int:
    check_paths(options.sources, options.output)
    verify, seen = Verify(options, options.sources), set()
    for name in filter(os.path.isfile, verify.reader.files):
        if (path := os.path.realpath(name)) in seen:
            raise ValueError(f"{name} is given twice, and its bit errors would read as a pattern")
        seen.add(path)
    if options.output_format and not options.output:
        raise ValueError("--output-format needs --output")
    return Runner(verify, options.output).run() or int(bool(verify.findings().swaps))

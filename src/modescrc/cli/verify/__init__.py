"""`modescrc verify`: find the transponders that swap registers, from a log of replies."""

import argparse
import os
from collections.abc import Iterator, Sequence
from typing import Any

from ...capture.errors import CaptureError
from ...capture.hints import Hints, checked
from ...capture.reader import Reader
from ...capture.reports import SourceReport
from ...capture.requests import ROLES, LogRows, RequestReader, tables_of, wanted
from ...capture.transport.sources import Source
from ...capture.writing.outputs import FileOutput, Output, format_of
from ...capture.writing.verdicts import WRITERS, Verdicts
from ...overlay.swaps import FALSE_ALARM_RATE, as_false_alarm_rate
from ..paths import check_sources, check_target
from ..runner import Runner
from ..terminal import CLOCKS
from ..watching import Watch
from .summary import Summary


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "Exit status: 0, or 1 if an aircraft swaps registers, or 2 for bad input."
    add = parser.add_argument
    add("sources", nargs="+", metavar="SOURCE", help="a table: a file, a folder or -; read in turn")
    add("--false-alarm-rate", type=float, default=FALSE_ALARM_RATE, metavar="P",
        help=f"the chance, at most, of blaming a sound aircraft ({FALSE_ALARM_RATE})")  # fmt: skip

    columns = "A column is a name, a number from 0, or in JSON a dotted path such as data.raw."
    add = parser.add_argument_group("input", columns).add_argument
    add("--format", help="csv, jsonl or parquet (default: by content)")
    for flag, meaning in {
        "--column": "the replies (default: by content)",
        "--address-column": "who was asked (default: icao24, icao or address)",
        "--register-column": "for what (default: bds or register; with none, replies must be AP)",
        "--overlay-column": "whether with Data Parity (default: overlay; with none, always)",
        "--interrogation-column": "interrogations in hex, for all three (default: interrogation)",
        "--time-column": "the times, for --output and to notice copied rows",
    }.items():
        add(flag, metavar="COLUMN", help=meaning)
    add("--pattern", metavar="REGEX", help="read each line by this regular expression, with named "
        "groups: frame, and address, register, overlay, interrogation or time")  # fmt: skip
    add("--clock", help=f"what the times are: {CLOCKS}")

    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print the report as one JSON object")
    add("--output", "-o", metavar="FILE",
        help="a verdict for each row (.csv, .jsonl, .parquet); - is standard output")  # fmt: skip
    add("--output-format", choices=list(WRITERS), help="(default: by the file's extension)")


class Verify:
    keeps_damaged = False

    def __init__(self, options: argparse.Namespace, sources: Sequence[Source]) -> None:
        self._options = o = options
        self.summary = Summary(as_false_alarm_rate(o.false_alarm_rate))
        cells = wanted([getattr(o, f"{role}_column") for role in ROLES])
        hints = Hints(o.format, o.column, o.time_column, o.clock, wanted=cells, pattern=o.pattern)
        self.reader = Reader(sources, checked(hints), reconnect=False, read_ahead=True)
        self._refused: list[Exception] = []

    def outputs(self, watch: Watch) -> Iterator[Output]:
        if path := self._options.output:
            format = self._options.output_format or format_of(path, WRITERS) or "csv"
            yield FileOutput(path, WRITERS, format)

    def _start(self, source: SourceReport, first: LogRows) -> RequestReader | None:
        requests = RequestReader(first)
        if requests.used[0] or requests.used[3]:
            labels = zip(ROLES, source.found, requests.used, strict=True)
            columns = {role: label for role, label, used in labels if used}
            self.summary.sources.append(
                {"name": source.name, "format": source.format, "columns": columns, "decimal": []}
            )
            return requests
        refusal = CaptureError(
            f"{source.name}: no column is called icao24, icao, address or interrogation; the "
            f"columns are {', '.join(source.columns)}. Choose one with --address-column or "
            "--interrogation-column, by name or counting from 0"
        )
        if not self.summary.frames:
            raise refusal
        self._refused.append(refusal)  # the sources after it are worth reading too
        return None

    def judged(self) -> Iterator[tuple[LogRows, Verdicts]]:
        summary, current, requests = self.summary, None, None
        for source, rows in tables_of(self.reader):
            if source is not current:
                current, requests = source, self._start(source, rows)
            if requests:
                asked, several = requests.read(rows), len(self.reader.files) > 1
                result = summary.add(rows, asked, f"{source.name}, " * several + source.unit)
                summary.sources[-1]["decimal"] = requests.in_decimal
                yield rows, Verdicts(len(summary.sources), asked, result)

    def progress(self) -> tuple[int, int]:
        return self.summary.frames, self.summary.accepted

    def failures(self) -> list[Exception]:
        failures = [*self._refused, *self.reader.failures]
        if self.summary.frames and not self.summary.judged:
            failures.append(CaptureError("no row could be judged"))
        return failures

    def _note_sources(self) -> None:
        self.summary.notes = self.reader.warnings()
        for source in self.reader.sources if self._options.output else ():
            if (bad := source.bad_times).total:
                self.summary.notes.append(
                    f"{source.name}: the output's times: {bad.total:,} cannot be read, the first "
                    f"at {bad.places[0]}."
                )

    def as_dict(self, seconds: float) -> dict[str, Any]:
        self._note_sources()
        return self.summary.as_dict(self.summary.report(), seconds)

    def as_text(self, seconds: float) -> str:
        self._note_sources()
        return self.summary.as_text(self.summary.report())


def run(options: argparse.Namespace) -> int:
    check_sources(options.sources)
    verify, seen = Verify(options, options.sources), set()
    for name in filter(os.path.isfile, verify.reader.files):
        if (path := os.path.realpath(name)) in seen:
            raise ValueError(f"{name} is given twice, and its bit errors would read as a pattern")
        seen.add(path)
    if options.output:
        check_target(options.output, options.sources)
    elif options.output_format:
        raise ValueError("--output-format needs --output")
    status = Runner(verify, options.output).run(options.json)
    return status or int(bool(verify.summary.report().swaps))

"""`modescrc verify`: find the transponders that swap registers, from a log of replies."""

import argparse
import json
import os
import re
import sys
import time
from contextlib import ExitStack, closing

from ...capture import CaptureError
from ...capture.reader import Table, read_table
from ...capture.sources import Source, files_in, is_feed
from ...overlay.swaps import FALSE_ALARM_RATE, as_false_alarm_rate
from ..check.watching import Interruptions, batches
from ..paths import check_sources, refuse_overwriting
from ..terminal import complain
from .output import FORMATS, Output
from .requests import ROLES, RequestReader, Rows, wanted, with_whole_start
from .summary import Summary


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "Exit status: 0, or 1 if an aircraft swaps registers, or 2 for bad input."
    add = parser.add_argument
    add("sources", nargs="+", metavar="SOURCE", help="a table: a file, a folder or -; read in turn")
    add("--false-alarm-rate", type=float, default=FALSE_ALARM_RATE, metavar="P",
        help=f"the chance, at most, of blaming a sound aircraft ({FALSE_ALARM_RATE})")  # fmt: skip

    add = parser.add_argument_group("input", "A column is a name, or a number from 0.").add_argument
    add("--format", help="csv, jsonl or parquet (default: by content)")
    for flag, meaning in {
        "--column": "the replies (default: by content)",
        "--address-column": "who was asked (default: icao24, icao or address)",
        "--register-column": "for what (default: bds or register; with none, replies must be AP)",
        "--overlay-column": "whether with Data Parity (default: overlay; with none, always)",
        "--interrogation-column": "interrogations in hex, for all three (default: interrogation)",
        "--time-column": "the times, which only --output uses",
    }.items():
        add(flag, metavar="COLUMN", help=meaning)

    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print the report as one JSON object")
    add("--output", "-o", metavar="FILE",
        help="a verdict for each row (.csv, .jsonl, .parquet); - is standard output")  # fmt: skip
    add("--output-format", choices=FORMATS, help="(default: by the file's extension)")


def _files(sources: list[str]) -> list[str]:
    """Each file of a folder is a table of its own, with its own columns."""
    check_sources(sources)
    files, seen = [], set()
    for source in sources:
        if not (found := files_in(source) if os.path.isdir(source) else [source]):
            raise CaptureError(f"{source}: the folder has no files")
        files += found
    for name in filter(os.path.isfile, files):
        if (path := os.path.realpath(name)) in seen:
            raise ValueError(f"{name} is given twice, and its bit errors would read as a pattern")
        seen.add(path)
    return files


class Run:
    def __init__(self, options: argparse.Namespace, several: bool = False) -> None:
        self._options, self._several, self._wanted = options, several, wanted(options)
        self.summary = Summary(as_false_alarm_rate(options.false_alarm_rate))
        self.stop, self._is_live = Interruptions(), False
        self.output: Output | None = None

    def _start(self, table: Table, first: Rows) -> RequestReader:
        reader = RequestReader(first)
        if not (reader.used[0] or reader.used[3]):
            raise CaptureError(
                f"{table.name}: no column is called icao24, icao, address or interrogation; the "
                f"columns are {', '.join(table.columns)}. Choose one with --address-column or "
                "--interrogation-column, by name or counting from 0"
            )
        labels = zip(ROLES, table.found, reader.used, strict=True)
        columns = {role: label for role, label, used in labels if used}
        source = {"name": table.name, "format": table.format, "columns": columns}
        self.summary.sources.append(source | {"decimal": []})
        return reader

    def read(self, source: Source) -> None:
        options, summary, reader = self._options, self.summary, None
        with self.stop.allowed():
            table = read_table(
                source, self._wanted, options.format, options.column, options.time_column
            )
        self._is_live |= table._origin.live
        with table, closing(batches(table, summary, self.stop)) as stream:
            for rows in with_whole_start(stream):
                reader = reader or self._start(table, rows)
                asked = reader.read(rows)
                prefix = f"{table.name}, {table.unit}" if self._several else table.unit
                result = summary.add(rows, asked, prefix)
                summary.sources[-1]["decimal"] = reader.in_decimal
                if self.output:
                    self.output.write(len(summary.sources), rows, asked, result)
        if reader is None and self._several and source not in options.sources:
            summary.notes.append(f"{table.name}: it has no rows.")  # an archive may have such
        elif reader is None:
            raise CaptureError(f"{table.name}: no rows found")
        elif self.output:
            self._note_doubtful_times(table)

    def _note_doubtful_times(self, table: Table) -> None:
        doubts = [re.split("; if| without --", guess)[0] for guess in table.reading.guesses]
        if (bad := table.bad_times).total:
            doubts.append(f"{bad.total:,} cannot be read, the first at {bad.places[0]}")
        if doubts:
            self.summary.notes.append(f"{table.name}: the output's times: {'; '.join(doubts)}.")

    def abandon(self) -> None:
        # What came from a pipe or a feed cannot be had again.
        if self.output and (name := self.output.abandon(self._is_live and self.summary.frames > 0)):
            complain(f"the output so far is kept in {name}")


def run(options: argparse.Namespace) -> int:
    files = _files(options.sources)
    if options.output_format and not options.output:
        raise ValueError("--output-format needs --output")
    this, start = Run(options, len(files) > 1), time.perf_counter()
    summary, status, failure = this.summary, 0, None
    with ExitStack() as cleanup:
        cleanup.enter_context(this.stop.handled())
        cleanup.callback(this.abandon)
        if options.output:
            refuse_overwriting(options.output, options.sources)
            this.output = Output(options.output, options.output_format)
        try:
            for source in files:
                this.read(source)
        except KeyboardInterrupt:
            status = 0 if is_feed(source) else 130  # that is how a feed ends
        except CaptureError as error:
            if not summary.frames:
                raise
            status, failure = 2, error
        if status == 0 and not summary.judged:
            status, failure = 2, CaptureError("no row could be judged")
        if status == 0 and this.output:
            this.output.commit()
    report, seconds = summary.report(), time.perf_counter() - start
    text = json.dumps(summary.as_dict(report, seconds)) if options.json else summary.as_text(report)
    to_stdout = options.output in ("-", "/dev/stdout")
    print(text, file=sys.stderr if to_stdout else sys.stdout, flush=True)
    if failure:
        raise failure
    return status or int(bool(report.swaps))

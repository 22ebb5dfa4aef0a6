"""`modescrc verify`: find the transponders that swap registers, from a log of replies."""

import argparse
import io
import json
import os
import re
import sys
import time
from contextlib import AbstractContextManager, ExitStack, closing, nullcontext

from ...capture import CaptureError
from ...capture.reader import Table, read_table
from ...capture.transport.sources import Source, files_in, is_feed
from ...overlay.swaps import FALSE_ALARM_RATE, as_false_alarm_rate
from ..paths import check_sources, refuse_overwriting
from ..terminal import complain
from ..watching import Watch
from .output import FORMATS, Output
from .requests import ROLES, RequestReader, Rows, wanted, with_whole_start
from .summary import Summary

_HAS_NONE = re.compile("no (?:frames|rows) found")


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
        "--time-column": "the times, for --output and to notice copied rows",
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


class _Run:
    def __init__(self, options: argparse.Namespace, several: bool, cleanup: ExitStack) -> None:
        self._options, self._several, self._wanted = options, several, wanted(options)
        self.summary = Summary(as_false_alarm_rate(options.false_alarm_rate))
        self._watch, self._is_live = Watch(self.summary, options.output), False
        self._output: Output | None = None
        self.failures: list[CaptureError] = []
        cleanup.enter_context(self._watch.running())
        cleanup.callback(self._abandon)
        if options.output:
            with self._watch.stop.opening():  # a named pipe waits for its reader
                self._output = Output(options.output, options.output_format)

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
        with self._watch.stop.opening():
            table = read_table(
                source, self._wanted, options.format, options.column, options.time_column
            )
        self._is_live |= table._origin.live
        with table, closing(self._watch.batches(table)) as stream:
            for rows in with_whole_start(stream):
                reader = reader or self._start(table, rows)
                asked = reader.read(rows)
                prefix = f"{table.name}, {table.unit}" if self._several else table.unit
                result = summary.add(rows, asked, prefix)
                summary.sources[-1]["decimal"] = reader.in_decimal
                if self._output:
                    with self._writing(self._output):
                        self._output.write(len(summary.sources), rows, asked, result)
        if self._watch.stop.signalled:
            return
        if reader is None:
            raise CaptureError(f"{table.name}: no rows found")
        if self._output:
            self._note_doubtful_times(table)

    def _note_doubtful_times(self, table: Table) -> None:
        doubts = [re.split("; if| without --", guess)[0] for guess in table.reading.guesses]
        if (bad := table.bad_times).total:
            doubts.append(f"{bad.total:,} cannot be read, the first at {bad.places[0]}")
        if doubts:
            self.summary.notes.append(f"{table.name}: the output's times: {'; '.join(doubts)}.")

    def _writing(self, output: Output) -> AbstractContextManager[None]:
        """A signal must be able to break off a write to a pipe that has stalled."""
        return nullcontext() if output.is_file else self._watch.stop.blocking()

    def _abandon(self) -> None:
        # What came from a pipe or a feed cannot be had again.
        keep = self._is_live and self.summary.frames > 0
        if self._output and (name := self._output.abandon(keep)):
            self._watch.say(f"the output so far is kept in {name}")

    def _read_or_note(self, name: str) -> None:
        rows_before = self.summary.frames
        try:
            self.read(name)
        except CaptureError as error:
            has_none = self.summary.frames == rows_before and _HAS_NONE.search(str(error))
            if has_none and name not in self._options.sources:  # an archive may have such files
                self.summary.notes.append(f"{error}.")
            elif self.summary.frames:  # so the sources after it are worth reading too
                self.failures.append(error)
            else:
                raise

    def read_all(self, files: list[str]) -> int:
        """The exit status, unless an aircraft swaps."""
        try:
            for source in files:
                self._read_or_note(source)
                if self._watch.stop.signalled:
                    break
        except KeyboardInterrupt:
            self._watch.stop.signalled = True
            if self._output and not self._output.is_file:
                self._output.discard()
        if self.failures:
            return 2
        if self._watch.stop.signalled and not is_feed(source):  # for a feed, that is how it ends
            return 130
        if not self.summary.judged:
            self.failures.append(CaptureError("no row could be judged"))
            return 2
        if self._output:
            with self._writing(self._output):
                self._output.commit()
        return 0


def summary_of(content: bytes, name: str) -> Summary:
    """What the command finds in bytes that are at hand, for the demo."""
    add_arguments(parser := argparse.ArgumentParser())
    (file := io.BytesIO(content)).name = name
    with ExitStack() as cleanup:
        (this := _Run(parser.parse_args(["-"]), False, cleanup)).read(file)
    return this.summary


def run(options: argparse.Namespace) -> int:
    files = _files(options.sources)
    if options.output_format and not options.output:
        raise ValueError("--output-format needs --output")
    if options.output:
        refuse_overwriting(options.output, options.sources)
    with ExitStack() as cleanup:
        this, start = _Run(options, len(files) > 1, cleanup), time.perf_counter()
        status = this.read_all(files)
    summary = this.summary
    report, seconds = summary.report(), time.perf_counter() - start
    text = json.dumps(summary.as_dict(report, seconds)) if options.json else summary.as_text(report)
    is_taken = options.output in ("-", "/dev/stdout")
    print(text, file=sys.stderr if is_taken else sys.stdout, flush=True)
    for failure in this.failures:
        complain(str(failure))
    return status or int(bool(report.swaps))

"""One run of `check`: each source in turn, through one receiver, to the totals and outputs."""

import argparse
import math
import os
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, nullcontext, suppress
from typing import TYPE_CHECKING, cast

from ..._backend.interface import Array
from ...capture import Capture, CaptureError, read
from ...capture.hints import SAMPLE_FORMATS
from ...capture.reader import CaptureBatch
from ...capture.transport.sources import Source, files_in, is_feed
from ...receiver import Receiver, Reception
from ..os_errors import described
from ..watching import Watch
from .output import Output
from .source_report import SourceReport
from .summary import Summary
from .timeline import DAILY, Span

if TYPE_CHECKING:
    from .plot import Plot


def _expanded(sources: Sequence[str]) -> Iterator[tuple[str, bool]]:
    """Each source to read, and whether it was found in a folder."""
    for source in sources:
        if source == "-" or not os.path.isdir(source):
            yield source, False
            continue
        from ...capture.formats.parquet import is_data_set

        if not (files := files_in(source)):
            raise CaptureError(f"{source}: no frames found: the folder has no files")
        is_one_table = False
        with suppress(OSError):  # that file gets its own message, and the rest are still read
            is_one_table = is_data_set(files)
        yield from [(source, False)] if is_one_table else ((file, True) for file in files)


class Check:
    """Outputs that are not committed are given up when `cleanup` closes."""

    def __init__(self, options: argparse.Namespace, cleanup: ExitStack) -> None:
        strict = options.strict or str(options.format).lower() in SAMPLE_FORMATS
        self._options, self.summary = options, Summary(strict)
        self._watch = Watch(self.summary, options.output, options.duration)
        self.stop = self._watch.stop
        self._sources = list(_expanded(options.sources))
        self._receiver = Receiver(
            options.ttl,
            options.max_bits,
            options.min_sightings,
            options.addresses,
            options.data_parity,
            strict=strict,
        )
        self.failures: list[CaptureError] = []
        self._output: Output | None = None
        self._plot: Plot | None = None
        self._last_arrival = math.nan  # of a feed's frames
        cleanup.enter_context(self._watch.running())
        cleanup.callback(self._abandon)
        with self.stop.opening():  # a named pipe waits for its reader
            self._output = Output(options.output, options.output_format) if options.output else None
            if options.plot:
                from . import plot

                self._plot = plot.Plot(options.plot)

    def _open(self, source: Source) -> Capture:
        options = self._options
        with self.stop.opening():
            capture = read(
                source,
                options.format,
                options.column,
                time_column=options.time_column,
                reconnect=not options.no_reconnect,
                warn=False,
                clock=options.clock,
                stripped_parity=options.stripped_parity,
                rate=options.rate,
            )
        capture._receiver = self._receiver
        return capture

    def _take(self, batch: CaptureBatch, capture: Capture, report: SourceReport) -> None:
        clock = capture.reading.clock
        times: Array | float = report.span.add(batch.time, clock)
        report.timed_by_arrival = not report.span and is_feed(report.name)
        if report.timed_by_arrival:
            times, clock = batch._arrival, "arrival"
        # Frames found in samples are already judged. A second time, repairs would pass as valid.
        result = cast("Reception | None", batch._reception)
        if result is None:
            seconds = batch._arrival if report.timed_by_arrival else batch.time
            result = self._receiver.check(batch.frames, seconds)
        self.summary.add(result)
        self._last_arrival = batch._arrival if is_feed(report.name) else math.nan
        if self._plot:
            self._plot.add(batch, result, times, clock)
        if self._output:
            with nullcontext() if self._output.is_file else self.stop.blocking():
                self._output.write(batch, result, capture.format)

    def _read(self, capture: Capture, report: SourceReport) -> None:
        try:
            with capture, closing(self._watch.batches(capture)) as batches:
                for batch in batches:
                    self._take(batch, capture, report)
        finally:
            report.close(capture)

    def _fail(self, error: CaptureError, in_folder: bool) -> None:
        """A bad source ends a run only where that loses nothing, and the user named it."""
        if not (self.summary.frames or in_folder):
            raise error
        self.failures.append(error)

    def read_source(self, source: Source, in_folder: bool) -> None:
        try:
            reports, capture = self.summary.sources, self._open(source)
        except (CaptureError, OSError) as error:  # a logger may have moved it since the start
            cause = described(error) if isinstance(error, OSError) else str(error)
            return self._fail(CaptureError(cause), in_folder)
        before = next((report for report in reversed(reports) if report.frames), None)
        capture._follows_gps = bool(before and before.clock == "gps")
        after = before.span.end if before and before.span and before.clock in DAILY else math.nan
        report = SourceReport(capture.name, Span(after))
        report.live = capture._origin.live
        reports.append(report)
        try:
            self._read(capture, report)
        except CaptureError as error:
            has_none = not report.frames and "no frames found" in str(error)
            if has_none and (in_folder or self.stop.signalled):
                report.warnings.append(f"{error}.")
            else:
                self._fail(error, in_folder)
        else:
            if not report.frames:
                report.warnings.append(f"{report.lack}.")
        if self.stop.asked and not report.live and not self.stop.signalled:
            report.warnings.append(f"--duration ended the run in {report.name}.")

    def read_all(self) -> int:
        """Gives the exit status."""
        source = ""
        try:
            for source, in_folder in self._sources:
                self.read_source(source, in_folder)
                if self.stop.asked:
                    break
        except KeyboardInterrupt:
            self.stop.signalled |= not self.stop.asked
            if self._output and not self._output.is_file:
                self._output.discard()
        self.summary.reasons = self._receiver._reasons()
        if self.stop.signalled and not is_feed(source):  # for a feed, that is how it ends
            return 130
        if not self.summary.frames and not self.stop.signalled:
            raise self._no_frames(source)
        return 2 if self.failures else 0

    def _no_frames(self, source: str) -> CaptureError:
        if self.failures:
            return self.failures[0]
        if not (reports := self.summary.sources):
            return CaptureError(f"{source}: no frames found: nothing came")
        others = f"; nor in any other of the {len(reports):,} sources" * (len(reports) > 1)
        return CaptureError(reports[0].warnings[-1].removesuffix(".") + others)

    def commit(self) -> None:
        if self._output:
            with nullcontext() if self._output.is_file else self.stop.blocking():
                self._output.commit()
        if self._plot:
            names = [os.path.basename(name.rstrip(os.sep)) for name in self._options.sources]
            self._plot.draw(names, time.time() - self._last_arrival)

    def _abandon(self) -> None:
        # What came from a pipe or a feed cannot be had again, nor a damaged archive read better.
        is_precious = self.failures or any(source.live for source in self.summary.sources)
        keep = bool(self.summary.frames and is_precious)
        if self._output and (name := self._output.abandon(keep)):
            self._watch.say(f"the output so far is kept in {name}")
        if self._plot:
            self._plot.abandon()

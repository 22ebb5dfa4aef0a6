"""`modescrc check`: run the receiver over captures or live feeds."""

import argparse
import json
import os
import sys
import time
from contextlib import ExitStack, closing

from ...capture import CaptureError, read
from ...capture.detection import FORMATS
from ...capture.sources import is_feed
from ...capture.writers import WRITERS
from ...receiver import Receiver
from ..paths import check_sources, refuse_overwriting
from ..terminal import complain
from .output import Output
from .plot import Plot
from .summary import Summary
from .watching import Interruptions, batches


def _seconds_or_none(text: str) -> float | None:
    try:
        return None if text.lower() == "none" else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is neither seconds nor 'none'") from None


def _addresses(text: str) -> list[str]:
    return text.replace(",", " ").split()


def _registers(text: str) -> list[str]:
    """ "40,50" is two registers, and "4,0" one."""
    parts = _addresses(text)
    if len(parts) % 2 == 0 and all(len(part) == 1 for part in parts):
        return [high + low for high, low in zip(parts[::2], parts[1::2], strict=True)]
    return parts


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("sources", nargs="+", metavar="SOURCE", help="a file, - or tcp://host:port; read in turn")

    add = parser.add_argument_group("input").add_argument
    add("--format", help=f"{', '.join(FORMATS)} (default: by content)")
    add("--column", help="the frames' column or JSON key: a name, or a number from 0")
    add("--time-column", metavar="COLUMN", help="the same for the times")
    add("--no-reconnect", action="store_true", help="end when a feed closes")

    add = parser.add_argument_group("receiver").add_argument
    add("--max-bits", type=int, default=1, metavar="N", help="repair up to 0, 1 or 2 bits (1)")
    add("--ttl", type=_seconds_or_none, default=60.0, metavar="SECONDS|none",
        help="how long an address stays known (60)")  # fmt: skip
    add("--min-sightings", type=int, default=1, metavar="N", help="before an address is known (1)")
    add("--addresses", type=_addresses, action="extend", default=[], metavar="A,B",
        help="addresses that are always known")  # fmt: skip
    add("--data-parity", type=_registers, action="extend", default=[], metavar="40,50",
        help="registers to try as Data Parity candidates")  # fmt: skip

    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print the summary as one JSON object")
    add("--output", "-o", metavar="FILE", help="results for each frame (.csv, .jsonl, .parquet), "
        "or the accepted frames (.beast, .avr); - is standard output")  # fmt: skip
    add("--output-format", choices=list(WRITERS), help="(default: by the file's extension)")
    add("--plot", metavar="FILE", help="draw status over time, and repairs by bit position")


def _check_paths(options: argparse.Namespace) -> None:
    check_sources(options.sources)
    if any(map(is_feed, options.sources[:-1])) and not options.no_reconnect:
        raise ValueError("sources are read in turn and a feed never ends, so it must come last")
    if options.output_format and not options.output:
        raise ValueError("--output-format needs --output")
    targets = [target for target in (options.output, options.plot) if target]
    for target in targets:
        refuse_overwriting(target, options.sources)
    if len({*map(os.path.realpath, targets)}) < len(targets):
        raise ValueError("--output and --plot name the same file")


class _Check:
    def __init__(self, options: argparse.Namespace, cleanup: ExitStack) -> None:
        self._options, self.summary, self._stop = options, Summary(), Interruptions()
        self._receiver = Receiver(
            options.ttl,
            options.max_bits,
            options.min_sightings,
            options.addresses,
            options.data_parity,
        )
        self._output = self._plot = None
        cleanup.enter_context(self._stop.handled())
        cleanup.callback(self._abandon)
        self._output = Output(options.output, options.output_format) if options.output else None
        self._plot = Plot(options.plot) if options.plot else None

    def read(self, source: str) -> None:
        options, summary, before = self._options, self.summary, self.summary.frames
        with self._stop.allowed():
            capture = read(
                source,
                options.format,
                options.column,
                time_column=options.time_column,
                reconnect=not options.no_reconnect,
                warn=False,
            )
        summary.captures.append(capture)
        with capture, closing(batches(capture, summary, self._stop)) as stream:
            for batch in stream:
                result = self._receiver.check(batch.frames, batch.time)
                summary.add(batch, result)
                if self._output:
                    self._output.write(batch, result, capture.format)
                if self._plot:
                    self._plot.add(batch, result)
        if summary.frames == before:
            counts = capture.other | {cause: n.total for cause, n in capture.skipped.items()}
            held = ", ".join(f"{count} {kind.replace('_', ' ')}" for kind, count in counts.items())
            what = f"read as {capture.format}, it has only {held}" if held else "it is empty"
            raise CaptureError(f"{capture.name}: no frames found: {what}")

    def commit(self) -> None:
        if self._output:
            self._output.commit()
        if self._plot:
            self._plot.draw(", ".join(os.path.basename(c.name) for c in self.summary.captures))

    def _abandon(self) -> None:
        # What came from a pipe or a feed cannot be had again.
        keep = self.summary.frames > 0 and any(c._origin.live for c in self.summary.captures)
        if self._output and (name := self._output.abandon(keep)):
            complain(f"the output so far is kept in {name}")
        if self._plot:
            self._plot.abandon()


def run(options: argparse.Namespace) -> int:
    _check_paths(options)
    with ExitStack() as cleanup:
        check, start = _Check(options, cleanup), time.perf_counter()
        summary, status, failure = check.summary, 0, None
        try:
            for source in options.sources:
                check.read(source)
        except KeyboardInterrupt:
            status = 0 if is_feed(source) else 130  # that is how a feed ends
        except CaptureError as error:
            if not summary.frames:
                raise
            status, failure = 2, error
        seconds = time.perf_counter() - start
        if status == 0:
            check.commit()
    report = json.dumps(summary.as_dict(seconds)) if options.json else summary.as_text(seconds)
    print(
        report,
        file=sys.stderr if options.output in ("-", "/dev/stdout") else sys.stdout,
        flush=True,
    )
    if failure:
        raise failure
    return status

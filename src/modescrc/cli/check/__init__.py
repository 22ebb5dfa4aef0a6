"""`modescrc check`: run the receiver over captures or live feeds."""

import argparse
import json
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from ..._backend.interface import Array
from ...capture.batches import CaptureBatch
from ...capture.hints import Hints, checked
from ...capture.reader import Reader
from ...capture.transport.sources import Source, is_feed
from ...capture.writing.outputs import FileOutput, Output
from ...capture.writing.receptions import writer
from ...receiver import Receiver, Reception
from ..paths import check_paths
from ..runner import Runner
from ..watching import Watch
from .options import add_arguments, checked_targets
from .summary import Summary
from .summary_text import as_text

__all__ = ["Check", "add_arguments", "run"]


class Check:
    keeps_damaged = True

    def __init__(self, options: argparse.Namespace, sources: Sequence[Source]) -> None:
        self._options = o = options
        self._targets = checked_targets(o)
        settings = o.ttl, o.max_bits, o.min_sightings, o.addresses, o.data_parity
        self._receiver = Receiver(*settings, strict=o.strict)
        hints = Hints(
            o.format,
            o.column,
            o.time_column,
            o.clock,
            stripped_parity=o.stripped_parity,
            pattern=o.pattern,
            effort=o.effort,
            other_records=self._targets.take_records,
            holds_for_stamps=not self._targets.only_relay,
        )
        self.reader = Reader(
            sources,
            checked(hints, o.rate),
            reconnect=not o.no_reconnect,
            receiver=Receiver(*settings, strict=True),  # for samples
            read_ahead=True,
        )
        self.summary = Summary(self.reader, self._receiver)

    def outputs(self, watch: Watch) -> Iterator[Output]:
        """The network comes first, so that its frames wait for nothing."""
        o, to = self._options, self._targets
        if to.network_format:
            from ...capture.writing.relay import Relay

            self.summary.relay = Relay(to.decoder, o.listen, to.network_format, watch.say)
            yield self.summary.relay
        if to.file:
            yield FileOutput(to.file, to.file_format, partial(writer, pass_through=o.pass_through))
        if o.plot:
            from .plot import Plot

            yield Plot(o.plot, o.sources)
        if o.stats:
            from .stats import Stats

            is_alone = not (o.output or o.listen or o.plot)
            yield Stats(self.summary, o.stats, o.json, watch.report, is_alone)

    def _times(self, batch: CaptureBatch) -> "Array | float | None":
        """Those by which addresses expire. A pipe may be a file played at any speed, so only a
        feed's arrival can stand in."""
        source = batch._source
        if batch.time_is_guess:
            self.summary.guessed.add(source.name)
        elif source.span:
            self.summary.guessed.discard(source.name)  # a feed's later stamps may settle it
            return batch.time
        return batch._arrival if source.input.is_feed else None

    def judged(self) -> Iterator[tuple[CaptureBatch, Reception]]:
        for batch in self.reader:
            # Frames found in samples are already judged. A second time, repairs would be valid.
            result: Any = batch._reception
            if result is None:
                result = self._receiver.check(batch.frames, self._times(batch))
            self.summary.add(batch, result)
            yield batch, result

    def progress(self) -> tuple[int, int]:
        return self.summary.frames, self.summary.accepted

    def failures(self) -> list[Exception]:
        failures: list[Exception] = [*self.reader.failures]
        if (relay := self.summary.relay) and relay.replay_is_short:
            failures.append(OSError(f"{relay.name}: some of the frames reached no reader"))
        return failures

    def report(self, seconds: float) -> str:
        found = self.summary.as_report(seconds)
        return json.dumps(found) if self._options.json else as_text(self.summary, found)


def run(options: argparse.Namespace) -> int:
    check_paths(options.sources, None if is_feed(options.output) else options.output, options.plot)
    return Runner(Check(options, options.sources), options.output, options.duration).run()

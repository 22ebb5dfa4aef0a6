"""`modescrc check`: run the receiver over captures or live feeds."""

import argparse
from collections.abc import Iterator, Sequence
from typing import Any

from ..._backend.interface import Array
from ...capture.batches import CaptureBatch
from ...capture.hints import Hints, checked
from ...capture.reader import Reader
from ...capture.transport.sources import Source, is_feed
from ...capture.writing.outputs import FileOutput, NetworkOutput, Output
from ...capture.writing.receptions import writers
from ...receiver import Receiver, Reception
from ..paths import check_sources, check_target
from ..runner import Runner
from ..watching import Watch
from .options import add_arguments, check_options, file_format, network_format, writes_records
from .summary import Summary

__all__ = ["Check", "add_arguments", "run"]


def _as_it_came(batch: CaptureBatch) -> str:
    """In a pipe, the next tool gets what it would have got."""
    return "beast" if batch._source.format == "beast" else "avr"


class Check:
    keeps_damaged = True

    def __init__(self, options: argparse.Namespace, sources: Sequence[Source]) -> None:
        self._options = o = options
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
            other_records=writes_records(o),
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
        o = self._options
        push = o.output if is_feed(o.output) else None
        if push or o.listen:
            self.summary.network = NetworkOutput(push, o.listen, network_format(o), watch.say)
            yield self.summary.network
        if o.output and not push:
            yield FileOutput(o.output, writers(o.pass_through), file_format(o), _as_it_came)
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
        return batch._arrival if source.is_feed else None

    def judged(self) -> Iterator[tuple[CaptureBatch, Reception]]:
        for batch in self.reader:
            # Frames found in samples are already judged. A second time, repairs would be valid.
            result: Any = batch._reception
            if result is None:
                result = self._receiver.check(batch.frames, self._times(batch))
            self.summary.add(batch, result)
            yield batch, result

    def progress(self) -> tuple[int, int]:
        return self.summary.totals.frames, self.summary.totals.accepted

    def failures(self) -> list[Exception]:
        failures: list[Exception] = [*self.reader.failures]
        if (network := self.summary.network) and network.relay.replay_is_short:
            failures.append(OSError(f"{network.name}: some of the frames reached no reader"))
        return failures

    def as_dict(self, seconds: float) -> dict[str, Any]:
        return self.summary.as_dict(seconds)

    def as_text(self, seconds: float) -> str:
        from .summary_text import as_text

        return as_text(self.summary, seconds)


def run(options: argparse.Namespace) -> int:
    check_sources(options.sources)
    for target in filter(None, (options.output, options.plot)):
        check_target(target, options.sources)
    check_options(options)
    check = Check(options, options.sources)
    return Runner(check, options.output, options.duration).run(options.json)

"""The findings of a check, for programs. summary_text.py has them for people."""

import math
from collections import Counter
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._backend import kernel
from ..._backend.interface.receiver import Status
from ..._backend.interface.scanning import PLACES_KEPT
from ...capture.batches import CaptureBatch
from ...capture.notes import Skipped
from ...capture.reader import Reader
from ...capture.reports import SourceReport
from ...receiver import Receiver, Reception
from .totals import Totals, decibels

if TYPE_CHECKING:
    from ...capture.writing.relay import Relay

_ZEROED_PARITY = (
    "Nearly all squitters end in 000000. This receiver seems to store the syndrome in place of "
    "the parity, so its frames count as corrupt. Give --stripped-parity to put the parity back."
)
_MOST_DISORDER = 60  # seconds by which a sound feed's frames may be out of order
_FEWEST_TO_JUDGE_GAIN = 50  # frames
_MOST_STRONG = 0.1  # operators aim at a few in a hundred above -3 dBFS; more means clipping
_MOST_NOISE = -12  # dBFS. A frame needs about 10 dB over the noise, so little room is left
_WEAK = 26  # -20 dBFS, as a signal byte
_LEAST_NOISE = -40  # dBFS. One step of an 8-bit converter is -42, and hides any noise below it


def _places(found: list[tuple[SourceReport, Skipped]], several: bool) -> dict[str, Any]:
    places = [f"{s.name}, {at}" if several else at for s, note in found for at in note.places]
    return {"count": sum(note.total for _, note in found), "first": places[:PLACES_KEPT]}


def _span(sources: list[SourceReport]) -> dict[str, Any] | None:
    """None where there are no times, or they are on clocks that cannot be compared."""
    timed = [source for source in sources if source.span]
    if len({source.reading.clock for source in timed}) != 1:
        return None
    start, end = min(s.span.start for s in timed), max(s.span.end for s in timed)
    return {"clock": timed[0].reading.clock, "start": start, "end": end}


def _described(source: SourceReport) -> dict[str, Any]:
    return {
        "name": source.name,
        "format": source.format,
        "frames": source.frames,
        "frame_column": source.reading.frame_column,
        "time_column": source.reading.time_column,
        "clock": source.reading.clock if source.span else None,
    }


def gain_advice(totals: Totals, noise: float | None) -> Iterator[str]:
    """`noise` is in dBFS."""
    if totals.levels.sum() < _FEWEST_TO_JUDGE_GAIN:
        return
    are_mostly_weak = totals.levels[:_WEAK].sum() > totals.levels[_WEAK:].sum()
    if (strong := totals.strong_share or 0) > _MOST_STRONG:
        yield f"The gain looks too high: {strong:.0%} of the frames are above -3 dBFS. Lower it."
    elif noise is not None and noise > _MOST_NOISE:
        yield f"The gain looks too high: the noise is at {noise} dBFS. Lower it."
    elif noise is not None and noise < _LEAST_NOISE and not strong and are_mostly_weak:
        yield (
            f"The gain looks too low: the noise is at {noise} dBFS, and most frames are below "
            "-20 dBFS. Raise it, unless the radio uses only some of its samples' bits."
        )


class Summary(Totals):
    def __init__(self, reader: Reader, receiver: Receiver) -> None:
        super().__init__()
        self.reader, self._receiver = reader, receiver
        self.guessed: set[str] = set()  # the sources whose times are a guess, by name
        self._first_times: dict[str, float] = {}  # of the sources that have a counter
        self.relay: Relay | None = None

    def add(self, batch: CaptureBatch, result: Reception) -> None:
        super().add(batch, result)
        if batch._clock == "counter" and batch._source.name not in self._first_times:
            for first in batch._unwrapped[np.isfinite(batch._unwrapped)][:1]:
                self._first_times[batch._source.name] = float(first)

    def counter_went_back(self) -> bool:
        """As when a receiver restarts, or several are merged. A span is then no duration."""
        return any(
            source.span.start < self._first_times.get(source.name, -math.inf) - _MOST_DISORDER
            for source in self.reader.sources
        )

    def _warnings(self, noise: float | None) -> list[str]:
        judged = self.counts[17:20, [Status.VALID, Status.CORRECTED, Status.CORRUPT]]
        zeroed = [_ZEROED_PARITY] if self.zeroed > 0.8 * int(judged.sum()) else []
        return [*zeroed, *self.reader.warnings(), *gain_advice(self, noise)]

    def as_report(self, seconds: float) -> dict[str, Any]:
        found, sources = self.as_dict(), self.reader.reports()
        several, radios = len(sources) > 1, [source for source in sources if source.is_samples]
        noise = decibels(radios[-1].noise) if radios else None
        skipped = {
            cause: _places([(s, s.skipped[cause]) for s in sources if cause in s.skipped], several)
            for cause in dict.fromkeys(cause for source in sources for cause in source.skipped)
        }
        found |= {
            "strict": self._receiver._strict or bool(radios),
            "implausible": self._receiver._reasons(),
            "skipped": sum(entry["count"] for entry in skipped.values()),
            "skipped_by_cause": skipped,
            "bad_times": _places([(source, source.bad_times) for source in sources], several),
            "other": dict(sum((Counter(source.other) for source in sources), Counter[str]())),
            "has_times": any(source.span for source in sources),
            "span": _span(sources),
            "warnings": self._warnings(noise),
            "sources": [*map(_described, sources)],
            "kernel": kernel(),
            "seconds": seconds,
        }
        if radios:
            registers = enumerate(self.registers.tolist())
            found["data_parity"] = {f"{bds:02X}": count for bds, count in registers if count}
            found |= {"noise_dbfs": noise, "strong_share": self.strong_share}
        if relay := self.relay:
            found |= {name: getattr(relay, name) for name in ("readers", "connections", "dropped")}
        return found

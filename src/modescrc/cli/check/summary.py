"""The totals of a check, for programs. summary_text.py has them for people."""

from collections import Counter
from typing import Any

import numpy as np

from ..._backend import backend, kernel
from ..._backend.interface.receiver import ADDRESS_BITMAP_BYTES, Status
from ..._backend.interface.scanning import PLACES_KEPT
from ...capture.reader import Skipped
from ...receiver import Reception
from .source_report import SourceReport, grouped, order_warnings

_ZEROED_PARITY = (
    "Nearly all squitters end in 000000. This receiver seems to store the syndrome in place of "
    "the parity, so its frames count as corrupt. Give --stripped-parity to put the parity back."
)


def _places(found: list[tuple[SourceReport, Skipped]], several: bool) -> dict[str, Any]:
    places = [f"{s.name}, {at}" if several else at for s, note in found for at in note.places]
    return {"count": sum(note.total for _, note in found), "first": places[:PLACES_KEPT]}


class Summary:
    def __init__(self, strict: bool) -> None:
        self._strict = strict
        self.sources: list[SourceReport] = []
        self.frames = 0
        self.counts = np.zeros((32, len(Status)), np.uint64)  # by format and status
        self.reasons: dict[str, int] = {}  # why frames were implausible
        self._aircraft = np.zeros(ADDRESS_BITMAP_BYTES, np.uint8)
        self._zeroed = 0
        self._wide_repairs: Counter[int] = Counter()  # by bits. Those in samples may pass 2

    def add(self, result: Reception) -> None:
        self._zeroed += backend().tally.tally(result._columns(), self.counts, self._aircraft)
        if result.corrected.max(initial=0) > 1:
            sizes = np.bincount(result.corrected[result.corrected > 1])
            self._wide_repairs += Counter(dict(enumerate(sizes.tolist())))
        self.frames += len(result.status)
        self.sources[-1].frames += len(result.status)

    @property
    def accepted(self) -> int:
        return int(self.counts[:, : Status.KNOWN + 1].sum())

    def _span(self) -> dict[str, Any] | None:
        """None where there are no times, or they are on clocks that cannot be compared."""
        timed = [source for source in self.sources if source.span]
        if len({source.clock for source in timed}) != 1:
            return None
        start, end = min(s.span.start for s in timed), max(s.span.end for s in timed)
        return {"clock": timed[0].clock, "start": start, "end": end}

    def _warnings(self) -> list[str]:
        judged = self.counts[17:20, [Status.VALID, Status.CORRECTED, Status.CORRUPT]]
        warnings = [_ZEROED_PARITY] if self._zeroed > 0.8 * int(judged.sum()) else []
        warnings += order_warnings(self.sources)
        guesses = grouped((guess, source) for source in self.sources for guess in source.guesses)
        warnings += [f"{names}: {guess}" for guess, names in guesses.items()]
        return [*warnings, *dict.fromkeys(w for source in self.sources for w in source.warnings)]

    def as_dict(self, seconds: float) -> dict[str, Any]:
        counts, sources = self.counts.astype(np.int64), self.sources
        by_status = dict(zip((s.name.lower() for s in Status), counts.sum(0).tolist(), strict=True))
        several, wide = len(sources) > 1, self._wide_repairs
        repairs = {1: by_status["corrected"] - wide.total(), 2: 0, **wide}
        skipped = {
            cause: _places([(s, s.skipped[cause]) for s in sources if cause in s.skipped], several)
            for cause in dict.fromkeys(cause for source in sources for cause in source.skipped)
        }
        return {
            "frames": self.frames,
            "accepted": self.accepted,
            "df": {str(df): count for df, count in enumerate(counts.sum(1).tolist()) if count},
            "status": {name: count for name, count in by_status.items() if count},
            "strict": self._strict,
            "implausible": self.reasons if by_status["implausible"] else {},
            "aircraft": int(np.unpackbits(self._aircraft[self._aircraft != 0]).sum()),
            "repairs": {str(bits): repairs[bits] for bits in sorted(repairs)},
            "skipped": sum(entry["count"] for entry in skipped.values()),
            "skipped_by_cause": skipped,
            "bad_times": _places([(source, source.bad_times) for source in sources], several),
            "other": dict(sum((Counter(source.other) for source in sources), Counter[str]())),
            "has_times": any(source.span for source in sources),
            "span": self._span(),
            "warnings": self._warnings(),
            "sources": [source.as_dict() for source in sources],
            "kernel": kernel(),
            "seconds": seconds,
        }

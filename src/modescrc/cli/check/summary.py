"""The totals of a check, for people and for programs."""

import textwrap
from collections import Counter
from typing import Any

import numpy as np

from ..._backend import backend, current
from ..._backend.interface.receiver import ADDRESS_BITMAP_BYTES, Status
from ..._backend.interface.scanning import PLACES_KEPT
from ...capture.reader import Capture, CaptureBatch, Skipped
from ...receiver import Reception
from ..terminal import per_second, printable, table

_CAUSES = {
    "cut_record": "cut-off records",
    "stray_bytes": "stretches of stray bytes",
    "cut_frame": "long frames cut to 56 bits",
    "no_frame": "lines or rows with no frame",
    "spreadsheet_number": "frames lost to a spreadsheet, which turned them into numbers",
}
_OTHERS = {
    "mode_ac": "Mode A/C",
    "keep_alive": "keep-alives",
    "status": "status records",
    "text": "lines of headings or prose",
}
_ZEROED_PARITY = (
    "Nearly all squitters end in 000000. This receiver seems to store the syndrome in place of "
    "the parity, so its frames cannot be checked and count as corrupt. Record raw frames instead."
)


def _places(found: list[tuple[Capture, Skipped]], several: bool) -> dict[str, Any]:
    places = [f"{c.name}, {at}" if several else at for c, note in found for at in note.places]
    return {"count": sum(note.total for _, note in found), "first": places[:PLACES_KEPT]}


def _where(entry: dict[str, Any]) -> str:
    more = "; ..." if entry["count"] > len(entry["first"]) else ""
    return printable("; ".join(entry["first"])) + more


class Summary:
    def __init__(self) -> None:
        self.captures: list[Capture] = []
        self.frames = 0
        self._counts = np.zeros((32, len(Status)), np.uint64)  # by format and status
        self._aircraft = np.zeros(ADDRESS_BITMAP_BYTES, np.uint8)
        self._zeroed = self._two_bit_repairs = 0
        self._has_times = False

    def add(self, batch: CaptureBatch, result: Reception) -> None:
        self._zeroed += backend().tally.tally(result._columns(), self._counts, self._aircraft)
        self._two_bit_repairs += int(np.count_nonzero(result.corrected == 2))
        self._has_times = self._has_times or not np.isnan(batch.time).all()
        self.frames += len(batch)

    @property
    def accepted(self) -> int:
        return int(self._counts[:, : Status.KNOWN + 1].sum())

    def as_dict(self, seconds: float) -> dict[str, Any]:
        counts, several = self._counts.astype(np.int64), len(self.captures) > 1
        by_status = dict(zip((s.name.lower() for s in Status), counts.sum(0).tolist(), strict=True))
        skipped = {
            cause: _places(found, several)
            for cause in _CAUSES
            if (found := [(c, c.skipped[cause]) for c in self.captures if cause in c.skipped])
        }
        squitters = int(counts[17:20, [Status.VALID, Status.CORRECTED, Status.CORRUPT]].sum())
        two_bit_repairs = self._two_bit_repairs
        return {
            "frames": self.frames,
            "accepted": self.accepted,
            "df": {str(df): count for df, count in enumerate(counts.sum(1).tolist()) if count},
            "status": {name: count for name, count in by_status.items() if count},
            "aircraft": int(np.unpackbits(self._aircraft[self._aircraft != 0]).sum()),
            "repairs": {"1": by_status["corrected"] - two_bit_repairs, "2": two_bit_repairs},
            "skipped": sum(entry["count"] for entry in skipped.values()),
            "skipped_by_cause": skipped,
            "bad_times": _places([(c, c.bad_times) for c in self.captures], several),
            "other": dict(sum((Counter(c.other) for c in self.captures), Counter[str]())),
            "has_times": self._has_times,
            "warnings": [_ZEROED_PARITY] if self._zeroed > 0.8 * squitters else [],
            "sources": [{"name": c.name, "format": c.format} for c in self.captures],
            "kernel": current().name,
            "seconds": seconds,
        }

    def _by_format(self) -> str:
        counts = self._counts.astype(np.int64)
        seen = [status for status in Status if counts[:, status].any()]
        named = [(f"DF{df}", row) for df, row in enumerate(counts) if row.any()]
        rows = [["format", "frames", *(status.name.lower() for status in seen)]]
        for name, row in (*named, ("all", counts.sum(0))):
            rows.append([name, *(f"{n:,}" if n else "-" for n in (row.sum(), *row[seen]))])
        return table(rows, "<" + ">" * (len(seen) + 1))

    def as_text(self, seconds: float) -> str:
        totals = self.as_dict(seconds)
        share, repairs = self.accepted / max(self.frames, 1), totals["repairs"]
        rows = [
            ("Accepted", f"{self.accepted:,} of {self.frames:,} frames ({share:.1%})"),
            ("Aircraft", f"{totals['aircraft']:,}"),
            ("Repairs", f"{repairs['1']:,} of one bit, {repairs['2']:,} of two"),
        ]
        rows += [
            ("Skipped", f"{entry['count']:,} {_CAUSES[cause]} ({_where(entry)})")
            for cause, entry in totals["skipped_by_cause"].items()
        ] or [("Skipped", "nothing")]
        if totals["other"]:
            others = (f"{count:,} {_OTHERS[kind]}" for kind, count in totals["other"].items())
            rows.append(("Also seen", ", ".join(others)))
        if (bad := totals["bad_times"])["count"]:
            rows.append(("Times", f"{bad['count']:,} unreadable, frames kept ({_where(bad)})"))
        elif not self._has_times:
            rows.append(("Times", "none, so no address expires"))
        rate = per_second(self.frames / max(seconds, 1e-9))
        rows.append(("Rate", f"{rate} over {seconds:.2f} s, on the {totals['kernel']} kernel"))
        sources = "\n".join(printable(f"{c.name} ({c.format or 'empty'})") for c in self.captures)
        warnings = [textwrap.fill(warning, 88) for warning in totals["warnings"]]
        return "\n\n".join([sources, self._by_format(), table(rows, "<<"), *warnings])

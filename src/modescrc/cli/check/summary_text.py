"""The totals of a check, for people."""

import textwrap
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..._backend.interface.receiver import Status
from ...capture.notes import in_words
from ...capture.reports import SourceReport, grouped
from ...capture.timeline import DATED, duration, moment
from ..terminal import counted, per_second, printable, table, where
from .summary import Summary

_MOST_LISTED = 8
Entries = Iterator[tuple[str, str]]


def _sources(sources: list[SourceReport]) -> str:
    lines = [printable(f"{source.name} ({source.format or 'no frames'})") for source in sources]
    if len(lines) > _MOST_LISTED:
        between = Counter(source.format or "with no frames" for source in sources[3:-3])
        lines[3:-3] = [f"... {', '.join(f'{n:,} more {kind}' for kind, n in between.items())}"]
    return "\n".join(lines)


def _by_format(summary: Summary) -> str:
    counts = summary.counts.astype(np.int64)
    seen = [status for status in Status if counts[:, status].any()]
    named = [(f"DF{df}", row) for df, row in enumerate(counts) if row.any()]
    rows = [["format", "frames", *(status.name.lower() for status in seen)]]
    for name, row in (*named, ("all", counts.sum(0))):
        rows.append([name, *(f"{n:,}" if n else "-" for n in (row.sum(), *row[seen]))])
    return table(rows, "<" + ">" * (len(seen) + 1))


def _frames(totals: dict[str, Any]) -> Entries:
    accepted, frames, repairs = totals["accepted"], totals["frames"], totals["repairs"]
    yield "Accepted", f"{accepted:,} of {frames:,} frames ({accepted / max(frames, 1):.1%})"
    if totals["strict"]:
        reasons = Counter(totals["implausible"]).most_common()
        yield "Implausible", ", ".join(f"{reason} ({n:,})" for reason, n in reasons) or "none"
    yield "Aircraft", f"{totals['aircraft']:,}"
    more = sum(repairs.values()) - repairs["1"] - repairs["2"]
    wide = f", {more:,} of more" if more else ""
    yield "Repairs", f"{repairs['1']:,} of one bit, {repairs['2']:,} of two{wide}"
    for cause, entry in totals["skipped_by_cause"].items():
        yield "Skipped", f"{in_words(cause, entry['count'])} ({where(entry)})"
    if not totals["skipped"]:
        yield "Skipped", "nothing"
    if totals["other"]:
        yield "Also seen", ", ".join(in_words(kind, n) for kind, n in totals["other"].items())


def levels(totals: dict[str, Any]) -> str:
    """What an operator sets the gain by."""
    noise, strong = totals["noise_dbfs"], totals["strong_share"]
    said = [] if noise is None else [f"noise at {noise} dBFS"]
    return ", ".join(said if strong is None else [*said, f"{strong:.1%} of frames above -3 dBFS"])


def _station(totals: dict[str, Any]) -> Entries:
    if registers := totals.get("data_parity"):
        yield "Data Parity", ", ".join(f"{n:,} for register {bds}" for bds, n in registers.items())
    if "noise_dbfs" in totals and levels(totals):
        yield "Levels", levels(totals)
    if "readers" in totals:
        connections = counted(totals["connections"], "connection")
        yield "Readers", f"{totals['readers']:,} at the end, and {connections} in all"
        yield "Dropped", counted(totals["dropped"], "record")


def _columns_of(source: SourceReport) -> str:
    chosen = {"frames": source.reading.frame_column, "times": source.reading.time_column}
    return ", ".join(
        f"{what} from {'column ' * label.isdigit()}{label}"
        for what, label in chosen.items()
        if label is not None
    )


def _clock_of(guessed: set[str], source: SourceReport) -> str:
    if source.span and source.name not in guessed:
        return source.reading.times
    times = f"{source.reading.times}, by a guess" if source.span else "none"
    if source.input.is_feed:
        return f"{times}, so addresses expire by arrival"
    return f"{times}, so no address expires" + " (try --clock arrival)" * source.input.live


def _readings(summary: Summary, totals: dict[str, Any]) -> Entries:
    """Each way in which the sources were read, once, and with a name if there are several."""
    read = [source for source in summary.reader.reports() if source.frames]
    columns = grouped((_columns_of(source), source) for source in read)
    clocks = grouped((_clock_of(summary.guessed, source), source) for source in read)
    for title, ways in ("Columns", columns), ("Times", clocks):
        for way in [*filter(None, ways)][:_MOST_LISTED]:
            yield title, f"{way} ({ways[way]})" if len(ways) > 1 else way
    if (bad := totals["bad_times"])["count"]:
        yield "Times", f"{bad['count']:,} unreadable, frames kept ({where(bad)})"
    if span := totals["span"]:
        places = 3 if span["end"] - span["start"] < 10 else 1
        start, end = (moment(span[edge], span["clock"], places) for edge in ("start", "end"))
        zone = " UTC" * (span["clock"] in DATED)
        lasted = duration(span["end"] - span["start"])
        if span["clock"] == "counter" and summary.counter_went_back():
            lasted = "unknown, as the counter went back (a restart, or several receivers)"
        yield "Span", f"{lasted}, from {start} to {end}{zone}"
    elif totals["has_times"]:
        yield "Span", "unknown, as the sources are on different clocks"


def as_text(summary: Summary, totals: dict[str, Any]) -> str:
    seconds = totals["seconds"]
    rate = per_second(totals["frames"] / max(seconds, 1e-9))
    rows = [*_frames(totals), *_readings(summary, totals), *_station(totals)]
    rows.append(("Rate", f"{rate} over {seconds:.2f} s, on the {totals['kernel']} kernel"))
    warnings = totals["warnings"]
    if len(warnings) > _MOST_LISTED + 1:
        more = counted(len(warnings) - _MOST_LISTED, "more warning")
        warnings = [*warnings[:_MOST_LISTED], f"--json lists {more}."]
    whole_words: dict[str, Any] = {"break_long_words": False, "break_on_hyphens": False}
    paragraphs = [
        _sources(summary.reader.reports()),
        _by_format(summary),
        table([(title, printable(text)) for title, text in rows], "<<"),
        *(textwrap.fill(printable(f"Warning: {w}"), 100, **whole_words) for w in warnings),
    ]
    return "\n\n".join(filter(None, paragraphs))

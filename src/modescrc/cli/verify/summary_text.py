"""The findings of `verify`, for people."""

import textwrap
from typing import Any

from ...capture.requests import Problem
from ...overlay.findings import IgnoredOverlay, Swap, SwapReport
from ..terminal import counted, printable, table, where

_PROBLEMS = {
    Problem.BAD_ADDRESS: "with no readable address",
    Problem.UNCERTAIN_ADDRESS: "whose address was cut short, or turned into a number beyond repair",
    Problem.BAD_REGISTER: "with an unreadable register",
    Problem.UNCERTAIN_REGISTER: "whose register could be read in two ways",
    Problem.BAD_OVERLAY: "whose overlay is neither true nor false",
    Problem.BAD_INTERROGATION: "with no readable interrogation",
    Problem.NO_FRAME: "with no readable reply",
    Problem.CUT_FRAME: "with a long reply cut to 56 bits",
    Problem.SPREADSHEET_NUMBER: "whose reply a spreadsheet turned into a number",
}
_CLAIMS = {True: "claims it", False: "does not claim it", None: "not seen"}


def _totals(report: SwapReport, found: dict[str, Any]) -> str:
    verdicts = ", ".join(f"{count:,} {name}" for name, count in report.verdict.items())
    rows = [
        ("Verdicts", verdicts or "none"),
        ("Aircraft", f"{report.aircraft:,}, of which {report.tested:,} asked with Data Parity"),
    ]
    if report.broadcasts:
        rows.append(("Broadcasts", f"{report.broadcasts:,} to FFFFFF, which ask for nothing"))
    if (restored := found["restored_addresses"])["count"]:
        altered = counted(restored["count"], "altered address", "altered addresses")
        rows.append(("Restored", f"{altered} ({where(restored)})"))
    for cause, places in found["skipped_by_cause"].items():
        words = _PROBLEMS[Problem[cause.upper()]]
        rows.append(("Malformed", f"{counted(places['count'], 'row')} {words} ({where(places)})"))
    return table([(title, printable(text)) for title, text in rows], "<<")


def _source(source: dict[str, Any]) -> str:
    columns = (
        f"{role}: column {label}" + (", in decimal" if role in source["decimal"] else "")
        for role, label in source["columns"].items()
    )
    return printable(f"{source['name']} ({'; '.join([source['format'], *columns])})")


def _ignored(findings: list[IgnoredOverlay]) -> str:
    rows = [("  aircraft", "plain AP", "of replies", "bit errors explain", "register 10")]
    rows += [
        (f"  {address:06X}", f"{times:,}", f"{replies:,}", f"{expected:,.1f}", _CLAIMS[claimed])
        for address, times, replies, expected, claimed in findings
    ]
    return table(rows, "<>>><")


def _swaps(swaps: list[Swap]) -> str:
    rows = [("  aircraft", "asked", "sent", "times", "of replies", "bit errors explain", "")]
    for address, asked, sent, times, replies, expected, other in swaps:
        figures = f"{asked:02X}", f"{sent:02X}", f"{times:,}", f"{replies:,}", f"{expected:,.1f}"
        remark = "" if other is None else f"these fit {other:06X} too"
        rows.append((f"  {address:06X}", *figures, remark))
    return table(rows, "<>>>>><")


def _conclusion(report: SwapReport) -> str:
    if not report.tested:
        return "No reply was asked for with Data Parity, so no swap could be seen."
    rate = f"At a false-alarm rate of {report.false_alarm_rate:g} for the whole run"
    if names := [f"{address:06X}" for address in report.swapping]:
        swap = counted(len(names), "aircraft swaps", "aircraft swap")
        return f"{rate}, {swap} registers: {', '.join(names)}"
    excuse = " Bit errors or other aircraft can explain the replies that read as swapped."
    return f"{rate}, no aircraft swaps registers.{excuse if 'swapped' in report.verdict else ''}"


def as_text(report: SwapReport, found: dict[str, Any]) -> str:
    """`found` is the JSON summary."""
    paragraphs = ["\n".join(map(_source, found["sources"])), _totals(report, found)]
    paragraphs += [textwrap.fill(printable(warning), 88) for warning in found["warnings"]]
    if report.ignored_overlays:
        paragraphs.append(f"Ignoring the overlay\n{_ignored(report.ignored_overlays)}")
    if report.lookalikes:
        paragraphs.append(f"Like swaps, but from another aircraft\n{_swaps(report.lookalikes)}")
    if report.swaps:
        paragraphs.append(f"Swapping\n{_swaps(report.swaps)}")
    return "\n\n".join([*paragraphs, textwrap.fill(_conclusion(report), 100)])

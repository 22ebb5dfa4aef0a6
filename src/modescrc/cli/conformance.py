"""`modescrc conformance`: the Data Parity test procedure."""

import argparse
import textwrap
from pathlib import Path

from ..capture.transport.sources import read_text
from ..codec import to_hex
from ..frames import FrameError
from ..overlay import conformance
from ..overlay.procedure import ADDRESS, SET_UP
from ..overlay.transponder import Transponder
from .terminal import table


def add_arguments(parser: argparse.ArgumentParser) -> None:
    mode = parser.add_mutually_exclusive_group()
    mode.add_argument(
        "--script",
        nargs="?",
        const="-",
        metavar="FILE",
        help="write the interrogations for a bench test set (default: standard output)",
    )
    mode.add_argument(
        "--replies",
        metavar="FILE",
        help="judge a transponder's answers to the script: hex, one a line, or - for none",
    )


def _read_replies(path: str) -> list[str | None]:
    replies: list[str | None] = []
    for number, line in enumerate(read_text(path).splitlines(), 1):
        if entry := line.partition("#")[0].strip().strip('",'):
            try:
                replies.append(None if entry == "-" else to_hex(entry))
            except FrameError as error:
                raise ValueError(f"{path}, line {number}: {error}") from None
    return replies


def _print(report: conformance.Report) -> None:
    rows = [("step", "case", "address", "expected", "observed", "result")]
    for step, case, address, *parities, outcome, remark in report.findings:
        expected, observed = ("-" if value is None else f"{value:06X}" for value in parities)
        result = (outcome.upper() if outcome == "fail" else outcome) + f": {remark}" * bool(remark)
        rows.append((step, case, f"{address:06X}", expected, observed, result))
    print(table(rows, "<<<<<<"))
    print(f"\nSteps a to d are the set-up: address {ADDRESS:06X};\n{SET_UP}.")
    print("\nErrata in the paper's procedure; its requirements are followed instead:")
    for erratum in conformance.ERRATA:
        print(textwrap.fill(erratum, 88, initial_indent="- ", subsequent_indent="  "))
    failed = ", ".join(dict.fromkeys(finding.step for finding in report.failures))
    caveat = ", without the Data Parity capability" if report.overlay_capable is False else ""
    print(f"\nFAIL at step {failed}" if failed else f"\nPASS{caveat}")


def run(options: argparse.Namespace) -> int:
    if options.script == "-":
        print(conformance.script(), end="")
    elif options.script is not None:
        Path(options.script).write_text(conformance.script())
    else:
        if options.replies is None:
            report = conformance.run(Transponder(ADDRESS))
        else:
            report = conformance.judge(_read_replies(options.replies))
        _print(report)
        return 0 if report.passed else 1
    return 0

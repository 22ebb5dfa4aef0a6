"""The command line of `modescrc verify`."""

import argparse

from ...capture.writing.tables import TABLE_FORMATS
from ...overlay.swaps import FALSE_ALARM_RATE
from ..terminal import CLOCKS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "Exit status: 0, or 1 if an aircraft swaps registers, or 2 for bad input."
    add = parser.add_argument
    add("sources", nargs="+", metavar="SOURCE", help="a table: a file, a folder or -; read in turn")
    add("--false-alarm-rate", type=float, default=FALSE_ALARM_RATE, metavar="P",
        help=f"the chance, at most, of blaming a sound aircraft ({FALSE_ALARM_RATE})")  # fmt: skip

    columns = "A column is a name, a number from 0, or in JSON a dotted path such as data.raw."
    add = parser.add_argument_group("input", columns).add_argument
    add("--format", help="csv, jsonl or parquet (default: by content)")
    for flag, meaning in {
        "--column": "the replies (default: by content)",
        "--address-column": "who was asked (default: icao24, icao or address)",
        "--register-column": "for what (default: bds or register; with none, replies must be AP)",
        "--overlay-column": "whether with Data Parity (default: overlay; with none, always)",
        "--interrogation-column": "interrogations in hex, for all three (default: interrogation)",
        "--time-column": "the times, for --output and to notice copied rows",
    }.items():
        add(flag, metavar="COLUMN", help=meaning)
    add("--pattern", metavar="REGEX", help="read each line by this regular expression, with named "
        "groups: frame, and address, register, overlay, interrogation or time")  # fmt: skip
    add("--clock", help=f"what the times are: {CLOCKS}")

    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print the report as one JSON object")
    add("--output", "-o", metavar="FILE",
        help="a verdict for each row (.csv, .jsonl, .parquet); - is standard output")  # fmt: skip
    add("--output-format", choices=TABLE_FORMATS, help="(default: by the file's extension)")

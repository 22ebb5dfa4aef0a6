"""The command line of `modescrc check`."""

import argparse
import math
import os

from ...capture.hints import FORMATS
from ...capture.transport.sources import is_feed
from ...capture.writing.writers import WRITERS
from ..paths import check_sources, refuse_overwriting


def _seconds_or_none(text: str) -> float | None:
    try:
        return None if text.lower() == "none" else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is neither seconds nor 'none'") from None


def _duration(text: str) -> float:
    try:
        seconds = float(text)
    except ValueError:
        seconds = math.nan
    if not 0 < seconds < math.inf:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number of seconds above 0")
    return seconds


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
    add("sources", nargs="+", metavar="SOURCE",
        help="a file, a folder, - or tcp://host:port; read in turn")  # fmt: skip

    add = parser.add_argument_group("input").add_argument
    add("--format", help=f"{', '.join(FORMATS)} (default: by content)")
    add("--column", help="the frames' column or JSON key: a name, or a number from 0")
    add("--time-column", metavar="COLUMN", help="the same for the times")
    add("--clock", metavar="gps|arrival|HZ", help="what the times are: GPS stamps, when a feed's "
        "frames arrive, or ticks at this rate (default: by content)")  # fmt: skip
    add("--rate", metavar="HZ", help="samples a second, for --format cu8, cs16 and cf32")
    add("--stripped-parity", action="store_true",
        help="the last 24 bits hold the syndrome: put the parity back")  # fmt: skip
    add("--duration", type=_duration, metavar="SECONDS", help="end a feed after this long")
    add("--no-reconnect", action="store_true", help="end when a feed closes")

    add = parser.add_argument_group("receiver").add_argument
    add("--strict", action="store_true", help="also refuse implausible frames; best for any "
        "that were not already filtered, and always on for radio samples")  # fmt: skip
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
        "or the accepted frames (.beast, .avr, .hex); - is standard output")  # fmt: skip
    add("--output-format", choices=list(WRITERS), help="plain is *FRAME; lines, and time-hex is "
        "time,FRAME (default: by the file's extension)")  # fmt: skip
    add("--plot", metavar="FILE", help="draw frames a second by status, and repairs by bit")


def check_paths(options: argparse.Namespace) -> None:
    check_sources(options.sources)
    if any(map(is_feed, options.sources[:-1])) and not options.no_reconnect:
        raise ValueError("sources are read in turn and a feed never ends, so it must come last")
    if options.output_format and not options.output:
        raise ValueError("--output-format needs --output")
    targets = [target for target in (options.output, options.plot) if target]
    for target in targets:
        refuse_overwriting(target, options.sources)
        if os.path.isdir(target):
            raise ValueError(f"{target} is a folder; name a file in it")
    if len({*map(os.path.realpath, targets)}) < len(targets):
        raise ValueError("--output and --plot name the same file")

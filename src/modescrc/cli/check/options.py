"""The command line of `modescrc check`."""

import argparse
import math
import os
from typing import NamedTuple

from ...capture.hints import FORMATS
from ...capture.transport.sources import is_feed
from ...capture.writing.outputs import format_of
from ...capture.writing.receptions import FORMATS as OUTPUT_FORMATS
from ..terminal import CLOCKS

_WITH_RECORDS = {None, "beast", "avr", "plain"}  # formats that hold more than frames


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
    words = _addresses(text)
    if len(words) % 2 == 0 and all(len(word) == 1 for word in words):
        return [high + low for high, low in zip(words[::2], words[1::2], strict=True)]
    return words


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("sources", nargs="+", metavar="SOURCE",
        help="a file, a folder, - or tcp://host:port; read in turn")  # fmt: skip

    add = parser.add_argument_group("input").add_argument
    add("--format", help=f"{', '.join(FORMATS)} (default: by content)")
    add("--column", help="the frames' column: a name, a number from 0, or in JSON a key or a "
        "dotted path such as data.raw")  # fmt: skip
    add("--time-column", metavar="COLUMN", help="the same for the times")
    add("--pattern", metavar="REGEX", help="read each line by this regular expression, with the "
        "named groups frame and perhaps time and signal")  # fmt: skip
    add("--clock", help=f"what the times are: arrival, {CLOCKS}")
    add("--rate", metavar="HZ", help="samples a second, for radio samples that do not say")
    add("--effort", choices=("low", "high"), help="how hard to search radio samples: high finds "
        "more frames, and low takes less time (high)")  # fmt: skip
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
        "or the accepted frames (.beast, .avr, .hex); - is standard output, and tcp://HOST:PORT "
        "is a decoder to send them to")  # fmt: skip
    add("--listen", metavar="[HOST:]PORT", help="serve the accepted frames to whoever connects "
        "(on 127.0.0.1, unless a host is given)")  # fmt: skip
    add("--output-format", choices=OUTPUT_FORMATS, help="plain is *FRAME; lines, and time-hex is "
        "time,FRAME (default: by the file's extension, and beast on the network)")  # fmt: skip
    add("--pass-through", action="store_true", help="also write Mode A/C replies and other sound "
        "records to a file or a pipe, as is always done on the network")  # fmt: skip
    add("--stats", type=_duration, metavar="SECONDS", help="print a line of counts this often")
    add("--plot", metavar="FILE", help="draw frames a second by status, and repairs by bit")


class Targets(NamedTuple):
    """Where the results go. `--output` names either a decoder or a file."""

    decoder: str | None
    network_format: str | None  # None if nothing goes to the network
    file: str | None
    file_format: str | None  # None on standard output, to follow the input
    take_records: bool  # whether any of them takes records that are not frames
    only_relay: bool  # whether all take frames with their stamps as they came, and never a time


def checked_targets(o: argparse.Namespace) -> Targets:
    """Also refuses flags that do not go together."""
    if any(map(is_feed, o.sources[:-1])) and not o.no_reconnect:
        raise ValueError("sources are read in turn and a feed never ends, so it must come last")
    if (o.output_format or o.pass_through) and not (o.output or o.listen):
        flag = "--output-format" if o.output_format else "--pass-through"
        raise ValueError(f"{flag} needs --output or --listen")
    if o.listen == "":  # as from a variable that is not set
        raise ValueError("--listen needs a port")
    if o.output and o.plot and os.path.realpath(o.output) == os.path.realpath(o.plot):
        raise ValueError("--output and --plot name the same file")
    decoder, file = (o.output, None) if is_feed(o.output) else (None, o.output)
    format = (o.output_format or format_of(file, OUTPUT_FORMATS)) if file else None
    if o.pass_through and format not in _WITH_RECORDS:
        raise ValueError(f"{format} holds only frames; --pass-through needs beast, avr or plain")
    # Parquet cannot be sent, so beside a file it is the file's format alone.
    sent = "beast" if format == "parquet" else o.output_format or "beast"
    is_sent = bool(decoder or o.listen)
    take_records = is_sent or (bool(file) and format in _WITH_RECORDS)
    only_relay = take_records and not o.plot and {sent, format} <= _WITH_RECORDS
    return Targets(decoder, sent if is_sent else None, file, format, take_records, only_relay)

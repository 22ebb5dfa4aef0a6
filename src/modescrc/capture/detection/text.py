"""Telling how a text holds its frames and times, from a sample of it."""

import math
import re

from ..._backend.interface.scanning import Layout, Syntax, TimeFormat
from ..errors import CaptureError
from ..hints import Hints
from .columns import AVR, HEX, are_numbers, choose, holds_frame, names_frames
from .findings import Column, Detected, Times
from .text_sample import (
    FRAME_SOMEWHERE,
    LINES_JUDGED,
    SEPARATORS,
    WRAPPING,
    TextSample,
    names_in,
    split,
)
from .time_values import TIME_OF_DAY, are_no_times, described, is_date, numbers, times_in

_AVR = re.compile(rb"(?:#MDS)?" + AVR, re.I)
_SEVERAL = re.compile(rb"%s(?<=;).*%s" % (AVR, AVR), re.I)
_LABELLED = re.compile(rb"[A-Za-z][ -~]*(?:: |=)")
_AVR_AT_THE_END = re.compile(rb"\s%s(?<=;)$" % AVR, re.I)
_DECODED = re.compile(rb"\b(?:CRC|RSSI|DF|ICAO|epoch)\b[^*@]*$")
_EPOCH = re.compile(rb"\d{10}")
# The end of a record whose start is lost. Its digits could pass for a frame or a time.
_CUT_START = re.compile(rb"[0-9a-f]+;(?:[0-9a-f]+;)*(?:\([-,0-9a-f]*\))?(?=[\r\n*@%<:#])", re.I)


def _json(text: TextSample, hints: Hints) -> Detected | None:
    import json

    records = []
    for line in text.rows:
        try:
            record = json.loads(line.strip(WRAPPING + b",").decode(errors="replace"))
        except (ValueError, RecursionError):
            continue
        records += [record] if isinstance(record, dict) else []

    def cell(value: object) -> bytes:
        return b"" if value is None else ascii(value).strip("' ").encode()

    keys = dict.fromkeys(key for record in records for key in record)
    columns = [Column(key, [cell(record.get(key)) for record in records]) for key in keys]
    if not records or (chosen := choose(columns, hints)) is None:
        return None

    def spelled(key: str) -> bytes:
        plain = key.encode(errors="replace")
        is_plain = any(b'"%s"' % plain in row for row in text.rows)
        return plain if is_plain else json.dumps(key)[1:-1].encode()

    chosen = chosen._replace(labels=[*keys])
    layout = chosen.layout(text.layout(Syntax.JSON), [*map(spelled, keys)])
    return Detected("jsonl", layout, chosen.times, chosen)


def _best_delimiter(text: TextSample, hints: Hints) -> tuple[bytes, int]:
    """With the number of rows in which it sets a frame apart."""

    def rows_split_by(delimiter: bytes) -> int:
        rows = (split(row, delimiter) for row in text.rows if delimiter in row)
        return sum(len(cells) > 1 and any(map(holds_frame, cells)) for cells in rows)

    delimiters = [b"\t"] if hints.format == "tsv" else [b"\t", b";", b",", b"|", b" "]
    # An AVR record ends in a semicolon, which is a delimiter only if a time follows it.
    records = [row for row in text.rows if _AVR.match(row.lstrip(WRAPPING))]
    if b";" in delimiters and not all(
        re.search(rb";[ ;]*\d+[-.:/]\d|; *\d{10}", r) for r in records
    ):
        delimiters.remove(b";")
    return max(((each, rows_split_by(each)) for each in delimiters), key=lambda pair: pair[1])


def _table(text: TextSample, hints: Hints, delimiter: bytes) -> Detected | None:
    columns, headings = text.table(delimiter)
    if (chosen := choose(columns, hints, is_spaced=delimiter == b" ")) is None:
        return None
    layout = chosen.layout(Layout(Syntax.TABLE, text.newline, headings, delimiter))
    format = {b"\t": "tsv", b" ": "log"}.get(delimiter, "csv")
    return Detected(format, layout, chosen.times, chosen)


def _before_frame(row: bytes) -> bytes:
    """A time of 14 digits looks like a frame too."""
    found = [*FRAME_SOMEWHERE.finditer(row)]
    start = next((match for match in found if not match[0].isdigit()), found[-1]).start()
    return row[:start].strip(SEPARATORS + b"@[]():")


def _with_times(text: TextSample, hints: Hints, format: str, layout: Layout) -> Detected:
    """Works out how the times before the frames are written."""
    prefixes = [prefix for prefix in map(_before_frame, text.rows) if re.search(rb"\d", prefix)]
    if not prefixes:
        return Detected(format, layout)
    column, untimed = Column("", prefixes), layout._replace(untimed=True)
    times = times_in(column, "what stands before the frames", hints)
    if values := numbers(column):
        if are_no_times(values) and not hints.tick_rate:
            guess = "the numbers before the frames are not read as times; if they are, give --clock"
            times = Times(guess=guess)
        timed = layout._replace(times=times.format)
        return Detected(format, timed if times.clock else untimed, times)
    layout, sample = layout._replace(times=times.format), prefixes[len(prefixes) // 2]
    _, seconds, bad_times = text.read_as(layout)
    if 2 * bad_times <= len(prefixes):  # the scanner finds a time among other words too
        sound = [time for time in seconds if not math.isnan(time)]
        times = described(times.format, sound, sample)._replace(guess=times.guess)
    is_meant = times.clock or times.guess or TIME_OF_DAY.search(sample) or _EPOCH.search(sample)
    return Detected(format, layout, times) if is_meant else Detected(format, untimed)


def _free_lines(text: TextSample, hints: Hints) -> Detected | None:
    cells = [row.strip(SEPARATORS) for row in text.rows]
    frames = [FRAME_SOMEWHERE.findall(cell)[-1:] or [cell] for cell in cells]
    is_avr = 2 * sum(bool(_AVR.search(row)) for row in text.rows) > len(text.rows)
    is_named = any(names_frames(name) for line in text.headings for name in names_in(line, b","))
    if not is_avr and not is_named and are_numbers([last for (last,) in frames]):
        return None
    if all(re.fullmatch(HEX, cell, re.I) and not is_date(cell) for cell in cells):
        return Detected("log", text.layout(Syntax.BARE))
    return _with_times(text, hints, "avr" if is_avr else "log", text.layout(Syntax.LINES))


def _is_console(text: TextSample) -> bool:
    """A logger such as journald may start every line with words of its own."""
    lines = [line.strip(WRAPPING) for line in text.body[: 10 * LINES_JUDGED]]
    frames = sum(bool(_AVR.match(line)) for line in lines)
    if not frames:
        frames = sum(bool(_AVR_AT_THE_END.search(line)) for line in lines)
        return 0 < frames <= sum(bool(_DECODED.search(line)) for line in lines)
    return frames <= sum(bool(_LABELLED.match(line)) and b"*" not in line for line in lines)


def _console(text: TextSample, hints: Hints) -> Detected:
    layout = Layout(Syntax.CONSOLE, text.newline)
    if not any(re.search(rb"\bepoch: *\d", line) for line in text.body[: 10 * LINES_JUDGED]):
        return _with_times(text, hints, "console", layout)
    times = Times(clock="epoch", words="seconds since 1970")
    return Detected("console", layout._replace(late_times=True, time_key=b"epoch", untimed=True), times)


def _lines_or_table(text: TextSample, hints: Hints) -> Detected | None:
    """Whichever finds more frames; and where both find all, the one that finds their times."""
    records, times, bad_times = text.read_as(text.layout(Syntax.LINES))
    if records and any(_SEVERAL.search(row[:200]) for row in text.rows):
        return _free_lines(text, hints)
    delimiter, rows = _best_delimiter(text, hints)
    is_table = rows >= max(1, records) and (delimiter != b" " or rows > records)
    if is_table and (table := _table(text, hints, delimiter)):
        return table
    lines = _free_lines(text, hints) if records else None
    if is_table or rows < max(1, records):
        return lines
    lacks_times = bad_times or all(map(math.isnan, times)) or (lines and lines.layout.untimed)
    table = _table(text, hints, delimiter) if lacks_times or text.headings else None
    if table and table.columns and table.times.clock:
        is_named = not table.columns.labels[0].isdigit()
        if lacks_times or (is_named and table.times.format != TimeFormat()):
            return table
    return lines


def _detect(text: TextSample, hints: Hints) -> Detected | None:
    if hints.format in ("avr", "log"):
        found = _free_lines(text, hints) or Detected("log", text.layout(Syntax.BARE))
        if hints.format == "log" and not text.read_as(found.layout)[0]:
            found = _table(text, hints, b" ") or found
        return found._replace(format=hints.format)
    objects = sum(row.lstrip(WRAPPING + b",").startswith(b"{") for row in text.rows)
    if hints.format == "jsonl" or (hints.format is None and 2 * objects > len(text.rows)):
        return _json(text, hints)
    is_free = hints.format is None and not hints.needs_columns
    if hints.format == "console" or (is_free and _is_console(text)):
        return _console(text, hints)
    if is_free:
        return _lines_or_table(text, hints)
    delimiter, rows = _best_delimiter(text, hints)
    if hints.wanted is not None and not rows and all(map(_AVR.search, text.rows)):
        raise CaptureError("it holds AVR lines, and not a table with columns")
    return _table(text, hints, delimiter)


def detect_text(sample: bytes, is_all: bool, hints: Hints) -> Detected | None:
    """None if the sample shows no frames. `is_all` says that its last line is whole."""
    text = TextSample(sample, is_all)
    if not text.rows:
        return None
    if (cut := _CUT_START.match(sample)) and not hints.needs_columns:
        rest = TextSample(sample[cut.end() :], is_all)
        is_avr = rest.rows and all(_AVR.match(row.lstrip(WRAPPING)) for row in rest.rows[:3])
        if (
            is_avr
            and not re.match(rb"\d+;\*\w+;?\s+\d", sample)
            and (found := _detect(rest, hints))
        ):
            return found._replace(cut_start=cut.end())
    return _detect(text, hints)

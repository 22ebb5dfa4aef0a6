"""Telling how a text holds its frames and times, from a sample of it."""

import math
import re

from .._backend.interface.scanning import Layout, Syntax, TimeFormat
from .columns import (
    AVR,
    HEX,
    Column,
    are_numbers,
    choose,
    holds_frame,
    is_date,
    names_frames,
)
from .errors import CaptureError
from .findings import Chosen, Detected, Times
from .hints import Hints
from .text_sample import (
    FRAME_SOMEWHERE,
    LINES_JUDGED,
    SEPARATORS,
    WRAPPING,
    TextSample,
    names_in,
    split,
)
from .time_columns import date_order, described, number_format

_AVR = re.compile(rb"(?:#MDS)?" + AVR, re.I)
_SEVERAL = re.compile(rb"%s(?<=;).*%s" % (AVR, AVR), re.I)
_LABELLED = re.compile(rb"[A-Za-z][ -~]*: ")
# The end of a record whose start is lost. Its digits could pass for a frame or a time.
_CUT_START = re.compile(rb"[0-9a-f]+;(?:[0-9a-f]+;)*(?:\([-,0-9a-f]*\))?(?=[\r\n*@%<:#])", re.I)


def layout_of(start: Layout, chosen: Chosen) -> Layout:
    time, part = (*chosen.times.columns, -1, -1)[:2]
    cells = [-1 if at is None else at for at in chosen.cells]
    start = start._replace(times=chosen.times.format)
    if start.syntax != Syntax.JSON:
        return start._replace(
            frame_column=chosen.frames, time_column=time, part_column=part, cell_columns=(*cells,)
        )
    keys = [*(label.encode(errors="replace") for label in chosen.labels), b""]
    return start._replace(
        frame_key=keys[chosen.frames],
        time_key=keys[time],
        part_key=keys[part],
        cell_keys=tuple(keys[at] for at in cells),
    )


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
    chosen = chosen._replace(labels=[*keys])
    return Detected("jsonl", layout_of(text.layout(Syntax.JSON), chosen), chosen.times, chosen)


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
    if (chosen := choose(columns, hints)) is None:
        return None
    layout = layout_of(Layout(Syntax.TABLE, text.newline, headings, delimiter), chosen)
    format = {b"\t": "tsv", b" ": "log"}.get(delimiter, "csv")
    return Detected(format, layout, chosen.times, chosen)


def _with_times(text: TextSample, hints: Hints, format: str, layout: Layout) -> Detected:
    """Works out how the times before the frames are written."""
    frames = (match for match in map(FRAME_SOMEWHERE.search, text.rows) if match)
    prefixes = [m.string[: m.start()].strip(SEPARATORS + b"@[]():") for m in frames]
    prefixes = [prefix for prefix in prefixes if re.search(rb"\d", prefix)]
    if not prefixes:
        return Detected(format, layout)
    layout = layout._replace(times=number_format(Column("", prefixes), hints))
    seconds = sorted(time for time in text.read_as(layout)[1] if not math.isnan(time))
    middle = seconds[len(seconds) // 2] if seconds else math.nan
    clock, words = described(layout.times, prefixes[len(prefixes) // 2], middle)
    doubt = date_order(prefixes)[1]
    guess = f"{doubt}, so the times are not read" if doubt else ""
    return Detected(format, layout, Times((), layout.times, clock, words, guess))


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
    lines = [line.strip(WRAPPING) for line in text.body[: 10 * LINES_JUDGED]]
    frames = sum(bool(_AVR.match(line)) for line in lines)
    return 0 < frames <= sum(bool(_LABELLED.match(line)) and b"*" not in line for line in lines)


def _console(text: TextSample, hints: Hints) -> Detected:
    layout = Layout(Syntax.CONSOLE, text.newline)
    if not any(re.search(rb"\bepoch: *\d", line) for line in text.body[: 10 * LINES_JUDGED]):
        return _with_times(text, hints, "console", layout)
    times = Times(clock="epoch", words="seconds since 1970")
    return Detected("console", layout._replace(late_times=True), times)


def _lines_or_table(text: TextSample, hints: Hints) -> Detected | None:
    """Whichever finds more frames; and where both find all, the one that finds their times."""
    records, times, bad_times = text.read_as(text.layout(Syntax.LINES))
    if records and any(_SEVERAL.search(row[:200]) for row in text.rows):
        return _free_lines(text, hints)
    delimiter, rows = _best_delimiter(text, hints)
    lines = _free_lines(text, hints) if records else None
    if rows < max(1, records):
        return lines
    if delimiter != b" " or rows > records:
        return _table(text, hints, delimiter) or lines
    lacks_times = bad_times or all(map(math.isnan, times))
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

"""Telling how a text holds its frames and times, from a sample of it."""

import math
import re
from collections.abc import Callable
from functools import partial

from ..._backend.interface.scanning import Layout, Syntax, TimeFormat
from ..errors import CaptureError
from ..hints import Hints
from .columns import AVR, HEX, are_numbers, choose, holds_frame, names_frames
from .fields import json_lines, log_words
from .findings import Certainty, ColumnSample, Detected, Times
from .look_alikes import JSON_DOCUMENT
from .text_sample import (
    FRAME_SOMEWHERE,
    LINES_JUDGED,
    SEPARATORS,
    WRAPPING,
    TextSample,
    names_in,
    split,
)
from .time_values import GIVE_CLOCK, TIME_OF_DAY, are_no_times, described, is_date, times_in

_AVR = re.compile(rb"(?:#MDS)?" + AVR, re.I)
_SEVERAL = re.compile(rb"%s(?<=;).*%s" % (AVR, AVR), re.I)
_LABELLED = re.compile(rb"[A-Za-z][ -~]*(?:: |=)")
_AVR_AT_THE_END = re.compile(rb"\s%s(?<=;)$" % AVR, re.I)
_DECODED = re.compile(rb"\b(?:CRC|RSSI|DF|ICAO|epoch)\b[^*@]*$")
_PREFIX = "what stands before the frames"
_EPOCH = re.compile(rb"\d{10}")
# Before other words, the scanner takes a number for a time only if it is long, or in brackets.
_LEADING_NUMBER = re.compile(rb"\d{10,}+(?:\.\d+)?+(?=[^\d.,EeTt])|[\d.]++(?= *\])")
_LATE_TIMES = {  # the keys that a decoder gives a frame's time under, the best first
    b"epoch": Times(clock="epoch", words="seconds since 1970"),
    b"Time": Times(clock="seconds", words="the receiver's microseconds"),
}
# The end of a record whose start is lost. Its digits could pass for a frame or a time.
_CUT_START = re.compile(rb"[0-9a-f]+;(?:[0-9a-f]+;)*(?:\([-,0-9a-f]*\))?(?=[\r\n*@%<:#])", re.I)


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

    def stretches(first: int, last: int) -> list[bytes]:
        cells = (column.cells for column in columns[first : last + 1])
        return [b" ".join(row) for row in zip(*cells, strict=True) if any(row)]

    chosen = choose(columns, hints, stretches=stretches if delimiter == b" " else None)
    format = {b"\t": "tsv", b" ": "log"}.get(delimiter, "csv")
    return chosen and chosen.detected(
        format, Layout(Syntax.TABLE, text.newline, headings, delimiter)
    )


def _before_frame(row: bytes) -> bytes:
    """A time of 14 digits looks like a frame too."""
    found = [*FRAME_SOMEWHERE.finditer(row)]
    start = next((match for match in found if not match[0].isdigit()), found[-1]).start()
    return row[:start].strip(SEPARATORS + b"@[]()<>:").rstrip(SEPARATORS + b"-")


def _with_times(text: TextSample, hints: Hints, format: str, layout: Layout) -> Detected:
    """Works out how the times before the frames are written."""
    prefixes = [prefix for prefix in map(_before_frame, text.rows) if re.search(rb"\d", prefix)]
    if not prefixes:
        return Detected(format, layout)
    cells = [(_LEADING_NUMBER.match(prefix) or [prefix])[0] for prefix in prefixes]
    times = times_in(ColumnSample("", cells), _PREFIX, hints)
    timed, sample = layout._replace(times=times.format), prefixes[len(prefixes) // 2]
    if times.clock == "seconds" and not hints.tick_rate and are_no_times(times.seconds):
        doubt = "the numbers before the frames are not read as times"
        times = Times(doubt=doubt, remedy=f"if they are, {GIVE_CLOCK}")
    elif not times.clock and times.seconds:  # the scanner finds a time among other words too
        _, seconds, bad_times = text.read_as(timed)
        if 2 * bad_times <= len(prefixes):
            times = described(times, [time for time in seconds if not math.isnan(time)], sample)
        if times.clock and not TIME_OF_DAY.search(sample) and not is_date(sample[:14]):
            times = times.guessed(f"{_PREFIX} is read as {times.words}", GIVE_CLOCK)
        if times.doubt or TIME_OF_DAY.search(sample) or _EPOCH.search(sample):
            return Detected(format, timed, times)  # so that times which cannot be read are counted
    return Detected(format, timed if times.clock else layout._replace(untimed=True), times)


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
    layout, lines = Layout(Syntax.CONSOLE, text.newline), b"\n".join(text.body[: 10 * LINES_JUDGED])
    found = _with_times(text, hints, "console", layout)
    for key, times in _LATE_TIMES.items():
        is_needed = times.clock == "epoch" or all(map(math.isnan, text.read_as(found.layout)[1]))
        value = rb"\d" if times.clock == "epoch" else rb"[\d.]+ ?us"
        if is_needed and re.search(rb"\b%s: *%s" % (key, value), lines):
            layout = layout._replace(late_times=True, time_key=key, untimed=True)
            return Detected("console", layout, times)
    return found


def _merit(text: TextSample, found: Detected) -> tuple[int, int, int, bool]:
    """The frames that it reads, the wanted columns that it has, and how good its times are."""
    start = int(len(text.rows) > 2)  # the first row may have lost its start, and so has no say
    records, seconds, _ = text.read_as(found.layout, start)
    records += start * bool(records)
    times, chosen = found.times, found.columns
    grade = int(bool(times.doubt))
    if 2 * sum(map(math.isnan, seconds)) < len(seconds) and times.certainty != Certainty.GUESS:
        grade = 3 if times.clock == "epoch" else 2
    if found.format in ("csv", "tsv"):  # only better times are a reason to take a table for a log
        grade = max(grade, 1 + bool(times.doubt))
    if chosen is None:
        return records, 0, grade, False
    has_name = any(not chosen.labels[at].isdigit() for at in times.columns)
    name_tells = has_name and (found.layout.syntax == Syntax.WORDS or times.format != TimeFormat())
    return records, sum(at is not None for at in chosen.cells), grade, name_tells and bool(grade)


def _best_reading(text: TextSample, hints: Hints) -> Detected | None:
    """Tries the sample as a table, as plain lines and as words. Among equals, the first wins."""
    records = 0 if hints.needs_columns else text.read_as(text.layout(Syntax.LINES))[0]
    if records and any(_SEVERAL.search(row[:200]) for row in text.rows):
        return _free_lines(text, hints)
    delimiter, rows = _best_delimiter(text, hints)
    is_table = rows >= max(1, records) and delimiter != b" " and hints.format != "log"
    table = partial(_table, delimiter=b" " if hints.format == "log" else delimiter)
    ways: list[Callable[[TextSample, Hints], Detected | None]]
    ways = [_free_lines] if records and not is_table else []
    ways += [table, log_words] if rows >= max(1, records) or hints.needs_columns else [log_words]

    best, most, errors = None, (0, 0, 0, False), []
    for way in ways:
        try:
            found = way(text, hints)
        except CaptureError as error:
            errors.append(error)
            continue
        merit = _merit(text, found) if found else most
        if found and (best is None or merit > most):
            best, most = found, merit
        labels = best.columns.labels if best and best.columns else ["0"]
        has_header = not labels[0].isdigit() and (is_table or any(map(names_frames, labels)))
        is_plain = not text.headings and b"=" not in text.rows[0] and hints.wanted is None
        if has_header or (is_plain and most[::2] >= (len(text.rows), 3)):
            break
    # An error stands unless another way reads as much, and finds what the user named.
    if errors and (most[0] < max(1, rows) or (hints.time_column is not None and not most[2])):
        raise errors[-1] if hints.needs_columns and not is_table else errors[0]
    return best


def _detect(text: TextSample, hints: Hints) -> Detected | None:
    bare = Detected(hints.format or "log", text.layout(Syntax.BARE))
    if hints.format in ("avr", "log"):
        found = (_free_lines if hints.format == "avr" else _best_reading)(text, hints)
        return (found or bare)._replace(format=hints.format)
    objects = sum(row.lstrip(WRAPPING + b",").startswith(b"{") for row in text.rows)
    is_json = hints.format == "jsonl" or (hints.format is None and 2 * objects > len(text.rows))
    if is_json and ((found := json_lines(text, hints)) or hints.format):
        return found
    is_free = hints.format is None and not hints.needs_columns
    if hints.format == "console" or (is_free and _is_console(text)):
        return _console(text, hints)
    if hints.wanted is not None and all(_AVR.fullmatch(r.strip(WRAPPING)) for r in text.rows):
        raise CaptureError("it holds AVR lines, and not a table with columns")
    if hints.format is not None:
        return _table(text, hints, _best_delimiter(text, hints)[0])
    # A document's keys are on lines of their own, so only its frames can be read.
    if not re.match(JSON_DOCUMENT, b"\n".join(text.headings + text.body[:2])):
        return _best_reading(text, hints)
    found = None if hints.needs_columns else _best_reading(text, hints)
    if found and not found.times.clock:
        doubt, remedy = "a JSON document gives no times", "write one object a line: jq -c '.[]'"
        return found._replace(times=Times(doubt=doubt, remedy=remedy))
    return found


def detect_text(sample: bytes, is_all: bool, hints: Hints) -> Detected | None:
    """None if the sample shows no frames. `is_all` says that its last line is whole."""
    text = TextSample(sample, is_all)
    if not text.rows:
        return None
    if (cut := _CUT_START.match(sample)) and not hints.needs_columns:
        rest = TextSample(sample[cut.end() :], is_all)
        is_avr = rest.rows and all(_AVR.match(row.lstrip(WRAPPING)) for row in rest.rows[:3])
        is_cut = is_avr and not re.match(rb"\d+;\*\w+;?\s+\d", sample)  # and no row's number
        if is_cut and (found := _detect(rest, hints)):
            return found._replace(cut_start=cut.end())
    return _detect(text, hints)

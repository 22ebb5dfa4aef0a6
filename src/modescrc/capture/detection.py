"""Telling a capture's format from a sample of its content."""

import re
from collections.abc import Iterator
from itertools import islice, takewhile, zip_longest
from typing import NamedTuple

from .._backend import backend
from .._backend.interface.scanning import Layout, Note, Syntax
from .columns import (
    AVR,
    FRAME,
    FRAME_NAMES,
    Choice,
    Column,
    are_numbers,
    frame_column,
    holds_frame,
    is_date,
    time_column,
)

FORMATS = ("beast", "avr", "log", "console", "csv", "tsv", "jsonl", "parquet")

_LINES_JUDGED = 100
_WRAPPING = bytes([*range(0x21), *range(0x7F, 0x100)]) + b"\"'="
_AVR = re.compile(AVR, re.I)
_FRAME_SOMEWHERE = re.compile(rb"%s|(?<![0-9a-z])%s(?![0-9a-z])" % (AVR, FRAME), re.I)
_PAYLOAD = re.compile(rb"\bM[BEDV] ?: *(?:0x)?[0-9A-Fa-f]{14}")  # in a decoder's prose
_LABELLED = re.compile(rb"[A-Za-z][ -~]*: ")
_DATA = re.compile(rb"^[*@%<:][0-9a-f]{2}|[0-9a-f]{10}|\de\+\d|[\0-\x08]", re.I)


class Hints(NamedTuple):
    format: str | None
    column: Choice
    time_column: Choice


class Detected(NamedTuple):
    format: str
    layout: Layout


def is_beast(sample: bytes) -> bool:
    if b"\x1a" not in sample:
        return False
    scanner = backend().scanning.scanner(Layout(Syntax.BEAST))
    frames = len(scanner.scan(sample, False)[1].frames)
    counts = [count for count, _ in scanner.notes()]
    records = frames + sum(counts[: Note.TEXT])
    faults = counts[Note.CUT_RECORD] + counts[Note.STRAY_BYTES]
    # Random bytes hold a record every 8 KB, each with stray bytes after it.
    return 46 * records >= len(sample) or records > 2 * faults + 2


def _split(line: bytes, delimiter: bytes) -> list[bytes]:
    stop = rb"\s" if delimiter == b" " else re.escape(delimiter)
    cells = re.findall(rb'(?:^|[%s]) *+((?:"[^"]*"?)*+[^%s]*)' % (stop, stop), line)
    return [cell.strip(_WRAPPING) for cell in cells if cell or delimiter != b" "]


def _name(cell: bytes) -> str:
    try:
        return cell.decode().lstrip("# ")
    except UnicodeDecodeError:
        return cell.decode("latin-1").lstrip("# ")


class _Text:
    """The whole lines of a sample."""

    def __init__(self, sample: bytes, is_all: bool) -> None:
        sample = sample.removeprefix(b"\xef\xbb\xbf")
        self.newline = b"\r" if b"\n" not in sample and b"\r" in sample[:-1] else b"\n"
        self.lines = sample.split(self.newline)
        if not is_all and not re.fullmatch(AVR + b"(?<=;)", self.lines[-1], re.I):
            self.lines.pop()
        self.headings = list(takewhile(self._is_heading, self.lines))
        self.body = self.lines[len(self.headings) :]
        self.rows = list(islice(filter(self._has_frame, self.body), _LINES_JUDGED))

    @staticmethod
    def _has_frame(line: bytes) -> bool:
        return bool(_FRAME_SOMEWHERE.search(_PAYLOAD.sub(b"", line)))

    @staticmethod
    def _is_heading(line: bytes) -> bool:
        line = line.strip(_WRAPPING)
        words = re.findall(rb"[0-9A-Fa-f]{10,}", line)
        if words and all(word.isdigit() for word in words):  # a title may hold a date
            return is_date(line) or bool(re.match(rb"#|[A-Za-z]{3,}[ :_]", line))
        return not line.startswith(b"{") and not _DATA.search(line)

    def layout(self, syntax: Syntax) -> Layout:
        # Where no frame has come yet, nothing is known to be a heading.
        return Layout(syntax, self.newline, len(self.headings) if self.body else 0)

    def frames_as(self, syntax: Syntax) -> int:
        scanner = backend().scanning.scanner(Layout(syntax))
        found = len(scanner.scan(b"\n".join(self.rows), True)[1].frames)
        return found + sum(count for count, _ in scanner.notes()[: Note.STATUS])


def _json(text: _Text, hints: Hints) -> Detected | None:
    import json

    records = []
    for line in text.rows:
        try:
            record = json.loads(line.strip(_WRAPPING + b",").decode(errors="replace"))
        except (ValueError, RecursionError):
            continue
        records += [record] if isinstance(record, dict) else []
    columns = [
        Column(
            key, [ascii(record[key]).strip("' ").encode() for record in records if key in record]
        )
        for key in dict.fromkeys(key for record in records for key in record)
    ]
    if not records or (frames := frame_column(columns, hints.column)) is None:
        return None
    times = time_column(columns, frames, hints.time_column)
    keys = [
        b"" if at is None else columns[at].name.encode(errors="replace") for at in (frames, times)
    ]
    return Detected("jsonl", text.layout(Syntax.JSON)._replace(frame_key=keys[0], time_key=keys[1]))


def _is_worded(cells: list[str]) -> bool:
    return not any(cell[:1].isdigit() for cell in cells)


def _header(text: _Text, delimiter: bytes, width: int) -> tuple[list[str], int]:
    """The columns' names, and the number of lines before the first row."""
    lines = [[*map(_name, _split(line, delimiter))] for line in text.headings]
    upwards = [at for at in reversed(range(len(lines))) if any(lines[at])]
    named = [at for at in upwards if any(name.lower() in FRAME_NAMES for name in lines[at])]
    fitting = [at for at in upwards if len(lines[at]) == width]
    best_first = named + [at for at in fitting if _is_worded(lines[at])] + fitting
    if not best_first:
        return [], len(lines)
    header = best_first[0]
    # Units may follow the names. A line of numbers is a row that lacks its frame.
    return lines[header], header + 1 + len([*takewhile(_is_worded, lines[header + 1 :])])


def _delimiters(text: _Text, hints: Hints) -> Iterator[bytes]:
    for delimiter in (b"\t",) if hints.format == "tsv" else (b"\t", b";", b",", b"|", b" "):
        ends_avr = delimiter == b";" and any(_AVR.match(row.lstrip(_WRAPPING)) for row in text.rows)
        if not ends_avr:
            yield delimiter


def _table(text: _Text, hints: Hints, to_beat: int) -> Detected | None:
    """`to_beat` is the number of rows that can be read as free lines."""

    def rows_split_by(delimiter: bytes) -> int:
        rows = (_split(row, delimiter) for row in text.rows if delimiter in row)
        return sum(len(cells) > 1 and any(map(holds_frame, cells)) for cells in rows)

    scores = {delimiter: rows_split_by(delimiter) for delimiter in _delimiters(text, hints)}
    delimiter = max(scores, key=scores.__getitem__)
    if to_beat >= 0 and scores[delimiter] < max(1, to_beat + (delimiter == b" ")):
        return None
    cells = list(zip_longest(*(_split(row, delimiter) for row in text.rows), fillvalue=b""))
    names, heading_lines = _header(text, delimiter, len(cells))
    columns = [Column(name or "", list(some or ())) for name, some in zip_longest(names, cells)]
    if (frames := frame_column(columns, hints.column)) is None:
        return None
    times = time_column(columns, frames, hints.time_column)
    layout = Layout(Syntax.TABLE, text.newline, heading_lines)._replace(
        delimiter=delimiter, frame_column=frames, time_column=-1 if times is None else times
    )
    return Detected({b"\t": "tsv", b" ": "log"}.get(delimiter, "csv"), layout)


def _free_lines(text: _Text) -> Detected | None:
    cells = [row.strip(_WRAPPING + b",;|") for row in text.rows]
    last_words = [re.split(rb"[\s,;|]", cell)[-1] for cell in cells]
    is_avr = 2 * sum(bool(_AVR.search(row)) for row in text.rows) > len(text.rows)
    if not is_avr and are_numbers(last_words) and not _header(text, b",", 0)[0]:
        return None
    if all(re.fullmatch(FRAME, cell, re.I) and not is_date(cell) for cell in cells):
        return Detected("log", text.layout(Syntax.BARE))
    return Detected("avr" if is_avr else "log", text.layout(Syntax.LINES))


def _is_console(text: _Text) -> bool:
    lines = [line.strip(_WRAPPING) for line in text.body[: 10 * _LINES_JUDGED]]
    frames = sum(bool(_AVR.match(line)) for line in lines)
    return 0 < frames <= sum(bool(_LABELLED.match(line)) and b"*" not in line for line in lines)


def detect_text(sample: bytes, is_all: bool, hints: Hints) -> Detected | None:
    """None if the sample shows no frames. `is_all` says that its last line is whole."""
    text = _Text(sample, is_all)
    if not text.rows:
        return None
    if hints.format in ("avr", "log"):
        layout = (_free_lines(text) or Detected("log", text.layout(Syntax.BARE))).layout
        return Detected(hints.format, layout)
    objects = sum(row.lstrip(_WRAPPING + b",").startswith(b"{") for row in text.rows)
    if hints.format == "jsonl" or (hints.format is None and 2 * objects > len(text.rows)):
        return _json(text, hints)
    unguided = all(hint is None for hint in hints)
    if hints.format == "console" or (unguided and _is_console(text)):
        return Detected("console", Layout(Syntax.CONSOLE, text.newline))
    if not unguided:
        return _table(text, hints, -1)
    as_lines = text.frames_as(Syntax.LINES)
    return _table(text, hints, as_lines) or (_free_lines(text) if as_lines else None)

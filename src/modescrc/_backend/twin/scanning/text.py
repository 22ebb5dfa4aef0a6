"""Lines of text, by regular expression."""

import math
import re
from typing import NamedTuple

from ...interface.scanning import Layout, Note, Scanned, Syntax
from .base import BaseScanner, counter_seconds
from .times import parse_date, parse_time

_BLANK = bytes([*range(0x21), *range(0x7F, 0x100)])
_WRAPPING = _BLANK + b"\"'="
_SEPARATORS = _WRAPPING + b",;|"
_MARKER = re.compile(rb"[*@%<]")
_AVR = re.compile(rb".([0-9a-f]*)[%s]*(;[^*@%%<]*)?" % re.escape(_WRAPPING), re.I | re.S)
_AIRSPY = re.compile(rb";([0-9a-f]{8});([0-9a-f]{2});([0-9a-f]{2})[0-9a-f]{2}(?![0-9a-f])", re.I)
_JSON_TOKEN = re.compile(rb'"((?:\\.|[^"])*+)"?|[][{}:]', re.S)
_JSON_VALUE = re.compile(rb'(?:"(?:\\.|[^"])*+)?[^,}]*', re.S)


class _Frame(NamedTuple):
    data: bytes
    time: float = math.nan
    signal: int = 0
    counter: int = 0


def _frame(
    digits: bytes, time: float = math.nan, signal: int = 0, counter: int = 0
) -> _Frame | Note:
    if not re.fullmatch(rb"(?:[0-9a-fA-F]{14}){1,2}", digits):
        return Note.NO_FRAME
    data = bytes.fromhex(digits.decode())
    cut_off = len(data) == 7 and data[0] & 0x80
    return Note.CUT_FRAME if cut_off else _Frame(data, time, signal, counter)


def _avr(text: bytes, after_time: bool) -> _Frame | Note:
    if not (match := _AVR.fullmatch(text)):
        return Note.NO_FRAME
    marker, (digits, rest) = text[:1], match.groups(b"")
    time, signal, counter = math.nan, 0, 0
    if marker in b"*:" or (marker == b"@" and after_time and len(digits) % 14 == 0):
        if airspy := _AIRSPY.match(rest):
            ticks, clock, signal = (int(field, 16) for field in airspy.groups())
            time = ticks / (clock * 2e6) if clock else math.nan
    else:
        size = 14 if marker == b"<" else 12
        counter, signal = int(b"0" + digits[:12], 16), int(b"0" + digits[12:size], 16)
        time, digits = counter_seconds(counter), digits[size:]
    if len(digits) == 4 and rest:
        return Note.MODE_AC if int(digits, 16) or counter else Note.KEEP_ALIVE
    return _frame(digits, time, signal, counter)


def _cell(text: bytes) -> _Frame | Note:
    if text.startswith((b"*", b":", b"@", b"%", b"<")):
        return _avr(text, False)
    if re.search(rb"\d[Ee]\+\d+\Z", text):
        return Note.SPREADSHEET_NUMBER
    return _frame(re.sub(rb"^0[xX]", b"", text))


def _split(line: bytes, delimiter: bytes) -> list[bytes]:
    """Quotes count only at the start of a field."""
    stop = rb"\x00-\x20" if delimiter == b" " else re.escape(delimiter)
    lead = stop if delimiter == b" " else re.escape(_BLANK.replace(delimiter, b""))
    return re.findall(rb'[%s]*+((?:"[^"]*"?)*+[^%s]*)(?:[%s]|\Z)' % (lead, stop, stop), line)


def _json_fields(line: bytes) -> dict[bytes, bytes]:
    fields: dict[bytes, bytes] = {}
    depth, name = 0, b""
    for token in _JSON_TOKEN.finditer(line):
        if token[1] is not None:
            name = token[1]
        elif token[0] != b":":
            depth += 1 if token[0] in b"{[" else -1
        elif depth == 1 and (value := _JSON_VALUE.match(line[token.end() :].lstrip(_BLANK))):
            fields.setdefault(name, value[0].strip(_BLANK))
    return fields


class TextScanner(BaseScanner):
    def __init__(self, layout: Layout) -> None:
        super().__init__()
        self._layout = layout

    def scan(self, data: bytes | memoryview, last: bool) -> tuple[int, Scanned]:
        *lines, rest = bytes(data).split(self._layout.newline)
        if last and rest:
            lines, rest = [*lines, rest], b""
        for line in lines:
            self.position += 1
            outcome = self._line(line)
            if isinstance(outcome, Note):
                self._note(outcome, self.position)
            elif outcome:
                self._found.append(outcome)
        return len(data) - len(rest), self._hand_over()

    def _line(self, line: bytes) -> _Frame | Note | None:
        layout, content = self._layout, line.strip(_SEPARATORS)
        if not content:
            return Note.NO_FRAME if len(re.findall(rb"[^\t-~]", line)) > 3 else None
        if self.position <= layout.heading_lines:
            return Note.TEXT
        outcome: _Frame | Note = Note.NO_FRAME
        if layout.syntax == Syntax.TABLE:
            cells = dict(enumerate(_split(line, layout.delimiter)))
            outcome = self._fields(cells.get(layout.frame_column), cells.get(layout.time_column))
        elif layout.syntax == Syntax.JSON:
            if content.startswith(b"{") and content.endswith(b"}"):
                fields = _json_fields(content)
                time = fields.get(layout.time_key) if layout.time_key else None
                outcome = self._fields(
                    fields.get(layout.frame_key), None if time == b"null" else time
                )
        elif not content.startswith(b"#"):
            outcome = self._free_line(line.strip(_WRAPPING))
        return Note.TEXT if outcome is Note.NO_FRAME and content.startswith(b"#") else outcome

    def _timed(self, outcome: _Frame | Note, text: bytes) -> _Frame | Note:
        if isinstance(outcome, Note) or not text:
            return outcome
        if math.isnan(time := parse_time(text)):
            self._note(Note.BAD_TIME, self.position)
            return outcome
        return outcome._replace(time=time)

    def _fields(self, frame: bytes | None, time: bytes | None) -> _Frame | Note:
        return self._timed(_cell((frame or b"").strip(_WRAPPING)), (time or b"").strip(_WRAPPING))

    def _free_line(self, line: bytes) -> _Frame | Note:
        syntax = self._layout.syntax
        if marker := re.search(rb"\*", line) or re.match(rb":", line) or _MARKER.search(line):
            before = line[: marker.start()].strip(_SEPARATORS + b"@")
            has_time = bool(re.search(rb"\d", before))
            if _MARKER.search(before):
                return Note.NO_FRAME
            outcome = self._timed(_avr(line[marker.start() :], has_time), before * has_time)
            prose = syntax == Syntax.CONSOLE and marker.start() and outcome is Note.NO_FRAME
            return Note.TEXT if prose else outcome
        if syntax == Syntax.CONSOLE:
            return Note.TEXT

        line = line.strip(_SEPARATORS)
        word = re.split(b"[%s]" % re.escape(_SEPARATORS), line)[-1]
        before = line.removesuffix(word).strip(_SEPARATORS)
        time = parse_time(before)
        is_date = len(word) == 14 and not math.isnan(parse_date(word))
        if math.isnan(time) if before else is_date and syntax != Syntax.BARE:
            return Note.NO_FRAME
        outcome = _cell(word)
        return outcome if isinstance(outcome, Note) else outcome._replace(time=time)

"""AVR lines, logs and console output, by regular expression."""

import math
import re

from ...interface.scanning import Note, Scanned, Syntax
from .base import Frame
from .fields import value_of
from .text import AIRSPY, SEPARATORS, TAG, WRAPPING, TextScanner
from .times import BLANK, parse_date, parse_time

_SEPARATOR, _NOT_BLANK = b"[%s]" % re.escape(SEPARATORS), b"[^%s]" % re.escape(BLANK)
_MARKER = re.compile(rb"[*@%<]")
_COMMENT = re.compile(rb"(?!%s)#" % TAG)
# A record that has lost its semicolon, or one that has it; either with another after it.
_FIRST_OF_SEVERAL = re.compile(
    rb"(?!:)[^*@%%<]*\*[0-9a-f]+(?=\*)"
    rb"|(?::|[^*@%%<]*[*@%%<])[^;]*(?>%s|;\([^*@%%<)]*\)|;)(?=%s*:|[^*@%%<]*[*@%%<])"
    % (AIRSPY, _SEPARATOR),
    re.I,
)
_SPACED_BYTES = re.compile(rb"(?:\A|(?<=%s))(?:[0-9a-f]{2} )+..\Z" % _SEPARATOR, re.I | re.S)


class LineScanner(TextScanner):
    _inside_line = _awaits_time = False
    _line_time = math.nan

    def scan(self, data: bytes | memoryview, last: bool) -> tuple[int, Scanned]:
        *lines, rest = bytes(data).split(self._layout.newline)
        if last and rest:
            lines, rest = [*lines, rest], b""
        for line in lines:
            if not self._passes_over(line):
                self._take(self._all_but_the_last_record(line).lstrip(SEPARATORS))
                self._inside_line = False
        if not self._headings_left:
            rest = self._all_but_the_last_record(rest)
        self._awaits_time &= not last
        return len(data) - len(rest), self._hand_over(keep=self._awaits_time)

    def _all_but_the_last_record(self, line: bytes) -> bytes:
        """Takes them, and gives what is left."""
        while not _COMMENT.match(text := line.lstrip(SEPARATORS)):
            if not (record := _FIRST_OF_SEVERAL.match(text)):
                break
            self._take(record[0])
            line = text[record.end() :]
        return line

    def _take(self, record: bytes) -> None:
        if not self._inside_line:
            self.position, self._line_time = self.position + 1, math.nan
        outcome = self._record(record)
        self._inside_line = True
        if isinstance(outcome, Note):
            self._note(outcome, self.position)
        elif self._layout.late_times:
            self._found.append(outcome._replace(time=math.nan))
        else:
            self._found.append(outcome)
        if outcome is not Note.TEXT:
            self._awaits_time = self._layout.late_times and isinstance(outcome, Frame)
        elif self._awaits_time and (late := value_of(record, self._layout.time_key)) is not None:
            self._found[-1] = self._timed(self._found[-1], parse_time(late, self._layout.times))
            self._awaits_time = False

    def _record(self, text: bytes) -> Frame | Note:
        is_console = self._layout.syntax == Syntax.CONSOLE
        marker = re.search(rb"\*", text) or re.match(rb":", text) or _MARKER.search(text)
        if _COMMENT.match(text) or (is_console and not marker):
            return Note.TEXT
        if not marker:
            return self._unmarked(text.strip(SEPARATORS))
        outcome = self._marked(text[: marker.start()], text[marker.start() :].rstrip(WRAPPING))
        return Note.TEXT if is_console and marker.start() and outcome is Note.NO_FRAME else outcome

    def _prefix_time(self, text: bytes) -> float:
        return parse_time(text.rstrip(SEPARATORS + b"@:->"), self._layout.times)

    def _time_before_marker(self, text: bytes) -> float:
        time = self._prefix_time(text)
        if math.isnan(time) and (bracketed := re.match(rb"\[[^]]*]", text)):
            return parse_time(bracketed[0], self._layout.times)
        if math.isnan(time) and (epoch := re.match(rb"\d{10,}(?:\.\d*)?", text)):
            return parse_time(epoch[0], self._layout.times)
        for _ in range(4):  # words that a logger put after its time
            text = re.sub(rb"%s+\Z" % _NOT_BLANK, b"", text).rstrip(BLANK)
            if math.isnan(time) and len(text.partition(b":")[2]) >= 2:
                time = self._prefix_time(text)
        return time

    def _marked(self, before: bytes, text: bytes) -> Frame | Note:
        before = before.strip(SEPARATORS + b"@")
        if _MARKER.search(before):
            return Note.NO_FRAME
        if before.startswith(b"#UAT") or before.endswith(b"#UAT"):
            return Note.UAT
        may_have_time = not self._inside_line or not math.isnan(self._line_time)
        if has_time := may_have_time and bool(re.search(rb"\d", before)):
            self._line_time = self._time_before_marker(before)
        outcome = self._avr(text, has_time)
        if has_time or not math.isnan(self._line_time):
            return self._after_time(outcome, self._line_time)
        return outcome

    def _after_time(self, outcome: Frame | Note, time: float) -> Frame | Note:
        if isinstance(outcome, Note) or self._layout.untimed:
            return outcome
        return self._timed(outcome, time)

    def _unmarked(self, line: bytes) -> Frame | Note:
        word = re.split(_SEPARATOR, line)[-1]
        if len(word) == 2 and (spaced := _SPACED_BYTES.search(line)):
            word = spaced[0]
        before = line.removesuffix(word).strip(SEPARATORS)
        time = self._prefix_time(before)
        is_date = len(word) == 14 and not math.isnan(parse_date(word))
        if math.isnan(time) if before else is_date and self._layout.syntax != Syntax.BARE:
            return Note.NO_FRAME
        outcome = self._cell(word)
        return self._after_time(outcome, time) if before else outcome

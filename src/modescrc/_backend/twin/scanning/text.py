"""What lines and tables share: blanks and headings, and the spellings of a frame."""

import math
import re

from ...interface.scanning import ADSBEE_RATE, Layout, Note, TimeOrigin
from .base import BaseScanner, Frame, is_cut_off
from .times import BLANK

WRAPPING = BLANK + b"\"'="
SEPARATORS = WRAPPING + b",;|"
TAG = rb"#[A-Z_/]{3,}(?=\*)"  # ADSBee's, such as #MDS*
AIRSPY = rb";([0-9a-f]{8});([0-9a-f]{2});([0-9a-f]{2})[0-9a-f]{2}(?![0-9a-f])"

_ADSBEE = rb";\([^)]*,([0-9a-f]{16})\)"
_AVR = re.compile(rb".([0-9a-f]*)[%s]*(;[^*@%%<]*)?" % re.escape(WRAPPING), re.I | re.S)
_HEX = rb"(?:[0-9a-f]{14}){1,2}"
_SPACED = rb"[0-9a-f]{2}(?=([ :-]))(?:\1[0-9a-f]{2}){6}(?:(?:\1[0-9a-f]{2}){7})?"
_BODY_SIZES = {b"\x1a1": 9, b"\x1a2": 14, b"\x1a3": 21, b"\x1a4": 21}


def _unstamped(data: bytes) -> Frame | Note:
    return Note.CUT_FRAME if is_cut_off(data) else Frame(data)


class TextScanner(BaseScanner):
    def __init__(self, layout: Layout) -> None:
        super().__init__(layout)
        self._headings_left = layout.heading_lines

    def _passes_over(self, line: bytes) -> bool:
        """Whether the line is blank or a heading. It is then counted."""
        is_blank = not line.strip(SEPARATORS)
        if not is_blank and not self._headings_left:
            return False
        self.position += 1
        if not is_blank:
            self._headings_left -= 1
            self._note(Note.TEXT, self.position)
        elif len(line) > 3 and len(re.findall(rb"[^\t-~]", line)) > 3:
            self._note(Note.NO_FRAME, self.position)
        return True

    def _timed(self, frame: Frame, time: float) -> Frame:
        if math.isnan(time):
            self._note(Note.BAD_TIME, self.position)
        else:
            self.origins |= TimeOrigin.TEXT
        return frame._replace(time=time)

    def _trailer(self, text: bytes) -> tuple[float, int]:
        time, signal = math.nan, 0
        if airspy := re.match(AIRSPY, text, re.I):
            ticks, clock, signal = (int(field, 16) for field in airspy.groups())
            time = ticks / (clock * 2e6) if clock else math.nan
        elif (adsbee := re.match(_ADSBEE, text, re.I)) and int(adsbee[1], 16):
            time = int(adsbee[1], 16) / (self._layout.counter_rate or ADSBEE_RATE)
        self.origins |= 0 if math.isnan(time) else TimeOrigin.OWN_RATE
        return time, signal

    def _avr(self, text: bytes, after_time: bool) -> Frame | Note:
        if not (match := _AVR.fullmatch(text)):
            return Note.NO_FRAME
        marker, (digits, rest) = text[:1], match.groups(b"")
        is_plain = marker in b"*:" or (marker == b"@" and after_time and len(digits) % 14 == 0)
        size = 0 if is_plain else 14 if marker == b"<" else 12
        stamp, digits = digits[:size], digits[size:]
        counter, signal = int(b"0" + stamp[:12], 16), int(b"0" + stamp[12:], 16)
        if len(digits) == 4 and rest:
            return self._spelt_other(
                b"\x1a1", bytes.fromhex((stamp.ljust(14, b"0") + digits).decode())
            )
        if len(digits) not in (14, 28):
            return Note.NO_FRAME
        data = bytes.fromhex(digits.decode())
        if not is_plain:
            return self._stamped(data, counter, signal, self.position)
        frame = Frame(data, *self._trailer(rest))
        return Note.CUT_FRAME if is_cut_off(data) else frame

    def _beast_in_hex(self, record: bytes) -> Frame | Note:
        kind, body = record[:2], record[2:]
        size = _BODY_SIZES.get(kind)
        if len(body) != size and re.fullmatch(rb"(?:[^\x1a]|\x1a\x1a)*", body):
            body = body.replace(b"\x1a\x1a", b"\x1a")
        if len(body) != size:
            return Note.NO_FRAME
        if kind in (b"\x1a1", b"\x1a4"):
            return self._spelt_other(kind, body)
        return self._stamped(body[7:], int.from_bytes(body[:6]), body[6], self.position)

    def _cell(self, text: bytes) -> Frame | Note:
        if tag := re.match(TAG, text):
            return Note.UAT if text.startswith(b"#UAT") else self._avr(text[tag.end() :], False)
        if text.startswith((b"*", b":", b"@", b"%", b"<")):
            return self._avr(text, False)
        text = re.sub(rb"^0[xX]", b"", text)
        if re.fullmatch(_HEX, text, re.I) or re.fullmatch(_SPACED, text, re.I):
            return _unstamped(bytes.fromhex(text.translate(None, b":-").decode()))
        if re.fullmatch(rb"(?:[01]{56}){1,2}", text):
            return _unstamped(int(text, 2).to_bytes(len(text) // 8))
        if re.fullmatch(rb"(?:[0-9a-f]{2})+", text, re.I):
            return self._beast_in_hex(bytes.fromhex(text.decode()))
        return Note.SPREADSHEET_NUMBER if re.search(rb"\d[Ee]\+\d+\Z", text) else Note.NO_FRAME

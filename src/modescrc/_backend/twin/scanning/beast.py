"""Beast records, by regular expression."""

import math
import re

from ...interface.scanning import Note, Scanned
from .base import BaseScanner

_BODY_SIZES = {b"1": 9, b"2": 14, b"3": 21, b"4": 21, b"5": 21, b"\xe3": 8, b"W": 1, b"P": 3}
_BODY_SIZES |= {b"\xecs": 7 + 30, b"\xecl": 7 + 48, b"\xecu": 7 + 552}
_BYTE = rb"(?:[^\x1a]|\x1a\x1a)"
_UAT_TEXT = rb"\xeb[ -~\r]{0,4096}"
_WHOLE = re.compile(
    rb"\x1a(?:%s|\xe8.{8}|\xe4(?:[^\x1a]{36}|[^\x1a]{0,35}(?=\x1a))|%s\n)"
    % (b"|".join(b"%s%s{%d}" % (k, _BYTE, size) for k, size in _BODY_SIZES.items()), _UAT_TEXT),
    re.S,
)
# Where no whole record matches, this is as much of one as there is.
_PART = re.compile(
    rb"\x1a(?:\xe8.*|\xe4.*|%s|(?:%s)%s*+(?:\x1a\Z)?|\xec?\Z)"
    % (_UAT_TEXT, b"|".join(_BODY_SIZES), _BYTE),
    re.S,
)
_NO_FAULTS = {0xEB: Note.UAT, 0xEC: Note.UAT, ord("W"): Note.COMMAND, ord("P"): Note.COMMAND}


def _record_at(data: bytes, start: int, last: bool) -> tuple[str, int]:
    if match := _WHOLE.match(data, start):
        return "whole", match.end()
    if not (match := _PART.match(data, start)):
        return "stray", start + 1
    if match.end() == len(data) and not last:
        return "unfinished", start
    return "whole" if match[0].startswith(b"\x1a\xe4") else "cut", match.end()


class BeastScanner(BaseScanner):
    _adrift = False

    def scan(self, data: bytes | memoryview, last: bool) -> tuple[int, Scanned]:
        data, start = bytes(data), 0
        while start < len(data):
            kind, end = _record_at(data, start, last)
            if data.startswith(b"\x1a\x1a", start):
                # The second 1A starts a record only if that ends where another begins.
                following, stop = _record_at(data, start + 1, last)
                if following == "unfinished" or (following, stop, last) == (
                    "whole",
                    len(data),
                    False,
                ):
                    break
                end = start + (
                    1 if following == "whole" and data[stop : stop + 1] in b"\x1a" else 2
                )
            if kind == "unfinished":
                break
            place = self.position + start
            if kind == "whole":
                self._take(data[start + 1], data[start + 2 : end], place)
                if data[start + 1] not in b"23":
                    self._keep_other(data[start:end])
            elif kind == "cut":
                self._note(Note.CUT_RECORD, place)
            elif not self._adrift:
                self._note(Note.STRAY_BYTES, place)
            self._adrift, start = kind != "whole", end
        self.position += start
        return start, self._hand_over()

    def _take(self, kind: int, escaped: bytes, place: int) -> None:
        body = escaped.replace(b"\x1a\x1a", b"\x1a")
        if kind in (0x32, 0x33):
            outcome = self._stamped(body[7:], int.from_bytes(body[:6]), body[6], place)
            if isinstance(outcome, Note):
                self._note(outcome, place)
            else:
                self._found.append(outcome)
        elif kind == 0x31:
            self._note(Note.MODE_AC if any(body) else Note.KEEP_ALIVE, place)
        else:
            self._note(_NO_FAULTS.get(kind, Note.STATUS), place)
        if kind == 0x34:
            is_gps = bool(body[7] & 0x10)
            self.first_status = self.first_status or (is_gps, len(self._found))
            if not (self._layout.gps or self._layout.counter_rate):
                self.gps_times = is_gps
        elif kind == 0xE8:
            seconds = int.from_bytes(escaped, "little") / 1000
            self._wall_clock = seconds if 1e8 < seconds < 5e9 else math.nan

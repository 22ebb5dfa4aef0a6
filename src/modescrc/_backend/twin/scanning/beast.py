"""Beast records, by regular expression."""

import re

from ...interface.scanning import Note, Scanned
from .base import BaseScanner, counter_seconds, is_time

_BODY_SIZES = {0x31: 9, 0x32: 14, 0x33: 21, 0x34: 21, 0x35: 21, 0xE3: 8}
_BYTE = rb"(?:[^\x1a]|\x1a\x1a)"
_WHOLE = re.compile(
    rb"\x1a(?:%s|\xe8.{8}|\xe4(?:[^\x1a]{36}|[^\x1a]{0,35}(?=\x1a)))"
    % b"|".join(b"%c%s{%d}" % (kind, _BYTE, size) for kind, size in _BODY_SIZES.items()),
    re.S,
)
# Where no whole record matches, this is as much of one as there is.
_PART = re.compile(rb"\x1a(?:\xe8.*|\xe4.*|[1-5\xe3]%s*+(?:\x1a\Z)?|\Z)" % _BYTE, re.S)


def _record_at(data: bytes, start: int, last: bool) -> tuple[str, int]:
    if match := _WHOLE.match(data, start):
        return "whole", match.end()
    if not (match := _PART.match(data, start)):
        return "stray", start + 1
    if match.end() == len(data) and not last:
        return "unfinished", start
    return "whole" if match[0].startswith(b"\x1a\xe4") else "cut", match.end()


class BeastScanner(BaseScanner):
    _gps_times = _adrift = False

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
                self._take(
                    data[start + 1], data[start + 2 : end].replace(b"\x1a\x1a", b"\x1a"), place
                )
            elif kind == "cut":
                self._note(Note.CUT_RECORD, place)
            elif not self._adrift:
                self._note(Note.STRAY_BYTES, place)
            self._adrift, start = kind != "whole", end
        self.position += start
        return start, self._hand_over()

    def _take(self, kind: int, body: bytes, place: int) -> None:
        if kind == 0x32 and body[7] & 0x80:
            self._note(Note.CUT_FRAME, place)
        elif kind in (0x32, 0x33):
            counter = int.from_bytes(body[:6])
            time = counter_seconds(counter)
            if self._gps_times and is_time(counter):
                seconds, nanoseconds = divmod(counter, 1 << 30)
                time, counter = seconds + nanoseconds / 1e9, 0
            self._found.append((body[7:], time, body[6], counter))
        elif kind == 0x31:
            self._note(Note.MODE_AC if any(body) else Note.KEEP_ALIVE, place)
        else:
            if kind == 0x34:
                self._gps_times = bool(body[7] & 0x10)
            self._note(Note.STATUS, place)

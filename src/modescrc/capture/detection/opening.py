"""The opening of a stream, which is judged before any of it is scanned."""

from typing import NamedTuple

from ..errors import LONGEST_LINE
from ..hints import Hints
from ..transport.sources import Origin
from ..transport.streams import Stream
from . import detect
from .findings import Detected
from .look_alikes import is_hopeless, samples_advice, unreadable

_BLANK = b" \t\r\n,;|\"'"
_LONG_GAP = 1 << 12
_FIRST_SAMPLE, _LAST_SAMPLE = 1 << 15, 2 * LONGEST_LINE + 2
_LONGEST_RECORD = 64


class Piece(NamedTuple):
    """Text that has been taken off the stream, and the blank lines that came after it."""

    text: bytes
    gap_bytes: int
    gap_lines: dict[bytes, int]  # by the kind of newline


class Opening:
    """Peeks into a stream. Long runs of blank lines are only counted, so they may be any length."""

    def __init__(self, stream: Stream, origin: Origin) -> None:
        self._stream, self._origin = stream, origin
        self._ahead = b""
        self.pieces: list[Piece] = []
        self.sample = b""

    def detect(self, hints: Hints) -> Detected | None:
        """None if nothing came, or only part of a record from a feed that will be joined again."""
        stream, size, least = self._stream, _FIRST_SAMPLE, 1
        while sample := self._peek(size, least):
            is_all = stream.ended and len(self._ahead) < size
            if not is_all and len(sample) < _LAST_SAMPLE and self._drop_gap():
                least = 1
                continue
            if detected := detect(sample, is_all, hints):
                return detected
            comes_again = self._origin.reconnects and not stream.interrupted
            if is_all and comes_again and len(sample) < _LONGEST_RECORD:
                break
            is_lost = hints.format is None and (is_hopeless(sample) or samples_advice(sample))
            if is_lost or is_all or len(sample) >= _LAST_SAMPLE:
                stream.raise_failure()
                raise unreadable(sample, self._origin.name)
            is_full = len(self._ahead) == size
            size, least = min(8 * size, _LAST_SAMPLE) if is_full else size, len(self._ahead) + 1
        return None

    def _peek(self, size: int, least: int) -> bytes:
        self._ahead = self._stream.peek(size, least)
        self.sample = b"".join([*(piece.text for piece in self.pieces), self._ahead])
        return self.sample

    def _drop_gap(self) -> bool:
        """If what was last seen ends in a long run of blank lines, takes it all off the stream."""
        seen = self._ahead
        newline = b"\n" if b"\n" in seen else b"\r"
        is_blank = not seen.translate(None, _BLANK)
        start = seen.find(newline, 0 if is_blank else len(seen.rstrip(_BLANK))) + 1
        stop = seen.rfind(newline) + 1
        if not start or stop - start < _LONG_GAP:
            return False
        text, size, lines = seen[:start], 0, {b"\n": 0, b"\r": 0}
        if is_blank and self.pieces:
            start, (text, size, lines) = 0, self.pieces.pop()
        lines = {kind: count + seen.count(kind, start, stop) for kind, count in lines.items()}
        self.pieces.append(Piece(text, size + stop - start, lines))
        self._stream.readinto(bytearray(stop))
        return True

"""The opening of a stream, which is judged before any of it is scanned."""

from typing import NamedTuple

from .streams import Stream

_BLANK = b" \t\r\n,;|\"'"
_LONG_GAP = 1 << 12


class Piece(NamedTuple):
    """Text that has been taken off the stream, and the blank lines that came after it."""

    text: bytes
    gap_bytes: int
    gap_lines: dict[bytes, int]  # by the kind of newline


class Opening:
    """Peeks into a stream. Long runs of blank lines are only counted, so they may be any length."""

    def __init__(self, stream: Stream) -> None:
        self._stream = stream
        self.pieces: list[Piece] = []
        self.ahead = b""

    def peek(self, size: int, least: int) -> bytes:
        self.ahead = self._stream.peek(size, least)
        return b"".join([*(piece.text for piece in self.pieces), self.ahead])

    def drop_gap(self) -> bool:
        """If what was last seen ends in a long run of blank lines, takes it all off the stream."""
        seen = self.ahead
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

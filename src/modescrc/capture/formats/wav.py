"""WAV files of I/Q samples, as SDR#, SDR++ and SDRuno save them."""

import re
import struct
from collections.abc import Iterator

from ..errors import CaptureError
from ..transport.streams import PIECE, Stream

_MAGIC = b"RIFF", b"RF64", b"BW64"
_RIFF = re.compile(rb"(?:%s)....WAVE" % b"|".join(_MAGIC), re.S)
# Samples do not pass for this: a name in letters, and a size under 16 MiB.
_CHUNK = re.compile(rb"[A-Za-z][\w ]{3}...\0", re.S)
_INTEGER, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
_FORMATS = {(_INTEGER, 8): "cu8", (_INTEGER, 16): "cs16", (_FLOAT, 32): "cf32"}
_LEAST_UNKNOWN_SIZE = 0x7FFF0000  # writers to a pipe put the largest size that they can think of


def is_wav(stream: Stream) -> bool:
    return stream.peek(4) in _MAGIC and bool(_RIFF.match(stream.peek(12, 12)))


class Wav:
    """Reads the header. It is read once from start to end, so it may come through a pipe."""

    def __init__(self, stream: Stream) -> None:
        self._stream, self._description = stream, b""
        self.missing = 0  # bytes that the header promised, once the samples have ended
        if not is_wav(stream):
            raise CaptureError("it is not a WAV file: it does not start with RIFF or RF64")
        if (size := self._next_data()) is None or len(self._description) < 16:
            stream.raise_failure()
            raise CaptureError("the WAV file is damaged: it ends inside its header, or has none")
        self._size = size
        coding, self._channels, self.rate, _, _, bits = struct.unpack("<HHIIHH", self._description)
        self._coding = coding, bits

    @property
    def format(self) -> str:
        if self._channels != 2:
            raise CaptureError(
                f"I/Q samples take two channels, and this WAV file has {self._channels}"
            )
        if self._coding not in _FORMATS:
            coding, bits = self._coding
            kind = {_INTEGER: "integers", _FLOAT: "floats"}.get(coding, "compressed samples")
            raise CaptureError(
                f"this WAV file holds {bits}-bit {kind}: save it with 8 or 16 bits, or as float32"
            )
        return _FORMATS[self._coding]

    def _take(self, size: int) -> bytes:
        """Takes any number of bytes off the stream, and gives the first 64."""
        first = self._stream.peek(min(size, 64), min(size, 64))
        for _ in self._stream.pieces(memoryview(bytearray(min(size, PIECE))), size):
            pass
        return first

    def _next_data(self) -> int | None:
        """Walks up to the samples, and gives the size that is declared for them."""
        large_size = 0
        while len(head := self._take(8)) == 8:
            name, size = head[:4], int.from_bytes(head[4:], "little")
            if name == b"data":
                return large_size if size == 0xFFFFFFFF and large_size else size
            body = self._take(4 if name in _MAGIC else size + size % 2)
            if name == b"ds64":
                large_size = int.from_bytes(body[8:16], "little")
            elif name == b"fmt ":
                is_extensible = int.from_bytes(body[:2], "little") == _EXTENSIBLE
                description = (body[24:26] if is_extensible else body[:2]) + body[2:16]
                if self._description not in (b"", description):
                    raise CaptureError("another WAV file follows, with another format or rate")
                self._description = description
        return None

    def samples(self, room: memoryview) -> Iterator[memoryview]:
        """The declared size is believed only if the end or another chunk comes after it.

        A recorder that crashed leaves 0 there, and one that passed 4 GiB leaves the remainder.
        """
        stream = self._stream
        size: int | None = self._size
        while size is not None:
            left = size
            for piece in stream.pieces(room, size):
                left -= len(piece)
                yield piece
            self.missing = left if size < _LEAST_UNKNOWN_SIZE or size > 1 << 32 else 0
            after = stream.peek(13, 13)
            padding = size % 2 and after[:1] == b"\0"
            if not (_CHUNK.match(after, padding) or _RIFF.match(after, padding)):
                break
            self._take(padding)
            size = self._next_data()
        yield from stream.pieces(room)

"""Byte streams, and the layers that undo compression and wide encodings."""

import codecs
import io
import re
import select
import zlib
from importlib import import_module
from typing import Any

from .errors import CaptureError

_ARCHIVES = {rb"\x1f\x8b\x08": "gzip", rb"BZh[1-9]": "bzip2", rb"\xfd7zXZ\x00": "xz"}
_ENCODINGS = {
    rb"\xff\xfe\0\0|(?:[^\0]\0\0\0){4}": "utf-32-le",
    rb"\0\0\xfe\xff|(?:\0\0\0[^\0]){4}": "utf-32-be",
    rb"\xff\xfe(?:..){0,40}?[\t-~]\0[\t-~]\0|(?:[\t\n\r -~]\0){8}": "utf-16-le",
    rb"\xfe\xff(?:..){0,40}?\0[\t-~]\0[\t-~]|(?:\0[\t\n\r -~]){8}": "utf-16-be",
}
_PIECE = 1 << 16
_PAUSE = 0.02  # seconds of silence after which a live stream is judged on what it has sent


class Stream(io.RawIOBase):
    """Gives what is there without waiting for more, and can be peeked into."""

    live = False  # a pipe or socket: data comes when it comes

    def __init__(self) -> None:
        self._ahead = bytearray()
        self._failure: CaptureError | None = None
        self.ended = False

    def _receive(self, target: memoryview) -> int:
        raise NotImplementedError

    def has_more_now(self) -> bool:
        return True

    def readable(self) -> bool:
        return True

    def _pull(self, target: memoryview) -> int:
        if not self.ended:
            try:
                if size := self._receive(target):
                    return size
            except CaptureError as failure:  # held back until all before it has been read
                self._failure = failure
            self.ended = True
        return 0

    def readinto(self, target: Any) -> int:
        if not self._ahead:
            return self._pull(memoryview(target))
        size = min(len(target), len(self._ahead))
        target[:size] = self._ahead[:size]
        del self._ahead[:size]
        return size

    def peek(self, size: int, least: int = 1) -> bytes:
        """Up to `size` bytes. A live stream that pauses gives fewer, once it has `least`."""
        room = memoryview(bytearray(max(size, 4096)))
        while len(self._ahead) < size and not self.ended:
            if self.live and len(self._ahead) >= least and not self.has_more_now():
                break
            self._ahead += room[: self._pull(room)]
        return bytes(self._ahead[:size])

    def raise_failure(self) -> None:
        if self._failure:
            raise self._failure


def is_ready(file: Any) -> bool:
    try:
        return bool(select.select([file], [], [], _PAUSE)[0])
    except (OSError, ValueError):  # Windows cannot ask a pipe
        return False


class _Layer(Stream):
    def __init__(self, inner: Stream) -> None:
        super().__init__()
        self._inner, self.live = inner, inner.live

    def has_more_now(self) -> bool:
        return bool(self._inner._ahead) or self._inner.has_more_now()

    def raise_failure(self) -> None:
        self._inner.raise_failure()
        super().raise_failure()


class _Gunzip:
    """zlib's decompressor, with the interface of bzip2's and xz's."""

    def __init__(self) -> None:
        self._zlib = zlib.decompressobj(16 + zlib.MAX_WBITS)
        self.needs_input, self.eof, self.unused_data = True, False, b""

    def decompress(self, data: bytes, max_length: int) -> bytes:
        output = self._zlib.decompress(self._zlib.unconsumed_tail + data, max_length)
        self.needs_input = len(output) < max_length
        self.eof, self.unused_data = self._zlib.eof, self._zlib.unused_data
        return output


def _decompressor(kind: str) -> tuple[Any, type[Exception]]:
    if kind == "gzip":
        return _Gunzip, zlib.error
    module = import_module("bz2" if kind == "bzip2" else "lzma")
    return (
        (module.BZ2Decompressor, OSError)
        if kind == "bzip2"
        else (module.LZMADecompressor, module.LZMAError)
    )


class _Decompressed(_Layer):
    """Not bz2.open or lzma.open: they stop without a word at a later part that is damaged."""

    def __init__(self, inner: Stream, kind: str) -> None:
        super().__init__(inner)
        self._kind = kind
        self._new_part, self._damage = _decompressor(kind)
        self._part = self._new_part()

    def _start_next_part(self) -> bytes:
        data: bytes = self._part.unused_data
        while not (data := data.lstrip(b"\0")):  # padding
            if not (data := self._inner.read(_PIECE) or b""):
                return b""
        self._part = self._new_part()
        return data

    def _receive(self, target: memoryview) -> int:
        output = b""
        while not output:
            data = b""
            if self._part.eof:
                if not (data := self._start_next_part()):
                    return 0
            elif self._part.needs_input and not (data := self._inner.read(_PIECE) or b""):
                raise CaptureError(f"the {self._kind} archive is damaged: it is cut short")
            try:
                output = self._part.decompress(data, min(len(target), 4 * _PIECE))
            except self._damage as error:
                raise CaptureError(f"the {self._kind} archive is damaged: {error}") from error
        target[: len(output)] = output
        return len(output)


class _Transcoded(_Layer):
    def __init__(self, inner: Stream, encoding: str) -> None:
        super().__init__(inner)
        self._decoder = codecs.getincrementaldecoder(encoding)("replace")
        self._pending = b""

    def _receive(self, target: memoryview) -> int:
        text = self._pending
        while not text:
            data = self._inner.read(_PIECE) or b""
            text = self._decoder.decode(data, not data).encode()
            if not data:
                break
        size = min(len(target), len(text))
        target[:size], self._pending = text[:size], text[size:]
        return size


def decompressed(stream: Stream) -> Stream:
    for _ in range(3):  # an archive is sometimes compressed again on its way
        head = stream.peek(6, 6)
        kind = next((name for magic, name in _ARCHIVES.items() if re.match(magic, head)), None)
        if kind is None:
            break
        stream = _Decompressed(stream, kind)
    return stream


def as_utf8(stream: Stream) -> Stream:
    """Single-byte code pages need nothing: frames and times are ASCII."""
    head = stream.peek(96)
    found = (name for pattern, name in _ENCODINGS.items() if re.match(pattern, head, re.S))
    return _Transcoded(stream, encoding) if (encoding := next(found, None)) else stream

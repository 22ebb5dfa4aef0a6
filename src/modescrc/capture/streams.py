"""Byte streams, and the layers that undo compression and wide encodings."""

import codecs
import io
import re
import select
from importlib import import_module
from typing import Any

from .errors import CaptureError

_ARCHIVES = {rb"\x1f\x8b\x08": "gzip", rb"BZh[1-9]": "bz2", rb"\xfd7zXZ\x00": "lzma"}
_ENCODINGS = {
    rb"\xff\xfe\0\0|(?:[^\0]\0\0\0){4}": "utf-32-le",
    rb"\0\0\xfe\xff|(?:\0\0\0[^\0]){4}": "utf-32-be",
    rb"\xff\xfe(?:..){0,40}?[\t-~]\0[\t-~]\0|(?:[\t\n\r -~]\0){8}": "utf-16-le",
    rb"\xfe\xff(?:..){0,40}?\0[\t-~]\0[\t-~]|(?:\0[\t\n\r -~]){8}": "utf-16-be",
}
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


class _Decompressed(_Layer):
    def __init__(self, inner: Stream, module: str) -> None:
        super().__init__(inner)
        self._kind = {"bz2": "bzip2", "lzma": "xz"}.get(module, module)
        self._file = import_module(module).open(_Whole(inner))
        errors = {"gzip": ("zlib", "error"), "lzma": ("lzma", "LZMAError")}.get(module)
        self._damage = getattr(import_module(errors[0]), errors[1]) if errors else OSError

    def _receive(self, target: memoryview) -> int:
        try:
            size = int(self._file.readinto1(target[: 1 << 16]))
        except (EOFError, OSError, self._damage) as error:
            raise CaptureError(f"the {self._kind} archive is damaged: {error}") from error
        # The bzip2 and xz readers stop without a word at a later stream that is damaged.
        if not size and self._inner.peek(4096).strip(b"\0"):
            raise CaptureError(f"the {self._kind} archive is damaged: other data follows it")
        return size


class _Whole:
    """Small reads in full, as the archive headers need."""

    def __init__(self, stream: Stream) -> None:
        self._stream = stream

    def read(self, size: int) -> bytes:
        if size <= 16:
            self._stream.peek(size, size)
        return self._stream.read(size) or b""


class _Transcoded(_Layer):
    def __init__(self, inner: Stream, encoding: str) -> None:
        super().__init__(inner)
        self._decoder = codecs.getincrementaldecoder(encoding)("replace")
        self._pending = b""

    def _receive(self, target: memoryview) -> int:
        text = self._pending
        while not text:
            data = self._inner.read(1 << 16) or b""
            text = self._decoder.decode(data, not data).encode()
            if not data:
                break
        size = min(len(target), len(text))
        target[:size], self._pending = text[:size], text[size:]
        return size


def decompressed(stream: Stream) -> Stream:
    for _ in range(3):  # an archive is sometimes compressed again on its way
        head = stream.peek(6, 6)
        module = next((name for magic, name in _ARCHIVES.items() if re.match(magic, head)), None)
        if module is None:
            break
        stream = _Decompressed(stream, module)
    return stream


def as_utf8(stream: Stream) -> Stream:
    """Single-byte code pages need nothing: frames and times are ASCII."""
    head = stream.peek(96)
    found = (name for pattern, name in _ENCODINGS.items() if re.match(pattern, head, re.S))
    return _Transcoded(stream, encoding) if (encoding := next(found, None)) else stream

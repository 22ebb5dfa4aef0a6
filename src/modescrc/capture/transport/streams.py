"""Byte streams, and the layers that undo compression and wide encodings."""

import codecs
import io
import re
from collections.abc import Iterable, Iterator
from typing import Any

from ..errors import CaptureError
from .archives import PIECE, kind_of, unpacked

_ENCODINGS = {
    rb"\xff\xfe\0\0|(?:[^\0]\0\0\0){4}": "utf-32-le",
    rb"\0\0\xfe\xff|(?:\0\0\0[^\0]){4}": "utf-32-be",
    rb"\xff\xfe(?:..){0,40}?[\t-~]\0[\t-~]\0|(?:[\t\n\r -~]\0){8}": "utf-16-le",
    rb"\xfe\xff(?:..){0,40}?\0[\t-~]\0[\t-~]|(?:\0[\t\n\r -~]){8}": "utf-16-be",
}
_MOST_KEPT = 1 << 22  # of an archive that cannot be read twice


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

    @property
    def interrupted(self) -> bool:
        """Whether it was told to end early."""
        return False

    def again(self, start: int, stop: int) -> Iterable[bytes] | None:
        """Bytes that it has already given, if it can go back. Nothing may be read after them."""
        return None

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

    def fill(self, room: memoryview) -> int:
        """Each batch costs its reader about 0.1 ms, so only a live stream gives less than asked."""
        size = 0
        while size < len(room) and (more := self.readinto(room[size:])):
            size += more
            if self.live:
                break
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


class _Layer(Stream):
    """Gives what `_outputs` makes of the stream below."""

    def __init__(self, inner: Stream) -> None:
        super().__init__()
        self._inner, self.live = inner, inner.live
        self._made, self._pending = self._outputs(), memoryview(b"")

    def _outputs(self) -> Iterator[bytes]:
        raise NotImplementedError

    def _receive(self, target: memoryview) -> int:
        self._pending = self._pending or memoryview(next(filter(None, self._made), b""))
        size = min(len(target), len(self._pending))
        target[:size], self._pending = self._pending[:size], self._pending[size:]
        return size

    @property
    def interrupted(self) -> bool:
        return self._inner.interrupted

    def has_more_now(self) -> bool:
        return bool(self._pending or self._inner._ahead) or self._inner.has_more_now()

    def raise_failure(self) -> None:
        self._inner.raise_failure()
        if not self.interrupted:  # or else an archive is bound to be cut short
            super().raise_failure()


class _Decompressed(_Layer):
    def __init__(self, inner: Stream, kind: str) -> None:
        super().__init__(inner)
        self._kind = kind
        # To save what lies just before damage, these two must start again from the beginning.
        must_keep = kind in ("bzip2", "xz") and inner.again(0, 0) is None
        self._kept = bytearray() if must_keep else None

    def _read(self) -> bytes:
        data = self._inner.read(PIECE) or b""
        if self._kept is not None:
            self._kept += data
            self._kept = self._kept if len(self._kept) <= _MOST_KEPT else None
        return data

    def _again(self, start: int, stop: int) -> Iterable[bytes] | None:
        if self._kept is None:
            return self._inner.again(start, stop)
        return [bytes(self._kept[start:stop])]

    def _outputs(self) -> Iterator[bytes]:
        yield from unpacked(self._kind, self._read, self._again)


class _Transcoded(_Layer):
    def __init__(self, inner: Stream, encoding: str) -> None:
        super().__init__(inner)
        self._decoder = codecs.getincrementaldecoder(encoding)("replace")

    def _outputs(self) -> Iterator[bytes]:
        while data := self._inner.read(PIECE):
            yield self._decoder.decode(data).encode()
        yield self._decoder.decode(b"", True).encode()


def decompressed(stream: Stream) -> Stream:
    for _ in range(3):  # an archive is sometimes compressed again on its way
        if (kind := kind_of(stream.peek(6, 6))) is None:
            break
        stream = _Decompressed(stream, kind)
    return stream


def as_utf8(stream: Stream) -> Stream:
    """Single-byte code pages need nothing: frames and times are ASCII."""
    head = stream.peek(96)
    found = (name for pattern, name in _ENCODINGS.items() if re.match(pattern, head, re.S))
    return _Transcoded(stream, encoding) if (encoding := next(found, None)) else stream

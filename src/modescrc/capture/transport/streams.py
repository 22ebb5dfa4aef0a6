"""Byte streams, which can be peeked into and laid on one another."""

import codecs
import io
import math
import re
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from ..errors import CaptureError

PIECE = 1 << 16
_ENCODINGS = {
    rb"\xff\xfe\0\0|(?:[^\0]\0\0\0){4}": "utf-32-le",
    rb"\0\0\xfe\xff|(?:\0\0\0[^\0]){4}": "utf-32-be",
    rb"\xff\xfe(?:..){0,40}?[\t-~]\0[\t-~]\0|(?:[\t\n\r -~]\0){8}": "utf-16-le",
    rb"\xfe\xff(?:..){0,40}?\0[\t-~]\0[\t-~]|(?:\0[\t\n\r -~]){8}": "utf-16-be",
}


class Stream(io.RawIOBase):
    """Gives what is there without waiting for more, and has no more once `is_stopped()`."""

    live = False  # a pipe or socket: data comes when it comes

    def __init__(self, is_stopped: Callable[[], bool]) -> None:
        self.is_stopped = is_stopped
        self._ahead = bytearray()
        self._failure: CaptureError | None = None
        self.ended = False

    def _receive(self, target: memoryview) -> int:
        raise NotImplementedError

    def has_more_now(self) -> bool:
        raise NotImplementedError

    def again(self, start: int, stop: int) -> Iterable[bytes] | None:
        """Bytes that it has already given, if it can go back. Nothing may be read after them."""
        return None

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

    def pieces(self, room: memoryview, size: float = math.inf) -> Iterator[memoryview]:
        """Up to `size` bytes, through `room`. Each piece lasts until the next is asked for."""
        while size and (count := self.fill(room[: int(min(size, len(room)))])):
            size -= count
            yield room[:count]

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


class Layer(Stream):
    """Gives `outputs`, which are made from the stream below."""

    def __init__(self, inner: Stream, outputs: Iterable[bytes]) -> None:
        super().__init__(inner.is_stopped)
        self._inner, self.live = inner, inner.live
        self._outputs, self._pending = filter(None, outputs), memoryview(b"")

    def _receive(self, target: memoryview) -> int:
        self._pending = self._pending or memoryview(next(self._outputs, b""))
        size = min(len(target), len(self._pending))
        target[:size], self._pending = self._pending[:size], self._pending[size:]
        return size

    def has_more_now(self) -> bool:
        return bool(self._pending or self._inner._ahead) or self._inner.has_more_now()

    def raise_failure(self) -> None:
        self._inner.raise_failure()
        if not self.is_stopped():  # or else an archive is bound to be cut short
            super().raise_failure()


def as_utf8(stream: Stream) -> Stream:
    """Single-byte code pages need nothing: frames and times are ASCII."""
    head = stream.peek(96)
    for pattern, encoding in _ENCODINGS.items():
        if re.match(pattern, head, re.S):
            text = codecs.iterdecode(iter(lambda: stream.read(PIECE), b""), encoding, "replace")
            return Layer(stream, map(str.encode, text))
    return stream

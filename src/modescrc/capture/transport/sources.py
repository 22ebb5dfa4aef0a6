"""Where bytes come from: paths, open files, standard input and TCP feeds."""

import io
import os
import stat
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, suppress
from functools import partial
from typing import IO, Any, TypeAlias

from ..errors import CaptureError, cause_of, warn_now
from .streams import PIECE, Stream, as_utf8
from .waiting import GLANCE, has_buffered, is_ready, opened_unless, waitable

Source: TypeAlias = "str | os.PathLike[str] | IO[bytes] | io.IOBase"

_CONNECT_SECONDS = 10
_FIRST_WAIT, _LONGEST_WAIT = 0.25, 30.0
# macOS calls the first of these TCP_KEEPALIVE.
_PROBES = {"TCP_KEEPIDLE": 30, "TCP_KEEPALIVE": 30, "TCP_KEEPINTVL": 10, "TCP_KEEPCNT": 3}


class Input(Stream):
    """An open file or pipe: the bottom layer of a capture."""

    size: int | None = None  # of a regular file
    consumed = 0
    is_feed = reconnects = False
    connected = True  # False while a feed is being joined again
    _when_broken = "reading failed"

    def __init__(self, file: Any, name: str, is_stopped: Callable[[], bool], owned: bool) -> None:
        super().__init__(is_stopped)
        self.file, self.name, self._owned = file, name, owned
        # Only the interpreter's own classes are sure to read what their descriptor holds.
        self._plain = isinstance(file, io.FileIO | io.BufferedReader)
        watched = waitable(file)
        try:
            status = os.fstat(file.fileno())
            self.live = not stat.S_ISREG(status.st_mode)
            self.size = status.st_size if self._plain and not self.live else None
        except (AttributeError, OSError):
            self.live = watched is not None  # on Windows, a socket has no status
        self._watched = watched if self.live else None  # what shows that bytes have come
        self._buffered = self._watched is not None and has_buffered(file)

    def resume(self) -> bool:
        """After the end: whether there is now more."""
        return False

    def has_more_now(self) -> bool:
        return bool(is_ready(self._watched or self.file))

    def close(self) -> None:
        self._ahead = bytearray()
        if self._owned:
            self.file.close()

    def _wait(self) -> None:
        while not self.is_stopped() and is_ready(self._watched, GLANCE) is False:
            pass

    def _receive(self, target: memoryview) -> int:
        if self._watched is not None and not self._buffered:
            self._wait()
        try:
            size = 0 if self.is_stopped() else self._read(target)
        except (OSError, EOFError, ValueError) as error:
            if self.reconnects or self.is_stopped():  # after a stop, it may be closed under us
                return 0
            raise CaptureError(f"{self._when_broken}: {cause_of(error)}") from error
        self._buffered = self._buffered and size == len(target) and has_buffered(self.file)
        self.consumed += size
        return size

    def _read(self, target: memoryview) -> int:
        if isinstance(self.file, io.FileIO):
            while (size := self.file.readinto(target)) is None and not self.is_stopped():
                self._wait()  # it was left non-blocking
            return size or 0
        try:
            data = self.file.read1(len(target)) if self._plain or self.live else None
        except (AttributeError, io.UnsupportedOperation):
            data = None
        data = self.file.read(len(target)) if data is None else data
        if isinstance(data, str):
            raise TypeError("the file is open as text; open it in binary mode ('rb')")
        target[: len(data)] = data
        return len(data)

    def again(self, start: int, stop: int) -> Iterable[bytes] | None:
        def pieces() -> Iterator[bytes]:
            self.file.seek(start - self.consumed, os.SEEK_CUR)
            for place in range(start, stop, PIECE):
                yield self.file.read(min(PIECE, stop - place))

        return pieces() if self.size is not None or isinstance(self.file, io.BytesIO) else None


class _Feed(Input):
    is_feed, _when_broken = True, "the connection broke"

    def __init__(self, url: str, reconnect: bool, is_stopped: Callable[[], bool]) -> None:
        from urllib.parse import urlsplit

        super().__init__(None, url, is_stopped, owned=False)
        self.live, self.reconnects, self._delay = True, reconnect, _FIRST_WAIT
        self._place: Any = None, None
        with suppress(ValueError):
            self._place = urlsplit(url).hostname, urlsplit(url).port
        if not all(self._place):
            raise CaptureError("a feed is written tcp://host:port")
        try:
            self._connect(0)
        except InterruptedError:
            self.ended = True
        except (OSError, UnicodeError) as error:
            raise CaptureError(f"cannot connect: {cause_of(error)}") from error

    def _connect(self, delay: float) -> None:
        import socket

        def attempt() -> Any:
            if delay:
                time.sleep(delay)
            if self.is_stopped():
                raise InterruptedError
            return socket.create_connection(self._place, _CONNECT_SECONDS)

        self.file = self._watched = connection = opened_unless(self.is_stopped, attempt)
        self._owned = True
        connection.settimeout(None)
        # A quiet feed and a dead one look alike until they are probed.
        connection.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
        for option, value in _PROBES.items():
            with suppress(AttributeError, OSError):  # a system may name one and yet refuse it
                connection.setsockopt(socket.IPPROTO_TCP, getattr(socket, option), value)

    def _read(self, target: memoryview) -> int:
        if size := self.file.recv_into(target):
            self._delay = _FIRST_WAIT
        return int(size)

    def resume(self) -> bool:
        self.close()
        self.connected, cause = False, "the connection ended"
        while self.reconnects and not self.is_stopped():
            delay, self._delay = self._delay, min(2 * self._delay, _LONGEST_WAIT)
            warn_now(f"{self.name}: {cause}; trying again in {delay:g} s")
            try:
                self._connect(delay)
            except OSError as error:
                cause = cause_of(error)
            else:
                self.ended, self.connected = False, True
                return True
        return False


def is_feed(source: object) -> bool:
    return isinstance(source, str) and source.lower().startswith("tcp://")


def open_source(source: Source, reconnect: bool, is_stopped: Callable[[], bool] = bool) -> Input:
    """A source that is stopped while it waits for its other end is an empty one."""
    if is_feed(source):
        return _Feed(str(source), reconnect, is_stopped)
    if source == "-" or source is sys.stdin:
        if sys.stdin is None:
            raise CaptureError("standard input is closed")
        return Input(sys.stdin.buffer, "standard input", is_stopped, owned=False)
    if isinstance(source, str | os.PathLike):
        try:  # a named pipe waits for its writer
            opener = partial(io.FileIO, source)
            file = opener() if os.path.isfile(source) else opened_unless(is_stopped, opener)
        except InterruptedError:
            unopened = Input(None, os.fsdecode(source), is_stopped, owned=False)
            unopened.live = unopened.ended = True
            return unopened
        return Input(file, os.fsdecode(source), is_stopped, owned=True)
    if not hasattr(source, "read"):
        raise TypeError(
            f"a source is a path, a binary file or tcp://host:port, not {type(source).__name__}"
        )
    name = getattr(source, "name", None)
    name = name if isinstance(name, str) and name else "the stream"
    return Input(source, name, is_stopped, owned=False)


def read_text(source: Source) -> str:
    """A whole small file, in any of the encodings that a capture may have."""
    with closing(open_source(source, reconnect=False)) as input:
        stream = as_utf8(input)
        text = stream.readall().decode("utf-8-sig", "replace")
        stream.raise_failure()
    return text

"""Where bytes come from: paths, open files, standard input and TCP feeds."""

import io
import os
import stat
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, suppress
from typing import IO, Any, TypeAlias

from ..errors import CaptureError
from .archives import PIECE
from .folders import files_in as files_in
from .streams import Stream, as_utf8
from .waiting import GLANCE, has_buffered, is_ready, opened_unless, waitable

Source: TypeAlias = "str | os.PathLike[str] | IO[bytes] | io.IOBase"

_CONNECT_SECONDS = 10
_FIRST_WAIT, _LONGEST_WAIT = 0.25, 30.0
# macOS calls the first of these TCP_KEEPALIVE.
_PROBES = {"TCP_KEEPIDLE": 30, "TCP_KEEPALIVE": 30, "TCP_KEEPINTVL": 10, "TCP_KEEPCNT": 3}


class Input(Stream):
    """An open source: the bottom layer of a capture. Once `is_stopped()`, it has no more."""

    size: int | None = None  # of a regular file
    consumed = 0
    is_feed = reconnects = False
    connected = True  # False while a feed is being joined again

    def __init__(self, file: Any, name: str, is_stopped: Callable[[], bool], owned: bool) -> None:
        super().__init__()
        self.file, self.name, self._is_stopped, self._owned = file, name, is_stopped, owned
        self._watched = file  # what shows that bytes have come, or None

    def resume(self) -> bool:
        """After the end: whether there is now more."""
        return False

    @property
    def interrupted(self) -> bool:
        return self._is_stopped()

    def has_more_now(self) -> bool:
        return bool(is_ready(self._watched or self.file))

    def _wait(self) -> None:
        while not self.interrupted and is_ready(self._watched, GLANCE) is False:
            pass

    def close(self) -> None:
        self._ahead = bytearray()
        if self._owned:
            self.file.close()


class _File(Input):
    def __init__(self, file: Any, name: str, is_stopped: Callable[[], bool], owned: bool) -> None:
        super().__init__(file, name, is_stopped, owned)
        # Only the interpreter's own classes are sure to read what their descriptor holds.
        self._plain = isinstance(file, io.FileIO | io.BufferedReader)
        watched = waitable(file)
        try:
            status = os.fstat(file.fileno())
            self.live = not stat.S_ISREG(status.st_mode)
            self.size = status.st_size if self._plain and not self.live else None
        except (AttributeError, OSError):
            self.live = watched is not None  # on Windows, a socket has no status
        self._watched = watched if self.live else None
        self._buffered = self._watched is not None and has_buffered(file)

    def _receive(self, target: memoryview) -> int:
        if self._watched is not None and not self._buffered:
            self._wait()
        try:
            size = 0 if self.interrupted else self._read(target)
        except (OSError, EOFError, ValueError) as error:
            if self.interrupted:  # and closed under us
                return 0
            raise CaptureError(f"reading failed: {error}") from error
        self._buffered = self._buffered and size == len(target) and has_buffered(self.file)
        self.consumed += size
        return size

    def _read(self, target: memoryview) -> int:
        if isinstance(self.file, io.FileIO):
            while (size := self.file.readinto(target)) is None and not self.interrupted:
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
    live = is_feed = True

    def __init__(self, url: str, reconnect: bool, is_stopped: Callable[[], bool]) -> None:
        from urllib.parse import urlsplit

        super().__init__(None, url, is_stopped, owned=False)
        self.reconnects, self._delay = reconnect, _FIRST_WAIT
        self._place: Any = None, None
        with suppress(ValueError):
            self._place = urlsplit(url).hostname, urlsplit(url).port
        if not all(self._place):
            raise CaptureError("a feed is written tcp://host:port")
        try:
            self._connect(0)
        except InterruptedError:
            raise
        except (OSError, UnicodeError) as error:
            cause = getattr(error, "strerror", None) or error
            raise CaptureError(f"cannot connect: {cause}") from error

    def _connect(self, delay: float) -> None:
        import socket

        def attempt() -> Any:
            if delay:
                time.sleep(delay)
            if self.interrupted:
                raise InterruptedError
            return socket.create_connection(self._place, _CONNECT_SECONDS)

        self.file = self._watched = connection = opened_unless(self._is_stopped, attempt)
        self._owned = True
        connection.settimeout(None)
        # A quiet feed and a dead one look alike until they are probed.
        connection.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
        for option, value in _PROBES.items():
            with suppress(AttributeError, OSError):  # a system may name one and yet refuse it
                connection.setsockopt(socket.IPPROTO_TCP, getattr(socket, option), value)

    def _receive(self, target: memoryview) -> int:
        self._wait()
        try:
            size = 0 if self.interrupted else int(self.file.recv_into(target))
        except OSError as error:
            if self.reconnects or self.interrupted:
                return 0
            raise CaptureError(f"the connection broke: {error.strerror or error}") from error
        if size:
            self.consumed, self._delay = self.consumed + size, _FIRST_WAIT
        return size

    def resume(self) -> bool:
        import logging

        self.close()
        self.connected, cause = False, "the connection ended"
        while self.reconnects and not self.interrupted:
            delay, self._delay = self._delay, min(2 * self._delay, _LONGEST_WAIT)
            logging.getLogger("modescrc").warning(
                "%s: %s; trying again in %g s", self.name, cause, delay
            )
            try:
                self._connect(delay)
            except OSError as error:
                cause = str(error.strerror or error)
            else:
                self.ended, self.connected = False, True
                return True
        return False


def is_feed(source: object) -> bool:
    return isinstance(source, str) and source.lower().startswith("tcp://")


def open_source(source: Source, reconnect: bool, is_stopped: Callable[[], bool] = bool) -> Input:
    """A source that is stopped while it waits for its other end is an empty one."""
    try:
        if is_feed(source):
            return _Feed(str(source), reconnect, is_stopped)
        return _open_file(source, is_stopped)
    except InterruptedError:
        unopened = Input(None, str(source), is_stopped, owned=False)
        unopened.is_feed, unopened.live, unopened.ended = is_feed(source), True, True
        return unopened


def _open_file(source: Source, is_stopped: Callable[[], bool]) -> Input:
    if source == "-" or source is sys.stdin:
        if sys.stdin is None:
            raise CaptureError("standard input is closed")
        return _File(sys.stdin.buffer, "standard input", is_stopped, owned=False)
    if isinstance(source, str | os.PathLike):
        if os.path.isfile(source):
            file = io.FileIO(source)
        else:  # a named pipe waits for its writer
            file = opened_unless(is_stopped, lambda: io.FileIO(source))
        return _File(file, os.fsdecode(source), is_stopped, owned=True)
    if not hasattr(source, "read"):
        raise TypeError(
            f"a source is a path, a binary file or tcp://host:port, not {type(source).__name__}"
        )
    name = getattr(source, "name", None)
    return _File(
        source, name if isinstance(name, str) and name else "the stream", is_stopped, False
    )


def read_text(source: Source) -> str:
    """A whole small file, in any of the encodings that a capture may have."""
    with closing(open_source(source, reconnect=False)) as input:
        stream = as_utf8(input)
        text = stream.readall().decode("utf-8-sig", "replace")
        stream.raise_failure()
    return text

"""Where bytes come from: paths, open files, standard input and TCP feeds."""

import io
import os
import stat
import sys
import time
from typing import IO, Any, TypeAlias

from .errors import CaptureError
from .streams import Stream, is_ready

Source: TypeAlias = "str | os.PathLike[str] | IO[bytes] | io.IOBase"

_CONNECT_SECONDS = 10
_FIRST_WAIT, _LONGEST_WAIT = 0.25, 30.0


class Origin(Stream):
    """The bottom layer of a capture."""

    name = ""
    size: int | None = None  # of a regular file
    consumed = 0
    reconnects = False
    file: Any = None

    def resume(self) -> bool:
        """After the end: whether there is now more."""
        return False

    def has_more_now(self) -> bool:
        return is_ready(self.file)


class _File(Origin):
    def __init__(self, file: Any, name: str, owned: bool) -> None:
        super().__init__()
        self.file, self.name, self._owned = file, name, owned
        # Only the interpreter's own classes are sure to read what their descriptor holds.
        self._plain = isinstance(file, io.FileIO | io.BufferedReader)
        try:
            status = os.fstat(file.fileno())
        except (AttributeError, OSError):
            return
        self.live = not stat.S_ISREG(status.st_mode)
        self.size = status.st_size if self._plain and not self.live else None

    def _receive(self, target: memoryview) -> int:
        try:
            size = self._read(target)
        except (OSError, EOFError) as error:
            raise CaptureError(f"reading failed: {error}") from error
        self.consumed += size
        return size

    def _read(self, target: memoryview) -> int:
        if isinstance(self.file, io.FileIO):
            while (size := self.file.readinto(target)) is None:  # it was left non-blocking
                is_ready(self.file)
            return size
        try:
            data = self.file.read1(len(target)) if self._plain or self.live else None
        except (AttributeError, io.UnsupportedOperation):
            data = None
        data = self.file.read(len(target)) if data is None else data
        if isinstance(data, str):
            raise TypeError("the file is open as text; open it in binary mode ('rb')")
        target[: len(data)] = data
        return len(data)

    def close(self) -> None:
        if self._owned:
            self.file.close()


class _Feed(Origin):
    live = True

    def __init__(self, url: str, reconnect: bool) -> None:
        from urllib.parse import urlsplit

        super().__init__()
        self.name, self.reconnects, self._wait = url, reconnect, _FIRST_WAIT
        try:
            parts = urlsplit(url)
            self._place = parts.hostname, parts.port
        except ValueError:
            self._place = None, None
        if not all(self._place):
            raise CaptureError(f"{url}: a feed is written tcp://host:port")
        try:
            self._connect()
        except OSError as error:
            raise CaptureError(f"{url}: cannot connect: {error.strerror or error}") from error

    def _connect(self) -> None:
        import socket

        self.file = socket.create_connection(self._place, _CONNECT_SECONDS)
        self.file.settimeout(None)
        # A quiet feed and a dead one look alike until they are probed.
        self.file.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
        for option, value in ("TCP_KEEPIDLE", 30), ("TCP_KEEPINTVL", 10), ("TCP_KEEPCNT", 3):
            if hasattr(socket, option):
                self.file.setsockopt(socket.IPPROTO_TCP, getattr(socket, option), value)

    def _receive(self, target: memoryview) -> int:
        try:
            size = int(self.file.recv_into(target))
        except OSError as error:
            if self.reconnects:
                return 0
            raise CaptureError(f"the connection broke: {error.strerror or error}") from error
        if size:
            self.consumed, self._wait = self.consumed + size, _FIRST_WAIT
        return size

    def resume(self) -> bool:
        import logging

        self.file.close()
        cause = "the connection ended"
        while self.reconnects:
            logging.getLogger("modescrc").warning(
                "%s: %s; trying again in %g s", self.name, cause, self._wait
            )
            time.sleep(self._wait)
            self._wait = min(2 * self._wait, _LONGEST_WAIT)
            try:
                self._connect()
            except OSError as error:
                cause = str(error.strerror or error)
            else:
                self._ahead.clear()
                self.ended = False
                return True
        return False

    def close(self) -> None:
        if self.file is not None:
            self.file.close()


def is_feed(source: object) -> bool:
    return isinstance(source, str) and source.lower().startswith("tcp://")


def open_source(source: Source, reconnect: bool) -> Origin:
    if is_feed(source):
        return _Feed(str(source), reconnect)
    if source == "-" or source is sys.stdin:
        return _File(sys.stdin.buffer, "standard input", owned=False)
    if isinstance(source, str | os.PathLike):
        return _File(io.FileIO(source), os.fsdecode(source), owned=True)
    if not hasattr(source, "read"):
        raise TypeError(
            f"a source is a path, a binary file or tcp://host:port, not {type(source).__name__}"
        )
    name = getattr(source, "name", None)
    return _File(source, name if isinstance(name, str) and name else "the stream", owned=False)

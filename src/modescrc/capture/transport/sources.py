"""Where bytes come from: paths, open files, standard input and TCP feeds."""

import io
import os
import re
import stat
import sys
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import IO, Any, TypeAlias

from ..errors import CaptureError
from .archives import PIECE
from .streams import Stream
from .waiting import GLANCE, has_buffered, is_ready, reads_its_descriptor

Source: TypeAlias = "str | os.PathLike[str] | IO[bytes] | io.IOBase"

_CONNECT_SECONDS = 10
_FIRST_WAIT, _LONGEST_WAIT = 0.25, 30.0
# macOS calls the first of these TCP_KEEPALIVE.
_PROBES = {"TCP_KEEPIDLE": 30, "TCP_KEEPALIVE": 30, "TCP_KEEPINTVL": 10, "TCP_KEEPCNT": 3}
# What Spark, Hadoop and desktops leave beside the data, and our own unfinished output.
_NOT_DATA = re.compile(
    r"\..*|_(SUCCESS|(common_)?metadata|temporary|delta_log|(started|committed)_.*)"
    r"|__MACOSX|Thumbs\.db|desktop\.ini|.*\.[0-9a-f]{6}\.partial",
    re.S,
)


class Origin(Stream):
    """The bottom layer of a capture."""

    name = ""
    size: int | None = None  # of a regular file
    consumed = 0
    reconnects = False
    connected = True  # False while a feed is being joined again
    file: Any = None
    _interrupted = False

    def resume(self) -> bool:
        """After the end: whether there is now more."""
        return False

    def interrupt(self) -> None:
        """End it as if there were no more. Any thread may call this, or a signal handler."""
        self._interrupted = True

    @property
    def interrupted(self) -> bool:
        return self._interrupted

    def has_more_now(self) -> bool:
        return bool(is_ready(self.file))

    def _wait(self) -> None:
        while not self._interrupted and is_ready(self.file, GLANCE) is False:
            pass


class _File(Origin):
    def __init__(self, file: Any, name: str, owned: bool) -> None:
        super().__init__()
        self.file, self.name, self._owned = file, name, owned
        # Only the interpreter's own classes are sure to read what their descriptor holds.
        self._plain = isinstance(file, io.FileIO | io.BufferedReader)
        self._waits = self._buffered = False
        try:
            status = os.fstat(file.fileno())
        except (AttributeError, OSError):
            return
        self.live = not stat.S_ISREG(status.st_mode)
        self.size = status.st_size if self._plain and not self.live else None
        self._waits = self.live and reads_its_descriptor(file)
        self._buffered = self._waits and has_buffered(file)

    def _receive(self, target: memoryview) -> int:
        if self._waits and not self._buffered:
            self._wait()
        try:
            size = 0 if self._interrupted else self._read(target)
        except (OSError, EOFError, ValueError) as error:
            if self._interrupted:  # and closed under us
                return 0
            raise CaptureError(f"reading failed: {error}") from error
        self._buffered = self._buffered and size == len(target) and has_buffered(self.file)
        self.consumed += size
        return size

    def _read(self, target: memoryview) -> int:
        if isinstance(self.file, io.FileIO):
            return self._read_unbuffered(target)
        try:
            data = self.file.read1(len(target)) if self._plain or self.live else None
        except (AttributeError, io.UnsupportedOperation):
            data = None
        data = self.file.read(len(target)) if data is None else data
        if isinstance(data, str):
            raise TypeError("the file is open as text; open it in binary mode ('rb')")
        target[: len(data)] = data
        return len(data)

    def _read_unbuffered(self, target: memoryview) -> int:
        while (size := self.file.readinto(target)) is None and not self._interrupted:
            self._wait()  # it was left non-blocking
        return size or 0

    def again(self, start: int, stop: int) -> Iterable[bytes] | None:
        def pieces() -> Iterator[bytes]:
            self.file.seek(start - self.consumed, os.SEEK_CUR)
            for place in range(start, stop, PIECE):
                yield self.file.read(min(PIECE, stop - place))

        return pieces() if self.size is not None or isinstance(self.file, io.BytesIO) else None

    def close(self) -> None:
        if self._owned:
            self.file.close()


def _connection(place: Any) -> Any:
    import socket

    connection = socket.create_connection(place, _CONNECT_SECONDS)
    connection.settimeout(None)
    # A quiet feed and a dead one look alike until they are probed.
    connection.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
    for option, value in _PROBES.items():
        with suppress(AttributeError, OSError):  # a system may name one and yet refuse it
            connection.setsockopt(socket.IPPROTO_TCP, getattr(socket, option), value)
    return connection


class _Feed(Origin):
    live = True

    def __init__(self, url: str, reconnect: bool) -> None:
        from urllib.parse import urlsplit

        super().__init__()
        self.name, self.reconnects, self._delay = url, reconnect, _FIRST_WAIT
        try:
            parts = urlsplit(url)
            self._place = parts.hostname, parts.port
        except ValueError:
            self._place = None, None
        if not all(self._place):
            raise CaptureError(f"{url}: a feed is written tcp://host:port")
        try:
            self._connect(0)
        except (OSError, UnicodeError) as error:
            cause = getattr(error, "strerror", None) or error
            raise CaptureError(f"{url}: cannot connect: {cause}") from error

    def _connect(self, delay: float) -> None:
        """On another thread, since neither a look-up nor a connection can be interrupted."""
        failures: list[BaseException] = []

        def attempt() -> None:
            try:
                if delay:
                    time.sleep(delay)
                if not self._interrupted:
                    self.file = _connection(self._place)
                if self._interrupted:
                    self.close()
            except BaseException as error:
                failures.append(error)

        thread = threading.Thread(target=attempt, daemon=True)
        thread.start()
        try:
            while thread.is_alive() and not self._interrupted:
                thread.join(GLANCE)
        except BaseException:
            self.interrupt()
            raise
        if failures:
            raise failures[0]

    def _receive(self, target: memoryview) -> int:
        self._wait()
        try:
            size = 0 if self._interrupted else int(self.file.recv_into(target))
        except OSError as error:
            if self.reconnects or self._interrupted:
                return 0
            raise CaptureError(f"the connection broke: {error.strerror or error}") from error
        if size:
            self.consumed, self._delay = self.consumed + size, _FIRST_WAIT
        return size

    def resume(self) -> bool:
        import logging

        self.file.close()
        self.connected, cause = False, "the connection ended"
        while self.reconnects and not self._interrupted:
            delay, self._delay = self._delay, min(2 * self._delay, _LONGEST_WAIT)
            logging.getLogger("modescrc").warning(
                "%s: %s; trying again in %g s", self.name, cause, delay
            )
            try:
                self._connect(delay)
            except OSError as error:
                cause = str(error.strerror or error)
            else:
                self._ahead.clear()
                self.ended, self.connected = False, True
                return not self._interrupted
        return False

    def close(self) -> None:
        if self.file is not None:
            self.file.close()


def _natural_order(entry: os.DirEntry[str]) -> tuple[list[Any], str]:
    """So that part-9 comes before part-10."""
    parts = re.split(r"([0-9]+)", entry.name)
    return [int(part) if at % 2 else part for at, part in enumerate(parts)], entry.name


def files_in(folder: "str | os.PathLike[str]", above: tuple[str, ...] = ()) -> list[str]:
    """The data files in a folder and in those below it, in the order of their names."""
    if (real := os.path.realpath(folder)) in above:  # a link that leads back up
        return []
    with os.scandir(folder) as found:
        entries = sorted((e for e in found if not _NOT_DATA.fullmatch(e.name)), key=_natural_order)
    files = []
    for entry in entries:
        if entry.is_dir():
            files += files_in(entry.path, (*above, real))
        elif entry.is_file() or not os.path.exists(entry.path):  # a broken link must be heard of
            files.append(entry.path)
    return files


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

"""Work on other threads. Copying into the page cache takes as long as formatting does."""

import sys
import threading
from collections.abc import Callable, Iterable
from contextlib import closing
from contextvars import copy_context
from functools import partial
from queue import Queue
from typing import IO, Any

_WORTH_RESERVING, _WORTH_WAKING_FOR = 1 << 16, 1 << 20  # bytes
_KEEP_SIZE = 1  # FALLOC_FL_KEEP_SIZE


def _reserver(file: IO[bytes]) -> Callable[[int, int], object]:
    """What sets disk space aside at a place, where it can. That halves the cost of a write on ext4.

    Not os.posix_fallocate, which writes to every block where a file system has no such call.
    """
    if sys.platform == "linux":
        from ctypes import CDLL, c_int64

        if fallocate := getattr(CDLL(None), "fallocate64", None):
            return lambda at, size: fallocate(file.fileno(), _KEEP_SIZE, c_int64(at), c_int64(size))
    return lambda at, size: None


def started(call: Callable[[], object]) -> threading.Thread:
    """A thread that uses the caller's kernel, and that the process does not wait for."""
    thread = threading.Thread(target=copy_context().run, args=(call,), daemon=True)
    thread.start()
    return thread


class _Worker:
    """Makes calls in order on a thread of its own. A failure is raised by a later call."""

    def __init__(self) -> None:
        self._waiting: Queue[Callable[[], object] | None] = Queue(2)
        self._failure: Exception | None = None
        self._thread = started(self._work)

    def _work(self) -> None:
        while (call := self._waiting.get()) is not None:
            try:
                if not self._failure:
                    call()
            except Exception as error:
                self._failure = error

    def submit(self, call: Callable[..., object], *arguments: object) -> None:
        if self._failure:
            raise self._failure
        self._waiting.put(partial(call, *arguments))

    def close(self) -> None:
        """Waits until all calls are made."""
        if self._thread.is_alive():
            self._waiting.put(None)
            self._thread.join()
        if self._failure:
            raise self._failure


class WriteBehind:
    """Makes the pieces on one thread, and writes them on another. They must not change."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file, self._reserve = file, _reserver(file)
        self._maker, self._writer = _Worker(), _Worker()

    def _write(self, pieces: list[Any], size: int) -> None:
        if size >= _WORTH_RESERVING:
            self._reserve(self._file.tell(), size)
        self._file.writelines(pieces)
        self._file.flush()

    def _make(self, pieces: Iterable[Any]) -> None:
        made, size = [], 0
        for piece in pieces:
            made.append(piece)
            if (size := size + len(piece)) >= _WORTH_WAKING_FOR:
                self._writer.submit(self._write, made, size)
                made, size = [], 0
        if size:
            self._writer.submit(self._write, made, size)

    def writelines(self, pieces: Iterable[Any]) -> None:
        self._maker.submit(self._make, pieces)

    def close(self) -> None:
        """Waits until all is written, or raises what failed. The file itself stays open."""
        with closing(self._writer):
            self._maker.close()

"""Writing a file on another thread: copying into the page cache takes as long as formatting."""

import sys
import threading
from collections.abc import Callable, Iterable
from queue import Queue
from typing import IO, Any

_LARGE = 1 << 16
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


class WriteBehind:
    """What it is given must not change afterwards. A failure is raised by a later call."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file, self._reserve = file, _reserver(file)
        self._waiting: Queue[Any] = Queue(4)
        self._small = bytearray()
        self._failure: Exception | None = None
        self._thread = threading.Thread(target=self._write_all, daemon=True)
        self._thread.start()

    def _write_all(self) -> None:
        while (pieces := self._waiting.get()) is not None:
            try:
                if not self._failure:
                    if (size := sum(map(len, pieces))) >= _LARGE:
                        self._reserve(self._file.tell(), size)
                    self._file.writelines(pieces)
                    self._file.flush()
            except Exception as error:
                self._failure = error

    def _hand_over(self, *pieces: Any) -> None:
        self._waiting.put((self._small, *pieces))
        self._small = bytearray()

    def writelines(self, pieces: Iterable[Any]) -> None:
        for piece in (memoryview(piece) for piece in pieces):
            if len(self._small) + piece.nbytes < _LARGE:  # not worth waking the thread for
                self._small += piece
            else:
                self._hand_over(piece.cast("B"))

    def flush(self) -> None:
        if self._small:
            self._hand_over()
        if self._failure:
            raise self._failure

    def close(self) -> None:
        """Waits until all is written. The file itself stays open."""
        if self._thread.is_alive():
            self._hand_over()
            self._waiting.put(None)
            self._thread.join()
        if self._failure:
            raise self._failure

"""Where an output's bytes go: a pipe or device, or a file that gets its name only when whole."""

import errno
import os
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO, Any


def status_of(path: str, standard: IO[str]) -> os.stat_result | None:
    """`standard` is the stream that "-" stands for."""
    with suppress(OSError, ValueError):
        return os.fstat(standard.fileno()) if path == "-" else os.stat(path)
    return None


def is_standard_output(path: str | None) -> bool:
    """By any name, such as /dev/fd/1. Two names for the null device share nothing."""
    if path in (None, "-", "/dev/stdout"):
        return path is not None
    named, standard = status_of(str(path), sys.stdout), status_of("-", sys.stdout)
    is_same = named and standard and named.st_ino and os.path.samestat(named, standard)
    return bool(is_same and named and not stat.S_ISCHR(named.st_mode))


def is_terminal(file: IO[Any]) -> bool:
    """On Windows `isatty` is true of any device, NUL included, but only a console has a size."""
    with suppress(OSError, ValueError):
        return file.isatty() and os.get_terminal_size(file.fileno()) is not None
    return False


def is_closed_pipe(error: OSError) -> bool:
    """Windows reports a write to a pipe whose reader has gone as an invalid argument."""
    on_windows = sys.platform == "win32" and error.errno == errno.EINVAL and not error.filename
    return on_windows or isinstance(error, BrokenPipeError)


def _standard_output() -> IO[bytes]:
    """With a buffer of its own, so that a write that stalls does not hold up Python's exit."""
    try:
        return open(sys.stdout.fileno(), "wb", closefd=False)
    except (OSError, ValueError):  # a program has put something else in its place
        return sys.stdout.buffer


class Destination:
    def __init__(self, path: str) -> None:
        self.name = "standard output" if path == "-" else path
        self._final, self._temporary = os.path.realpath(path), ""
        self._existing = status_of(path, sys.stdout)
        if is_standard_output(path):
            self.file = _standard_output()
        elif self._existing and not stat.S_ISREG(self._existing.st_mode):
            self.file = open(path, "wb")  # noqa: SIM115
        else:
            self._temporary = f"{self._final}.{os.urandom(3).hex()}.partial"
            try:
                self.file = open(self._temporary, "xb")  # noqa: SIM115
            except OSError as error:
                cause = error.strerror
                if error.errno == errno.ENOENT:
                    folder = os.path.dirname(path) or os.path.dirname(self._final)
                    cause = f"{cause}; the folder {folder} does not exist, so create it first"
                raise OSError(error.errno, cause, path) from None
        self.is_file, self.may_stall = bool(self._temporary), not self._temporary

    @contextmanager
    def writing(self) -> Iterator[None]:
        """Puts the file's name on an error in writing it."""
        try:
            yield
        except OSError as error:
            if error.errno is None or (is_closed_pipe(error) and not self.is_file):
                raise
            raise OSError(error.errno, os.strerror(error.errno), self.name) from None

    def _close(self) -> None:
        is_borrowed = self.file is getattr(sys.stdout, "buffer", None)
        self.file.flush() if is_borrowed else self.file.close()

    def commit(self) -> None:
        with self.writing():
            self._close()
            if self._temporary:
                if self._existing:
                    os.chmod(self._temporary, stat.S_IMODE(self._existing.st_mode))
                os.replace(self._temporary, self._final)
                self._temporary = ""

    def abandon(self, keep: bool = False) -> str:
        """Gives the name of what is kept, if anything. Does nothing after `commit`."""
        name, self._temporary = self._temporary, ""
        with suppress(OSError):
            self._close()
        if name and not keep:
            with suppress(FileNotFoundError):
                os.remove(name)
        return name if keep else ""

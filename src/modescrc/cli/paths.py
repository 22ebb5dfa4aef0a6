"""The paths on a command line: what is wrong with them, and files that appear only when whole."""

import errno
import os
import re
import stat
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import IO

from ..capture.transport.sources import files_in, is_feed
from .os_errors import is_closed_pipe, send_nowhere


def _mend_for_missing(source: str) -> str:
    if re.fullmatch(r"(\[[0-9A-Fa-f:]+\]|[\w.-]+):[0-9]{1,5}", source):
        return f"for a feed, write tcp://{source}"
    if re.match(r"[A-Za-z][\w+.-]+://", source):
        return "a feed is written tcp://host:port, and anything else can be piped in as -"
    if re.search(r"[*?]|\[.+\]", source):
        import glob

        if not glob.glob(source, recursive=True):
            return "no file matches that pattern either"
        if sys.platform == "win32":
            return "patterns are not expanded here, so name the files or their folder"
        return "remove the quotes so that the shell expands the pattern, or name the folder"
    return ""


def check_sources(sources: Sequence[str]) -> None:
    """Before any work, so that a slip in the last name does not cost the whole run."""
    for source in sources:
        if source != "-" and not is_feed(source) and not os.path.exists(source):
            cause = filter(None, (os.strerror(errno.ENOENT), _mend_for_missing(source)))
            raise FileNotFoundError(errno.ENOENT, "; ".join(cause), source)


def _status(path: str, standard: IO[str] | None) -> os.stat_result | None:
    with suppress(OSError, ValueError):
        return os.fstat(standard.fileno()) if path == "-" and standard else os.stat(path)
    return None


def refuse_overwriting(target: str, sources: Sequence[str]) -> None:
    written = _status(target, sys.stdout)
    if not written or not stat.S_ISREG(written.st_mode):
        return
    for source in sources:
        for path in files_in(source) if os.path.isdir(source) else [source]:
            if (read := _status(path, sys.stdin)) and os.path.samestat(read, written):
                raise ValueError(f"{target} is also an input, and would be overwritten")


class Destination:
    """A file that is written under a temporary name. Pipes and devices are written as they are."""

    def __init__(self, path: str) -> None:
        self._name = "standard output" if path == "-" else path
        self._final, self._temporary = os.path.realpath(path), ""
        self._existing = _status(path, None)
        self.file: IO[bytes]
        if path == "-":
            self.file = sys.stdout.buffer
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
        self.is_file = bool(self._temporary)

    def discard(self) -> None:
        """Gives up on a pipe that has stalled: nothing more waits for it."""
        send_nowhere(self.file)

    @contextmanager
    def writing(self) -> Iterator[None]:
        """Puts the file's name on an error in writing it."""
        try:
            yield
        except OSError as error:
            if error.errno is None or (is_closed_pipe(error) and not self._temporary):
                raise
            raise OSError(error.errno, os.strerror(error.errno), self._name) from None

    def commit(self) -> None:
        with self.writing():
            self.file.flush()
            if self._temporary:
                self.file.close()
                if self._existing:
                    os.chmod(self._temporary, stat.S_IMODE(self._existing.st_mode))
                os.replace(self._temporary, self._final)
                self._temporary = ""

    def abandon(self, keep: bool = False) -> str:
        """Gives the name of what is kept, if anything. Does nothing after `commit`."""
        name, self._temporary = self._temporary, ""
        if self.file is not getattr(sys.stdout, "buffer", None):
            with suppress(OSError):
                self.file.close()
        if name and not keep:
            with suppress(FileNotFoundError):
                os.remove(name)
        return name if keep else ""

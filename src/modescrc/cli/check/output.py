"""Output files, which appear under their names only when they are whole."""

import os
import stat
import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import IO

from ...capture.reader import CaptureBatch
from ...capture.writers import WRITERS, Writer
from ...receiver import Reception

_EXTENSIONS = {
    **{f".{name}": name for name in WRITERS},
    ".json": "jsonl",
    ".ndjson": "jsonl",
    ".pq": "parquet",
    ".bin": "beast",
    ".raw": "avr",
}


def _status(path: str, standard: IO[str] | None) -> os.stat_result | None:
    with suppress(OSError, ValueError):
        return os.fstat(standard.fileno()) if path == "-" and standard else os.stat(path)
    return None


def refuse_overwriting(target: str, sources: Sequence[str]) -> None:
    written = _status(target, sys.stdout)
    for source in sources if written and stat.S_ISREG(written.st_mode) else ():
        if written and (read := _status(source, sys.stdin)) and os.path.samestat(read, written):
            raise ValueError(f"{target} is also an input, and would be overwritten")


class Destination:
    """A file that is written under a temporary name. Pipes and devices are written as they are."""

    def __init__(self, path: str) -> None:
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
                raise OSError(error.errno, error.strerror, path) from None

    def commit(self) -> None:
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
        if name:
            with suppress(OSError):
                self.file.close()
            if not keep:
                os.remove(name)
        return name if keep else ""


class Output(Destination):
    def __init__(self, path: str, format: str | None) -> None:
        format = format or _EXTENSIONS.get(os.path.splitext(path)[1].lower())
        if format is None and path != "-":
            raise ValueError(
                f"cannot tell a format from the name {path}; "
                f"end it in .{', .'.join(WRITERS)}, or give --output-format"
            )
        super().__init__(path)
        try:
            self._writer: Writer | None = WRITERS[format](self.file) if format else None
        except ImportError:
            super().abandon()
            raise

    def write(self, batch: CaptureBatch, result: Reception, input_format: str | None) -> None:
        if self._writer is None:  # in a pipe, the next tool gets what it would have got
            self._writer = WRITERS["beast" if input_format == "beast" else "avr"](self.file)
        self._writer.write(batch, result)
        self.file.flush()

    def _finish(self) -> None:
        writer, self._writer = self._writer, None
        if writer:
            writer.finish()

    def commit(self) -> None:
        self._finish()
        super().commit()

    def abandon(self, keep: bool = False) -> str:
        with suppress(OSError):
            self._finish()
        return super().abandon(keep)

"""`check --output`: the choice of format, and a file that appears only when whole."""

import os
from contextlib import closing, nullcontext, suppress

from ...capture.reader import CaptureBatch
from ...capture.writing.writers import WRITERS, Writer
from ...receiver import Reception
from ..paths import Destination
from .write_behind import Worker, WriteBehind

_NAMED = "csv", "jsonl", "parquet", "beast", "avr", "hex"
_EXTENSIONS = {
    **{f".{name}": name for name in _NAMED},
    ".json": "jsonl",
    ".ndjson": "jsonl",
    ".pq": "parquet",
    ".bin": "beast",
    ".raw": "avr",
}
_BINARY = "beast", "parquet"


class Output(Destination):
    """A file is formatted and written on two other threads. A pipe is not: its reader may stall,
    and only the main thread can be interrupted."""

    def __init__(self, path: str, format: str | None) -> None:
        format = format or _EXTENSIONS.get(os.path.splitext(path)[1].lower())
        if format is None and path != "-":
            raise ValueError(
                f"cannot tell a format from the name {path}; "
                f"end it in .{', .'.join(_NAMED)}, or give --output-format"
            )
        super().__init__(path)
        self._writer: Writer | None = None
        self._behind = WriteBehind(self.file) if self.is_file else None
        self._formatter = Worker() if self.is_file else None
        try:
            if format:
                self._start(format)
        except BaseException:
            self.abandon()
            raise

    def _start(self, format: str) -> None:
        if format in _BINARY and self.file.isatty():
            raise ValueError(
                f"{format} output is binary, and would garble the terminal; "
                "send it to a file or a pipe, or give --output-format avr"
            )
        with self.writing():
            self._writer = WRITERS[format](self._behind or self.file)

    def write(self, batch: CaptureBatch, result: Reception, input_format: str | None) -> None:
        if self._writer is None:  # in a pipe, the next tool gets what it would have got
            self._start("beast" if input_format == "beast" else "avr")
        with self.writing():
            if self._formatter:
                self._formatter.submit(self._format, batch, result)
            else:
                self._format(batch, result)

    def _format(self, batch: CaptureBatch, result: Reception) -> None:
        assert self._writer
        self._writer.write(batch, result)
        (self._behind or self.file).flush()

    def _finish(self) -> None:
        with self.writing(), closing(self._behind) if self._behind else nullcontext():
            if self._formatter:
                self._formatter.close()
            writer, self._writer = self._writer, None
            if writer:
                writer.finish()

    def commit(self) -> None:
        self._finish()
        super().commit()

    def abandon(self, keep: bool = False) -> str:
        with suppress(Exception):  # the cause is already on its way to the user
            self._finish()
        return super().abandon(keep)

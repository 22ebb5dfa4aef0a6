"""`check --output`: the choice of format, and writing beside the checking."""

import os
from contextlib import suppress
from contextvars import copy_context
from queue import Queue
from threading import Thread

from ...capture.reader import CaptureBatch
from ...capture.writers import WRITERS, Writer
from ...receiver import Reception
from ..paths import Destination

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
    """A file is written on a second thread. A pipe is not: its reader may stall, and only the
    main thread can be interrupted."""

    def __init__(self, path: str, format: str | None) -> None:
        format = format or _EXTENSIONS.get(os.path.splitext(path)[1].lower())
        if format is None and path != "-":
            raise ValueError(
                f"cannot tell a format from the name {path}; "
                f"end it in .{', .'.join(_NAMED)}, or give --output-format"
            )
        super().__init__(path)
        self._writer: Writer | None = None
        self._waiting: Queue[tuple[CaptureBatch, Reception] | None] = Queue(4)
        self._thread: Thread | None = None
        self._failure: Exception | None = None
        try:
            if format:
                self._start(format)
        except BaseException:
            super().abandon()
            raise

    def _start(self, format: str) -> None:
        if format in _BINARY and self.file.isatty():
            raise ValueError(
                f"{format} output is binary, and would garble the terminal; "
                "send it to a file or a pipe, or give --output-format avr"
            )
        with self.writing():
            self._writer = WRITERS[format](self.file)

    def _write(self, batch: CaptureBatch, result: Reception) -> None:
        assert self._writer
        with self.writing():
            self._writer.write(batch, result)
            self.file.flush()

    def _write_all(self) -> None:
        while item := self._waiting.get():
            try:
                if not self._failure:
                    self._write(*item)
            except Exception as error:  # the main thread raises it
                self._failure = error

    def write(self, batch: CaptureBatch, result: Reception, input_format: str | None) -> None:
        if self._writer is None:  # in a pipe, the next tool gets what it would have got
            self._start("beast" if input_format == "beast" else "avr")
        if not self.is_file:
            self._write(batch, result)
            return
        if self._thread is None:
            self._thread = Thread(target=copy_context().run, args=(self._write_all,), daemon=True)
            self._thread.start()
        self._waiting.put((batch, result))
        if self._failure:
            raise self._failure

    def _finish(self) -> None:
        if self._thread:
            self._waiting.put(None)
            self._thread.join()
        writer, self._writer, self._thread = self._writer, None, None
        if self._failure:
            raise self._failure
        if writer:
            with self.writing():
                writer.finish()

    def commit(self) -> None:
        self._finish()
        super().commit()

    def abandon(self, keep: bool = False) -> str:
        with suppress(Exception):  # the cause is already on its way to the user
            self._finish()
        return super().abandon(keep)

"""The outputs of a run: a writer's bytes on their way to a file or a pipe, or the network."""

import os
from collections.abc import Callable
from contextlib import ExitStack, suppress
from typing import Any, Protocol

from .destination import Destination, is_standard_output, is_terminal
from .tables import Writer, Writers
from .threads import Worker, WriteBehind

_EXTENSIONS = {f".{name}": name for name in ("csv", "jsonl", "parquet", "beast", "avr", "hex")}
_ALIASES = {".json": "jsonl", ".ndjson": "jsonl", ".pq": "parquet", ".bin": "beast", ".raw": "avr"}
_INSTEAD_OF_BINARY = {"beast": "avr", "parquet": "csv"}


class Output(Protocol):
    """Takes each batch with its result. It ends with `commit`, or with `abandon` alone."""

    name: str
    may_stall: bool  # whether a call may wait for a reader without end

    def write(self, batch: Any, result: Any, /) -> None: ...
    def commit(self) -> None: ...

    def abandon(self, keep: bool) -> str:
        """Gives a sentence on what became of it, if one is due. Does nothing after `commit`."""


def format_of(path: str, writers: Writers) -> str | None:
    """By the extension. None is for standard output, which can do without one."""
    format = (_EXTENSIONS | _ALIASES).get(os.path.splitext(path)[1].lower(), "")
    if format in writers or is_standard_output(path):
        return format if format in writers else None
    endings = ", ".join(ending for ending, name in _EXTENSIONS.items() if name in writers)
    raise ValueError(
        f"cannot tell a format from the name {path}; end it in {endings}, or give --output-format"
    )


class FileOutput(Destination):
    """A file is formatted and written on two other threads. A pipe is not, so that it adds no
    delay. With no `format`, `choose` names one from the first batch."""

    def __init__(
        self, path: str, writers: Writers, format: str | None, choose: Callable[[Any], str] = str
    ) -> None:
        super().__init__(path)
        self._writers, self._format, self._choose = writers, format, choose
        self._writer: Writer | None = None
        self._behind = self._formatter = None
        self._is_whole = True
        try:
            if self.is_file:
                self._behind, self._formatter = WriteBehind(self.file), Worker()
            if format:
                self._start(format)
        except BaseException:
            self.abandon()
            raise

    def _start(self, format: str) -> Writer:
        if format in _INSTEAD_OF_BINARY and is_terminal(self.file):
            raise ValueError(
                f"{format} output is binary, and would garble the terminal; send it to a file or "
                f"a pipe, or give --output-format {_INSTEAD_OF_BINARY[format]}"
            )
        with self.writing():
            self._writer = self._writers[format](self._behind or self.file)
        return self._writer

    def _write(self, batch: Any, result: Any) -> None:
        (self._writer or self._start(self._choose(batch))).write(batch, result)
        (self._behind or self.file).flush()

    def write(self, batch: Any, result: Any) -> None:
        with self.writing():
            if self._formatter:
                self._formatter.submit(self._write, batch, result)
            else:
                self._write(batch, result)

    def _finish(self) -> None:
        """After a failure on either thread, this raises it again."""
        was_whole, self._is_whole = self._is_whole, False
        with self.writing(), ExitStack() as cleanup:
            if self._behind:
                cleanup.callback(self._behind.close)
            if self._formatter:
                self._formatter.close()
            writer, self._writer = self._writer, None
            if writer:
                writer.finish()
        self._is_whole = was_whole

    def commit(self) -> None:
        self._finish()
        super().commit()

    def abandon(self, keep: bool = False) -> str:
        with suppress(Exception):  # the cause is already on its way to the user
            self._finish()
        if keep and self.is_file and not self._is_whole and self._format == "parquet":
            super().abandon()
            return f"{self.name} is lost: a Parquet file cannot be opened without its end"
        name = super().abandon(keep)
        cut = "" if self._is_whole else ", without what could not be written"
        return name and f"the output so far is kept in {name}{cut}"


class NetworkOutput:
    """`--output tcp://` and `--listen`, and what they have counted."""

    may_stall = True  # until the source proves live: only a replay waits for its readers

    def __init__(
        self, push: str | None, listen: str | None, format: str, say: Callable[[str], None]
    ) -> None:
        from .relay import Relay

        self.name = push or f"--listen {listen}"
        self.relay = Relay(push, listen, format, say)
        self._last_readers: int | None = None

    @property
    def readers(self) -> int:
        """Those connected now, or as the input ended."""
        return self.relay.readers if self._last_readers is None else self._last_readers

    def write(self, batch: Any, result: Any) -> None:
        self.may_stall = not batch._source.live
        self.relay.write(batch, result, batch._source.live)

    def commit(self) -> None:
        self._last_readers = self.readers
        self.relay.close()

    def abandon(self, keep: bool) -> str:
        self.commit()  # what was sent cannot be taken back, so the rest may as well follow
        return ""

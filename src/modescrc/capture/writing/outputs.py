"""What a run asks of any output, and a writer's bytes on their way to a file or a pipe."""

import os
from collections.abc import Callable, Collection, Iterable
from contextlib import closing, nullcontext
from typing import Any, Protocol

from .destination import Destination, is_standard_output, is_terminal
from .tables import Writer
from .threads import WriteBehind

_EXTENSIONS = {f".{name}": name for name in ("csv", "jsonl", "parquet", "beast", "avr", "hex")}
_ALIASES = {".json": "jsonl", ".ndjson": "jsonl", ".pq": "parquet", ".bin": "beast", ".raw": "avr"}
_INSTEAD_OF_BINARY = {"beast": "avr", "parquet": "csv"}


class Output(Protocol):
    """Takes each batch with its result. It ends with `abandon`, after `commit` if all is well."""

    name: str
    may_stall: bool  # whether a call may wait for a reader without end

    def write(self, batch: Any, result: Any, /) -> None: ...
    def commit(self) -> None: ...

    def abandon(self, keep: bool) -> str:
        """Gives a sentence on what became of it, if one is due. Does nothing after `commit`."""


def format_of(path: str, formats: Collection[str]) -> str | None:
    """By the extension. None is for standard output, which can do without one."""
    format = (_EXTENSIONS | _ALIASES).get(os.path.splitext(path)[1].lower(), "")
    if format in formats or is_standard_output(path):
        return format if format in formats else None
    endings = ", ".join(ending for ending, name in _EXTENSIONS.items() if name in formats)
    raise ValueError(
        f"cannot tell a format from the name {path}; end it in {endings}, or give --output-format"
    )


class FileOutput(Destination):
    """A file is formatted and written on other threads. A pipe is not, so that it adds no delay.
    With no `format`, it is the one that a next tool would have got: Beast for Beast, or else AVR.
    """

    def __init__(self, path: str, format: str | None, writer: Callable[[str], Writer]) -> None:
        super().__init__(path)
        self._format, self._new_writer = format, writer
        self._writer: Writer | None = None
        self._behind: WriteBehind | None = None
        try:
            if self.is_file:
                self._behind = WriteBehind(self.file)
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
        self._writer = self._new_writer(format)
        if self._writer.heading:
            self._send([self._writer.heading])
        return self._writer

    def _send(self, pieces: Iterable[Any]) -> None:
        with self.writing():
            (self._behind or self.file).writelines(pieces)
            if not self._behind:
                self.file.flush()

    def write(self, batch: Any, result: Any) -> None:
        writer = self._writer or self._start("beast" if batch._source.format == "beast" else "avr")
        self._send(writer.pieces(batch, result))

    def _finish(self) -> None:
        """After a failure on another thread, this raises it again."""
        writer, self._writer = self._writer, None
        with self.writing(), closing(self._behind) if self._behind else nullcontext():
            if writer and writer.ending:
                self._send(writer.ending)

    def commit(self) -> None:
        self._finish()
        super().commit()

    def abandon(self, keep: bool = False) -> str:
        cut = ""
        try:
            self._finish()
        except Exception:  # the cause is already on its way to the user
            if keep and self.is_file and self._format == "parquet":
                super().abandon()
                return f"{self.name} is lost: a Parquet file cannot be opened without its end"
            cut = ", without what could not be written"
        name = super().abandon(keep)
        return name and f"the output so far is kept in {name}{cut}"

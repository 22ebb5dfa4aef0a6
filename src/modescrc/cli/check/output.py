"""Output files, which appear under their names only when they are whole."""

import os
from contextlib import suppress

from ...capture.reader import CaptureBatch
from ...capture.writers import WRITERS, Writer
from ...receiver import Reception
from ..paths import Destination

_EXTENSIONS = {
    **{f".{name}": name for name in WRITERS},
    ".json": "jsonl",
    ".ndjson": "jsonl",
    ".pq": "parquet",
    ".bin": "beast",
    ".raw": "avr",
}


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

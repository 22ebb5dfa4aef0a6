"""A receiver's results, sent over the network in one of the output formats."""

from collections.abc import Callable

import numpy as np

from ..._backend import backend
from ..._backend.interface.emit import Form, ResultColumns
from ..._backend.interface.scanning import Others
from ...receiver import Reception
from ..batches import CaptureBatch
from ..transport.network import Outlet
from .frame_writers import RECEIVER_ID, STATUS, UUID, pieces_of, record_starts, record_types
from .receptions import FORMS, columns_of, writer

_HEARTBEATS = {"beast": b"\x1a1" + bytes(9), "avr": b"*0000;\n", "plain": b"*0000;\n"}
# How many make a chunk of under 64 KiB, which a reader gets or loses as a whole.
_BEAST_ROWS, _LINE_ROWS, _TABLE_ROWS = 2048, 1024, 256


class Relay(Outlet):
    """The output that sends to the decoder at `push`, and to the clients of `listen`."""

    may_stall = True  # until the source proves live: only a replay waits for its readers

    def __init__(
        self, push: str | None, listen: str | None, format: str, say: Callable[[str], None]
    ) -> None:
        if format == "parquet":
            raise ValueError(f"{format} cannot be sent over the network, since it is no stream")
        self.name, self._format = push or f"--listen {listen}", format
        self._latest = dict.fromkeys([UUID, RECEIVER_ID, STATUS], b"")
        self._last_readers: int | None = None
        super().__init__(push, listen, say, writer(format).heading, _HEARTBEATS.get(format, b""))

    @property
    def readers(self) -> int:
        """Those connected now, or as the input ended."""
        return super().readers if self._last_readers is None else self._last_readers

    def write(self, batch: CaptureBatch, result: Reception) -> None:
        live = batch._source.input.live
        self.may_stall = not live
        if (form := FORMS.get(self._format)) is None:
            return self._write_table(columns_of(batch, result), live)
        rows = _BEAST_ROWS if form == Form.BEAST else _LINE_ROWS
        for piece in pieces_of(form, True, batch, result, rows):
            if form == Form.BEAST and piece.others.data:
                self._remember(piece.others)
            self.send(bytes(piece.data), piece.records, b"".join(self._latest.values()), live)

    def _remember(self, others: Others) -> None:
        """The records that say whose the later frames are, and what their stamps mean."""
        types, starts = record_types(others), record_starts(others)
        for kind in self._latest:
            for at in np.flatnonzero(types == kind)[-1:]:
                self._latest[kind] = others.data[starts[at] : others.ends[at]]

    def _write_table(self, columns: ResultColumns, live: bool) -> None:
        for row in range(0, len(columns.time), _TABLE_ROWS):
            some = ResultColumns(*(column[row : row + _TABLE_ROWS] for column in columns))
            lines = backend().emit.table_lines(some, self._format == "jsonl")
            self.send(b"".join(lines), len(some.time), b"", live)

    def commit(self) -> None:
        self._last_readers = self.readers
        self.close()

    def abandon(self, keep: bool) -> str:
        self.commit()  # what was sent cannot be taken back, so the rest may as well follow
        return ""

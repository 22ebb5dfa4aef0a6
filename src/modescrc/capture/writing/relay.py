"""A receiver's results, sent over the network in one of the output formats."""

from collections.abc import Callable

import numpy as np

from ..._backend import backend
from ..._backend.interface.emit import COLUMNS, Form, ResultColumns
from ..._backend.interface.scanning import Others
from ...receiver import Reception
from ..batches import CaptureBatch
from ..transport.network import Outlet
from .frame_writers import RECEIVER_ID, STATUS, UUID, pieces_of, record_starts, record_types

_FORMS = {form.name.lower().replace("_", "-"): form for form in Form}
_HEARTBEATS = {"beast": b"\x1a1" + bytes(9), "avr": b"*0000;\n", "plain": b"*0000;\n"}
# How many make a chunk of under 64 KiB, which a reader gets or loses as a whole.
_BEAST_ROWS, _LINE_ROWS, _TABLE_ROWS = 2048, 1024, 256


class Relay(Outlet):
    """Sends each batch to the decoder at `push`, and to the clients of `listen`."""

    def __init__(
        self, push: str | None, listen: str | None, format: str, say: Callable[[str], None]
    ) -> None:
        if format not in (*_FORMS, "csv", "jsonl"):
            raise ValueError(f"{format} cannot be sent over the network, since it is no stream")
        self._format = format
        self._latest = dict.fromkeys([UUID, RECEIVER_ID, STATUS], b"")
        heading = ",".join(COLUMNS).encode() + b"\n" if format == "csv" else b""
        super().__init__(push, listen, say, heading, _HEARTBEATS.get(format, b""))

    def write(self, batch: CaptureBatch, result: Reception, live: bool) -> None:
        """Unless the source is `live`, this waits for the readers."""
        if (form := _FORMS.get(self._format)) is None:
            return self._write_table(batch, result, live)
        rows = _BEAST_ROWS if form == Form.BEAST else _LINE_ROWS
        for piece in pieces_of(batch, result, form, True, rows):
            if form == Form.BEAST and piece.others.data:
                self._remember(piece.others)
            self.send(bytes(piece.data), piece.records, b"".join(self._latest.values()), live)

    def _remember(self, others: Others) -> None:
        """The records that say whose the later frames are, and what their stamps mean."""
        types, starts = record_types(others), record_starts(others)
        for kind in self._latest:
            for at in np.flatnonzero(types == kind)[-1:]:
                self._latest[kind] = others.data[starts[at] : others.ends[at]]

    def _write_table(self, batch: CaptureBatch, result: Reception, live: bool) -> None:
        status, df, address, code, bds, corrected, frames = result._columns()
        columns = batch.time, frames, df, status, address, code, bds, corrected, batch.signal
        for row in range(0, len(batch), _TABLE_ROWS):
            some = ResultColumns(*(column[row : row + _TABLE_ROWS] for column in columns))
            lines = backend().emit.table_lines(some, self._format == "jsonl")
            self.send(b"".join(lines), len(some.time), b"", live)

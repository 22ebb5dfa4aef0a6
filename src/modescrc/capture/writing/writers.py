"""A receiver's results in each output format."""

from collections.abc import Callable
from functools import partial

from ..._backend import backend
from ..._backend.interface.emit import COLUMNS, Form, Records, Rows, Sink
from ...receiver import Reception
from ..reader import CaptureBatch
from .frame_writers import counters


class Writer:
    def __init__(self, file: Sink) -> None:
        self._file = file

    def write(self, batch: CaptureBatch, result: Reception) -> None:
        raise NotImplementedError

    def finish(self) -> None:
        pass


class _Frames(Writer):
    """The accepted frames, for the next decoder."""

    def __init__(self, form: Form, file: Sink) -> None:
        super().__init__(file)
        self._form = form

    def write(self, batch: CaptureBatch, result: Reception) -> None:
        stamps = batch._counter
        if self._form in (Form.BEAST, Form.AVR):
            stamps = counters(batch.time, stamps)
        records = Records(batch.time, result.frames, stamps, batch.signal, result.accepted)
        self._file.writelines(backend().emit.frame_records(records, self._form))


def _rows(batch: CaptureBatch, result: Reception) -> Rows:
    status, df, address, code, bds, corrected, frames = result._columns()
    return Rows(batch.time, frames, df, status, address, code, bds, corrected, batch.signal)


class _Lines(Writer):
    def __init__(self, file: Sink, is_json: bool) -> None:
        super().__init__(file)
        self._is_json = is_json
        if not is_json:
            file.writelines([",".join(COLUMNS).encode() + b"\n"])

    def write(self, batch: CaptureBatch, result: Reception) -> None:
        self._file.writelines(backend().emit.table_lines(_rows(batch, result), self._is_json))


class _Parquet(Writer):
    def __init__(self, file: Sink) -> None:
        from .parquet_writer import ParquetWriter

        self._writer = ParquetWriter(file)

    def write(self, batch: CaptureBatch, result: Reception) -> None:
        self._writer.write(_rows(batch, result))

    def finish(self) -> None:
        self._writer.finish()


WRITERS: dict[str, Callable[[Sink], Writer]] = {
    "csv": partial(_Lines, is_json=False),
    "jsonl": partial(_Lines, is_json=True),
    "parquet": _Parquet,
    "beast": partial(_Frames, Form.BEAST),
    "avr": partial(_Frames, Form.AVR),
    "plain": partial(_Frames, Form.PLAIN),
    "hex": partial(_Frames, Form.HEX),
    "time-hex": partial(_Frames, Form.TIME_HEX),
}

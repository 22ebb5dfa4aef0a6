"""Frames as Beast or AVR, for the next decoder, with the other records that came among them."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from ..._backend import backend
from ..._backend.interface import Array
from ..._backend.interface.emit import Form, Records
from ..._backend.interface.scanning import Others
from ...receiver import Reception
from ..batches import CaptureBatch

MODE_AC, STATUS, RECEIVER_ID, UUID = 0x31, 0x34, 0xE3, 0xE4  # types of Beast record
_NO_OTHERS = Others(np.empty(0, np.intp), np.empty(0, np.intp), b"")
_IN_CACHE = 8192  # rows
_TICKS_A_SECOND = 12e6
_PERIOD = 2**48 / _TICKS_A_SECOND


def _within_period(time: Array, first: float, last: float) -> Array:
    """`time % _PERIOD`, which is slow, and the same by subtraction if no time wraps."""
    if 0 <= first <= last < _PERIOD:
        return time.copy()
    if first >= _PERIOD and first % _PERIOD + (last - first) < _PERIOD - 1:
        return np.asarray(time - first + first % _PERIOD)
    return np.asarray(np.nan_to_num(time, posinf=0, neginf=0) % _PERIOD)


def counters(time: Array, original: "Array | None" = None) -> Array:
    """12 MHz stamps: those that came with the frames, or else the time, modulo 2^48 ticks."""
    original = np.zeros(len(time), np.uint64) if original is None else original
    needed = np.isfinite(time) & (original == 0)
    if not needed.any():
        return original
    first, last = float(np.fmin.reduce(time)), float(np.fmax.reduce(time))
    ticks = _within_period(time, first, last)
    np.rint(np.multiply(ticks, _TICKS_A_SECOND, out=ticks), out=ticks)
    np.minimum(np.fmax(ticks, 1, out=ticks), 2**48 - 2, out=ticks)  # 0 means none
    return np.asarray(original | ticks.astype(np.int64).view(np.uint64) * needed)


def readsb_signal(batch: CaptureBatch) -> Array:
    """Beast's signal bytes. From samples, 255 times the RMS over the frame, gaps included."""
    return batch.signal if batch._rms is None else batch._rms


def record_starts(others: Others) -> Array:
    return np.concatenate([np.zeros(1, np.intp), others.ends])[:-1]


def record_types(others: Others) -> Array:
    return np.asarray(np.frombuffer(others.data, np.uint8)[record_starts(others) + 1])


def _mode_ac_line(record: bytes, form: Form) -> bytes:
    digits = record[2:].replace(b"\x1a\x1a", b"\x1a").hex().upper()
    stamp, signal, code = digits[:12], digits[12:14], digits[14:]
    if form == Form.PLAIN or not int(stamp + signal, 16):
        return f"*{code};\n".encode()
    return (f"@{stamp}{code};\n" if signal == "00" else f"<{digits};\n").encode()


def _passed(others: Others | None, form: Form, pass_through: bool) -> Others:
    """Those that go out, in that form. Of them all, AVR can spell only Mode A/C."""
    if others is None or not (
        form == Form.BEAST or (pass_through and form in (Form.AVR, Form.PLAIN))
    ):
        return _NO_OTHERS
    if form == Form.BEAST and pass_through:
        return others
    chosen = record_types(others) == (STATUS if form == Form.BEAST else MODE_AC)
    spans = zip(record_starts(others)[chosen].tolist(), others.ends[chosen].tolist(), strict=True)
    records = [others.data[start:end] for start, end in spans]
    if form != Form.BEAST:
        records = [_mode_ac_line(record, form) for record in records]
    ends = np.cumsum([len(record) for record in records], dtype=np.intp)
    return Others(others.before[chosen], ends, b"".join(records))


class Piece(NamedTuple):
    """Whole records: how many they are, and those of them that are no frames."""

    data: "bytes | memoryview"
    records: int
    others: Others


def pieces_of(
    form: Form, pass_through: bool, batch: CaptureBatch, result: Reception, rows: int = _IN_CACHE
) -> Iterator[Piece]:
    """The accepted frames of `rows` at a time and, in Beast, the records that explain their stamps.

    With `pass_through`, every other record that the form can spell goes out too, in its place.
    """
    stamps = batch._counter
    if form in (Form.BEAST, Form.AVR) and not batch._keeps_zero_stamps:
        stamps = counters(batch.time, stamps)
    signal = readsb_signal(batch) if form == Form.BEAST else batch.signal
    columns = batch.time, result.frames, stamps, signal, result.accepted
    others, first, count = _passed(batch._others, form, pass_through), 0, len(stamps)
    for row in range(0, max(count, 1), rows):
        records, some = Records(*(column[row : row + rows] for column in columns)), _NO_OTHERS
        if first < len(others.before):
            stop = int(others.before.searchsorted(row + rows + (row + rows >= count)))
            start, end = (int(others.ends[at - 1]) if at else 0 for at in (first, stop))
            before, ends = others.before[first:stop] - row, others.ends[first:stop] - start
            some, first = Others(before, ends, others.data[start:end]), stop
        if data := backend().emit.frame_records(records, form, *some):
            yield Piece(data, int(np.count_nonzero(records.kept)) + len(some.before), some)


def _rendered(form: Form, frames: Array, counter: Array, signal: Array) -> bytes:
    records = Records(np.zeros(len(frames)), frames, counter, signal, np.ones(len(frames), bool))
    return bytes(backend().emit.frame_records(records, form))


as_beast, as_avr = partial(_rendered, Form.BEAST), partial(_rendered, Form.AVR)

"""Results as lines of text, and frames as records."""

cimport cython
cimport numpy as cnp
from libc.stdint cimport int8_t, int16_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy

from modescrc cimport modescrc_kernel
from modescrc._backend.native.arrays cimport data_of
from modescrc._backend.native.kernels cimport kernel_in_use

import numpy as np

from ..interface.emit import STATUS_NAMES

cnp.import_array()


cdef extern from "emit/lines.h" nogil:
    enum:
        ROOM_FOR_A_LINE
        ROOM_FOR_A_RECORD

    enum record_form:
        pass

    ctypedef struct table_style:
        pass

    ctypedef struct emitted_rows:
        const modescrc_kernel *kernel
        size_t count
        const uint8_t *frames
        const double *time
        const uint8_t *signal
        size_t (*rare_time)(double, uint8_t *) noexcept nogil
        const uint8_t *status
        const uint8_t *df
        const uint32_t *address
        const int8_t *code
        const int16_t *bds
        const int8_t *corrected
        const uint8_t *kept
        const uint64_t *stamp

    void modescrc_prepare_style(table_style *, bint, const char **, size_t)
    size_t modescrc_emit_table(const table_style *, const emitted_rows *, uint8_t *)
    size_t modescrc_emit_records(record_form, const emitted_rows *, uint8_t *)


cdef enum:
    PIECE_ROWS = 8192  # their lines stay in the cache

ROW_TYPES = "f8", "u1", "u1", "u1", "u4", "i1", "i2", "i1", "u1"
RECORD_TYPES = "f8", "u1", "u8", "u1", "?"


cdef size_t rare_time(double time, uint8_t *out) noexcept with gil:
    cdef bytes text = repr(time).encode()
    memcpy(out, <const char *>text, len(text))
    return len(text)


@cython.final
cdef class Style:
    cdef table_style pieces

    def __cinit__(self, bint is_json):
        cdef const char *names[256]
        encoded = [name.encode() for name in STATUS_NAMES]
        for at, name in enumerate(encoded):
            names[at] = name
        modescrc_prepare_style(&self.pieces, is_json, names, len(encoded))


cdef dict styles = {}


cdef plain(column, kind):
    array = np.ascontiguousarray(column, kind)
    return array if cnp.PyArray_ISALIGNED(array) else array.copy()


cdef list checked(columns, types):
    """The columns as the C reads them. The second is the frames."""
    arrays = [plain(c, kind) for c, kind in zip(columns, types, strict=True)]
    count = len(arrays[0])
    if [a.shape for a in arrays] != [(count,), (count, 14), *[(count,)] * (len(arrays) - 2)]:
        raise ValueError("the columns to be written differ in length")
    return arrays


cdef emitted_rows rows_of(time, frames, signal):
    cdef emitted_rows rows
    rows.kernel = kernel_in_use()
    rows.count = len(time)
    rows.time = <double *>data_of(time)
    rows.frames = <uint8_t *>data_of(frames)
    rows.signal = <uint8_t *>data_of(signal)
    rows.rare_time = rare_time
    return rows


def table_lines(columns, bint is_json):
    cdef Style style = styles.get(is_json) or styles.setdefault(is_json, Style(is_json))
    cdef emitted_rows rows
    cdef uint8_t *start
    cdef size_t size
    arrays = checked(columns, ROW_TYPES)
    for first in range(0, len(arrays[0]), PIECE_ROWS):
        piece = [array[first:first + PIECE_ROWS] for array in arrays]
        out = np.empty(len(piece[0]) * ROOM_FOR_A_LINE, np.uint8)
        time, frames, df, status, address, code, bds, corrected, signal = piece
        rows, start = rows_of(time, frames, signal), <uint8_t *>data_of(out)
        rows.df = <uint8_t *>data_of(df)
        rows.status = <uint8_t *>data_of(status)
        rows.address = <uint32_t *>data_of(address)
        rows.code = <int8_t *>data_of(code)
        rows.bds = <int16_t *>data_of(bds)
        rows.corrected = <int8_t *>data_of(corrected)
        with nogil:
            size = modescrc_emit_table(&style.pieces, &rows, start)
        yield out.data[:size]


@cython.boundscheck(False)
def frame_records(columns, int form, before=(), ends=(), const uint8_t[::1] inserts=b""):
    """The records in one piece, with inserts that end at `ends`, each after `before` rows."""
    time, frames, stamp, signal, kept = checked(columns, RECORD_TYPES)
    if len(before) != len(ends):
        raise ValueError("the inserts do not fit the rows")
    cdef const Py_ssize_t[::1] places = plain(before, np.intp), stops = plain(ends, np.intp)
    cdef emitted_rows all_rows = rows_of(time, frames, signal), rows = all_rows
    cdef const uint64_t *stamps = <uint64_t *>data_of(stamp)
    cdef const uint8_t *is_kept = <uint8_t *>data_of(kept)
    cdef Py_ssize_t i, row = 0, at = 0, place, stop, count = len(time), total = inserts.shape[0]
    out = np.empty(count * ROOM_FOR_A_RECORD + total, np.uint8)
    cdef uint8_t *start = <uint8_t *>data_of(out)
    cdef size_t size = 0
    with nogil:
        for i in range(places.shape[0] + 1):
            place, stop = count, total
            if i < places.shape[0]:
                place, stop = places[i], stops[i]
            if not (row <= place <= count and at <= stop <= total):
                raise ValueError("the inserts do not fit the rows")
            rows.count, rows.frames = place - row, all_rows.frames + 14 * row
            rows.time, rows.signal = all_rows.time + row, all_rows.signal + row
            rows.stamp, rows.kept = stamps + row, is_kept + row
            if place > row:
                size += modescrc_emit_records(<record_form>form, &rows, start + size)
            if stop > at:
                memcpy(start + size, &inserts[at], stop - at)
            size, row, at = size + stop - at, place, stop
    return out.data[:size]

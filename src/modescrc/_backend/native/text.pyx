"""Results as columns of text, in Arrow's layout."""

cimport numpy as cnp
from libc.stdint cimport int64_t, uint8_t

from modescrc._backend.interface.calls cimport Batch
from modescrc._backend.native.arrays cimport data_of, new_array
from modescrc._backend.native.core cimport LONG_BYTES, frame_rows
from modescrc._backend.native.rows cimport Chunk, run

from ..interface import Text

cnp.import_array()


cdef extern from "emit/hex.h" nogil:
    enum:
        TEXT_SLACK
        NAME_BYTES

    ctypedef struct string_column:
        int64_t *offsets
        uint8_t *data

    void modescrc_frames_as_text(frame_rows, const uint8_t *, string_column)
    void modescrc_numbers_as_text(const int64_t *, size_t, size_t, string_column)
    void modescrc_names_as_text(const uint8_t *, size_t, const uint8_t *, size_t, string_column)


cdef object new_text(size_t count, size_t longest, string_column *column):
    offsets = new_array(cnp.NPY_INT64, count + 1)
    data = new_array(cnp.NPY_UINT8, count * longest + TEXT_SLACK)
    column[0] = string_column(<int64_t *>data_of(offsets), <uint8_t *>data_of(data))
    column.offsets[0] = 0
    return offsets, data


cdef object finished(text):
    offsets, data = text
    return Text(offsets, data[:offsets[-1]])


cdef struct Writing:
    string_column column
    const uint8_t *absent


cdef void write_frames(void *work, const Chunk *chunk) noexcept nogil:
    cdef Writing *job = <Writing *>work
    modescrc_frames_as_text(
        chunk.rows, job.absent + chunk.start if job.absent else NULL,
        string_column(job.column.offsets + chunk.start, job.column.data))


def frames(Batch batch, cnp.ndarray absent):
    cdef Writing job
    job.absent = <uint8_t *>data_of(absent)
    text = new_text(batch.count, 2 * LONG_BYTES, &job.column)
    run(batch, write_frames, &job)
    return finished(text)


def numbers(cnp.ndarray values, size_t digits):
    cdef string_column column
    cdef size_t count = len(values)
    cdef int64_t *data = <int64_t *>data_of(values)
    text = new_text(count, digits, &column)
    with nogil:
        modescrc_numbers_as_text(data, count, digits, column)
    return finished(text)


def names(cnp.ndarray codes, choices):
    cdef bytes table = b"".join([name.encode().ljust(NAME_BYTES, b"\0") for name in choices])
    cdef const uint8_t *entries = table
    cdef string_column column
    cdef size_t count = len(codes), choice_count = len(choices)
    cdef uint8_t *data = <uint8_t *>data_of(codes)
    if len(table) != len(choices) * NAME_BYTES:
        raise ValueError("a name is too long")
    text = new_text(count, max(map(len, choices)), &column)
    with nogil:
        modescrc_names_as_text(data, count, entries, choice_count, column)
    return finished(text)

# cython: infer_types=True
"""Repair of frames whose overlay is known."""

cimport numpy as cnp
from libc.stddef cimport ptrdiff_t
from libc.stdint cimport int8_t, uint8_t, uint32_t
from libc.string cimport memcpy, memset

from modescrc cimport modescrc_correct_soft, modescrc_kernel
from modescrc._backend.interface.calls cimport Batch
from modescrc._backend.native.arrays cimport data_of, set_column
from modescrc._backend.native.core cimport LONG_BYTES, column, column_from, modescrc_copy_rows
from modescrc._backend.native.rows cimport ONE, Chunk, frame_of, new_column, run

cnp.import_array()


cdef extern from "parity/repair.h" nogil:
    enum:
        NO_REPAIR

    ctypedef struct error_table:
        pass

    ctypedef struct repair_job:
        const error_table *table
        int bits, max_bits, max_uncertain
        column overlay
        const uint8_t *uncertain
        ptrdiff_t uncertain_stride

    void modescrc_fill_error_table(error_table *, int)
    void modescrc_correct_rows(const modescrc_kernel *, repair_job, uint8_t *, size_t, int8_t *)


cdef extern from "parity/column.h" nogil:
    const uint32_t *modescrc_read_words(column, size_t, size_t, uint32_t *)


cdef enum:
    SHORT_BITS = 56
    LONG_BITS = 112
    SOFT_ROWS = 32  # their log odds stay in the L1 cache, from being read to being used


cdef error_table errors
modescrc_fill_error_table(&errors, 2)


cdef struct Correcting:
    repair_job repair
    uint8_t *frames
    int8_t *corrected


cdef void correct_chunk(void *work, const Chunk *chunk) noexcept nogil:
    cdef Correcting *job = <Correcting *>work
    cdef repair_job repair = job.repair
    cdef uint8_t *frames = job.frames + chunk.start * LONG_BYTES
    cdef int8_t *corrected = job.corrected + chunk.start
    repair.overlay = column_from(repair.overlay, chunk.start)
    if repair.uncertain:
        repair.uncertain += <ptrdiff_t>chunk.start * repair.uncertain_stride
    modescrc_copy_rows(chunk.rows, NULL, frames)
    modescrc_correct_rows(chunk.kernel, repair, frames, chunk.rows.count, corrected)
    if chunk.malformed:
        for i in range(chunk.rows.count):
            if chunk.malformed[i]:
                memset(frames + i * LONG_BYTES, 0, LONG_BYTES)
                corrected[i] = NO_REPAIR


def correct(Batch batch, int max_bits, int max_uncertain, overlay, cnp.ndarray marks):
    cdef uint8_t row[LONG_BYTES]
    cdef int8_t count = 0
    cdef Correcting job
    job.repair.table, job.repair.bits = &errors, batch.bits
    job.repair.max_bits, job.repair.max_uncertain = max_bits, max_uncertain
    job.repair.uncertain = <uint8_t *>data_of(marks)
    job.repair.uncertain_stride = 0 if marks is None or len(marks) == 1 else LONG_BYTES
    set_column(&job.repair.overlay, overlay)
    frames = new_column(batch, cnp.NPY_UINT8, &job.frames, row, LONG_BYTES)
    corrected = new_column(batch, cnp.NPY_INT8, &job.corrected, &count)
    run(batch, correct_chunk, &job)
    if batch.form == ONE:
        return None if batch.failures else frame_of(batch, row), count
    return frames, corrected


cdef struct Weighing:
    column overlay
    const char *log_odds
    ptrdiff_t stride
    size_t width
    bint is_double
    double min_odds
    uint8_t *frames
    int8_t *corrected
    double *odds
    bint is_refused


cdef const float *read_log_odds(
        const Weighing *job, size_t start, size_t count, float *buffer) noexcept nogil:
    """Rows of 112 floats: where they lie if they are that, and otherwise in the buffer."""
    cdef const char *row = job.log_odds + <ptrdiff_t>start * job.stride
    cdef float *out = buffer
    cdef size_t half
    cdef int k
    if not job.is_double and job.width == LONG_BITS and job.stride == LONG_BITS * sizeof(float):
        return <const float *>row
    for _ in range(count):
        if job.is_double:
            for half in range(job.width // SHORT_BITS):  # a fixed count, which vectorises
                for k in range(SHORT_BITS):
                    out[half * SHORT_BITS + k] = <float>(<const double *>row)[half * SHORT_BITS + k]
        else:
            memcpy(out, row, job.width * sizeof(float))
        if job.width == SHORT_BITS:  # nothing is known of the rest
            memset(out + SHORT_BITS, 0, SHORT_BITS * sizeof(float))
        row, out = row + job.stride, out + LONG_BITS
    return buffer


cdef void weigh_chunk(void *work, const Chunk *chunk) noexcept nogil:
    cdef Weighing *job = <Weighing *>work
    cdef uint32_t overlays[SOFT_ROWS]
    cdef float log_odds[SOFT_ROWS * LONG_BITS]
    cdef column overlay = column_from(job.overlay, chunk.start)
    cdef size_t row, count, done = 0
    modescrc_copy_rows(chunk.rows, NULL, job.frames + chunk.start * LONG_BYTES)
    while done < chunk.rows.count:
        row, count = chunk.start + done, min(<size_t>SOFT_ROWS, chunk.rows.count - done)
        if modescrc_correct_soft(
                chunk.kernel, job.frames + row * LONG_BYTES, count, chunk.rows.bits,
                modescrc_read_words(overlay, done, count, overlays),
                read_log_odds(job, row, count, log_odds), job.min_odds, job.corrected + row,
                job.odds + row):
            job.is_refused = True  # all else has been checked, so it is the log odds
            return
        done += count
    if chunk.malformed:
        for row in range(chunk.start, chunk.start + chunk.rows.count):
            if chunk.malformed[row - chunk.start]:
                memset(job.frames + row * LONG_BYTES, 0, LONG_BYTES)
                job.corrected[row], job.odds[row] = NO_REPAIR, 0


def correct_soft(Batch batch, overlay, cnp.ndarray log_odds, double min_odds):
    """As `correct`, and the odds. None if any of the `log_odds` is negative or NaN."""
    cdef uint8_t row[LONG_BYTES]
    cdef int8_t count = 0
    cdef double odds_of_one = 0
    cdef Weighing job
    set_column(&job.overlay, overlay)
    job.log_odds, job.stride = <char *>data_of(log_odds), cnp.PyArray_STRIDE(log_odds, 0)
    job.width = cnp.PyArray_DIM(log_odds, 1)
    job.is_double = cnp.PyArray_TYPE(log_odds) == cnp.NPY_DOUBLE
    job.min_odds, job.is_refused = min_odds, False
    frames = new_column(batch, cnp.NPY_UINT8, &job.frames, row, LONG_BYTES)
    corrected = new_column(batch, cnp.NPY_INT8, &job.corrected, &count)
    odds = new_column(batch, cnp.NPY_DOUBLE, &job.odds, &odds_of_one)
    run(batch, weigh_chunk, &job)
    if job.is_refused:
        return None
    if batch.form == ONE:
        return None if batch.failures else frame_of(batch, row), count, odds_of_one
    return frames, corrected, odds

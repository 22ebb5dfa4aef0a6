# cython: infer_types=True
"""Repair of frames whose overlay is known."""

cimport numpy as cnp
from libc.stddef cimport ptrdiff_t
from libc.stdint cimport int8_t, uint8_t
from libc.string cimport memset

from modescrc cimport modescrc_kernel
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

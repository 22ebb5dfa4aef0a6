# cython: infer_types=True
"""Decoding, encoding and verifying."""

cimport cython
cimport numpy as cnp
from libc.stdint cimport int16_t, uint8_t, uint32_t
from libc.string cimport memcpy

from modescrc cimport MODESCRC_INVALID, modescrc_kernel, modescrc_kernel_at, modescrc_kernel_name
from modescrc._backend.interface.calls cimport Batch, Codec
from modescrc._backend.native cimport core
from modescrc._backend.native.arrays cimport data_of, new_array, set_column
from modescrc._backend.native.core cimport (
    BLOCK_ROWS,
    LONG_BYTES,
    SHORT_BYTES,
    column,
    column_from,
    frame_rows,
)
from modescrc._backend.native.rows cimport ONE, ROWS, Chunk, frame_of, hex_of, new_column, run

import numpy as np

from ..interface import Verdict

cnp.import_array()


cdef extern from "parity/codec.h" nogil:
    const char *modescrc_failed_kernel(size_t)

    enum reading_as:
        pass

    void modescrc_decode_rows(
        const modescrc_kernel *, const frame_rows *, reading_as, const column *, uint32_t *,
        uint32_t *)
    void modescrc_encode_rows(
        const modescrc_kernel *, const frame_rows *, const column *, const column *, bint,
        uint8_t *)
    void modescrc_verify_rows(
        const modescrc_kernel *, const frame_rows *, const column *, const column *,
        const column *, uint8_t *, int16_t *)


cdef extern from "emit/hex.h" nogil:
    void modescrc_write_hex(frame_rows, uint32_t *)


cdef enum:
    HEX_DIGITS = 2 * LONG_BYTES
    MALFORMED = 4  # Verdict.MALFORMED


cdef object ZERO = 0
cdef tuple VERDICTS = tuple(Verdict)


ctypedef void Writer(const Job *job, const Chunk *chunk, void *out) noexcept nogil


# A job with one result, which may go to the caller's `out`.
cdef struct Job:
    Writer *write
    char *out
    size_t width  # of a row of `out`, in bytes
    Py_ssize_t row_stride, byte_stride
    column address, bds
    int reading
    bint uplink


cdef inline const column *from_chunk(
        const column *values, const Chunk *chunk, column *moved) noexcept nogil:
    if not values.data:
        return values
    moved[0] = column_from(values[0], chunk.start)
    return moved


cdef void write_values(const Job *job, const Chunk *chunk, void *out) noexcept nogil:
    cdef uint32_t *values = <uint32_t *>out
    cdef column bds
    modescrc_decode_rows(
        chunk.kernel, &chunk.rows, <reading_as>job.reading, from_chunk(&job.bds, chunk, &bds),
        values, NULL)
    if chunk.malformed:
        for i in range(chunk.rows.count):
            values[i] |= MODESCRC_INVALID * chunk.malformed[i]


cdef void write_encoded(const Job *job, const Chunk *chunk, void *out) noexcept nogil:
    cdef column address, bds
    modescrc_encode_rows(
        chunk.kernel, &chunk.rows, from_chunk(&job.address, chunk, &address),
        from_chunk(&job.bds, chunk, &bds), job.uplink, <uint8_t *>out)


cdef void write_rows(const Job *_job, const Chunk *chunk, void *out) noexcept nogil:
    core.modescrc_copy_rows(chunk.rows, chunk.malformed, <uint8_t *>out)


cdef void write_hex(const Job *_job, const Chunk *chunk, void *out) noexcept nogil:
    modescrc_write_hex(chunk.rows, <uint32_t *>out)


cdef void write_directly(void *work, const Chunk *chunk) noexcept nogil:
    cdef Job *job = <Job *>work
    job.write(job, chunk, job.out + chunk.start * job.width)


cdef void write_with_strides(void *work, const Chunk *chunk) noexcept nogil:
    cdef Job *job = <Job *>work
    cdef uint32_t buffer[BLOCK_ROWS * HEX_DIGITS]
    cdef Chunk block = chunk[0]
    cdef size_t done = 0, i, k
    cdef char *source
    cdef char *target
    while done < chunk.rows.count:
        block.start = chunk.start + done
        block.rows.data = chunk.rows.data + <Py_ssize_t>done * chunk.rows.row_stride
        block.rows.count = min(<size_t>BLOCK_ROWS, chunk.rows.count - done)
        block.malformed = chunk.malformed + done if chunk.malformed else NULL
        job.write(job, &block, buffer)
        for i in range(block.rows.count):
            source = <char *>buffer + i * job.width
            target = job.out + <Py_ssize_t>(block.start + i) * job.row_stride
            if job.byte_stride == 1:
                memcpy(target, source, job.width)
            else:
                for k in range(job.width):
                    target[<Py_ssize_t>k * job.byte_stride] = source[k]
        done += block.rows.count


cdef inline int fill(Batch batch, Job *job, out, void *for_one) except -1:
    """Runs the job into the array `out`, or into `for_one` if that is None."""
    if out is None:
        job.out = <char *>for_one
        return run(batch, write_directly, job)
    cdef cnp.ndarray array = <cnp.ndarray>out
    job.out = <char *>data_of(array)
    if cnp.PyArray_ISCARRAY(array):
        return run(batch, write_directly, job)
    job.row_stride = cnp.PyArray_STRIDE(array, 0)
    job.byte_stride = cnp.PyArray_STRIDE(array, 1) if cnp.PyArray_NDIM(array) == 2 else 1
    return run(batch, write_with_strides, job)


cdef void do_nothing(void *_job, const Chunk *_chunk) noexcept nogil:
    pass


cdef struct Verifying:
    column address, bds, commanded
    uint8_t *verdicts
    int16_t *pointed_to


cdef void verify_chunk(void *work, const Chunk *chunk) noexcept nogil:
    cdef Verifying *job = <Verifying *>work
    cdef uint8_t *verdicts = job.verdicts + chunk.start
    cdef int16_t *pointed_to = job.pointed_to + chunk.start
    cdef column address, bds, commanded
    modescrc_verify_rows(
        chunk.kernel, &chunk.rows, from_chunk(&job.address, chunk, &address),
        from_chunk(&job.bds, chunk, &bds), from_chunk(&job.commanded, chunk, &commanded),
        verdicts, pointed_to)
    if chunk.malformed:
        for i in range(chunk.rows.count):
            verdicts[i] = MALFORMED if chunk.malformed[i] else verdicts[i]
            pointed_to[i] |= -chunk.malformed[i]


cdef (size_t, size_t) extent_of(cnp.ndarray array) noexcept:
    cdef size_t low = <size_t>data_of(array), high = low + cnp.PyArray_ITEMSIZE(array)
    cdef Py_ssize_t reach
    for axis in range(cnp.PyArray_NDIM(array)):
        reach = (cnp.PyArray_DIM(array, axis) - 1) * cnp.PyArray_STRIDE(array, axis)
        low += min(reach, 0)
        high += max(reach, 0)
    return low, high


@cython.final
cdef class NativeCodec(Codec):
    cpdef bint may_overlap(self, a, b) except -1:
        cdef (size_t, size_t) first = extent_of(a), second = extent_of(b)
        return first[0] < second[1] and second[0] < first[1]

    cpdef decode(self, Batch batch, int reading, bds, out):
        cdef uint32_t value = 0
        cdef Job job
        job.write, job.width, job.reading = write_values, 4, reading
        if bds is ZERO:  # as it is for all but decode_dp
            job.bds.data, job.bds.value = NULL, 0
        else:
            set_column(&job.bds, bds)
        if out is None and batch.form != ONE:
            out = new_array(cnp.NPY_UINT32, batch.count)
        fill(batch, &job, out, &value)
        if out is None:
            return value
        return out

    cpdef encode(self, Batch batch, address, bds, bint uplink, out):
        cdef uint8_t row[LONG_BYTES]
        cdef Job job
        job.write, job.width, job.uplink = write_encoded, LONG_BYTES, uplink
        set_column(&job.address, address)
        set_column(&job.bds, bds)
        if batch.form == ROWS and cnp.PyArray_DIM(batch.source, 1) <= SHORT_BYTES:
            job.width = SHORT_BYTES
            if out is not None:
                run(batch, do_nothing, NULL)  # find a cut-off row before changing any in place
        if out is None and batch.form != ONE:
            out = new_array(cnp.NPY_UINT8, batch.count, job.width)
        fill(batch, &job, out, row)
        return frame_of(batch, row) if out is None else out

    cpdef verify(self, Batch batch, address, bds, commanded):
        cdef uint8_t verdict = 0
        cdef int16_t sent = 0
        cdef Verifying job
        set_column(&job.address, address)
        set_column(&job.bds, bds)
        set_column(&job.commanded, commanded)
        verdicts = new_column(batch, cnp.NPY_UINT8, &job.verdicts, &verdict)
        pointed_to = new_column(batch, cnp.NPY_INT16, &job.pointed_to, &sent)
        run(batch, verify_chunk, &job)
        if batch.form == ONE:
            return VERDICTS[verdict], sent
        return verdicts, pointed_to

    cpdef pack(self, Batch batch, out):
        cdef Job job
        job.write, job.width = write_rows, LONG_BYTES
        if out is None:
            out = new_array(cnp.NPY_UINT8, batch.count, LONG_BYTES)
        fill(batch, &job, out, NULL)
        return out

    cpdef to_hex(self, Batch batch, out):
        cdef uint8_t row[LONG_BYTES]
        cdef Job job
        if batch.form == ONE:
            job.write, job.width = write_rows, LONG_BYTES
            fill(batch, &job, None, row)
            return hex_of(batch, row)
        job.write, job.width = write_hex, 4 * HEX_DIGITS
        if out is None:
            out = np.empty(batch.count, HEX_TYPE)
        fill(batch, &job, out, NULL)
        return out


HEX_TYPE = np.dtype("U28")
CODEC = NativeCodec()


def kernels():
    """The name and the address of each kernel that can run here, best first."""
    found = []
    while modescrc_kernel_at(len(found)):
        kernel = modescrc_kernel_at(len(found))
        found.append((modescrc_kernel_name(kernel).decode(), <size_t>kernel))
    return found


def failed_kernels():
    """The names of those that could run here, but gave other results than `table`."""
    found = []
    while modescrc_failed_kernel(len(found)):
        found.append(modescrc_failed_kernel(len(found)).decode())
    return found


cdef extern void modescrc_baseline(const uint8_t *, size_t, uint32_t *) nogil


def baseline(cnp.ndarray rows, cnp.ndarray out):
    if not (
        cnp.PyArray_ISCARRAY_RO(rows) and cnp.PyArray_ISCARRAY(out)
        and cnp.PyArray_NBYTES(rows) == LONG_BYTES * len(out)
        and cnp.PyArray_NBYTES(out) == 4 * len(rows) == 4 * len(out)
    ):
        raise ValueError("the baseline takes (n, 14) bytes and n words")
    modescrc_baseline(<uint8_t *>data_of(rows), len(out), <uint32_t *>data_of(out))

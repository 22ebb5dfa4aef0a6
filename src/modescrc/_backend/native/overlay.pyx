# cython: infer_types=True
"""The fields of interrogations, and of the capability report."""

cimport numpy as cnp
from libc.stdint cimport int64_t, uint8_t, uint16_t, uint32_t, uint64_t

from modescrc cimport modescrc_kernel
from modescrc._backend.interface.calls cimport Batch
from modescrc._backend.native.arrays cimport data_of, new_array, set_column
from modescrc._backend.native.core cimport (
    LONG_BYTES,
    SHORT_BYTES,
    column,
    frame_rows,
    is_long_frame,
)
from modescrc._backend.native.kernels cimport kernel_in_use
from modescrc._backend.native.rows cimport ONE, Chunk, new_column, run

from ..interface.subfields import FIELDS

cnp.import_array()


cdef extern from "overlay/interrogation.h" nogil:
    enum:
        FIELD_COUNT
        FIELD_MA

    ctypedef struct interrogations:
        uint32_t *address
        uint32_t *head
        uint16_t *form
        int64_t *message

    ctypedef struct request:
        column values[FIELD_COUNT]
        uint64_t given
        bint default_register, default_overlay

    void modescrc_read_interrogations(
        const modescrc_kernel *, frame_rows, const uint8_t *, interrogations)
    void modescrc_read_field(interrogations, size_t, int, size_t, void *)
    size_t modescrc_write_interrogations(
        const modescrc_kernel *, const request *, size_t, uint8_t *)


cdef extern from "overlay/capability.h" nogil:
    enum:
        CAPABILITY_FLAGS

    void modescrc_read_capability(frame_rows, uint8_t **, size_t)


cdef dict NUMBERS = {name: number for number, name in enumerate(FIELDS)}


cdef void read_chunk(void *work, const Chunk *chunk) noexcept nogil:
    cdef interrogations *out = <interrogations *>work
    cdef size_t start = chunk.start
    modescrc_read_interrogations(
        chunk.kernel, chunk.rows, chunk.malformed,
        interrogations(
            out.address + start, out.head + start, out.form + start, out.message + start))


def read_interrogations(Batch batch):
    cdef uint32_t address = 0, head = 0
    cdef uint16_t form = 0
    cdef int64_t message = 0
    cdef interrogations out
    columns = (
        new_column(batch, cnp.NPY_UINT32, &out.address, &address),
        new_column(batch, cnp.NPY_UINT32, &out.head, &head),
        new_column(batch, cnp.NPY_UINT16, &out.form, &form),
        new_column(batch, cnp.NPY_INT64, &out.message, &message),
    )
    run(batch, read_chunk, &out)
    if batch.form == ONE:
        return address, head, form, message
    return columns


def read_field(tuple read, str name):
    cdef int field = NUMBERS[name]
    cdef uint32_t address, head
    cdef uint16_t form
    cdef int64_t message, value = 0
    if type(read[0]) is int:
        address, head, form, message = read
        modescrc_read_field(interrogations(&address, &head, &form, &message), 1, field, 8, &value)
        return bool(value) if name == "overlay" else value
    cdef interrogations source = interrogations(
        <uint32_t *>data_of(read[0]), <uint32_t *>data_of(read[1]), <uint16_t *>data_of(read[2]),
        <int64_t *>data_of(read[3]))
    cdef size_t count = len(read[0])
    cdef cnp.ndarray values = new_array(FIELDS[name].num, count)
    cdef size_t size = cnp.PyArray_ITEMSIZE(values)
    cdef void *out = data_of(values)
    with nogil:
        modescrc_read_field(source, count, field, size, out)
    return values


def write_interrogations(dict given, bint default_register, bint default_overlay, count):
    cdef const modescrc_kernel *kernel = kernel_in_use()
    cdef int64_t messages[2]
    cdef uint8_t row[LONG_BYTES]
    cdef request asked
    cdef int field
    asked.given = 0
    asked.default_register, asked.default_overlay = default_register, default_overlay
    for name, values in given.items():
        field = NUMBERS[name]
        asked.given |= <uint64_t>1 << field
        if field >= FIELD_MA and type(values) is int:  # too wide for a column's own value
            messages[field - FIELD_MA] = values
            asked.values[field] = column(<char *>&messages[field - FIELD_MA], 0, 8, True, 0)
        else:
            set_column(&asked.values[field], values)
    if count is None:
        if modescrc_write_interrogations(kernel, &asked, 1, row) < 1:
            return None, 0
        return row[:LONG_BYTES if is_long_frame(row, 0) else SHORT_BYTES], None
    cdef size_t done, total = count
    rows = new_array(cnp.NPY_UINT8, total, LONG_BYTES)
    cdef uint8_t *out = <uint8_t *>data_of(rows)
    with nogil:
        done = modescrc_write_interrogations(kernel, &asked, total, out)
    return (rows, None) if done == total else (None, done)


cdef void read_report(void *work, const Chunk *chunk) noexcept nogil:
    # A malformed row is zeros or short, and so is no report.
    modescrc_read_capability(chunk.rows, <uint8_t **>work, chunk.start)


def read_capability(Batch batch):
    cdef uint8_t flags[CAPABILITY_FLAGS]
    cdef uint8_t *out[CAPABILITY_FLAGS]
    cdef int i
    columns = [new_column(batch, cnp.NPY_BOOL, &out[i], &flags[i]) for i in range(CAPABILITY_FLAGS)]
    run(batch, read_report, out)
    if batch.form == ONE:
        columns = [bool(flags[i]) for i in range(CAPABILITY_FLAGS)]
    return tuple(columns)

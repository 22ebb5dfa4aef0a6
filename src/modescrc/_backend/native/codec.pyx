# cython: language_level=3, boundscheck=False, wraparound=False, auto_pickle=False
"""The C core behind the interface of interface.py. No Mode S rule lives here."""

cimport cython
cimport numpy as cnp
from cpython.mem cimport PyMem_Free, PyMem_Malloc
from cpython.object cimport PyObject
from libc.stdint cimport int8_t, int16_t, uint8_t, uint32_t, uint64_t
from libc.stdlib cimport calloc, free

from modescrc cimport (
    MODESCRC_INVALID,
    modescrc_kernel,
    modescrc_kernel_at,
    modescrc_kernel_name,
    modescrc_syndromes,
)
from modescrc._backend.native cimport core

from ..interface.receiver import Memory

cnp.import_array()


cdef extern from "Python.h":
    bint PyUnicode_Check(PyObject *)
    bint PyUnicode_IS_ASCII(PyObject *)
    bint PyUnicode_IS_COMPACT_ASCII(PyObject *)
    void *PyUnicode_DATA(PyObject *)
    Py_ssize_t PyUnicode_GET_LENGTH(PyObject *)
    bint PyBytes_Check(PyObject *)
    char *PyBytes_AS_STRING(PyObject *)
    Py_ssize_t PyBytes_GET_SIZE(PyObject *)
    PyObject **PySequence_Fast_ITEMS(object)
    Py_ssize_t PySequence_Fast_GET_SIZE(object)


cdef core.error_table errors
core.modescrc_fill_error_table(&errors)


cdef inline void *data_of(cnp.ndarray array):
    return NULL if array is None else cnp.PyArray_DATA(array)


cdef inline core.frame_rows rows_of(cnp.ndarray rows, int bits):
    return core.frame_rows(
        <uint8_t *>data_of(rows), rows.shape[0], rows.shape[1], rows.strides[0], rows.strides[1],
        bits)


cdef inline core.column column_of(values) except *:
    if not cnp.PyArray_Check(values):
        return core.column(NULL, 0, 0, False, values)
    cdef cnp.ndarray array = <cnp.ndarray>values
    return core.column(
        <char *>data_of(array), array.strides[0], cnp.PyArray_ITEMSIZE(array),
        cnp.PyArray_ISSIGNED(array), 0)


cdef inline core.span span_of(cnp.ndarray values, int holds):
    return core.span(<uint8_t *>data_of(values), values.shape[0], <core.holding>holds, False)


cdef inline void describe(PyObject *item, core.span *value) noexcept:
    # The characters of a compact str, and those of bytes, follow the object's header.
    value.holds = core.HOLDS_TEXT
    if PyUnicode_Check(item) and PyUnicode_IS_ASCII(item):
        value.data = <uint8_t *>PyUnicode_DATA(item)
        value.size = PyUnicode_GET_LENGTH(item)
        value.has_lead = PyUnicode_IS_COMPACT_ASCII(item)
    elif PyBytes_Check(item):
        value[0] = core.span(
            <uint8_t *>PyBytes_AS_STRING(item), PyBytes_GET_SIZE(item), core.HOLDS_BYTES, True)
    else:
        value[0] = core.span(NULL, 0, core.HOLDS_TEXT, False)


@cython.final
cdef class Kernel:
    cdef const modescrc_kernel *kernel
    cdef readonly str name

    @property
    def address(self):
        return <size_t>self.kernel

    def any_long(self, rows):
        return core.modescrc_any_long(rows_of(rows, 0))

    def bits_in(self, cnp.ndarray values):
        cdef core.column column = column_of(values)
        cdef uint64_t bits
        cdef size_t count = values.shape[0]
        with nogil:
            bits = core.modescrc_column_bits(column, count)
        return bits

    def decode(self, rows, int bits, int reading, bds, out, heads):
        cdef core.frame_rows frames = rows_of(rows, bits)
        cdef core.column registers = column_of(bds)
        cdef uint32_t *values = <uint32_t *>data_of(out)
        cdef uint32_t *firsts = <uint32_t *>data_of(heads)
        with nogil:
            core.modescrc_decode_rows(
                self.kernel, frames, <core.reading_as>reading, registers, values, firsts)

    def encode(self, rows, int bits, address, bds, bint uplink, out):
        cdef core.frame_rows frames = rows_of(rows, bits)
        cdef core.column addresses = column_of(address), registers = column_of(bds)
        cdef uint8_t *encoded = <uint8_t *>data_of(out)
        with nogil:
            core.modescrc_encode_rows(self.kernel, frames, addresses, registers, uplink, encoded)

    def verify(self, rows, int bits, request, verdicts, pointed_to):
        cdef core.frame_rows frames = rows_of(rows, bits)
        cdef core.column addresses = column_of(request[0]), registers = column_of(request[1])
        cdef core.column commanded = column_of(request[2])
        cdef uint8_t *judged = <uint8_t *>data_of(verdicts)
        cdef int16_t *sent = <int16_t *>data_of(pointed_to)
        with nogil:
            core.modescrc_verify_rows(
                self.kernel, frames, addresses, registers, commanded, judged, sent)

    def correct(self, cnp.ndarray rows, int bits, limits, overlay, cnp.ndarray marks, corrected):
        cdef core.repair_job job
        job.table, job.bits = &errors, bits
        job.max_bits, job.max_uncertain = limits
        job.overlay = column_of(overlay)
        job.uncertain = <uint8_t *>data_of(marks)
        job.uncertain_stride = 0 if marks is None else marks.strides[0]
        cdef uint8_t *frames = <uint8_t *>data_of(rows)
        cdef int8_t *counts = <int8_t *>data_of(corrected)
        cdef size_t count = rows.shape[0]
        with nogil:
            core.modescrc_correct_rows(self.kernel, job, frames, count, counts)

    def write_hex(self, rows, int bits, out):
        cdef core.frame_rows frames = rows_of(rows, bits)
        cdef uint32_t *characters = <uint32_t *>data_of(out)
        with nogil:
            core.modescrc_write_hex(frames, characters)

    cdef core.pack_job job_of(self, job) except *:
        cdef cnp.ndarray rows = job.rows
        return core.pack_job(
            self.kernel, job.bits, job.data_alone, rows.shape[0], <uint8_t *>data_of(rows),
            <uint8_t *>data_of(job.malformed))

    def pack_objects(self, job, items, size_t start):
        cdef core.pack_job block = self.job_of(job)
        cdef core.span spans[core.BLOCK_ROWS]
        cdef size_t i, left = block.count, malformed = 0
        # The GIL is held throughout, so nothing can change the list from here on.
        if <size_t>PySequence_Fast_GET_SIZE(items) < start + left:
            raise RuntimeError("the list of frames changed size while it was being read")
        cdef PyObject **objects = PySequence_Fast_ITEMS(items) + start
        while left:
            block.count = min(left, <size_t>core.BLOCK_ROWS)
            for i in range(block.count):
                describe(objects[i], &spans[i])
            malformed += core.modescrc_pack_spans(block, spans)
            objects += block.count
            block.rows += block.count * core.LONG_BYTES
            block.malformed += block.count
            left -= block.count
        return malformed

    def pack_fixed(self, job, int holds, cnp.ndarray values):
        cdef core.pack_job whole = self.job_of(job)
        cdef uint8_t *data = <uint8_t *>data_of(values)
        cdef size_t malformed, width = values.shape[1]
        with nogil:
            malformed = core.modescrc_pack_fixed(whole, <core.holding>holds, data, width)
        return malformed

    def pack_offsets(self, job, int holds, values, cnp.ndarray offsets):
        cdef core.pack_job whole = self.job_of(job)
        cdef core.span data = span_of(values, holds)
        cdef void *starts = data_of(offsets)
        cdef size_t malformed, size = cnp.PyArray_ITEMSIZE(offsets)
        with nogil:
            malformed = core.modescrc_pack_offsets(whole, data, starts, size)
        return malformed

    def pack_views(self, job, int holds, views, list buffers):
        cdef core.pack_job whole = self.job_of(job)
        cdef uint8_t *data = <uint8_t *>data_of(views)
        cdef size_t i, malformed, count = len(buffers)
        cdef core.span *spans = <core.span *>PyMem_Malloc(count * sizeof(core.span))
        if not spans:
            raise MemoryError
        try:
            for i in range(count):
                spans[i] = span_of(buffers[i], holds)
            with nogil:
                malformed = core.modescrc_pack_views(whole, <core.holding>holds, data, spans, count)
        finally:
            PyMem_Free(spans)
        return malformed

    def outputs(self, cnp.npy_intp count):
        cdef cnp.npy_intp[2] shape = [count, core.LONG_BYTES]
        return (
            cnp.PyArray_EMPTY(1, shape, cnp.NPY_UINT8, 0),
            cnp.PyArray_EMPTY(1, shape, cnp.NPY_UINT8, 0),
            cnp.PyArray_EMPTY(1, shape, cnp.NPY_UINT32, 0),
            cnp.PyArray_EMPTY(1, shape, cnp.NPY_INT8, 0),
            cnp.PyArray_EMPTY(1, shape, cnp.NPY_INT16, 0),
            cnp.PyArray_EMPTY(1, shape, cnp.NPY_INT8, 0),
            cnp.PyArray_EMPTY(2, shape, cnp.NPY_UINT8, 0),
        )

    def listener(self, settings, memory):
        return Listener(self, settings, memory)


def usable_kernels():
    cdef Kernel kernel
    found = []
    while modescrc_kernel_at(len(found)):
        kernel = Kernel()
        kernel.kernel = modescrc_kernel_at(len(found))
        kernel.name = modescrc_kernel_name(kernel.kernel).decode()
        found.append(kernel)
    return found


cdef extern void modescrc_baseline(const uint8_t *, size_t, uint32_t *) nogil


def baseline(const uint8_t[:, ::1] rows, uint32_t[::1] out):
    if rows.shape[1] != core.LONG_BYTES or out.shape[0] != rows.shape[0]:
        raise ValueError("the baseline takes (n, 14) bytes and n words")
    modescrc_baseline(&rows[0, 0], rows.shape[0], &out[0])


include "listener.pxi"
include "shortcut.pxi"

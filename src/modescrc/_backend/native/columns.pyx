# cython: infer_types=True
"""Arguments that come one a row: addresses, registers and the like."""

cimport numpy as cnp
from cpython.long cimport PyLong_AsLongLongAndOverflow
from libc.stdint cimport int64_t, uint64_t

from modescrc cimport modescrc_kernel
from modescrc._backend.interface.calls cimport Batch
from modescrc._backend.native.arrays cimport data_of, new_array, set_column
from modescrc._backend.native.arrow cimport ArrowColumn, modescrc_arrow_values
from modescrc._backend.native.core cimport BLOCK_ROWS, column, span, string_array
from modescrc._backend.native.rows cimport ARROW, STRINGS, describe_objects, strings_of

cnp.import_array()


cdef extern from "ingest/numbers.h" nogil:
    const int64_t UNREAD_NUMBER, NULL_NUMBER

    void modescrc_read_numbers(const span *, size_t, size_t, int64_t *)
    void modescrc_read_string_numbers(
        const modescrc_kernel *, string_array, size_t, size_t, int64_t *)
    uint64_t modescrc_column_bits(column, size_t)


def bits_in(cnp.ndarray values):
    cdef column numbers
    set_column(&numbers, values)
    cdef size_t count = len(values)
    cdef uint64_t bits
    if count < BLOCK_ROWS:
        return modescrc_column_bits(numbers, count)
    with nogil:
        bits = modescrc_column_bits(numbers, count)
    return bits


cdef int read_ints(items, size_t start, size_t count, int64_t *numbers) except -1:
    cdef int overflow = 0
    cdef int64_t number
    for i in range(start, start + count):
        if numbers[i] == NULL_NUMBER and (item := items[i]) is not None:
            numbers[i] = UNREAD_NUMBER
            if type(item) is int:
                number = PyLong_AsLongLongAndOverflow(item, &overflow)
                if not overflow and number > NULL_NUMBER:
                    numbers[i] = number
    return 0


def read_numbers(Batch batch, size_t digits):
    cdef cnp.ndarray array = new_array(cnp.NPY_INT64, batch.count)
    cdef int64_t *numbers = <int64_t *>data_of(array)
    cdef span values[BLOCK_ROWS]
    cdef size_t start = 0, count, total = batch.count
    if batch.form == STRINGS:
        modescrc_read_string_numbers(
            <const modescrc_kernel *>batch.kernel.address, strings_of(batch.source), total, digits,
            numbers)
        return array
    while start < total:
        count = min(<size_t>BLOCK_ROWS, total - start)
        if batch.form == ARROW:
            modescrc_arrow_values(&(<ArrowColumn>batch.source).column, start, count, values)
            modescrc_read_numbers(values, count, digits, numbers + start)
        else:
            _owner = describe_objects(batch, start, count, values)
            modescrc_read_numbers(values, count, digits, numbers + start)
            read_ints(batch.source, start, count, numbers)
        start += count
    return array

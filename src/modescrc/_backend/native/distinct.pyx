"""Numbers for the distinct cells of a column."""

cimport numpy as cnp
from libc.stdint cimport uint8_t, uint32_t

from modescrc._backend.native.arrays cimport data_of

import numpy as np

cnp.import_array()


cdef extern from "ingest/distinct.h" nogil:
    enum: DISTINCT_BYTES

    ctypedef struct distinct_table:
        uint32_t *slots
        uint8_t *texts
        int bits
        size_t used

    size_t modescrc_number_distinct(distinct_table *, const uint8_t *, size_t, uint32_t *)


cdef class Distinct:
    cdef distinct_table table
    cdef object slots, texts

    def __cinit__(self, bits):
        self.slots = np.zeros(1 << bits, np.uint32)
        self.texts = np.empty(1 << bits - 1, f"S{DISTINCT_BYTES}")
        self.table.slots = <uint32_t *>data_of(self.slots)
        self.table.texts = <uint8_t *>data_of(self.texts)
        self.table.bits = bits

    def number(self, cells):
        cells = np.ascontiguousarray(cells, self.texts.dtype)
        numbers = np.empty(len(cells), np.uint32)
        cdef const uint8_t *source = <uint8_t *>data_of(cells)
        cdef uint32_t *target = <uint32_t *>data_of(numbers)
        cdef size_t done, count = len(cells), before = self.table.used
        with nogil:
            done = modescrc_number_distinct(&self.table, source, count, target)
        return numbers[:done], self.texts[before:self.table.used].tolist()

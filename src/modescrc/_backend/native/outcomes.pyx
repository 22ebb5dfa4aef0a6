"""Counts of what became of replies, by aircraft and register."""

cimport numpy as cnp
from libc.stdint cimport int16_t, uint8_t, uint32_t, uint64_t

from modescrc._backend.native.arrays cimport data_of

import numpy as np

from modescrc._backend.interface.outcomes import Counts

cnp.import_array()


cdef extern from "swaps/outcomes.h" nogil:
    enum: VERDICT_COUNT

    ctypedef struct outcome_entry:
        pass

    ctypedef struct outcome_table:
        outcome_entry *entries
        int bits
        uint64_t verdicts[VERDICT_COUNT]

    ctypedef struct judged_replies:
        const uint8_t *frames
        const uint32_t *syndromes
        const uint32_t *addresses
        const int16_t *registers
        const uint8_t *commanded
        const uint8_t *verdicts

    size_t modescrc_count_outcomes(outcome_table *, judged_replies, size_t)


cdef class Counter:
    cdef outcome_table table
    cdef object entries

    def __cinit__(self, bits):
        self.entries = np.zeros((1 << bits, 2), np.uint64)
        self.table.entries = <outcome_entry *>data_of(self.entries)
        self.table.bits = bits

    def add(self, replies):
        cdef judged_replies columns
        columns.frames = <uint8_t *>data_of(replies.frames)
        columns.syndromes = <uint32_t *>data_of(replies.syndromes)
        columns.addresses = <uint32_t *>data_of(replies.addresses)
        columns.registers = <int16_t *>data_of(replies.registers)
        columns.commanded = <uint8_t *>data_of(replies.commanded)
        columns.verdicts = <uint8_t *>data_of(replies.verdicts)
        cdef size_t done, count = len(replies.frames)
        with nogil:
            done = modescrc_count_outcomes(&self.table, columns, count)
        return done

    def counts(self):
        used = self.entries[self.entries[:, 0] != 0]
        verdicts = [self.table.verdicts[verdict] for verdict in range(VERDICT_COUNT)]
        return Counts(used[:, 0], used[:, 1], verdicts)

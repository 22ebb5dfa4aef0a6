"""Running totals of a receiver's results."""

cimport numpy as cnp
from libc.stdint cimport uint8_t, uint32_t, uint64_t

from modescrc._backend.native.arrays cimport data_of

cnp.import_array()


cdef extern from "receiver/tally.h" nogil:
    ctypedef struct receptions:
        uint8_t *status
        uint8_t *df
        uint32_t *address
        uint8_t *frames

    size_t modescrc_tally(receptions, size_t, uint64_t *, uint8_t *)


def tally(results, counts, aircraft):
    cdef receptions found
    found.status = <uint8_t *>data_of(results[0])
    found.df = <uint8_t *>data_of(results[1])
    found.address = <uint32_t *>data_of(results[2])
    found.frames = <uint8_t *>data_of(results[6])
    cdef uint64_t *cells = <uint64_t *>data_of(counts)
    cdef uint8_t *bitmap = <uint8_t *>data_of(aircraft)
    cdef size_t zeroed, count = len(results[0])
    with nogil:
        zeroed = modescrc_tally(found, count, cells, bitmap)
    return zeroed

# cython: boundscheck=False, wraparound=False
"""Sliding syndromes and the framer."""

cimport cython
from libc.stdint cimport uint8_t, uint32_t, uint64_t, uintptr_t
from libc.stdlib cimport free, realloc
from libc.string cimport memcpy

from modescrc cimport modescrc_kernel
from modescrc._backend.native.kernels cimport kernel_in_use

import numpy as np

from ..interface.framer import EFFORTS, FOUND


cdef extern from "framer/framer.h" nogil:
    ctypedef enum modescrc_effort:
        pass

    ctypedef enum modescrc_stream_format:
        pass

    ctypedef struct modescrc_framer_settings:
        modescrc_stream_format format
        double rate
        int phases
        double wait
        modescrc_effort effort

    ctypedef struct modescrc_found:
        uint64_t offset

    ctypedef struct modescrc_receiver:
        pass

    ctypedef struct modescrc_framer:
        pass

    ctypedef void modescrc_found_fn(void *, const modescrc_found *) noexcept

    int modescrc_sliding_syndromes(
        const modescrc_kernel *, const uint8_t *, size_t, int, uint32_t *)
    int modescrc_framer_new(
        const modescrc_framer_settings *, modescrc_receiver *, modescrc_framer **)
    void modescrc_framer_free(modescrc_framer *)
    int modescrc_framer_feed_bits(
        modescrc_framer *, const modescrc_kernel *, const uint8_t *, size_t, const float *,
        modescrc_found_fn *, void *)
    int modescrc_framer_feed_samples(
        modescrc_framer *, const modescrc_kernel *, const void *, size_t, modescrc_found_fn *,
        void *)
    void modescrc_framer_finish(
        modescrc_framer *, const modescrc_kernel *, modescrc_found_fn *, void *)
    void modescrc_replace_receiver(modescrc_framer *, modescrc_receiver *)
    int modescrc_framer_skip(
        modescrc_framer *, const modescrc_kernel *, uint64_t, modescrc_found_fn *, void *)
    double modescrc_framer_noise(const modescrc_framer *)


if FOUND.itemsize != sizeof(modescrc_found):
    raise ImportError("FOUND does not have the layout of modescrc_found")


def slide(const uint8_t[::1] bits, int length, uint32_t[::1] out):
    cdef const modescrc_kernel *kernel = kernel_in_use()
    with nogil:
        modescrc_sliding_syndromes(kernel, &bits[0], bits.shape[0], length, &out[0])


cdef struct Pile:
    modescrc_found *found
    size_t count, room
    bint failed


cdef void pile_up(void *context, const modescrc_found *found) noexcept nogil:
    cdef Pile *pile = <Pile *>context
    cdef void *larger
    if pile.count == pile.room:
        larger = realloc(pile.found, (2 * pile.room + 64) * sizeof(modescrc_found))
        if not larger:
            pile.failed = True
            return
        pile.found, pile.room = <modescrc_found *>larger, 2 * pile.room + 64
    pile.found[pile.count] = found[0]
    pile.count += 1


cdef modescrc_receiver *receiver_of(listener) except NULL:
    return <modescrc_receiver *><uintptr_t>listener.address


@cython.final
cdef class Search:
    cdef modescrc_framer *framer
    cdef object listener  # owns the receiver
    cdef Pile pile

    def __cinit__(self, settings, listener, max_bits):
        cdef modescrc_framer_settings chosen = modescrc_framer_settings(
            settings.format, settings.rate, settings.phases, settings.wait,
            EFFORTS.index(settings.effort))
        if modescrc_framer_new(&chosen, receiver_of(listener), &self.framer):
            raise MemoryError
        self.listener = listener

    def __dealloc__(self):
        modescrc_framer_free(self.framer)
        free(self.pile.found)

    cdef const modescrc_kernel *begin(self, listener) except NULL:
        if listener is not self.listener:  # the receiver has been to the twin and back
            modescrc_replace_receiver(self.framer, receiver_of(listener))
            self.listener = listener
        self.pile.count, self.pile.failed = 0, False
        return kernel_in_use()

    cdef object records(self):
        if self.pile.failed:
            raise MemoryError
        made = bytearray(self.pile.count * sizeof(modescrc_found))
        if self.pile.count:
            memcpy(<char *>made, self.pile.found, len(made))
        return np.frombuffer(made, FOUND)

    def feed_bits(self, listener, const uint8_t[::1] bits, const float[::1] confidence):
        cdef const modescrc_kernel *kernel = self.begin(listener)
        cdef const float *sure = NULL
        if confidence is not None:
            sure = &confidence[0]
        with nogil:
            modescrc_framer_feed_bits(
                self.framer, kernel, &bits[0], bits.shape[0], sure, pile_up, &self.pile)
        return self.records()

    def feed_samples(self, listener, const uint8_t[::1] data):
        cdef const modescrc_kernel *kernel = self.begin(listener)
        with nogil:
            modescrc_framer_feed_samples(
                self.framer, kernel, &data[0], data.shape[0], pile_up, &self.pile)
        return self.records()

    def skip(self, listener, uint64_t count):
        cdef const modescrc_kernel *kernel = self.begin(listener)
        cdef int refused
        with nogil:
            refused = modescrc_framer_skip(self.framer, kernel, count, pile_up, &self.pile)
        if refused:
            raise ValueError("a stream cannot be longer than 2**52 samples")
        return self.records()

    def noise(self):
        return modescrc_framer_noise(self.framer)

    def finish(self, listener):
        cdef const modescrc_kernel *kernel = self.begin(listener)
        with nogil:
            modescrc_framer_finish(self.framer, kernel, pile_up, &self.pile)
        return self.records()

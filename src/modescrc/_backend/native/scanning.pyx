# cython: boundscheck=False, wraparound=False
"""The capture scanners."""

cimport cython
cimport numpy as cnp
from libc.stdint cimport uint8_t, uint64_t

from modescrc cimport modescrc_kernel
from modescrc._backend.native.arrays cimport data_of
from modescrc._backend.native.kernels cimport kernel_in_use

import numpy as np

from ..interface.scanning import Scanned

cnp.import_array()


cdef extern from "ingest/capture/scan.h" nogil:
    enum:
        LONG_BYTES
        NOTE_KINDS
        PLACES_KEPT
        SMALLEST_RECORD

    enum syntax:
        SYNTAX_BEAST

    ctypedef struct text:
        const uint8_t *start
        const uint8_t *end

    ctypedef struct c_scanner "scanner":
        syntax syntax
        uint8_t newline, delimiter
        int frame_column, time_column
        text frame_key, time_key
        uint64_t heading_lines, position
        uint64_t *notes
        uint64_t **places
        size_t count
        uint8_t *frames
        uint8_t *signal
        double *time
        uint64_t *counter

    size_t modescrc_scan_beast(c_scanner *, const uint8_t *, size_t, bint)
    size_t modescrc_scan_text(c_scanner *, const modescrc_kernel *, const uint8_t *, size_t, bint)
    double modescrc_parse_time(text)


cdef inline text text_of(bytes value):
    cdef const uint8_t *start = value
    return text(start, start + len(value))


@cython.final
cdef class Scanner:
    cdef const modescrc_kernel *kernel
    cdef c_scanner state
    cdef object layout  # owns the keys

    def __cinit__(self, layout):
        self.kernel = kernel_in_use()
        self.layout = layout
        self.state.syntax = layout.syntax
        self.state.newline = ord(layout.newline)
        self.state.delimiter = ord(layout.delimiter)
        self.state.heading_lines = layout.heading_lines
        self.state.frame_column = layout.frame_column
        self.state.time_column = layout.time_column
        self.state.frame_key = text_of(layout.frame_key)
        if layout.time_key:
            self.state.time_key = text_of(layout.time_key)

    @property
    def position(self):
        return self.state.position

    def scan(self, const uint8_t[::1] data, bint last):
        cdef size_t used = 0, size = data.shape[0], room = size // SMALLEST_RECORD + 1
        frames, time = np.empty((room, LONG_BYTES), np.uint8), np.empty(room)
        signal, counter = np.empty(room, np.uint8), np.empty(room, np.uint64)
        self.state.frames = <uint8_t *>data_of(frames)
        self.state.time = <double *>data_of(time)
        self.state.signal = <uint8_t *>data_of(signal)
        self.state.counter = <uint64_t *>data_of(counter)
        self.state.count = 0
        with nogil:
            if size and self.state.syntax == SYNTAX_BEAST:
                used = modescrc_scan_beast(&self.state, &data[0], size, last)
            elif size:
                used = modescrc_scan_text(&self.state, self.kernel, &data[0], size, last)
        count = self.state.count
        return used, Scanned(frames[:count], time[:count], signal[:count], counter[:count])

    def notes(self):
        cdef uint64_t *counts = self.state.notes
        cdef size_t i, kind, kept = PLACES_KEPT, kinds = NOTE_KINDS
        return [
            (counts[kind], [self.state.places[kind][i] for i in range(min(counts[kind], kept))])
            for kind in range(kinds)
        ]


def scanner(layout):
    return Scanner(layout)


def parse_time(bytes value):
    return modescrc_parse_time(text_of(value))

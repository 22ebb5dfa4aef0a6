cimport cython
cimport numpy as cnp
from cpython.contextvars cimport get_value

from modescrc._backend.interface.calls cimport Batch, Kernel
from modescrc.frames.arguments cimport Field

cdef Field THREADS
cdef int LONG_BYTES, OBJECTS, ONE, ROWS
cdef object CHOSEN, explain_row, _ARRAY, _UINT8, _RAISE, _MARK


@cython.final
cdef class FrameReader:
    cdef bint data_alone

    @cython.locals(kernel=Kernel, batch=Batch)
    cpdef Batch read(self, frames, bits, errors, threads)


cdef bint _is_native(cnp.ndarray array) except -1

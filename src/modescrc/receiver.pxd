cimport cython

from modescrc._backend.interface.calls cimport Batch
from modescrc.results.columns cimport Builder
from modescrc.frames.reader cimport FrameReader


cdef extern from "Python.h":
    unsigned long PyThread_get_thread_ident()

cdef Builder _RECEPTION
cdef FrameReader FRAMES
cdef object as_seconds, index_of


@cython.final
cdef class _SharedListener:
    cdef object settings, backend, check
    cdef readonly object listener
    cdef unsigned long owner  # the thread that has the lock, or 0
    cdef cython.pymutex lock

    @cython.locals(thread=cython.ulong)
    cpdef bint acquire(self) noexcept
    cpdef void release(self) noexcept
    cpdef listener_on(self, wanted)


cdef _hear(_SharedListener shared, Batch batch, seconds, marks)

cimport cython

from modescrc._backend.interface.calls cimport Batch
from modescrc.results.columns cimport Builder
from modescrc.frames.reader cimport FrameReader

cdef Builder _RECEPTION
cdef FrameReader FRAMES
cdef object as_seconds, index_of


@cython.final
cdef class _Seat:
    cdef object settings, listener, backend, check
    cdef cython.pymutex lock

    cpdef void wait(self) noexcept
    cpdef void release(self) noexcept
    cpdef listener_on(self, wanted)


cdef _hear(_Seat seat, Batch batch, seconds, marks)

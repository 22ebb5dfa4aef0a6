cimport cython

from modescrc._backend.interface.calls cimport Batch
from modescrc.frames.reader cimport FrameReader

cdef FrameReader FRAMES
cdef Batch _spare
cdef int AS_SYNDROME, AS_UPLINK_ADDRESS


@cython.locals(batch=Batch)
cdef Batch _new_batch(msg)


@cython.locals(text=str, size=Py_ssize_t, batch=Batch)
cdef _read(msg, int reading)

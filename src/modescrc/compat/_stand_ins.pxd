cimport cython

from modescrc.frames.reader cimport FrameReader

cdef FrameReader FRAMES
cdef int AS_SYNDROME, AS_UPLINK_ADDRESS


@cython.locals(size=Py_ssize_t)
cdef _read(msg, int reading)

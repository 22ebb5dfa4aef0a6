from modescrc.frames.reader cimport FrameReader

cdef FrameReader FRAMES
cdef int ONE
cdef tuple _STATUSES
cdef object as_seconds

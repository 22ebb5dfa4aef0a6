from modescrc.frames.reader cimport FrameReader

cdef FrameReader FRAMES
cdef int ONE
cdef object as_seconds, index_of

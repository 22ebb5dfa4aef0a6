from modescrc.frames.arguments cimport Field
from modescrc.frames.reader cimport FrameReader

cdef FrameReader FRAMES
cdef Field OVERLAY, _MAX_UNCERTAIN
cdef int ONE

from modescrc.results.columns cimport Builder
from modescrc.frames.arguments cimport Field
from modescrc.frames.reader cimport FrameReader

cdef Builder _VERIFICATION
cdef FrameReader FRAMES
cdef Field ADDRESS, COMMANDED, REGISTER_OR_NONE
cdef int ONE

from modescrc.results.columns cimport Builder
from modescrc.frames.arguments cimport Field
from modescrc.frames.reader cimport FrameReader

cdef FrameReader FRAMES
cdef Builder _CORRECTION
cdef Field MAX_BITS, OVERLAY, _MAX_UNCERTAIN
cdef int ONE
cdef object _USUAL_ODDS

from modescrc._backend.interface.calls cimport Batch

cdef int ONE
cdef object _ARRAY

cdef bint _overlaps(Batch batch, out, other) except -1

cimport numpy as cnp

from modescrc._backend.interface.calls cimport Batch

cdef int ONE
cdef type _ARRAY

cdef bint _overlaps(Batch batch, out, other) except -1
cdef bint _has_shape(cnp.ndarray out, Py_ssize_t count, Py_ssize_t width) except -1
cpdef check_output(Batch batch, out, dtype, Py_ssize_t width, address, bds)

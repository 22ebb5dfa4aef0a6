# What every job's wrapper needs from numpy.
cimport numpy as cnp


cdef inline void *data_of(cnp.ndarray array) noexcept:
    return NULL if array is None else cnp.PyArray_DATA(array)

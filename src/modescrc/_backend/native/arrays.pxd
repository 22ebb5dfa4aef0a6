# What every job's wrapper needs from numpy.
cimport numpy as cnp

from modescrc._backend.native.core cimport column


cdef inline void *data_of(cnp.ndarray array) noexcept:
    return NULL if array is None else cnp.PyArray_DATA(array)


cdef inline column column_of(values) noexcept:
    """An int of 32 bits, or an array with one a row."""
    if type(values) is int or not cnp.PyArray_Check(values):
        return column(NULL, 0, 0, False, values)
    cdef cnp.ndarray array = <cnp.ndarray>values
    return column(
        <char *>data_of(array), cnp.PyArray_STRIDE(array, 0), cnp.PyArray_ITEMSIZE(array),
        cnp.PyArray_ISSIGNED(array), 0)


cdef inline cnp.ndarray new_array(int type_number, cnp.npy_intp count, cnp.npy_intp width=0):
    cdef cnp.npy_intp[2] shape = [count, width]
    return cnp.PyArray_SimpleNew(2 if width else 1, shape, type_number)

# What every job's wrapper needs from numpy.
cimport numpy as cnp

from modescrc._backend.native.core cimport column


cdef inline void *data_of(cnp.ndarray array) noexcept:
    return NULL if array is None else cnp.PyArray_DATA(array)


cdef inline void set_column(column *into, values) noexcept:
    """From an int of 32 bits, or an array with one a row."""
    if type(values) is int or not cnp.PyArray_Check(values):
        into[0] = column(NULL, 0, 0, False, values)
    else:
        into[0] = column(
            <char *>data_of(<cnp.ndarray>values), cnp.PyArray_STRIDE(<cnp.ndarray>values, 0),
            cnp.PyArray_ITEMSIZE(<cnp.ndarray>values), cnp.PyArray_ISSIGNED(<cnp.ndarray>values), 0)


cdef inline cnp.ndarray new_array(int type_number, cnp.npy_intp count, cnp.npy_intp width=0):
    cdef cnp.npy_intp[2] shape = [count, width]
    return cnp.PyArray_SimpleNew(2 if width else 1, shape, type_number)

cimport cython


cdef class Columns:
    cdef readonly tuple _values


@cython.final
cdef class Column:
    cdef str name
    cdef Py_ssize_t place


cdef tuple _values_of(Columns result)

cimport cython


cdef class Columns:
    cdef readonly tuple _values


@cython.final
cdef class Column:
    cdef str name
    cdef Py_ssize_t place


@cython.final
cdef class Builder:
    cdef type kind

    @cython.locals(kind=type, result=Columns)
    cpdef build(self, tuple values, index)


cdef tuple _values_of(Columns result)

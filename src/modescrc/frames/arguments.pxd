cimport cython

from modescrc._backend.interface.calls cimport Batch

cdef object _ARRAY, _INTEGER, _FLAG


@cython.final
cdef class Field:
    cdef readonly str name, spelling
    cdef readonly object high, low
    cdef readonly int digits

    cpdef one(self, value, str place=*)
    cpdef beside(self, Batch batch, values)
    cpdef column(self, values, count)

    @cython.locals(number=cython.longlong)
    cdef _from_text(self, str text, str place)


cpdef bint is_scalar(value) except -1


@cython.locals(
    number=cython.longlong, found=int, code=int, has_comma=bint, character=cython.Py_UCS4)
cdef long long _hex_number(str text, int digits) except -2

cimport cython

from modescrc.frames.arguments cimport Field

cdef dict _FIELDS


@cython.locals(field=Field)
cdef _checked(str name, values, count)

cdef _seconds_of(time, Py_ssize_t row)
cdef _from_objects(list times)

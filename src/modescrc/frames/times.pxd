cdef _seconds_of(time, row)

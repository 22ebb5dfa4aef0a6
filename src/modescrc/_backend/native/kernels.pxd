from modescrc cimport modescrc_kernel


cdef const modescrc_kernel *kernel_in_use() except NULL

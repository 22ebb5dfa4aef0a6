"""The compiled kernels."""

from .. import current


cdef const modescrc_kernel *kernel_in_use() except NULL:
    return <const modescrc_kernel *><size_t>current().address

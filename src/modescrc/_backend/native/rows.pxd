cimport numpy as cnp
from libc.stdint cimport uint8_t

from modescrc cimport modescrc_kernel
from modescrc._backend.interface.calls cimport Batch
from modescrc._backend.native.arrays cimport data_of, new_array
from modescrc._backend.native.core cimport frame_rows, span, string_array


cdef enum Form:
    ONE
    OBJECTS
    ROWS
    BITS
    STRINGS
    ARROW


cdef struct Chunk:
    const modescrc_kernel *kernel
    frame_rows rows  # of any width and strides, if they are the caller's own
    size_t start  # the first row's place in the batch
    const uint8_t *malformed  # NULL, or a flag for each row: a step gives those rows blanks


ctypedef void Step(void *job, const Chunk *chunk) noexcept nogil


cdef int run(Batch batch, Step *step, void *job) except -1
cdef object hex_of(Batch batch, const uint8_t *row)
cdef object frame_of(Batch batch, const uint8_t *row)
cdef object describe_objects(Batch batch, size_t start, size_t count, span *values)
cdef string_array strings_of(cnp.ndarray array) noexcept


cdef inline object new_column(
        Batch batch, int type_number, void *place, void *for_one, cnp.npy_intp width=0):
    """A result's array, whose memory's address goes to `*place`. One frame's result needs no
    array, which would cost more than all else: it goes to `for_one`."""
    if batch.form == ONE:
        (<void **>place)[0] = for_one
        return None
    cdef cnp.ndarray array = new_array(type_number, batch.count, width)
    (<void **>place)[0] = data_of(array)
    return array

cimport cython
from libc.stdint cimport int64_t

from modescrc._backend.native.core cimport pack_job, span


cdef extern from "ingest/arrow.h" nogil:
    struct ArrowSchema:
        const char *format
        void (*release)(ArrowSchema *) noexcept

    struct ArrowArray:
        int64_t length
        void (*release)(ArrowArray *) noexcept

    struct ArrowArrayStream:
        int (*get_schema)(ArrowArrayStream *, ArrowSchema *) noexcept
        int (*get_next)(ArrowArrayStream *, ArrowArray *) noexcept
        const char *(*get_last_error)(ArrowArrayStream *) noexcept

    ctypedef struct arrow_type:
        pass

    ctypedef struct arrow_column:
        arrow_type type
        size_t array_count
        ArrowArray *arrays
        size_t *ends

    bint modescrc_arrow_type(const ArrowSchema *, arrow_type *)
    void modescrc_arrow_values(const arrow_column *, size_t, size_t, span *)
    size_t modescrc_pack_arrow(pack_job, const arrow_column *, size_t)


@cython.final
cdef class ArrowColumn:
    cdef arrow_column column
    cdef size_t capacity

    cdef int take(self, ArrowArray *array) except -1
    cdef int take_stream(self, ArrowArrayStream *stream) except -1

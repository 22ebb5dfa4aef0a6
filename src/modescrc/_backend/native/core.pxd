# The core's private types, which several jobs share.
from libc.stddef cimport ptrdiff_t
from libc.stdint cimport int32_t, uint8_t

from modescrc cimport modescrc_kernel


cdef extern from "parity/codec.h" nogil:
    enum:
        BLOCK_ROWS
        SHORT_BYTES
        LONG_BYTES

    ctypedef struct frame_rows:
        const uint8_t *data
        size_t count, width
        ptrdiff_t row_stride, byte_stride
        int bits

    ctypedef struct column:
        const char *data
        ptrdiff_t stride
        int size
        bint is_signed
        int32_t value

    bint is_long_frame(const uint8_t *, int)
    column column_from(column, size_t)


cdef extern from "ingest/pack.h" nogil:
    enum holding:
        HOLDS_TEXT
        HOLDS_BYTES
        HOLDS_PADDED

    ctypedef struct span:
        const uint8_t *data
        size_t size
        holding holds
        bint has_lead

    ctypedef struct pack_job:
        const modescrc_kernel *kernel
        int bits
        bint data_alone
        size_t count
        uint8_t *rows
        uint8_t *malformed

    ctypedef struct string_array:
        const uint8_t *data
        size_t width
        ptrdiff_t stride
        holding holds

    ctypedef struct short_texts:
        const uint8_t *texts[BLOCK_ROWS]
        uint8_t sizes[BLOCK_ROWS]

    size_t modescrc_pack_short_texts(const pack_job *, const short_texts *)
    size_t modescrc_pack_spans(const pack_job *, const span *)
    size_t modescrc_pack_strings(pack_job, string_array)
    size_t modescrc_pack_unicode(pack_job, string_array)
    size_t modescrc_pack_bits(pack_job, frame_rows)
    size_t modescrc_find_cut_off(frame_rows, uint8_t *)
    void modescrc_copy_rows(frame_rows, const uint8_t *, uint8_t *)

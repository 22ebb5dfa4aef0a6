# The core's private headers.
from libc.stddef cimport ptrdiff_t
from libc.stdint cimport int8_t, int16_t, int32_t, uint8_t, uint32_t, uint64_t

from modescrc cimport modescrc_kernel


cdef extern from "parity/codec.h" nogil:
    enum:
        BLOCK_ROWS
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

    enum reading_as:
        pass

    uint64_t modescrc_column_bits(column, size_t)
    bint modescrc_any_long(frame_rows)
    void modescrc_decode_rows(
        const modescrc_kernel *, frame_rows, reading_as, column, uint32_t *, uint32_t *)
    void modescrc_encode_rows(const modescrc_kernel *, frame_rows, column, column, bint, uint8_t *)
    void modescrc_verify_rows(
        const modescrc_kernel *, frame_rows, column, column, column, uint8_t *, int16_t *)


cdef extern from "ingest/pack.h" nogil:
    enum holding:
        HOLDS_TEXT
        HOLDS_BYTES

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

    size_t modescrc_pack_spans(pack_job, const span *)
    size_t modescrc_pack_fixed(pack_job, holding, const uint8_t *, size_t)
    size_t modescrc_pack_offsets(pack_job, span, const void *, size_t)
    size_t modescrc_pack_views(pack_job, holding, const uint8_t *, const span *, size_t)
    uint32_t modescrc_hex_syndrome(const uint8_t *, size_t, bint)
    void modescrc_write_hex(frame_rows, uint32_t *)


cdef extern from "parity/repair.h" nogil:
    ctypedef struct error_table:
        pass

    ctypedef struct repair_job:
        const error_table *table
        int bits, max_bits, max_uncertain
        column overlay
        const uint8_t *uncertain
        ptrdiff_t uncertain_stride

    void modescrc_fill_error_table(error_table *)
    void modescrc_correct_rows(const modescrc_kernel *, repair_job, uint8_t *, size_t, int8_t *)


cdef extern from "receiver/receiver.h" nogil:
    enum:
        ADDRESS_BITMAP_BYTES
        FIRST_ENTRY
        TIMELINES

    ctypedef struct timeline:
        double latest, origin, offset

    ctypedef struct steady_clock:
        timeline *lines
        size_t line_count
        uint64_t gap_frame

    ctypedef struct address_table:
        size_t end
        uint32_t *address
        uint32_t *sightings
        uint64_t *heard_frame
        double *heard_clock

    ctypedef struct receiver_settings:
        double ttl
        int max_bits
        uint32_t min_sightings
        const uint8_t *seeds
        const uint8_t *registers
        size_t register_count
        const error_table *errors

    ctypedef struct receiver:
        uint64_t frames_seen
        steady_clock clock
        address_table heard

    ctypedef struct receptions:
        uint8_t *status
        uint8_t *df
        uint32_t *address
        int8_t *code
        int16_t *bds
        int8_t *corrected
        uint8_t *frames

    receiver *modescrc_new_receiver(receiver_settings)
    void modescrc_receive(
        receiver *, const modescrc_kernel *, frame_rows, const double *, receptions)
    bint modescrc_is_known(const receiver *, uint32_t)
    void modescrc_restore_address(receiver *, uint32_t, uint32_t, uint64_t, double)



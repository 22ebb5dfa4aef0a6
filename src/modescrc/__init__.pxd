# Cython declarations of modescrc.h, which documents them: `cimport modescrc`.
from libc.stdint cimport int8_t, int16_t, uint8_t, uint32_t, uint64_t


cdef extern from "modescrc.h" nogil:
    const int MODESCRC_VERSION
    const uint32_t MODESCRC_INVALID

    ctypedef struct modescrc_kernel

    ctypedef enum modescrc_result:
        MODESCRC_OK
        MODESCRC_BAD_SHAPE
        MODESCRC_CUT_OFF
        MODESCRC_BAD_OVERLAY
        MODESCRC_BAD_ARGUMENT
        MODESCRC_NO_MEMORY

    uint32_t modescrc_checksum(const uint8_t *frame, int bits)
    uint32_t modescrc_dp_overlay(uint32_t address, uint8_t bds)
    uint32_t modescrc_uplink_overlay(uint32_t address)
    uint32_t modescrc_uplink_address(uint32_t overlay)

    const modescrc_kernel *modescrc_kernel_at(size_t index)
    const char *modescrc_failed_kernel(size_t index)
    const modescrc_kernel *modescrc_kernel_named(const char *name)
    const char *modescrc_kernel_name(const modescrc_kernel *kernel)

    modescrc_result modescrc_syndromes(
        const modescrc_kernel *kernel, const uint8_t *frames, size_t count, size_t width,
        int bits, uint32_t *syndromes)
    modescrc_result modescrc_encode(
        const modescrc_kernel *kernel, const uint8_t *frames, size_t count, size_t width,
        int bits, const uint32_t *overlays, uint8_t *out)

    ctypedef enum modescrc_verdict:
        MODESCRC_VERDICT_OK
        MODESCRC_VERDICT_NO_OVERLAY
        MODESCRC_VERDICT_SWAPPED
        MODESCRC_VERDICT_MISMATCH

    modescrc_result modescrc_verify(
        const modescrc_kernel *kernel, const uint8_t *frames, size_t count, size_t width,
        int bits, const uint32_t *addresses, const int16_t *registers, uint8_t *verdicts,
        int16_t *sent)

    ctypedef struct modescrc_corrector

    modescrc_result modescrc_corrector_new(modescrc_corrector **made)
    void modescrc_corrector_free(modescrc_corrector *corrector)
    modescrc_result modescrc_correct(
        const modescrc_corrector *corrector, const modescrc_kernel *kernel, uint8_t *frames,
        size_t count, int bits, const uint32_t *overlays, int max_bits, int8_t *corrected)
    modescrc_result modescrc_correct_marked(
        const modescrc_corrector *corrector, const modescrc_kernel *kernel, uint8_t *frames,
        size_t count, int bits, const uint32_t *overlays, const uint8_t *uncertain,
        int max_uncertain, int8_t *corrected)
    modescrc_result modescrc_correct_soft(
        const modescrc_kernel *kernel, uint8_t *frames, size_t count, int bits,
        const uint32_t *overlays, const float *log_odds, double min_odds, int8_t *corrected,
        double *odds)

    ctypedef struct modescrc_receiver

    ctypedef enum modescrc_status:
        MODESCRC_STATUS_VALID
        MODESCRC_STATUS_CORRECTED
        MODESCRC_STATUS_KNOWN
        MODESCRC_STATUS_UNVERIFIED
        MODESCRC_STATUS_DP_CANDIDATE
        MODESCRC_STATUS_CORRUPT
        MODESCRC_STATUS_UNSUPPORTED
        MODESCRC_STATUS_MALFORMED
        MODESCRC_STATUS_IMPLAUSIBLE

    ctypedef struct modescrc_receiver_settings:
        double ttl
        int max_bits
        uint32_t min_sightings
        bint strict
        const uint32_t *addresses
        size_t address_count
        const uint8_t *registers
        size_t register_count

    ctypedef struct modescrc_reception:
        uint8_t frame[14]
        uint8_t status
        uint8_t df
        uint32_t address
        int8_t code
        int8_t corrected
        int16_t bds

    ctypedef struct modescrc_receptions:
        uint8_t *frames
        uint8_t *status
        uint8_t *df
        uint32_t *address
        int8_t *code
        int8_t *corrected
        int16_t *bds

    modescrc_receiver_settings modescrc_receiver_defaults()
    modescrc_result modescrc_receiver_new(
        const modescrc_receiver_settings *settings, modescrc_receiver **made)
    void modescrc_receiver_free(modescrc_receiver *receiver)
    void modescrc_receiver_check(
        modescrc_receiver *receiver, const modescrc_kernel *kernel, const uint8_t *frames,
        size_t count, const double *times, const uint8_t *uncertain, modescrc_receptions out)
    modescrc_result modescrc_receiver_check_one(
        modescrc_receiver *receiver, const uint8_t *frame, size_t size, double time,
        const uint8_t *uncertain, modescrc_reception *out)
    bint modescrc_receiver_knows(const modescrc_receiver *receiver, uint32_t address)

    modescrc_result modescrc_sliding_syndromes(
        const modescrc_kernel *kernel, const uint8_t *bits, size_t count, int length,
        uint32_t *syndromes)

    ctypedef struct modescrc_framer

    ctypedef enum modescrc_stream_format:
        MODESCRC_CU8
        MODESCRC_CS16
        MODESCRC_CF32
        MODESCRC_BITS
        MODESCRC_CS8
        MODESCRC_RU16
        MODESCRC_RS16
        MODESCRC_MAGNITUDES

    ctypedef enum modescrc_effort:
        MODESCRC_EFFORT_HIGH
        MODESCRC_EFFORT_LOW

    ctypedef struct modescrc_framer_settings:
        modescrc_stream_format format
        double rate
        int phases
        double wait
        modescrc_effort effort

    ctypedef struct modescrc_found:
        uint64_t offset
        double time
        modescrc_reception reception
        uint8_t bits
        uint8_t signal
        uint8_t rms

    ctypedef void modescrc_found_fn(void *context, const modescrc_found *found) noexcept

    modescrc_framer_settings modescrc_framer_defaults(modescrc_stream_format format)
    modescrc_result modescrc_framer_new(
        const modescrc_framer_settings *settings, modescrc_receiver *receiver,
        modescrc_framer **made)
    void modescrc_framer_free(modescrc_framer *framer)
    modescrc_result modescrc_framer_feed_bits(
        modescrc_framer *framer, const modescrc_kernel *kernel, const uint8_t *bits, size_t count,
        const float *confidence, modescrc_found_fn *on_frame, void *context)
    modescrc_result modescrc_framer_feed_samples(
        modescrc_framer *framer, const modescrc_kernel *kernel, const void *samples, size_t size,
        modescrc_found_fn *on_frame, void *context)
    modescrc_result modescrc_framer_skip(
        modescrc_framer *framer, const modescrc_kernel *kernel, uint64_t count,
        modescrc_found_fn *on_frame, void *context)
    double modescrc_framer_noise(const modescrc_framer *framer)
    void modescrc_framer_finish(
        modescrc_framer *framer, const modescrc_kernel *kernel, modescrc_found_fn *on_frame,
        void *context)

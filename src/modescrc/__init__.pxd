# Cython declarations of modescrc.h, which documents them: `cimport modescrc`.
from libc.stdint cimport int16_t, uint8_t, uint32_t


cdef extern from "modescrc.h" nogil:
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

# Cython declarations of modescrc.h, which documents them: `cimport modescrc`.
from libc.stdint cimport uint8_t, uint32_t


cdef extern from "modescrc.h" nogil:
    const uint32_t MODESCRC_INVALID

    ctypedef struct modescrc_kernel

    ctypedef enum modescrc_result:
        MODESCRC_OK
        MODESCRC_BAD_SHAPE
        MODESCRC_CUT_OFF
        MODESCRC_BAD_OVERLAY

    uint32_t modescrc_checksum(const uint8_t *frame, int bits)
    uint32_t modescrc_dp_overlay(uint32_t address, uint8_t bds)
    uint32_t modescrc_uplink_overlay(uint32_t address)
    uint32_t modescrc_uplink_address(uint32_t overlay)

    const modescrc_kernel *modescrc_kernel_at(size_t index)
    const modescrc_kernel *modescrc_kernel_named(const char *name)
    const char *modescrc_kernel_name(const modescrc_kernel *kernel)

    modescrc_result modescrc_syndromes(
        const modescrc_kernel *kernel, const uint8_t *frames, size_t count, size_t width,
        int bits, uint32_t *syndromes)
    modescrc_result modescrc_encode(
        const modescrc_kernel *kernel, const uint8_t *frames, size_t count, size_t width,
        int bits, const uint32_t *overlays, uint8_t *out)

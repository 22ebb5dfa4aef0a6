/* One NEON source for both widths of ARM: what the 64-bit instruction set has and the 32-bit one
 * lacks. Every function that uses NEON carries platform.h's NEON_TARGET.
 *
 * On 32 bits there are half as many registers, and a look-up takes two instructions. Floats there
 * have no square root, no division, no certain fused multiply, and take denormals for zero. */
#ifndef MODESCRC_NEON_H
#define MODESCRC_NEON_H

#include "platform.h"

#ifdef HAVE_NEON_KERNEL
#include <arm_neon.h>

#ifdef NEON_IS_32_BIT

/* These are in assembly, as gcc copies each half of a register that an intrinsic names. */

/* table[index] for each byte, or zero where the index is past the table. */
NEON_TARGET INLINE uint8x16_t neon_look_up(uint8x16_t table, uint8x16_t indexes)
{
    uint8x16_t found;
    __asm__("vtbl.8 %e0, {%e1, %f1}, %e2\n\tvtbl.8 %f0, {%e1, %f1}, %f2"
            : "=&w"(found) : "w"(table), "w"(indexes));
    return found;
}

/* The same, with the byte of `otherwise` in place of zero. */
NEON_TARGET INLINE uint8x16_t neon_look_up_or(uint8x16_t otherwise, uint8x16_t table,
                                              uint8x16_t indexes)
{
    __asm__("vtbx.8 %e0, {%e1, %f1}, %e2\n\tvtbx.8 %f0, {%e1, %f1}, %f2"
            : "+&w"(otherwise) : "w"(table), "w"(indexes));
    return otherwise;
}

NEON_TARGET INLINE uint8_t neon_largest(uint8x16_t bytes)
{
    uint8x8_t most = vmax_u8(vget_low_u8(bytes), vget_high_u8(bytes));
    most = vpmax_u8(most, most);
    most = vpmax_u8(most, most);
    return vget_lane_u8(vpmax_u8(most, most), 0);
}

#define NEON_ZIP(bits, a, b) __asm__("vzip." #bits " %q0, %q1" : "+w"(a), "+w"(b))
#define NEON_UNZIP(bits, a, b) __asm__("vuzp." #bits " %q0, %q1" : "+w"(a), "+w"(b))
#define NEON_ZIP_HALVES(a, b) __asm__("vswp %f0, %e1" : "+w"(a), "+w"(b))

#else

INLINE uint8x16_t neon_look_up(uint8x16_t table, uint8x16_t indexes)
{
    return vqtbl1q_u8(table, indexes);
}

INLINE uint8x16_t neon_look_up_or(uint8x16_t otherwise, uint8x16_t table, uint8x16_t indexes)
{
    return vqtbx1q_u8(otherwise, table, indexes);
}

INLINE uint8_t neon_largest(uint8x16_t bytes) { return vmaxvq_u8(bytes); }

#define NEON_PERMUTE(how, bits, a, b)                                         \
    do {                                                                      \
        const uint8x16_t one_ = (a), other_ = (b);                            \
        (a) = NEON_HALF(v##how##1q_u##bits, bits, one_, other_);              \
        (b) = NEON_HALF(v##how##2q_u##bits, bits, one_, other_);              \
    } while (0)
#define NEON_HALF(take, bits, a, b) NEON_FROM_##bits(take(NEON_AS_##bits(a), NEON_AS_##bits(b)))
#define NEON_AS_8(bytes) (bytes)
#define NEON_AS_16 vreinterpretq_u16_u8
#define NEON_AS_32 vreinterpretq_u32_u8
#define NEON_AS_64 vreinterpretq_u64_u8
#define NEON_FROM_8(bytes) (bytes)
#define NEON_FROM_16 vreinterpretq_u8_u16
#define NEON_FROM_32 vreinterpretq_u8_u32
#define NEON_FROM_64 vreinterpretq_u8_u64

/* Each of these works in place on two uint8x16_t, in elements of 8, 16 or 32 `bits`. A zip
 * interleaves them, and leaves the front of the result in `a`. An unzip undoes that, and so leaves
 * the even elements in `a`. NEON_ZIP_HALVES is the zip of 64 bits. */
#define NEON_ZIP(bits, a, b) NEON_PERMUTE(zip, bits, a, b)
#define NEON_UNZIP(bits, a, b) NEON_PERMUTE(uzp, bits, a, b)
#define NEON_ZIP_HALVES(a, b) NEON_PERMUTE(zip, 64, a, b)

#endif
#endif
#endif

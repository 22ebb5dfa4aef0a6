/* The loops' tables, and the choice of loops. */
#include "loops.h"

#define PLANE_0(v) ((v) >> 16)
#define PLANE_1(v) ((v) >> 8 & 0xFF)
#define PLANE_2(v) ((v) & 0xFF)
#define PLANES_OF(a, b, c, d)                                                   \
    {{SPAN4(PLANE_0, 0, a, b, c, d)}, {SPAN4(PLANE_1, 0, a, b, c, d)},          \
     {SPAN4(PLANE_2, 0, a, b, c, d)}}
#define BOTH_NIBBLES(X) PLANES_OF(X##_0, X##_1, X##_2, X##_3), PLANES_OF(X##_4, X##_5, X##_6, X##_7)

const _Alignas(4) uint8_t modescrc_nibble_syndromes[TABLE_NIBBLES][FIELD_BYTES][16] = {
    BOTH_NIBBLES(X3), BOTH_NIBBLES(X4), BOTH_NIBBLES(X5), BOTH_NIBBLES(X6),
    BOTH_NIBBLES(X7), BOTH_NIBBLES(X8), BOTH_NIBBLES(X9)};

/* DF24 is left out: a quarter of all offsets start 11, and it has no field to check. */
#define ANNOUNCES(df) ((df) == 11 || ((df) >= 17 && (df) <= 19))
#define IS_FRAMED(df) (ANNOUNCES(df) || (df) % 16 == 0 || (df) % 16 == 4 || (df) % 16 == 5)
#define CLASS_OF(n) \
    (IS_FRAMED(2 * (n)) | IS_FRAMED(2 * (n) + 1) << 1 | ANNOUNCES(2 * (n)) << 2 | \
     ANNOUNCES(2 * (n) + 1) << 3)
#define FIFTH_BIT_OF(n) ((n) & 8 ? 0x0A : 0x05)
/* DF17 starts 1000 1. Where the first nibble is right, the error is in the fifth bit. Any
 * value serves for the other nibbles, bar the zero of silence: a chance match costs only time. */
#define DF17_ERROR(n) \
    ((n) == 0 ? X13_7 : (n) == 12 ? X13_6 : (n) == 10 ? X13_5 : (n) == 9 ? X13_4 : \
     (n) == 8 ? X13_3 : 0xA55A)
#define DF17_MIDDLE_OF(n) PLANE_1(DF17_ERROR(n))
#define DF17_LOW_OF(n) PLANE_2(DF17_ERROR(n))
/* Pulses at 0, 1 and 3.5 microseconds read as 11x0. The one at 4.5 makes the fifth bit 0. */
#define PREAMBLE_OF(n) (((n) & 0xD) == 0xC ? 0x01 : 0)
#define EACH_NIBBLE(f) {SPAN4(f, 0, 1, 2, 4, 8)}

const uint8_t modescrc_format_tables[FORMAT_TABLES][16] = {
    EACH_NIBBLE(CLASS_OF), EACH_NIBBLE(FIFTH_BIT_OF), EACH_NIBBLE(DF17_MIDDLE_OF),
    EACH_NIBBLE(DF17_LOW_OF), EACH_NIBBLE(PREAMBLE_OF)};

const framer_loops *modescrc_loops_of(const modescrc_kernel *kernel)
{
    enum instructions instructions = kernel->instructions;
#ifdef HAVE_X86_KERNELS
    if (instructions >= WITH_AVX2)
        return instructions == WITH_AVX2 ? &modescrc_avx2_loops : &modescrc_avx512_loops;
#endif
#ifdef HAVE_NEON_KERNEL
    if (instructions == WITH_NEON)
        return &modescrc_neon_loops;
#endif
    (void)instructions;
    return &modescrc_portable_loops;
}

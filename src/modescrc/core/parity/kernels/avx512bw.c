/* AVX-512 without VBMI or GFNI, for Skylake and Cascade Lake: 64 frames at once, by the method
 * of block_loop.h, with the nibble look-ups of avx2.c.
 *
 * These cores run 512-bit code on two ports, and only one of them shuffles. So rows reach their
 * lanes by masked loads, which either port can merge, and vpternlog adds both look-ups at once. */
#include "../rules.h"
#include "avx2.h"
#include "few_rows.h"

#ifdef HAVE_X86_KERNELS

#define KERNEL TARGET("avx2,avx512f,avx512bw")
#include "avx512_shared.h"

/* Lane n gets rows 4n to 4n + 3, which is the order that store_words() undoes. */
KERNEL INLINE void load_quads(const uint8_t *sixteen, size_t width, bool at_end, vector quads[4][4],
                              size_t quarter)
{
    vector rows[4];
    UNROLL
    for (size_t i = 0; i < 4; i++) {
        rows[i] = _mm512_broadcast_i32x4(load_xmm(sixteen + i * width));
        UNROLL
        for (size_t lane = 1; lane < 4; lane++) {
            size_t row = 4 * lane + i, left = at_end ? (16 - row) * width : 16;
            rows[i] = _mm512_mask_broadcast_i32x4(rows[i], (__mmask16)(0xF << 4 * lane),
                                                  load_row_of(sixteen + row * width, left));
        }
    }
    vector front01 = _mm512_unpacklo_epi8(rows[0], rows[1]);
    vector front23 = _mm512_unpacklo_epi8(rows[2], rows[3]);
    vector back01 = _mm512_unpackhi_epi8(rows[0], rows[1]);
    vector back23 = _mm512_unpackhi_epi8(rows[2], rows[3]);
    quads[0][quarter] = _mm512_unpacklo_epi16(front01, front23);
    quads[1][quarter] = _mm512_unpackhi_epi16(front01, front23);
    quads[2][quarter] = _mm512_unpacklo_epi16(back01, back23);
    quads[3][quarter] = _mm512_unpackhi_epi16(back01, back23);
}

KERNEL INLINE vector look_up(const uint8_t table[16], vector nibbles)
{
    return _mm512_shuffle_epi8(_mm512_broadcast_i32x4(load_xmm(table)), nibbles);
}

KERNEL INLINE void divide_step(vector rest[3], vector next)
{
    enum { XOR_OF_THREE = 0x96 };
    vector low = _mm512_and_si512(rest[0], every_byte(0x0F));
    vector high = _mm512_and_si512(_mm512_srli_epi16(rest[0], 4), every_byte(0x0F));
    UNROLL
    for (int k = 0; k < FIELD_BYTES; k++)
        rest[k] = _mm512_ternarylogic_epi32(look_up(modescrc_nibble_steps[k][0], low),
                                            look_up(modescrc_nibble_steps[k][1], high),
                                            k < 2 ? rest[k + 1] : next, XOR_OF_THREE);
}

#include "block_loop.h"

const modescrc_kernel modescrc_avx512bw_kernel = {
    "avx512bw", WITH_AVX512BW,
    divide, modescrc_avx2_patch, modescrc_avx2_parse_hex, modescrc_avx2_parse_stream,
    modescrc_avx2_parse_joined, RULE_LOOPS,
};

#endif

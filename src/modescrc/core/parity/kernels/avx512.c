/* AVX-512 with VBMI and GFNI: long division of 64 frames at once.
 *
 * The method is that of avx2.c. Here vpermt2b does the first half of the transpose,
 * and a step of the division is three 8x8 bit matrices, which vgf2p8affineqb applies
 * to a whole column each. Patching and hex parsing use the AVX2 code.
 */
#include "../rules.h"

#ifdef HAVE_X86_KERNELS
#include <immintrin.h>

#define AVX512 TARGET("avx2,avx512f,avx512bw,avx512vbmi,gfni")
typedef __m512i vector;
enum { LANES = 64, PREFETCH_BYTES = 2048 };

/* Byte 7 - i of a matrix selects the input bits whose XOR is output bit i. */
#define MATRIX_ROW(bit)                                                              \
    (uint64_t)((X3_0 >> (bit) & 1) | (X3_1 >> (bit) & 1) << 1 | (X3_2 >> (bit) & 1) << 2 | \
               (X3_3 >> (bit) & 1) << 3 | (X3_4 >> (bit) & 1) << 4 | (X3_5 >> (bit) & 1) << 5 | \
               (X3_6 >> (bit) & 1) << 6 | (X3_7 >> (bit) & 1) << 7)
#define MATRIX(low)                                                                  \
    (MATRIX_ROW(low) << 56 | MATRIX_ROW(low + 1) << 48 | MATRIX_ROW(low + 2) << 40 | \
     MATRIX_ROW(low + 3) << 32 | MATRIX_ROW(low + 4) << 24 | MATRIX_ROW(low + 5) << 16 | \
     MATRIX_ROW(low + 6) << 8 | MATRIX_ROW(low + 7))
/* Spelt out to full width: some assemblers misencode this instruction's broadcast form. */
#define EIGHT(v) {v, v, v, v, v, v, v, v}
static const uint64_t step_matrices[FIELD_BYTES][8] = {EIGHT(MATRIX(16)), EIGHT(MATRIX(8)),
                                                       EIGHT(MATRIX(0))};

/* A stretch is 112 bytes, loaded as its first 64 and its last 64. A quad is a 16-byte
 * lane that holds 4 byte positions of 4 rows, position by position. */
enum { STRETCH = 112 };
#define AT(offset) (((offset) < 64 ? (offset) : (offset) + 128 - STRETCH) & 127)
#define FOUR_ROWS(width, at) AT(at), AT(at + width), AT(at + 2 * width), AT(at + 3 * width)
#define QUAD(width, row, position)                                                         \
    FOUR_ROWS(width, row * width + position), FOUR_ROWS(width, row * width + position + 1), \
    FOUR_ROWS(width, row * width + position + 2), FOUR_ROWS(width, row * width + position + 3)
static const uint8_t wide_quads[2][64] = {
    {QUAD(14, 0, 0), QUAD(14, 4, 0), QUAD(14, 0, 4), QUAD(14, 4, 4)},
    {QUAD(14, 0, 8), QUAD(14, 4, 8), QUAD(14, 0, 12), QUAD(14, 4, 12)}};
static const uint8_t narrow_quads[2][64] = {
    {QUAD(7, 0, 0), QUAD(7, 4, 0), QUAD(7, 8, 0), QUAD(7, 12, 0)},
    {QUAD(7, 0, 4), QUAD(7, 4, 4), QUAD(7, 8, 4), QUAD(7, 12, 4)}};

AVX512 INLINE vector load(const void *p) { return _mm512_loadu_si512(p); }

AVX512 INLINE vector gather(const uint8_t *stretch, const uint8_t places[64])
{
    return _mm512_permutex2var_epi8(load(stretch), load(places), load(stretch + STRETCH - 64));
}

AVX512 INLINE void transpose(const uint8_t *block, size_t width, vector columns[16])
{
    vector quads[4][4];
    UNROLL
    for (size_t group = 0; group < 4; group++) {
        const uint8_t *rows = block + 16 * group * width;
        UNROLL
        for (size_t half = 0; half < 2; half++) {
            if (width == SHORT_BYTES) {
                quads[half][group] = gather(rows, narrow_quads[half]);
                quads[2 + half][group] = _mm512_setzero_si512();
            } else {
                vector first = gather(rows, wide_quads[half]);
                vector second = gather(rows + STRETCH, wide_quads[half]);
                quads[2 * half][group] = _mm512_shuffle_i64x2(first, second, 0x44);
                quads[2 * half + 1][group] = _mm512_shuffle_i64x2(first, second, 0xEE);
            }
        }
    }
    UNROLL
    for (size_t i = 0; i < 4; i++) {
        vector front01 = _mm512_unpacklo_epi32(quads[i][0], quads[i][1]);
        vector front23 = _mm512_unpacklo_epi32(quads[i][2], quads[i][3]);
        vector back01 = _mm512_unpackhi_epi32(quads[i][0], quads[i][1]);
        vector back23 = _mm512_unpackhi_epi32(quads[i][2], quads[i][3]);
        columns[4 * i] = _mm512_unpacklo_epi64(front01, front23);
        columns[4 * i + 1] = _mm512_unpackhi_epi64(front01, front23);
        columns[4 * i + 2] = _mm512_unpacklo_epi64(back01, back23);
        columns[4 * i + 3] = _mm512_unpackhi_epi64(back01, back23);
    }
}

/* Four columns, highest byte first, become 64 words. */
AVX512 INLINE void store_words(uint32_t *out, vector top, const vector rest[3])
{
    vector low0 = _mm512_unpacklo_epi8(rest[2], rest[1]);
    vector high0 = _mm512_unpacklo_epi8(rest[0], top);
    vector low1 = _mm512_unpackhi_epi8(rest[2], rest[1]);
    vector high1 = _mm512_unpackhi_epi8(rest[0], top);
    _mm512_storeu_si512(out, _mm512_unpacklo_epi16(low0, high0));
    _mm512_storeu_si512(out + 16, _mm512_unpackhi_epi16(low0, high0));
    _mm512_storeu_si512(out + 32, _mm512_unpacklo_epi16(low1, high1));
    _mm512_storeu_si512(out + 48, _mm512_unpackhi_epi16(low1, high1));
}

/* Divides columns `from` to `to` out, carrying what they leave in the next three. */
AVX512 INLINE void divide_columns(const vector columns[16], int from, int to, vector carry[3])
{
    UNROLL
    for (int i = from; i < to; i++) {
        vector lead = _mm512_xor_si512(columns[i], carry[0]);
        UNROLL
        for (int k = 0; k < FIELD_BYTES; k++) {
            vector step = _mm512_gf2p8affine_epi64_epi8(lead, load(step_matrices[k]), 0);
            carry[k] = k < 2 ? _mm512_xor_si512(carry[k + 1], step) : step;
        }
    }
}

AVX512 INLINE void divide_block(const uint8_t *block, size_t width, int bits, bool parity,
                                uint32_t *remainders, uint32_t *heads)
{
    const vector zero = _mm512_setzero_si512();
    vector columns[16], carry[3] = {zero, zero, zero}, result[3];
    transpose(block, width, columns);
    if (heads)
        store_words(heads, columns[0], columns + 1);

    divide_columns(columns, 0, 4, carry);
    UNROLL
    for (int k = 0; k < FIELD_BYTES; k++)
        result[k] = parity ? carry[k] : _mm512_xor_si512(carry[k], columns[4 + k]);
    if (bits != SHORT_BITS) {
        __mmask64 is_long = bits == LONG_BITS ? ~(__mmask64)0 : _mm512_movepi8_mask(columns[0]);
        divide_columns(columns, 4, 11, carry);
        UNROLL
        for (int k = 0; k < FIELD_BYTES; k++) {
            vector all = parity ? carry[k] : _mm512_xor_si512(carry[k], columns[11 + k]);
            result[k] = _mm512_mask_blend_epi8(is_long, result[k], all);
        }
    }
    store_words(remainders, zero, result);
}

#define KERNEL AVX512
#define NARROWER modescrc_avx2_kernel
#include "block_loop.h"

const modescrc_kernel modescrc_avx512_kernel = {
    "avx512", WITH_AVX512_GFNI,
    divide, modescrc_avx2_patch, modescrc_avx2_parse_hex,
    modescrc_avx2_parse_stream, RULE_LOOPS,
};

#endif

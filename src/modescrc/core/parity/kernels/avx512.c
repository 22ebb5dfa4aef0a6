/* AVX-512 with VBMI and GFNI: 64 frames at once, by the method of block_loop.h.
 *
 * vpermt2b does the first half of the transpose, and a step of the division is three 8x8 bit
 * matrices, which vgf2p8affineqb applies to a whole column each. */
#include "../rules.h"
#include "avx2.h"
#include "few_rows.h"

#ifdef HAVE_X86_KERNELS

#define KERNEL TARGET("avx2,avx512f,avx512bw,avx512vbmi,gfni")
#include "avx512_shared.h"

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

KERNEL INLINE vector load(const void *p) { return _mm512_loadu_si512(p); }

KERNEL INLINE vector gather(const uint8_t *stretch, const uint8_t places[64])
{
    return _mm512_permutex2var_epi8(load(stretch), load(places), load(stretch + STRETCH - 64));
}

KERNEL INLINE void load_quads(const uint8_t *sixteen, size_t width, bool at_end, vector quads[4][4],
                              size_t quarter)
{
    (void)at_end; /* no load passes the last row */
    UNROLL
    for (size_t half = 0; half < 2; half++) {
        if (width == SHORT_BYTES) {
            quads[half][quarter] = gather(sixteen, narrow_quads[half]);
            quads[2 + half][quarter] = every_byte(0);
        } else {
            vector first = gather(sixteen, wide_quads[half]);
            vector second = gather(sixteen + STRETCH, wide_quads[half]);
            quads[2 * half][quarter] = _mm512_shuffle_i64x2(first, second, 0x44);
            quads[2 * half + 1][quarter] = _mm512_shuffle_i64x2(first, second, 0xEE);
        }
    }
}

KERNEL INLINE void divide_step(vector rest[3], vector next)
{
    const vector lead = rest[0];
    UNROLL
    for (int k = 0; k < FIELD_BYTES; k++)
        rest[k] = exclusive_or(k < 2 ? rest[k + 1] : next,
                               _mm512_gf2p8affine_epi64_epi8(lead, load(step_matrices[k]), 0));
}

#include "block_loop.h"

const modescrc_kernel modescrc_avx512_kernel = {
    "avx512", WITH_AVX512_GFNI,
    divide, modescrc_avx2_patch, modescrc_avx2_parse_hex, modescrc_avx2_parse_stream,
    modescrc_avx2_parse_joined, RULE_LOOPS,
};

#endif

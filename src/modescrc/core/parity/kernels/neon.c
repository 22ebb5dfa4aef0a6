/* NEON: 16 frames at once, by the method of block_loop.h, with tbl for the nibble look-ups of
 * avx2.c. It uses only the base instructions, of 64-bit or 32-bit ARM: a Raspberry Pi 4 has no
 * crypto extension. */
#include "../../neon.h"
#include "../rules.h"
#include "few_rows.h"

#ifdef HAVE_NEON_KERNEL

#define KERNEL NEON_TARGET
#define NARROWER modescrc_table_kernel

typedef uint8x16_t vector;
enum { LANES = 16, FEWEST_ROWS = LANES, PREFETCH_BYTES = 0 };

KERNEL INLINE vector exclusive_or(vector a, vector b) { return veorq_u8(a, b); }
KERNEL INLINE vector every_byte(uint8_t value) { return vdupq_n_u8(value); }

/* Sixteen bytes from `row`, which has only `left` before its buffer ends, and nine before it. */
KERNEL INLINE vector load_row(const uint8_t *row, size_t left)
{
    if (left >= 16)
        return vld1q_u8(row);
    vector last = vld1q_u8(row + left - 16);
    return left == LONG_BYTES ? vextq_u8(last, last, 2) : vextq_u8(last, last, 9);
}

KERNEL INLINE void load_quads(const uint8_t *four, size_t width, bool at_end, vector quads[4][4],
                              size_t quarter)
{
    vector rows[4];
    UNROLL
    for (size_t i = 0; i < 4; i++)
        rows[i] = load_row(four + i * width, at_end ? (4 - i) * width : 16);
    NEON_ZIP(8, rows[0], rows[1]);
    NEON_ZIP(8, rows[2], rows[3]);
    NEON_ZIP(16, rows[0], rows[2]);
    NEON_ZIP(16, rows[1], rows[3]);
    quads[0][quarter] = rows[0], quads[1][quarter] = rows[2];
    quads[2][quarter] = rows[1], quads[3][quarter] = rows[3];
    if (width == LONG_BYTES) { /* or gcc loads all the rows first, and spills them */
        UNROLL
        for (size_t i = 0; i < 4; i++)
            KEEP_ORDER(quads[i][quarter]);
    }
}

KERNEL INLINE void to_columns(const vector quad[4], vector columns[4])
{
    vector a = quad[0], b = quad[1], c = quad[2], d = quad[3];
    NEON_ZIP(32, a, b);
    NEON_ZIP(32, c, d);
    NEON_ZIP_HALVES(a, c);
    NEON_ZIP_HALVES(b, d);
    columns[0] = a, columns[1] = c, columns[2] = b, columns[3] = d;
}

KERNEL INLINE void divide_step(vector rest[3], vector next)
{
    vector low = vandq_u8(rest[0], every_byte(0x0F)), high = vshrq_n_u8(rest[0], 4);
    UNROLL
    for (int k = 0; k < FIELD_BYTES; k++) {
        rest[k] = veorq_u8(veorq_u8(k < 2 ? rest[k + 1] : next,
                                    neon_look_up(vld1q_u8(modescrc_nibble_steps[k][0]), low)),
                           neon_look_up(vld1q_u8(modescrc_nibble_steps[k][1]), high));
        KEEP_ORDER(rest[k]); /* or gcc runs out of registers */
    }
}

KERNEL INLINE vector if_long(vector firsts, vector all_long, vector yes, vector no)
{
    return vbslq_u8(vcgeq_u8(firsts, veorq_u8(all_long, every_byte(0x80))), yes, no);
}

KERNEL INLINE void store_words(uint32_t *out, size_t count, vector top, const vector rest[3])
{
    uint8x16x4_t bytes = {{rest[2], rest[1], rest[0], top}};
    (void)count; /* always LANES here */
    vst4q_u8((uint8_t *)out, bytes);
}

#include "block_loop.h"

KERNEL INLINE vector look_up_in_two(uint8x16x2_t table, vector indexes)
{
#ifdef NEON_IS_32_BIT
    const uint8x8x4_t halves = {{vget_low_u8(table.val[0]), vget_high_u8(table.val[0]),
                                 vget_low_u8(table.val[1]), vget_high_u8(table.val[1])}};
    return vcombine_u8(vtbl4_u8(halves, vget_low_u8(indexes)),
                       vtbl4_u8(halves, vget_high_u8(indexes)));
#else
    return vqtbl2q_u8(table, indexes);
#endif
}

/* Four rows are covered by 16-byte windows, the last of which steps back to fit. One look-up
 * in two registers, of the long and of the short frames' changes, gives a window its flips. */
KERNEL INLINE void patch_rows(packed_rows rows, size_t width, const uint32_t *changes, uint8_t *out)
{
    const size_t whole = rows.count & ~(size_t)3, count = (4 * width + 15) / 16;
    vector places[4], windows[4];
    UNROLL
    for (size_t k = 0; k < count; k++) {
        size_t start = smaller(16 * k, 4 * width - 16);
        vector in_second = vaddq_u8(vld1q_u8(modescrc_short_places + start), every_byte(16));
        places[k] = width == SHORT_BYTES
                        ? vld1q_u8(modescrc_narrow_places + start)
                        : vminq_u8(vld1q_u8(modescrc_long_places + start), in_second);
    }
    const uint8_t *from = rows.data;
    uint8_t *to = out;
    for (size_t i = 0; i < whole; i += 4, from += 4 * width, to += 4 * width) {
        vector four = vreinterpretq_u8_u32(vld1q_u32(changes + i));
        vector is_long = vreinterpretq_u8_s32(vshrq_n_s32(vreinterpretq_s32_u8(four), 31));
        uint8x16x2_t by_length = {{vandq_u8(four, is_long), vbicq_u8(four, is_long)}};
        UNROLL
        for (size_t k = 0; k < count; k++)
            windows[k] = veorq_u8(vld1q_u8(from + smaller(16 * k, 4 * width - 16)),
                                  width == SHORT_BYTES ? neon_look_up(four, places[k])
                                                       : look_up_in_two(by_length, places[k]));
        UNROLL
        for (size_t k = 0; k < count; k++)
            vst1q_u8(to + smaller(16 * k, 4 * width - 16), windows[k]);
    }
    patch_singly(rows.data, width, whole, rows.count, changes, out);
}

KERNEL static void patch(packed_rows rows, const uint32_t *changes, uint8_t *out)
{
    if (rows.width == LONG_BYTES)
        patch_rows(rows, LONG_BYTES, changes, out);
    else
        patch_rows(rows, SHORT_BYTES, changes, out);
}

const modescrc_kernel modescrc_neon_kernel = {
    "neon", WITH_NEON,
    divide, patch, modescrc_neon_parse_hex, modescrc_neon_parse_stream, modescrc_neon_parse_joined,
    RULE_LOOPS,
};

#endif

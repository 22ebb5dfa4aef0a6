/* NEON: long division of 16 frames at once.
 *
 * The method is that of avx2.c, with tbl for the nibble look-ups. It uses only the
 * base AArch64 instruction set: a Raspberry Pi 4 has no crypto extension.
 */
#include "../rules.h"

#ifdef HAVE_NEON_KERNEL
#include <arm_neon.h>

typedef uint8x16_t vector;
enum { LANES = 16, PREFETCH_BYTES = 0 };

/* A 16-byte load from one of a block's last rows would pass the block's end. */
INLINE vector load_row(const uint8_t *block, size_t width, size_t row)
{
    if (row * width + 16 <= LANES * width)
        return vld1q_u8(block + row * width);
    vector last = vld1q_u8(block + LANES * width - 16);
    if (width == LONG_BYTES || row == LANES - 2)
        return vextq_u8(last, last, 2);
    return vextq_u8(last, last, 9);
}

/* Interleaving row i with row i + 8, four times over, is a transpose. */
INLINE void transpose(const uint8_t *block, size_t width, vector columns[16])
{
    UNROLL
    for (size_t row = 0; row < LANES; row++)
        columns[row] = load_row(block, width, row);
    UNROLL
    for (int round = 0; round < 4; round++) {
        vector zipped[16];
        UNROLL
        for (int i = 0; i < 8; i++) {
            zipped[2 * i] = vzip1q_u8(columns[i], columns[i + 8]);
            zipped[2 * i + 1] = vzip2q_u8(columns[i], columns[i + 8]);
        }
        UNROLL
        for (int i = 0; i < 16; i++)
            columns[i] = zipped[i];
    }
}

/* Four columns, highest byte first, become 16 words. */
INLINE void store_words(uint32_t *out, vector top, const vector rest[3])
{
    uint8x16x4_t bytes = {{rest[2], rest[1], rest[0], top}};
    vst4q_u8((uint8_t *)out, bytes);
}

/* Divides columns `from` to `to` out, carrying what they leave in the next three. */
INLINE void divide_columns(const vector columns[16], int from, int to, vector carry[3])
{
    UNROLL
    for (int i = from; i < to; i++) {
        vector lead = veorq_u8(columns[i], carry[0]);
        vector low = vandq_u8(lead, vdupq_n_u8(0x0F)), high = vshrq_n_u8(lead, 4);
        UNROLL
        for (int k = 0; k < FIELD_BYTES; k++) {
            vector step = veorq_u8(vqtbl1q_u8(vld1q_u8(modescrc_nibble_steps[k][0]), low),
                                   vqtbl1q_u8(vld1q_u8(modescrc_nibble_steps[k][1]), high));
            carry[k] = k < 2 ? veorq_u8(carry[k + 1], step) : step;
        }
    }
}

INLINE void divide_block(const uint8_t *block, size_t width, int bits, bool parity,
                         uint32_t *remainders, uint32_t *heads)
{
    const vector zero = vdupq_n_u8(0);
    vector columns[16], carry[3] = {zero, zero, zero}, result[3];
    transpose(block, width, columns);
    if (heads)
        store_words(heads, columns[0], columns + 1);

    divide_columns(columns, 0, 4, carry);
    UNROLL
    for (int k = 0; k < FIELD_BYTES; k++)
        result[k] = parity ? carry[k] : veorq_u8(carry[k], columns[4 + k]);
    if (bits != SHORT_BITS) {
        vector is_long = vcgeq_u8(columns[0], vdupq_n_u8(bits == LONG_BITS ? 0 : 0x80));
        divide_columns(columns, 4, 11, carry);
        UNROLL
        for (int k = 0; k < FIELD_BYTES; k++)
            result[k] = vbslq_u8(is_long, parity ? carry[k] : veorq_u8(carry[k], columns[11 + k]),
                                 result[k]);
    }
    store_words(remainders, zero, result);
}

#define KERNEL
#define NARROWER modescrc_table_kernel
#include "block_loop.h"

/* Four rows are covered by 16-byte windows, the last of which steps back to fit. */
INLINE void patch_four(const uint8_t *rows, size_t width, const uint32_t *changes, uint8_t *out)
{
    const size_t count = (4 * width + 15) / 16;
    vector four = vreinterpretq_u8_u32(vld1q_u32(changes)), windows[4];
    vector is_long = vreinterpretq_u8_s32(vshrq_n_s32(vreinterpretq_s32_u8(four), 31));
    vector longs = vandq_u8(four, is_long), shorts = veorq_u8(four, longs);
    UNROLL
    for (size_t k = 0; k < count; k++) {
        size_t start = smaller(16 * k, 4 * width - 16);
        vector flips =
            width == SHORT_BYTES
                ? vqtbl1q_u8(four, vld1q_u8(modescrc_narrow_places + start))
                : vorrq_u8(vqtbl1q_u8(longs, vld1q_u8(modescrc_long_places + start)),
                           vqtbl1q_u8(shorts, vld1q_u8(modescrc_short_places + start)));
        windows[k] = veorq_u8(vld1q_u8(rows + start), flips);
    }
    UNROLL
    for (size_t k = 0; k < count; k++)
        vst1q_u8(out + smaller(16 * k, 4 * width - 16), windows[k]);
}

static void patch(packed_rows rows, const uint32_t *changes, uint8_t *out)
{
    size_t whole = rows.count & ~(size_t)3;
    for (size_t i = 0; i < whole; i += 4) {
        if (rows.width == LONG_BYTES)
            patch_four(rows.data + i * LONG_BYTES, LONG_BYTES, changes + i, out + i * LONG_BYTES);
        else
            patch_four(rows.data + i * SHORT_BYTES, SHORT_BYTES, changes + i,
                       out + i * SHORT_BYTES);
    }
    modescrc_table_patch(rows_after(rows, whole), changes + whole, out + whole * rows.width);
}

/* Each character's value as a hex digit, or more than 15. */
INLINE vector digit_values(vector characters)
{
    vector digits = vsubq_u8(characters, vdupq_n_u8('0'));
    vector letters = vqaddq_u8(vsubq_u8(vorrq_u8(characters, vdupq_n_u8(0x20)), vdupq_n_u8('a')),
                               vdupq_n_u8(10));
    return vbslq_u8(vcltq_u8(digits, vdupq_n_u8(10)), digits, letters);
}

static size_t parse_hex(const uint8_t *const *texts, const uint8_t *is_long, size_t count,
                        uint8_t *rows)
{
    /* By length: where the bytes are, once the two lead characters' byte is dropped. */
    static const uint8_t places[2][16] = {
        {1, 2, 3, 4, 5, 6, 7, 99, 99, 99, 99, 99, 99, 99, 99, 99},
        {1, 2, 3, 4, 5, 6, 7, 9, 10, 11, 12, 13, 14, 15, 99, 99}};
    size_t i = 0;
    /* A store runs two bytes into the next row, so one must follow. */
    for (; i + 1 < count; i++) {
        const uint8_t *text = texts[i] - HEX_LEAD;
        vector front = vld1q_u8(text), back = vld1q_u8(text + 14 * is_long[i]);
        vector order = vld1q_u8(places[is_long[i]]);
        vector high = digit_values(vqtbl1q_u8(vuzp1q_u8(front, back), order));
        vector low = digit_values(vqtbl1q_u8(vuzp2q_u8(front, back), order));
        vector used = vcltq_u8(order, vdupq_n_u8(16));
        bool cut_off = !is_long[i] & (texts[i][0] >= '8');
        if (UNLIKELY((vmaxvq_u8(vandq_u8(vorrq_u8(high, low), used)) > 15) | cut_off))
            break;
        vst1q_u8(rows + i * LONG_BYTES, vandq_u8(vorrq_u8(vshlq_n_u8(high, 4), low), used));
    }
    return i + modescrc_table_parse_hex(texts + i, is_long + i, count - i, rows + i * LONG_BYTES);
}

static bool parse_stream(const uint8_t *text, size_t bytes, uint8_t *out)
{
    if (bytes < sizeof(vector))
        return modescrc_table_kernel.parse_stream(text, bytes, out);
    for (size_t next = 0; next < bytes; next += sizeof(vector)) {
        size_t i = smaller(next, bytes - sizeof(vector)); /* the last step goes back to fit */
        vector front = vld1q_u8(text + 2 * i), back = vld1q_u8(text + 2 * i + sizeof(vector));
        vector high = digit_values(vuzp1q_u8(front, back));
        vector low = digit_values(vuzp2q_u8(front, back));
        if (UNLIKELY(vmaxvq_u8(vorrq_u8(high, low)) > 15))
            return false;
        vst1q_u8(out + i, vorrq_u8(vshlq_n_u8(high, 4), low));
    }
    return true;
}

const modescrc_kernel modescrc_neon_kernel = {
    "neon", WITH_NEON,
    divide, patch, parse_hex, parse_stream, RULE_LOOPS,
};

#endif

/* AVX2: 32 frames at once, by the method of block_loop.h. A step of the division looks up
 * what each nibble of the leading column leaves, with vpshufb. */
#include "../rules.h"
#include "avx2.h"
#include "few_rows.h"

#ifdef HAVE_X86_KERNELS

#define KERNEL WITH_YMM
#define NARROWER modescrc_table_kernel

typedef __m256i vector;
enum { LANES = 32, FEWEST_ROWS = 8, PREFETCH_BYTES = X86_PREFETCH_BYTES };

KERNEL INLINE vector exclusive_or(vector a, vector b) { return _mm256_xor_si256(a, b); }
KERNEL INLINE vector every_byte(uint8_t value) { return _mm256_set1_epi8((char)value); }

/* load_row_of() in both lanes, with no shuffle across them. */
KERNEL INLINE vector load_last_row(const uint8_t *row, size_t left)
{
    return left == LONG_BYTES ? _mm256_srli_si256(load_in_both_lanes(row - 2), 2)
                              : _mm256_srli_si256(load_in_both_lanes(row - 9), 9);
}

/* Each round interleaves pairs, and so doubles the run of bytes that share a position.
 * Rows go to lanes in the order that store_words() undoes with no further shuffle. */
KERNEL INLINE void load_quads(const uint8_t *eight, size_t width, bool at_end, vector quads[4][4],
                              size_t quarter)
{
    vector rows[4];
    UNROLL
    for (size_t i = 0; i < 4; i++) {
        const uint8_t *low = eight + i * width, *high = low + 4 * width;
        size_t left = (4 - i) * width;
        if (at_end && left < 16)
            rows[i] = _mm256_blend_epi32(load_in_both_lanes(low), load_last_row(high, left), 0xF0);
        else
            rows[i] = load_two_lanes(low, high);
    }
    vector front01 = _mm256_unpacklo_epi8(rows[0], rows[1]);
    vector front23 = _mm256_unpacklo_epi8(rows[2], rows[3]);
    vector back01 = _mm256_unpackhi_epi8(rows[0], rows[1]);
    vector back23 = _mm256_unpackhi_epi8(rows[2], rows[3]);
    quads[0][quarter] = _mm256_unpacklo_epi16(front01, front23);
    quads[1][quarter] = _mm256_unpackhi_epi16(front01, front23);
    quads[2][quarter] = _mm256_unpacklo_epi16(back01, back23);
    quads[3][quarter] = _mm256_unpackhi_epi16(back01, back23);
}

KERNEL INLINE void to_columns(const vector quad[4], vector columns[4])
{
    vector front01 = _mm256_unpacklo_epi32(quad[0], quad[1]);
    vector front23 = _mm256_unpacklo_epi32(quad[2], quad[3]);
    vector back01 = _mm256_unpackhi_epi32(quad[0], quad[1]);
    vector back23 = _mm256_unpackhi_epi32(quad[2], quad[3]);
    columns[0] = _mm256_unpacklo_epi64(front01, front23);
    columns[1] = _mm256_unpackhi_epi64(front01, front23);
    columns[2] = _mm256_unpacklo_epi64(back01, back23);
    columns[3] = _mm256_unpackhi_epi64(back01, back23);
}

KERNEL INLINE void divide_step(vector rest[3], vector next)
{
    vector low = _mm256_and_si256(rest[0], every_byte(0x0F));
    vector high = _mm256_and_si256(_mm256_srli_epi16(rest[0], 4), every_byte(0x0F));
    UNROLL
    for (int k = 0; k < FIELD_BYTES; k++) {
        vector sum =
            exclusive_or(k < 2 ? rest[k + 1] : next,
                         _mm256_shuffle_epi8(load_in_both_lanes(modescrc_nibble_steps[k][0]), low));
        KEEP_ORDER(sum); /* the high nibble is ready last, so it must be added last */
        rest[k] = exclusive_or(
            sum, _mm256_shuffle_epi8(load_in_both_lanes(modescrc_nibble_steps[k][1]), high));
        KEEP_ORDER(rest[k]);
    }
}

KERNEL INLINE vector if_long(vector firsts, vector all_long, vector yes, vector no)
{
    return _mm256_blendv_epi8(no, yes, _mm256_or_si256(firsts, all_long));
}

KERNEL INLINE void store_words(uint32_t *out, size_t count, vector top, const vector rest[3])
{
    vector low0 = _mm256_unpacklo_epi8(rest[2], rest[1]);
    vector high0 = _mm256_unpacklo_epi8(rest[0], top);
    vector low1 = _mm256_unpackhi_epi8(rest[2], rest[1]);
    vector high1 = _mm256_unpackhi_epi8(rest[0], top);
    store_ymm(out, _mm256_unpacklo_epi16(low0, high0));
    store_ymm(out + quarter_start(1, LANES, count), _mm256_unpackhi_epi16(low0, high0));
    store_ymm(out + quarter_start(2, LANES, count), _mm256_unpacklo_epi16(low1, high1));
    store_ymm(out + quarter_start(3, LANES, count), _mm256_unpackhi_epi16(low1, high1));
}

#include "block_loop.h"

/* Four rows are covered by two windows that overlap each other but no other row, so
 * that working in place never loads what was just stored. */
KERNEL INLINE void patch_wide(const uint8_t *rows, const uint32_t *changes, uint8_t *out)
{
    const size_t starts[2] = {0, 4 * LONG_BYTES - 32};
    vector four = load_in_both_lanes(changes), windows[2];
    vector longs = _mm256_and_si256(four, _mm256_srai_epi32(four, 31));
    vector shorts = exclusive_or(four, longs);
    UNROLL
    for (int k = 0; k < 2; k++) {
        vector in_long = _mm256_shuffle_epi8(longs, load_ymm(modescrc_long_places + starts[k]));
        vector in_short = _mm256_shuffle_epi8(shorts, load_ymm(modescrc_short_places + starts[k]));
        windows[k] = exclusive_or(load_ymm(rows + starts[k]), _mm256_or_si256(in_long, in_short));
    }
    store_ymm(out + starts[0], windows[0]);
    store_ymm(out + starts[1], windows[1]);
}

KERNEL INLINE void patch_narrow(const uint8_t *rows, const uint32_t *changes, uint8_t *out)
{
    const size_t second = 4 * SHORT_BYTES - 16;
    vector places = load_two_lanes(modescrc_narrow_places, modescrc_narrow_places + second);
    vector windows = exclusive_or(load_two_lanes(rows, rows + second),
                                  _mm256_shuffle_epi8(load_in_both_lanes(changes), places));
    store_xmm(out, _mm256_castsi256_si128(windows));
    store_xmm(out + second, _mm256_extracti128_si256(windows, 1));
}

KERNEL void modescrc_avx2_patch(packed_rows rows, const uint32_t *changes, uint8_t *out)
{
    size_t whole = rows.count & ~(size_t)3;
    if (rows.width == LONG_BYTES) {
        for (size_t i = 0; i < whole; i += 4)
            patch_wide(rows.data + i * LONG_BYTES, changes + i, out + i * LONG_BYTES);
        patch_singly(rows.data, LONG_BYTES, whole, rows.count, changes, out);
    } else {
        for (size_t i = 0; i < whole; i += 4)
            patch_narrow(rows.data + i * SHORT_BYTES, changes + i, out + i * SHORT_BYTES);
        patch_singly(rows.data, SHORT_BYTES, whole, rows.count, changes, out);
    }
}

const modescrc_kernel modescrc_avx2_kernel = {
    "avx2", WITH_AVX2,
    divide, modescrc_avx2_patch, modescrc_avx2_parse_hex, modescrc_avx2_parse_stream,
    modescrc_avx2_parse_joined, RULE_LOOPS,
};

#endif

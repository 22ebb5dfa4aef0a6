/* AVX2: long division of 32 frames at once.
 *
 * A transpose turns 32 rows into 14 columns, each holding one byte position of
 * every frame. Long division then goes as on paper, a byte a step: the leading
 * column leaves a remainder in the three after it, looked up by nibble with vpshufb.
 * After 4 steps, columns 4-6 hold the syndromes of the short frames; after 11,
 * columns 11-13 hold those of the long ones. A blend by first bit picks between them.
 */
#include "../rules.h"

#ifdef HAVE_X86_KERNELS
#include <immintrin.h>

#define AVX2 TARGET("avx2")
#if defined(__GNUC__) && !defined(MODESCRC_EMULATE)
#define KEEP_ORDER(value) __asm__("" : "+x"(value)) /* the compiler may not regroup across it */
#else
#define KEEP_ORDER(value) ((void)0)
#endif

typedef __m256i vector;
enum { LANES = 32, PREFETCH_BYTES = 2048 };

AVX2 INLINE __m128i load16(const void *p) { return _mm_loadu_si128((const __m128i *)p); }
AVX2 INLINE vector load32(const void *p) { return _mm256_loadu_si256((const vector *)p); }
AVX2 INLINE void store32(void *p, vector v) { _mm256_storeu_si256((vector *)p, v); }
AVX2 INLINE vector load_twice(const void *p) { return _mm256_broadcastsi128_si256(load16(p)); }

AVX2 INLINE vector join(__m128i low, __m128i high)
{
    return _mm256_inserti128_si256(_mm256_castsi128_si256(low), high, 1);
}

/* A 16-byte load from one of a block's last rows would pass the block's end. */
AVX2 INLINE __m128i load_row(const uint8_t *block, size_t width, size_t row)
{
    if (width == LONG_BYTES)
        return row < LANES - 1 ? load16(block + row * width)
                               : _mm_srli_si128(load16(block + row * width - 2), 2);
    return row < LANES - 1 ? _mm_loadl_epi64((const __m128i *)(block + row * width))
                           : _mm_srli_si128(load16(block + row * width - 9), 9);
}

/* The shuffle unit is the bottleneck, so one round of the transpose shifts and blends. */
AVX2 INLINE vector even_words(vector a, vector b)
{
    return _mm256_blend_epi32(a, _mm256_slli_epi64(b, 32), 0xAA);
}

AVX2 INLINE vector odd_words(vector a, vector b)
{
    return _mm256_blend_epi32(_mm256_srli_epi64(a, 32), b, 0xAA);
}

/* Each round interleaves pairs, and so doubles the run of bytes that share a position.
 * Rows go to lanes in the order that store_words() undoes with no further shuffle. */
AVX2 INLINE void transpose(const uint8_t *block, size_t width, vector columns[16])
{
    vector quads[4][4];
    UNROLL
    for (size_t group = 0; group < 4; group++) {
        vector rows[4];
        UNROLL
        for (size_t i = 0; i < 4; i++)
            rows[i] = join(load_row(block, width, 8 * group + i),
                           load_row(block, width, 8 * group + i + 4));
        vector front01 = _mm256_unpacklo_epi8(rows[0], rows[1]);
        vector front23 = _mm256_unpacklo_epi8(rows[2], rows[3]);
        vector back01 = _mm256_unpackhi_epi8(rows[0], rows[1]);
        vector back23 = _mm256_unpackhi_epi8(rows[2], rows[3]);
        quads[0][group] = _mm256_unpacklo_epi16(front01, front23);
        quads[1][group] = _mm256_unpackhi_epi16(front01, front23);
        quads[2][group] = _mm256_unpacklo_epi16(back01, back23);
        quads[3][group] = _mm256_unpackhi_epi16(back01, back23);
    }
    UNROLL
    for (size_t i = 0; i < 4; i++) {
        const vector *quad = quads[i];
        vector even01 = even_words(quad[0], quad[1]), even23 = even_words(quad[2], quad[3]);
        vector odd01 = odd_words(quad[0], quad[1]), odd23 = odd_words(quad[2], quad[3]);
        columns[4 * i] = _mm256_unpacklo_epi64(even01, even23);
        columns[4 * i + 1] = _mm256_unpacklo_epi64(odd01, odd23);
        columns[4 * i + 2] = _mm256_unpackhi_epi64(even01, even23);
        columns[4 * i + 3] = _mm256_unpackhi_epi64(odd01, odd23);
    }
}

/* Four columns, highest byte first, become 32 words. */
AVX2 INLINE void store_words(uint32_t *out, vector top, const vector rest[3])
{
    vector low0 = _mm256_unpacklo_epi8(rest[2], rest[1]);
    vector high0 = _mm256_unpacklo_epi8(rest[0], top);
    vector low1 = _mm256_unpackhi_epi8(rest[2], rest[1]);
    vector high1 = _mm256_unpackhi_epi8(rest[0], top);
    store32(out, _mm256_unpacklo_epi16(low0, high0));
    store32(out + 8, _mm256_unpackhi_epi16(low0, high0));
    store32(out + 16, _mm256_unpacklo_epi16(low1, high1));
    store32(out + 24, _mm256_unpackhi_epi16(low1, high1));
}

/* Divides columns `from` to `to` out. `rest` is the next three columns of what remains. */
AVX2 INLINE void divide_columns(const vector columns[16], int from, int to, vector rest[3])
{
    const vector nibble = _mm256_set1_epi8(0x0F);
    UNROLL
    for (int i = from; i < to; i++) {
        vector low = _mm256_and_si256(rest[0], nibble);
        vector high = _mm256_and_si256(_mm256_srli_epi16(rest[0], 4), nibble);
        UNROLL
        for (int k = 0; k < FIELD_BYTES; k++) {
            vector sum = _mm256_xor_si256(
                k < 2 ? rest[k + 1] : columns[i + 3],
                _mm256_shuffle_epi8(load_twice(modescrc_nibble_steps[k][0]), low));
            KEEP_ORDER(sum); /* the high nibble is ready last, so it must be added last */
            rest[k] = _mm256_xor_si256(
                sum, _mm256_shuffle_epi8(load_twice(modescrc_nibble_steps[k][1]), high));
        }
    }
}

AVX2 INLINE void divide_block(const uint8_t *block, size_t width, int bits, bool parity,
                              uint32_t *remainders, uint32_t *heads)
{
    vector columns[16], result[3];
    transpose(block, width, columns);
    if (heads)
        store_words(heads, columns[0], columns + 1);

    vector rest[3] = {columns[0], columns[1], columns[2]};
    divide_columns(columns, 0, 4, rest);
    UNROLL
    for (int k = 0; k < FIELD_BYTES; k++)
        result[k] = parity ? _mm256_xor_si256(rest[k], columns[4 + k]) : rest[k];
    if (bits != SHORT_BITS) {
        divide_columns(columns, 4, 11, rest);
        UNROLL
        for (int k = 0; k < FIELD_BYTES; k++) {
            vector all = parity ? _mm256_xor_si256(rest[k], columns[11 + k]) : rest[k];
            result[k] = bits == LONG_BITS ? all : _mm256_blendv_epi8(result[k], all, columns[0]);
        }
    }
    store_words(remainders, _mm256_setzero_si256(), result);
}

#define KERNEL AVX2
#define NARROWER modescrc_table_kernel
#include "block_loop.h"

/* Four rows are covered by two windows that overlap each other but no other row, so
 * that working in place never loads what was just stored. */
AVX2 INLINE void patch_wide(const uint8_t *rows, const uint32_t *changes, uint8_t *out)
{
    const size_t starts[2] = {0, 4 * LONG_BYTES - 32};
    vector four = load_twice(changes), windows[2];
    vector longs = _mm256_and_si256(four, _mm256_srai_epi32(four, 31));
    vector shorts = _mm256_xor_si256(four, longs);
    UNROLL
    for (int k = 0; k < 2; k++) {
        vector in_long = _mm256_shuffle_epi8(longs, load32(modescrc_long_places + starts[k]));
        vector in_short = _mm256_shuffle_epi8(shorts, load32(modescrc_short_places + starts[k]));
        windows[k] = _mm256_xor_si256(load32(rows + starts[k]), _mm256_or_si256(in_long, in_short));
    }
    store32(out + starts[0], windows[0]);
    store32(out + starts[1], windows[1]);
}

AVX2 INLINE void patch_narrow(const uint8_t *rows, const uint32_t *changes, uint8_t *out)
{
    const size_t second = 4 * SHORT_BYTES - 16;
    vector places = join(load16(modescrc_narrow_places), load16(modescrc_narrow_places + second));
    vector windows = _mm256_xor_si256(join(load16(rows), load16(rows + second)),
                                      _mm256_shuffle_epi8(load_twice(changes), places));
    _mm_storeu_si128((__m128i *)out, _mm256_castsi256_si128(windows));
    _mm_storeu_si128((__m128i *)(out + second), _mm256_extracti128_si256(windows, 1));
}

AVX2 void modescrc_avx2_patch(packed_rows rows, const uint32_t *changes, uint8_t *out)
{
    size_t whole = rows.count & ~(size_t)3;
    if (rows.width == LONG_BYTES)
        for (size_t i = 0; i < whole; i += 4)
            patch_wide(rows.data + i * LONG_BYTES, changes + i, out + i * LONG_BYTES);
    else
        for (size_t i = 0; i < whole; i += 4)
            patch_narrow(rows.data + i * SHORT_BYTES, changes + i, out + i * SHORT_BYTES);
    modescrc_table_patch(rows_after(rows, whole), changes + whole, out + whole * rows.width);
}

/* Each character's value as a hex digit, or more than 15. */
AVX2 INLINE vector digit_values(vector characters)
{
    /* Each reading gives its own digits their values, and every other character over 15. */
    vector nine_on_top = _mm256_add_epi8(characters, _mm256_set1_epi8((char)(0xFF - '9')));
    vector as_digit = _mm256_add_epi8(_mm256_subs_epu8(nine_on_top, _mm256_set1_epi8(6)),
                                      _mm256_set1_epi8(0x10));
    vector from_a = _mm256_sub_epi8(_mm256_or_si256(characters, _mm256_set1_epi8(0x20)),
                                    _mm256_set1_epi8('a'));
    return _mm256_min_epu8(as_digit, _mm256_adds_epu8(from_a, _mm256_set1_epi8(10)));
}

/* A lane takes the two lead bytes and 14 digits; a short text fills both lanes alike.
 * Gives a byte to each 16-bit word, and sets some bit of `faults` if the text is bad. */
AVX2 INLINE vector parse_text(const uint8_t *text, size_t is_long, vector *faults)
{
#define SIX(v) v, v, v, v, v, v
#define LIMITS(first) 0, 0, first, 0xF0, SIX(0xF0), SIX(0xF0)
#define WEIGHTS 0, 0, 16, 1, 16, 1, 16, 1, 16, 1, 16, 1, 16, 1, 16, 1
    /* By length: the bits that a digit's value must not have, and each digit's weight. */
    static const struct {
        _Alignas(32) uint8_t forbidden[32], weights[32];
    } forms[2] = {{{LIMITS(0xF8)}, {WEIGHTS}}, {{LIMITS(0xF0), LIMITS(0xF0)}, {WEIGHTS, WEIGHTS}}};

    vector characters = join(load16(text - HEX_LEAD), load16(text - HEX_LEAD + 14 * is_long));
    vector values = digit_values(characters);
    *faults = _mm256_and_si256(values, load32(forms[is_long].forbidden));
    return _mm256_maddubs_epi16(values, load32(forms[is_long].weights));
}

AVX2 size_t modescrc_avx2_parse_hex(const uint8_t *const *texts, const uint8_t *is_long,
                                    size_t count, uint8_t *rows)
{
    const vector close_gaps = _mm256_broadcastsi128_si256(
        _mm_setr_epi8(1, 2, 3, 4, 5, 6, 7, 9, 10, 11, 12, 13, 14, 15, -1, -1));
    size_t i = 0;
    /* A pair's store runs two bytes into the row after it, so one must follow. */
    for (; i + 2 < count; i += 2) {
        vector faults0, faults1;
        PREFETCH((uintptr_t)texts[i] + PREFETCH_BYTES); /* texts mostly lie in order */
        vector first = parse_text(texts[i], is_long[i], &faults0);
        vector second = parse_text(texts[i + 1], is_long[i + 1], &faults1);
        vector faults = _mm256_or_si256(faults0, faults1);
        if (UNLIKELY(!_mm256_testz_si256(faults, faults)))
            break;
        vector pair = _mm256_permute4x64_epi64(_mm256_packus_epi16(first, second), 0xD8);
        pair = _mm256_shuffle_epi8(pair, close_gaps);
        uint8_t *row = rows + i * LONG_BYTES;
        _mm_storeu_si128((__m128i *)row, _mm256_castsi256_si128(pair));
        _mm_storeu_si128((__m128i *)(row + LONG_BYTES), _mm256_extracti128_si256(pair, 1));
    }
    return i + modescrc_table_parse_hex(texts + i, is_long + i, count - i, rows + i * LONG_BYTES);
}

AVX2 bool modescrc_avx2_parse_stream(const uint8_t *text, size_t bytes, uint8_t *out)
{
    if (bytes < sizeof(vector))
        return modescrc_table_kernel.parse_stream(text, bytes, out);
    const vector weights = _mm256_set1_epi16(0x0110), over_15 = _mm256_set1_epi8((char)0xF0);
    for (size_t next = 0; next < bytes; next += sizeof(vector)) {
        size_t i = smaller(next, bytes - sizeof(vector)); /* the last step goes back to fit */
        PREFETCH((uintptr_t)text + 2 * i + PREFETCH_BYTES);
        vector front = digit_values(load32(text + 2 * i));
        vector back = digit_values(load32(text + 2 * i + sizeof(vector)));
        if (UNLIKELY(!_mm256_testz_si256(_mm256_or_si256(front, back), over_15)))
            return false;
        vector both = _mm256_packus_epi16(_mm256_maddubs_epi16(front, weights),
                                          _mm256_maddubs_epi16(back, weights));
        store32(out + i, _mm256_permute4x64_epi64(both, 0xD8));
    }
    return true;
}

const modescrc_kernel modescrc_avx2_kernel = {
    "avx2", WITH_AVX2,
    divide, modescrc_avx2_patch, modescrc_avx2_parse_hex,
    modescrc_avx2_parse_stream, RULE_LOOPS,
};

#endif

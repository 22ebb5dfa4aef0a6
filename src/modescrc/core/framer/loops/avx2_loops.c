/* AVX2: 32 offsets at once, and the eight phases of a microsecond at once. */
#include "loops.h"

#ifdef HAVE_X86_KERNELS
#include <immintrin.h>

#define YMM_CODE TARGET("avx2")
enum { YMM_BYTES = 32 };

YMM_CODE INLINE __m256i ymm_load(const void *from) { return _mm256_loadu_si256(from); }
YMM_CODE INLINE void ymm_store(void *to, __m256i value) { _mm256_storeu_si256(to, value); }

YMM_CODE INLINE __m256i ymm_look_up(const uint8_t table[16], __m256i nibbles)
{
    __m128i half = _mm_loadu_si128((const void *)table);
    return _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(half), nibbles);
}

YMM_CODE INLINE __m256i ymm_add_nibble(__m256i sum, int k, int plane, __m256i nibbles)
{
    sum = _mm256_xor_si256(sum, ymm_look_up(modescrc_nibble_syndromes[k][plane], nibbles));
    KEEP_ORDER(sum);
    return sum;
}

YMM_CODE INLINE __m256i ymm_is_zero(__m256i bytes)
{
    return _mm256_cmpeq_epi8(bytes, _mm256_setzero_si256());
}

YMM_CODE INLINE void ymm_store_mask(uint64_t *masks, size_t i, __m256i chosen)
{
    uint32_t mask = (uint32_t)_mm256_movemask_epi8(chosen);
    memcpy((uint8_t *)masks + i / 8, &mask, sizeof mask);
}

/* Fills the nibbles and the planes, for `count` short frames. */
YMM_CODE static void ymm_divide_short(offset_tile *tile, const uint8_t *bits, size_t count,
                                      size_t phases)
{
    const size_t apart =
        4 * phases, nibble_count = count + (PREAMBLE_BITS + SHORT_BITS - 4) * phases;
    bits -= PREAMBLE_BITS * phases;
    for (size_t i = 0; i < nibble_count + YMM_BYTES; i += YMM_BYTES) {
        __m256i nibble = ymm_load(bits + i);
        UNROLL
        for (size_t k = 1; k < 4; k++)
            nibble =
                _mm256_add_epi8(_mm256_add_epi8(nibble, nibble), ymm_load(bits + i + k * phases));
        ymm_store(tile->nibbles + i, nibble);
    }
    for (size_t i = 0; i < count; i += YMM_BYTES) {
        const uint8_t *nibbles = first_nibble(tile, phases) + i;
        __m256i sums[FIELD_BYTES];
        UNROLL
        for (int plane = 0; plane < FIELD_BYTES; plane++) {
            const uint8_t *field = nibbles + (size_t)(DATA_NIBBLES + 2 * plane) * apart;
            sums[plane] =
                _mm256_or_si256(_mm256_slli_epi16(ymm_load(field), 4), ymm_load(field + apart));
        }
        UNROLL
        for (int k = DATA_NIBBLES - 1; k >= 0; k--, nibbles += apart) {
            __m256i nibble = ymm_load(nibbles);
            UNROLL
            for (int plane = 0; plane < FIELD_BYTES; plane++)
                sums[plane] = ymm_add_nibble(sums[plane], k, plane, nibble);
        }
        UNROLL
        for (int plane = 0; plane < FIELD_BYTES; plane++)
            ymm_store(tile->planes[plane] + i, sums[plane]);
    }
}

/* The long syndromes' planes from `highest` down. */
YMM_CODE INLINE void ymm_extend(const offset_tile *tile, size_t i, size_t phases, int highest,
                                __m256i sums[FIELD_BYTES])
{
    const __m256i fifteen = _mm256_set1_epi8(15);
    UNROLL
    for (int plane = highest; plane < FIELD_BYTES; plane++)
        sums[plane] = ymm_load(tile->planes[plane] + i + SHORT_BITS * phases);
    UNROLL
    for (int byte = 0; byte < FIELD_BYTES; byte++) {
        __m256i bytes = ymm_load(tile->planes[FIELD_BYTES - 1 - byte] + i);
        __m256i low = _mm256_and_si256(bytes, fifteen);
        __m256i high = _mm256_and_si256(_mm256_srli_epi16(bytes, 4), fifteen);
        UNROLL
        for (int plane = highest, k = DATA_NIBBLES + 2 * byte; plane < FIELD_BYTES; plane++)
            sums[plane] =
                ymm_add_nibble(ymm_add_nibble(sums[plane], k, plane, low), k + 1, plane, high);
    }
}

YMM_CODE static void avx2_slide(offset_tile *tile, const uint8_t *bits, size_t count, int length,
                                uint32_t *syndromes)
{
    /* Unpacking works within halves of a vector, so deal the groups of four out first. */
    const __m256i dealt = _mm256_setr_epi32(0, 2, 4, 6, 1, 3, 5, 7), zero = _mm256_setzero_si256();
    ymm_divide_short(tile, bits, count + (size_t)(length - SHORT_BITS), 1);
    for (size_t i = 0; i < count; i += YMM_BYTES) {
        __m256i sums[FIELD_BYTES] = {ymm_load(tile->planes[0] + i), ymm_load(tile->planes[1] + i),
                                     ymm_load(tile->planes[2] + i)};
        if (length == LONG_BITS)
            ymm_extend(tile, i, 1, 0, sums);
        __m256i high = _mm256_permutevar8x32_epi32(sums[0], dealt);
        __m256i middle = _mm256_permutevar8x32_epi32(sums[1], dealt);
        __m256i low = _mm256_permutevar8x32_epi32(sums[2], dealt);
        __m256i lower = _mm256_unpacklo_epi8(low, middle), upper = _mm256_unpacklo_epi8(high, zero);
        ymm_store(syndromes + i, _mm256_unpacklo_epi16(lower, upper));
        ymm_store(syndromes + i + 8, _mm256_unpackhi_epi16(lower, upper));
        lower = _mm256_unpackhi_epi8(low, middle), upper = _mm256_unpackhi_epi8(high, zero);
        ymm_store(syndromes + i + 16, _mm256_unpacklo_epi16(lower, upper));
        ymm_store(syndromes + i + 24, _mm256_unpackhi_epi16(lower, upper));
    }
}

YMM_CODE static void avx2_screen(offset_tile *tile, const uint8_t *bits, size_t count,
                                 size_t phases, bool all_masks)
{
    const uint8_t (*tables)[16] = modescrc_format_tables;
    const __m256i zero = _mm256_setzero_si256();
    ymm_divide_short(tile, bits, count + SHORT_BITS * phases, phases);
    for (size_t i = 0; i < count; i += YMM_BYTES) {
        const uint8_t *nibbles = first_nibble(tile, phases) + i;
        __m256i of_long[FIELD_BYTES], first = ymm_load(nibbles);
        ymm_extend(tile, i, phases, 1, of_long);
        __m256i middle = ymm_load(tile->planes[1] + i), low = ymm_load(tile->planes[2] + i);
        __m256i kind = _mm256_and_si256(ymm_look_up(tables[CLASSES], first),
                                        ymm_look_up(tables[FIFTH_BIT],
                                                    ymm_load(nibbles + 4 * phases)));
        __m256i is_long = _mm256_cmpgt_epi8(first, _mm256_set1_epi8(7));
        __m256i announcing = _mm256_cmpgt_epi8(kind, _mm256_set1_epi8(FRAMED_CLASS));
        __m256i zeros = ymm_is_zero(_mm256_or_si256(
            _mm256_or_si256(_mm256_or_si256(middle, low), ymm_load(tile->planes[0] + i)),
            _mm256_or_si256(is_long, announcing)));
        __m256i wrong_format = _mm256_and_si256(
            _mm256_cmpeq_epi8(of_long[1], ymm_look_up(tables[DF17_ERROR_MIDDLE], first)),
            _mm256_cmpeq_epi8(of_long[2], ymm_look_up(tables[DF17_ERROR_LOW], first)));
        __m256i framed =
            _mm256_or_si256(_mm256_andnot_si256(zeros, _mm256_cmpgt_epi8(kind, zero)),
                            wrong_format);
        middle = _mm256_andnot_si256(wrong_format, _mm256_blendv_epi8(middle, of_long[1], is_long));
        low = _mm256_andnot_si256(wrong_format, _mm256_blendv_epi8(low, of_long[2], is_long));
        __m256i even = _mm256_unpacklo_epi8(low, middle), odd = _mm256_unpackhi_epi8(low, middle);
        ymm_store(tile->keys + i, _mm256_permute2x128_si256(even, odd, 0x20));
        ymm_store(tile->keys + i + 16, _mm256_permute2x128_si256(even, odd, 0x31));
        ymm_store_mask(tile->framed, i, framed);
        if (all_masks) {
            __m256i pulses = _mm256_and_si256(
                ymm_look_up(tables[PREAMBLE_START], ymm_load(tile->nibbles + i)),
                ymm_look_up(tables[FIFTH_BIT], ymm_load(tile->nibbles + i + 4 * phases)));
            ymm_store_mask(tile->announcing, i, announcing);
            ymm_store_mask(tile->preambled, i, _mm256_andnot_si256(ymm_is_zero(pulses), framed));
        }
    }
}

YMM_CODE INLINE __m256i ymm_add_tap(__m256i sum, const int16_t *sample, const int16_t *weights)
{
    int32_t both;
    memcpy(&both, sample, sizeof both);
    return _mm256_add_epi16(sum, _mm256_mulhrs_epi16(_mm256_set1_epi32(both), ymm_load(weights)));
}

YMM_CODE INLINE __m256i ymm_times(__m256i values, int16_t factor)
{
    return _mm256_mulhrs_epi16(values, _mm256_set1_epi16(factor));
}

YMM_CODE INLINE void ymm_filter(const sample_filter own, size_t taps, const int16_t *samples,
                                uint32_t position, size_t microseconds, int16_t *levels)
{
    const __m256i apart = _mm256_setr_epi8(0, 1, 4, 5, 8, 9, 12, 13, 2, 3, 6, 7, 10, 11, 14, 15,
                                           0, 1, 4, 5, 8, 9, 12, 13, 2, 3, 6, 7, 10, 11, 14, 15);
    for (; microseconds; microseconds -= 2, levels += 2 * SAMPLE_PHASES) {
        __m256i sums[2];
        UNROLL
        for (int k = 0; k < 2; k++, position += own.step) {
            const int16_t *weights = weights_at(&own, position);
            const int16_t *near = samples + 2 * (position >> POSITION_BITS);
            __m256i sum = _mm256_setzero_si256();
            UNROLL
            for (size_t tap = 0; tap < taps; tap++)
                sum = ymm_add_tap(sum, near + 2 * tap, weights + 2 * SAMPLE_PHASES * tap);
            sums[k] = _mm256_shuffle_epi8(_mm256_abs_epi16(sum), apart);
        }
        const __m256i i = _mm256_unpacklo_epi64(sums[0], sums[1]);
        const __m256i q = _mm256_unpackhi_epi64(sums[0], sums[1]);
        const __m256i larger = _mm256_max_epi16(i, q), lesser = _mm256_min_epi16(i, q);
        const __m256i level = _mm256_max_epi16(
            _mm256_add_epi16(larger, ymm_times(lesser, SHALLOW_SMALLER)),
            _mm256_add_epi16(ymm_times(larger, STEEP_LARGER), ymm_times(lesser, STEEP_SMALLER)));
        ymm_store(levels,
                  _mm256_permute4x64_epi64(_mm256_max_epi16(level, _mm256_setzero_si256()), 0xD8));
    }
}

YMM_CODE void modescrc_avx2_filter(const sample_filter *filter, const int16_t *samples,
                                   uint32_t position, size_t microseconds, int16_t *levels)
{
    if (filter->taps == USUAL_TAPS)
        ymm_filter(*filter, USUAL_TAPS, samples, position, microseconds, levels);
    else
        ymm_filter(*filter, filter->taps, samples, position, microseconds, levels);
}

const framer_loops modescrc_avx2_loops = {avx2_slide, avx2_screen, modescrc_avx2_filter};
#endif

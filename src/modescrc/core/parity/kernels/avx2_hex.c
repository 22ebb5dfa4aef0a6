/* AVX2: hex in, 32 characters at once. */
#include "avx2.h"
#include "joined_hex.h"

#ifdef HAVE_X86_KERNELS

/* Each character's value as a hex digit, or more than 15. */
WITH_YMM INLINE __m256i digit_values(__m256i characters)
{
    /* Each reading gives its own digits their values, and every other character over 15. */
    __m256i nine_on_top = _mm256_add_epi8(characters, _mm256_set1_epi8((char)(0xFF - '9')));
    __m256i as_digit = _mm256_add_epi8(_mm256_subs_epu8(nine_on_top, _mm256_set1_epi8(6)),
                                       _mm256_set1_epi8(0x10));
    __m256i from_a = _mm256_sub_epi8(_mm256_or_si256(characters, _mm256_set1_epi8(0x20)),
                                     _mm256_set1_epi8('a'));
    return _mm256_min_epu8(as_digit, _mm256_adds_epu8(from_a, _mm256_set1_epi8(10)));
}

/* A lane takes the two lead bytes and 14 digits; a short text fills both lanes alike.
 * Gives a byte to each 16-bit word, and sets some bit of `faults` if the text is bad. */
WITH_YMM INLINE __m256i parse_text(const uint8_t *text, size_t is_long, __m256i *faults)
{
#define SIX(v) v, v, v, v, v, v
#define LIMITS(first) 0, 0, first, 0xF0, SIX(0xF0), SIX(0xF0)
#define WEIGHTS 0, 0, 16, 1, 16, 1, 16, 1, 16, 1, 16, 1, 16, 1, 16, 1
    /* By length: the bits that a digit's value must not have, and each digit's weight. */
    static const struct {
        _Alignas(32) uint8_t forbidden[32], weights[32];
    } forms[2] = {{{LIMITS(0xF8)}, {WEIGHTS}}, {{LIMITS(0xF0), LIMITS(0xF0)}, {WEIGHTS, WEIGHTS}}};

    __m256i values = digit_values(load_two_lanes(text - HEX_LEAD, text - HEX_LEAD + 14 * is_long));
    *faults = _mm256_and_si256(values, load_ymm(forms[is_long].forbidden));
    return _mm256_maddubs_epi16(values, load_ymm(forms[is_long].weights));
}

WITH_YMM size_t modescrc_avx2_parse_hex(const uint8_t *const *texts, const uint8_t *is_long,
                                        size_t count, uint8_t *rows)
{
    const __m256i close_gaps = _mm256_broadcastsi128_si256(
        _mm_setr_epi8(1, 2, 3, 4, 5, 6, 7, 9, 10, 11, 12, 13, 14, 15, -1, -1));
    size_t i = 0;
    /* A pair's store runs two bytes into the row after it, so one must follow. */
    for (; i + 2 < count; i += 2) {
        __m256i faults0, faults1;
        PREFETCH((uintptr_t)texts[i] + X86_PREFETCH_BYTES); /* texts mostly lie in order */
        __m256i first = parse_text(texts[i], is_long[i], &faults0);
        __m256i second = parse_text(texts[i + 1], is_long[i + 1], &faults1);
        __m256i faults = _mm256_or_si256(faults0, faults1);
        if (UNLIKELY(!_mm256_testz_si256(faults, faults)))
            break;
        __m256i pair = _mm256_permute4x64_epi64(_mm256_packus_epi16(first, second), 0xD8);
        pair = _mm256_shuffle_epi8(pair, close_gaps);
        store_xmm(rows + i * LONG_BYTES, _mm256_castsi256_si128(pair));
        store_xmm(rows + (i + 1) * LONG_BYTES, _mm256_extracti128_si256(pair, 1));
    }
    for (; i < count; i++) {
        __m256i faults, words = parse_text(texts[i], is_long[i], &faults);
        if (UNLIKELY(!_mm256_testz_si256(faults, faults)))
            break;
        __m128i row = _mm_shuffle_epi8(
            _mm_packus_epi16(_mm256_castsi256_si128(words), _mm256_extracti128_si256(words, 1)),
            _mm256_castsi256_si128(close_gaps));
        _mm_storel_epi64((__m128i *)(rows + i * LONG_BYTES), row);
        _mm_storel_epi64((__m128i *)(rows + i * LONG_BYTES + 6), _mm_srli_si128(row, 6));
    }
    return i;
}

WITH_YMM INLINE bool any_over_15(__m256i values)
{
    return !_mm256_testz_si256(values, _mm256_set1_epi8((char)0xF0));
}

WITH_YMM INLINE __m256i pair_digits(__m256i front, __m256i back)
{
    const __m256i weights = _mm256_set1_epi16(0x0110);
    return _mm256_packus_epi16(_mm256_maddubs_epi16(front, weights),
                               _mm256_maddubs_epi16(back, weights));
}

/* Gives the digits' values, ORed. */
WITH_YMM INLINE __m256i parse_64(const uint8_t *text, uint8_t *out)
{
    PREFETCH((uintptr_t)text + X86_PREFETCH_BYTES);
    __m256i front = digit_values(load_ymm(text)), back = digit_values(load_ymm(text + 32));
    store_ymm(out, _mm256_permute4x64_epi64(pair_digits(front, back), 0xD8));
    return _mm256_or_si256(front, back);
}

/* The last step goes back to fit. */
WITH_YMM bool modescrc_avx2_parse_stream(const uint8_t *text, size_t bytes, uint8_t *out)
{
    if (bytes < 8)
        return modescrc_table_kernel.parse_stream(text, bytes, out);
    for (size_t next = 0; bytes < 32 && next < bytes; next += 16) {
        size_t i = smaller(next, bytes - 8), k = smaller(next + 8, bytes - 8);
        __m256i values = digit_values(load_two_lanes(text + 2 * i, text + 2 * k));
        if (UNLIKELY(any_over_15(values)))
            return false;
        __m256i both = pair_digits(values, values);
        _mm_storel_epi64((__m128i *)(out + i), _mm256_castsi256_si128(both));
        _mm_storel_epi64((__m128i *)(out + k), _mm256_extracti128_si256(both, 1));
    }
    if (bytes < 32)
        return true;
    size_t i = 0;
    for (; i + 64 <= bytes; i += 64) {
        __m256i front = parse_64(text + 2 * i, out + i);
        __m256i back = parse_64(text + 2 * i + 64, out + i + 32);
        if (UNLIKELY(any_over_15(_mm256_or_si256(front, back))))
            return false;
    }
    for (; i < bytes; i += 32) {
        const size_t start = smaller(i, bytes - 32);
        if (any_over_15(parse_64(text + 2 * start, out + start)))
            return false;
    }
    return true;
}

WITH_YMM bool modescrc_avx2_parse_joined(const uint8_t *text, size_t size, const uint32_t *sizes,
                                         size_t count, uint8_t *rows)
{
    return parse_joined_with(modescrc_avx2_parse_stream, text, size, sizes, count, rows);
}

#endif

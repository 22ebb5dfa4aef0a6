/* AVX-512BW: the method of loops.h on 64 offsets at once, with three-way XORs and with
 * comparisons that give masks. Samples use the AVX2 code, whose vector is one microsecond. */
#include "loops.h"

#ifdef HAVE_X86_KERNELS
#include <immintrin.h>

#define ZMM_CODE TARGET("avx2,avx512f,avx512bw")
enum { ZMM_BYTES = 64, ZMM_XOR_OF_THREE = 0x96 };

ZMM_CODE INLINE __m512i zmm_load(const void *from) { return _mm512_loadu_si512(from); }

ZMM_CODE INLINE __m512i zmm_look_up(const uint8_t table[16], __m512i nibbles)
{
    return _mm512_shuffle_epi8(_mm512_broadcast_i32x4(_mm_loadu_si128((const void *)table)),
                               nibbles);
}

/* Adds the byte whose low nibble has `k` more after it. */
ZMM_CODE INLINE __m512i zmm_add_byte(__m512i sum, int k, int plane, __m512i low, __m512i high)
{
    __m512i of_low = zmm_look_up(modescrc_nibble_syndromes[k][plane], low);
    __m512i of_high = zmm_look_up(modescrc_nibble_syndromes[k + 1][plane], high);
    return _mm512_ternarylogic_epi32(sum, of_low, of_high, ZMM_XOR_OF_THREE);
}

ZMM_CODE static void zmm_divide_short(offset_tile *tile, const uint8_t *bits, size_t count,
                                      size_t phases)
{
    const size_t apart =
        4 * phases, nibble_count = count + (PREAMBLE_BITS + SHORT_BITS - 4) * phases;
    bits -= PREAMBLE_BITS * phases;
    for (size_t i = 0; i < nibble_count + ZMM_BYTES; i += ZMM_BYTES) {
        __m512i nibble = zmm_load(bits + i);
        UNROLL
        for (size_t k = 1; k < 4; k++)
            nibble =
                _mm512_add_epi8(_mm512_add_epi8(nibble, nibble), zmm_load(bits + i + k * phases));
        _mm512_storeu_si512(tile->nibbles + i, nibble);
    }
    for (size_t i = 0; i < count; i += ZMM_BYTES) {
        const uint8_t *nibbles = first_nibble(tile, phases) + i;
        __m512i sums[FIELD_BYTES];
        UNROLL
        for (int plane = 0; plane < FIELD_BYTES; plane++) {
            const uint8_t *field = nibbles + (size_t)(DATA_NIBBLES + 2 * plane) * apart;
            sums[plane] =
                _mm512_or_si512(_mm512_slli_epi32(zmm_load(field), 4), zmm_load(field + apart));
        }
        UNROLL
        for (int k = DATA_NIBBLES - 2; k >= 0; k -= 2, nibbles += 2 * apart) {
            __m512i high = zmm_load(nibbles), low = zmm_load(nibbles + apart);
            UNROLL
            for (int plane = 0; plane < FIELD_BYTES; plane++)
                sums[plane] = zmm_add_byte(sums[plane], k, plane, low, high);
        }
        UNROLL
        for (int plane = 0; plane < FIELD_BYTES; plane++)
            _mm512_storeu_si512(tile->planes[plane] + i, sums[plane]);
    }
}

ZMM_CODE INLINE void zmm_extend(const offset_tile *tile, size_t i, size_t phases, int highest,
                                __m512i sums[FIELD_BYTES])
{
    const __m512i fifteen = _mm512_set1_epi8(15);
    UNROLL
    for (int plane = highest; plane < FIELD_BYTES; plane++)
        sums[plane] = zmm_load(tile->planes[plane] + i + SHORT_BITS * phases);
    UNROLL
    for (int byte = 0; byte < FIELD_BYTES; byte++) {
        __m512i bytes = zmm_load(tile->planes[FIELD_BYTES - 1 - byte] + i);
        __m512i low = _mm512_and_si512(bytes, fifteen);
        __m512i high = _mm512_and_si512(_mm512_srli_epi32(bytes, 4), fifteen);
        UNROLL
        for (int plane = highest; plane < FIELD_BYTES; plane++)
            sums[plane] = zmm_add_byte(sums[plane], DATA_NIBBLES + 2 * byte, plane, low, high);
    }
}

ZMM_CODE static void avx512_slide(offset_tile *tile, const uint8_t *bits, size_t count, int length,
                                  uint32_t *syndromes)
{
    /* Unpacking works within quarters of a vector, so deal the groups of four out first. */
    static const uint32_t dealt[16] = {0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15};
    const __m512i zero = _mm512_setzero_si512();
    zmm_divide_short(tile, bits, count + (size_t)(length - SHORT_BITS), 1);
    for (size_t i = 0; i < count; i += ZMM_BYTES) {
        __m512i sums[FIELD_BYTES] = {zmm_load(tile->planes[0] + i), zmm_load(tile->planes[1] + i),
                                     zmm_load(tile->planes[2] + i)};
        if (length == LONG_BITS)
            zmm_extend(tile, i, 1, 0, sums);
        __m512i high = _mm512_permutexvar_epi32(zmm_load(dealt), sums[0]);
        __m512i middle = _mm512_permutexvar_epi32(zmm_load(dealt), sums[1]);
        __m512i low = _mm512_permutexvar_epi32(zmm_load(dealt), sums[2]);
        __m512i lower = _mm512_unpacklo_epi8(low, middle), upper = _mm512_unpacklo_epi8(high, zero);
        _mm512_storeu_si512(syndromes + i, _mm512_unpacklo_epi16(lower, upper));
        _mm512_storeu_si512(syndromes + i + 16, _mm512_unpackhi_epi16(lower, upper));
        lower = _mm512_unpackhi_epi8(low, middle), upper = _mm512_unpackhi_epi8(high, zero);
        _mm512_storeu_si512(syndromes + i + 32, _mm512_unpacklo_epi16(lower, upper));
        _mm512_storeu_si512(syndromes + i + 48, _mm512_unpackhi_epi16(lower, upper));
    }
}

ZMM_CODE static void avx512_screen(offset_tile *tile, const uint8_t *bits, size_t count,
                                   size_t phases, bool all_masks)
{
    static const uint64_t dealt[8] = {0, 4, 1, 5, 2, 6, 3, 7};
    const uint8_t (*tables)[16] = modescrc_format_tables;
    zmm_divide_short(tile, bits, count + SHORT_BITS * phases, phases);
    for (size_t i = 0, word = 0; i < count; i += ZMM_BYTES, word++) {
        const uint8_t *nibbles = first_nibble(tile, phases) + i;
        __m512i of_long[FIELD_BYTES], first = zmm_load(nibbles);
        zmm_extend(tile, i, phases, 1, of_long);
        __m512i middle = zmm_load(tile->planes[1] + i), low = zmm_load(tile->planes[2] + i);
        __m512i any = _mm512_or_si512(_mm512_or_si512(middle, low), zmm_load(tile->planes[0] + i));
        __m512i kind = _mm512_and_si512(zmm_look_up(tables[CLASSES], first),
                                        zmm_look_up(tables[FIFTH_BIT],
                                                    zmm_load(nibbles + 4 * phases)));
        __mmask64 is_long = _mm512_test_epi8_mask(first, _mm512_set1_epi8(8));
        __mmask64 announcing = _mm512_test_epi8_mask(kind, _mm512_set1_epi8(ANNOUNCING_CLASS));
        __mmask64 not_zeros = _mm512_test_epi8_mask(any, any) | is_long | announcing;
        __mmask64 wrong_format =
            _mm512_cmpeq_epi8_mask(of_long[1], zmm_look_up(tables[DF17_ERROR_MIDDLE], first)) &
            _mm512_cmpeq_epi8_mask(of_long[2], zmm_look_up(tables[DF17_ERROR_LOW], first));
        __mmask64 framed = (_mm512_test_epi8_mask(kind, kind) & not_zeros) | wrong_format;
        middle = _mm512_maskz_mov_epi8(~wrong_format,
                                       _mm512_mask_mov_epi8(middle, is_long, of_long[1]));
        low = _mm512_maskz_mov_epi8(~wrong_format, _mm512_mask_mov_epi8(low, is_long, of_long[2]));
        middle = _mm512_permutexvar_epi64(zmm_load(dealt), middle);
        low = _mm512_permutexvar_epi64(zmm_load(dealt), low);
        _mm512_storeu_si512(tile->keys + i, _mm512_unpacklo_epi8(low, middle));
        _mm512_storeu_si512(tile->keys + i + 32, _mm512_unpackhi_epi8(low, middle));
        tile->framed[word] = framed;
        if (all_masks) {
            __mmask64 pulses = _mm512_test_epi8_mask(
                zmm_look_up(tables[PREAMBLE_START], zmm_load(tile->nibbles + i)),
                zmm_look_up(tables[FIFTH_BIT], zmm_load(tile->nibbles + i + 4 * phases)));
            tile->announcing[word] = announcing;
            tile->preambled[word] = pulses & framed;
        }
    }
}

const framer_loops modescrc_avx512_loops = {avx512_slide, avx512_screen, modescrc_avx2_filter};
#endif

/* What the two AVX-512 kernels have in common. Like block_loop.h, each compiles its own copy.
 * Both leave few rows, patching and hex to the AVX2 code. */

#define NARROWER modescrc_avx2_kernel

typedef __m512i vector;
enum { LANES = 64, FEWEST_ROWS = LANES, PREFETCH_BYTES = X86_PREFETCH_BYTES };

KERNEL INLINE vector exclusive_or(vector a, vector b) { return _mm512_xor_si512(a, b); }
KERNEL INLINE vector every_byte(uint8_t value) { return _mm512_set1_epi8((char)value); }

KERNEL INLINE void to_columns(const vector quad[4], vector columns[4])
{
    vector front01 = _mm512_unpacklo_epi32(quad[0], quad[1]);
    vector front23 = _mm512_unpacklo_epi32(quad[2], quad[3]);
    vector back01 = _mm512_unpackhi_epi32(quad[0], quad[1]);
    vector back23 = _mm512_unpackhi_epi32(quad[2], quad[3]);
    columns[0] = _mm512_unpacklo_epi64(front01, front23);
    columns[1] = _mm512_unpackhi_epi64(front01, front23);
    columns[2] = _mm512_unpacklo_epi64(back01, back23);
    columns[3] = _mm512_unpackhi_epi64(back01, back23);
}

KERNEL INLINE vector if_long(vector firsts, vector all_long, vector yes, vector no)
{
    return _mm512_mask_blend_epi8(_mm512_movepi8_mask(_mm512_or_si512(firsts, all_long)), no, yes);
}

KERNEL INLINE void store_words(uint32_t *out, size_t count, vector top, const vector rest[3])
{
    vector low0 = _mm512_unpacklo_epi8(rest[2], rest[1]);
    vector high0 = _mm512_unpacklo_epi8(rest[0], top);
    vector low1 = _mm512_unpackhi_epi8(rest[2], rest[1]);
    vector high1 = _mm512_unpackhi_epi8(rest[0], top);
    _mm512_storeu_si512(out, _mm512_unpacklo_epi16(low0, high0));
    _mm512_storeu_si512(out + quarter_start(1, LANES, count), _mm512_unpackhi_epi16(low0, high0));
    _mm512_storeu_si512(out + quarter_start(2, LANES, count), _mm512_unpacklo_epi16(low1, high1));
    _mm512_storeu_si512(out + quarter_start(3, LANES, count), _mm512_unpackhi_epi16(low1, high1));
}

/* Loads and stores for the x86 kernels. */
#ifndef MODESCRC_AVX2_H
#define MODESCRC_AVX2_H

#include "kernel.h"

#ifdef HAVE_X86_KERNELS
#include <immintrin.h>

#define WITH_YMM TARGET("avx2")
enum { X86_PREFETCH_BYTES = 2048 };

WITH_YMM INLINE __m128i load_xmm(const void *p) { return _mm_loadu_si128((const __m128i *)p); }
WITH_YMM INLINE __m256i load_ymm(const void *p) { return _mm256_loadu_si256((const __m256i *)p); }
WITH_YMM INLINE void store_xmm(void *p, __m128i v) { _mm_storeu_si128((__m128i *)p, v); }
WITH_YMM INLINE void store_ymm(void *p, __m256i v) { _mm256_storeu_si256((__m256i *)p, v); }

WITH_YMM INLINE __m256i load_in_both_lanes(const void *p)
{
    return _mm256_broadcastsi128_si256(load_xmm(p));
}

/* A blend runs on any port, where an insert would take the shuffle unit on AMD's cores. */
WITH_YMM INLINE __m256i load_two_lanes(const void *low, const void *high)
{
    __m256i first = _mm256_castsi128_si256(load_xmm(low));
    return _mm256_blend_epi32(first, load_in_both_lanes(high), 0xF0);
}

/* Sixteen bytes from `row`, which has only `left` before its buffer ends, and nine before it. */
WITH_YMM INLINE __m128i load_row_of(const uint8_t *row, size_t left)
{
    if (left >= 16)
        return load_xmm(row);
    return left == LONG_BYTES ? _mm_srli_si128(load_xmm(row - 2), 2)
                              : _mm_srli_si128(load_xmm(row - 9), 9);
}

#endif
#endif

/* numpy's U arrays hold four bytes a character. Frames and addresses need only the first. */
#include "pack.h"

#ifdef HAVE_X86_KERNELS
#include <immintrin.h>
#endif

static void narrow_portably(const uint8_t *wide, size_t count, uint8_t *restrict narrow)
{
    for (size_t i = 0; i < count; i++) {
        uint32_t character;
        memcpy(&character, wide + 4 * i, 4);
        narrow[i] = (uint8_t)(character > 0xFF ? 0xFF : character);
    }
}

#ifdef HAVE_X86_KERNELS
TARGET("avx2") static void narrow_by_32(const uint8_t *wide, size_t count, uint8_t *narrow)
{
    const __m256i in_order = _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7);
    const __m256i most = _mm256_set1_epi32(0xFF);
    for (size_t next = 0; next < count; next += 32) {
        size_t i = smaller(next, count - 32); /* the last step goes back to fit */
        __m256i parts[4];
        for (size_t k = 0; k < 4; k++)
            parts[k] = _mm256_min_epu32(
                most, _mm256_loadu_si256((const __m256i *)(const void *)(wide + 4 * i + 32 * k)));
        __m256i bytes = _mm256_packus_epi16(_mm256_packus_epi32(parts[0], parts[1]),
                                            _mm256_packus_epi32(parts[2], parts[3]));
        _mm256_storeu_si256((__m256i *)(void *)(narrow + i),
                            _mm256_permutevar8x32_epi32(bytes, in_order));
    }
}
#endif

static void narrow_stream(const modescrc_kernel *kernel, const uint8_t *wide, size_t count,
                          uint8_t *narrow)
{
#ifdef HAVE_X86_KERNELS
    if (kernel->instructions >= WITH_AVX2 && count >= 32) {
        narrow_by_32(wide, count, narrow);
        return;
    }
#endif
    (void)kernel;
    narrow_portably(wide, count, narrow);
}

size_t modescrc_narrow(const modescrc_kernel *kernel, string_array wide, size_t count,
                       uint8_t *narrow)
{
    count = smaller(count, NARROW_BYTES / (wide.width + !wide.width));
    if (wide.stride == 4 * (ptrdiff_t)wide.width)
        narrow_stream(kernel, wide.data, count * wide.width, narrow);
    else
        for (size_t i = 0; i < count; i++)
            narrow_stream(kernel, wide.data + (ptrdiff_t)i * wide.stride, wide.width,
                          narrow + i * wide.width);
    return count;
}

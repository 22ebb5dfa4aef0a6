/* SIMDe's portable versions of the x86 intrinsics, for builds with MODESCRC_EMULATE. */
#define SIMDE_ENABLE_NATIVE_ALIASES
#define SIMDE_NO_NATIVE
#include <simde/x86/avx512.h>
#include <simde/x86/gfni.h>

typedef simde__mmask16 __mmask16;
typedef simde__mmask64 __mmask64;

#ifndef _mm512_shuffle_i64x2
/* Two 16-byte lanes from `a`, then two from `b`. */
static inline __m512i _mm512_shuffle_i64x2(__m512i a, __m512i b, int choice)
{
    __m512i result;
    for (int lane = 0; lane < 4; lane++)
        memcpy((char *)&result + 16 * lane,
               (char *)(lane < 2 ? &a : &b) + 16 * (choice >> 2 * lane & 3), 16);
    return result;
}
#endif

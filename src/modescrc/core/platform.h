/* What differs between compilers and processors. Private, like every header
 * here but modescrc.h. */
#ifndef MODESCRC_PLATFORM_H
#define MODESCRC_PLATFORM_H

/* NaN stands for "no time", and levels must round alike everywhere, so -ffast-math is undone. */
#if defined(__FAST_MATH__) || (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__)
#ifdef __clang__
#pragma float_control(precise, on)
#else
#pragma GCC optimize("no-fast-math")
#endif
#endif

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

/* clang in MSVC mode has gcc's extensions, but not its name. */
#if defined(__GNUC__) || defined(__clang__)
#define GNU_LIKE 1
#endif

#ifdef GNU_LIKE
#define INLINE static inline __attribute__((always_inline, unused))
#define NOINLINE __attribute__((noinline))
#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)
#define PREFETCH(address) __builtin_prefetch((const void *)(address))
#else
#define INLINE static inline
#define NOINLINE
#define UNLIKELY(condition) (condition)
#define PREFETCH(address) ((void)0)
#endif

/* Unrolled kernels take minutes to compile under the sanitizers. */
#if defined(GNU_LIKE) && !defined(MODESCRC_NO_UNROLL)
#define UNROLL _Pragma("GCC unroll 32")
#define UNROLL_BY_4 _Pragma("GCC unroll 4")
#else
#define UNROLL
#define UNROLL_BY_4
#endif

/* With MODESCRC_EMULATE, the tests supply every intrinsic in portable C, so that
 * each kernel can be held to the twin on any machine. */
#if defined(MODESCRC_EMULATE)
#define HAVE_X86_KERNELS 1
#define HAVE_NEON_KERNEL 1
#elif ((defined(__x86_64__) && defined(GNU_LIKE)) || defined(_M_X64)) && !defined(_M_ARM64EC)
#define HAVE_X86_KERNELS 1
#elif defined(__aarch64__) && defined(__ARM_NEON) && !defined(__AARCH64EB__)
#define HAVE_NEON_KERNEL 1
#elif defined(__ARMEL__) && defined(__ARM_NEON)
#define HAVE_NEON_KERNEL 1
#define NEON_IS_32_BIT 1
#elif defined(__ARMEL__) && defined(__ARM_FP) && defined(__linux__) && !defined(__clang__) && \
    __GNUC__ >= 8 && __ARM_ARCH >= 6 && defined(__ARM_ARCH_ISA_ARM)
/* Debian's armhf and Raspberry Pi OS compile for processors that have no NEON. gcc can turn it on
 * for single functions, and dispatch.c asks the system whether those may run. */
#define HAVE_NEON_KERNEL 1
#define NEON_IS_32_BIT 1
#define NEON_IS_OPTIONAL 1
#endif

#if defined(GNU_LIKE) && !defined(MODESCRC_EMULATE)
#define TARGET(features) __attribute__((target(features)))
#else
#define TARGET(features)
#endif

#ifdef NEON_IS_OPTIONAL
#define NEON_TARGET TARGET("fpu=neon")
#else
#define NEON_TARGET
#endif

/* Where plain C is vectorised only on request, a loop is compiled a second time with this, for
 * every kernel but `table`. */
#if defined(HAVE_X86_KERNELS)
#define VECTOR_TARGET TARGET("avx2")
#elif defined(NEON_IS_OPTIONAL)
#define VECTOR_TARGET NEON_TARGET
#endif

/* In MSVC mode, clang's immintrin.h before version 19 leaves out each instruction set that is not
 * on for the whole file. The order is that header's own. */
#if defined(HAVE_X86_KERNELS) && defined(__clang__) && defined(_MSC_VER) && __clang_major__ < 19
#include <immintrin.h>

#include <smmintrin.h>
#include <avxintrin.h>
#include <avx2intrin.h>
#include <bmiintrin.h>
#include <bmi2intrin.h>
#include <fmaintrin.h>
#include <avx512fintrin.h>
#include <avx512vlintrin.h>
#include <avx512bwintrin.h>
#include <avx512dqintrin.h>
#include <avx512vlbwintrin.h>
#include <avx512vldqintrin.h>
#include <avx512vbmiintrin.h>
#include <avx512vbmivlintrin.h>
#include <gfniintrin.h>
#endif

/* On Windows, gcc aligns the stack to only 16 bytes, yet spills wider vectors with moves that
 * demand 32 or 64 (gcc bug 54412). Only some distributions patch that, so here the assembler
 * swaps each such move for its unaligned twin, which is as fast. */
#if defined(HAVE_X86_KERNELS) && defined(__GNUC__) && !defined(__clang__) && \
    (defined(_WIN64) || defined(__CYGWIN__))
#define SWAP_MOVE(from, to) ".macro " #from " operands:vararg\n" #to " \\operands\n.endm\n"
__asm__(".ifndef .Lmodescrc_moves_swapped\n.set .Lmodescrc_moves_swapped, 1\n"
        SWAP_MOVE(vmovaps, vmovups) SWAP_MOVE(vmovapd, vmovupd) SWAP_MOVE(vmovdqa, vmovdqu)
        SWAP_MOVE(vmovdqa32, vmovdqu32) SWAP_MOVE(vmovdqa64, vmovdqu64) ".endif");
#endif

/* Compilers turn each of these into one load, whatever the byte order. */
INLINE uint32_t load_be32(const uint8_t *p)
{
    return (uint32_t)p[0] << 24 | (uint32_t)p[1] << 16 | (uint32_t)p[2] << 8 | p[3];
}

INLINE uint32_t load_le32(const uint8_t *p)
{
    return (uint32_t)p[3] << 24 | (uint32_t)p[2] << 16 | (uint32_t)p[1] << 8 | p[0];
}

INLINE uint64_t load_be64(const uint8_t *p)
{
    return (uint64_t)load_be32(p) << 32 | load_be32(p + 4);
}

INLINE uint64_t load_le64(const uint8_t *p)
{
    return (uint64_t)load_le32(p + 4) << 32 | load_le32(p);
}

/* The place of the lowest bit that is set; one must be. */
INLINE unsigned lowest_bit(uint64_t bits)
{
#ifdef GNU_LIKE
    return (unsigned)__builtin_ctzll(bits);
#else
    unsigned place = 0;
    while (!(bits >> place & 1))
        place++;
    return place;
#endif
}

INLINE size_t smaller(size_t a, size_t b)
{
    return a < b ? a : b;
}

#endif

/* The registry of kernels: which of them this CPU and OS can run, and which can be trusted. */
#include "framer/loops/loops.h"
#include "parity/kernels/kernel.h"

/* Every compiler that gets a vector kernel is GNU-like, or MSVC on x64. */
#if defined(GNU_LIKE) && (defined(HAVE_X86_KERNELS) || defined(HAVE_NEON_KERNEL))
typedef _Atomic int shared_int;
#else
typedef volatile int shared_int; /* MSVC makes volatile atomic on x64 */
#endif

#if defined(HAVE_X86_KERNELS) && !defined(MODESCRC_EMULATE)

enum { EAX, EBX, ECX, EDX };

#ifdef GNU_LIKE
#include <cpuid.h>

static void cpuid(unsigned leaf, unsigned r[4])
{
    __cpuid_count(leaf, 0, r[EAX], r[EBX], r[ECX], r[EDX]);
}

static unsigned registers_saved_by_os(void)
{
    unsigned low, high;
    __asm__ volatile("xgetbv" : "=a"(low), "=d"(high) : "c"(0));
    return low;
}
#else
#include <intrin.h>

static void cpuid(unsigned leaf, unsigned r[4]) { __cpuidex((int *)r, (int)leaf, 0); }
static unsigned registers_saved_by_os(void) { return (unsigned)_xgetbv(0); }
#endif

static bool has_all(unsigned value, unsigned wanted)
{
    return (value & wanted) == wanted;
}

static enum instructions widest_instructions(void)
{
    const unsigned fma_osxsave_avx = 1u << 12 | 1u << 27 | 1u << 28, avx2 = 1u << 5;
    const unsigned avx512_f_dq_bw_vl = 1u << 16 | 1u << 17 | 1u << 30 | 1u << 31;
    const unsigned vbmi_gfni = 1u << 1 | 1u << 8, ymm_state = 0x06, zmm_state = 0xE6;
    unsigned r[4];

    cpuid(0, r);
    if (r[EAX] < 7)
        return PORTABLE;
    cpuid(1, r);
    if (!has_all(r[ECX], fma_osxsave_avx))
        return PORTABLE;
    unsigned saved = registers_saved_by_os();
    cpuid(7, r);
    if (!has_all(saved, ymm_state) || !has_all(r[EBX], avx2))
        return PORTABLE;
    if (!has_all(saved, zmm_state) || !has_all(r[EBX], avx512_f_dq_bw_vl))
        return WITH_AVX2;
    return has_all(r[ECX], vbmi_gfni) ? WITH_AVX512_GFNI : WITH_AVX512BW;
}

static bool cpu_has(enum instructions instructions)
{
    static shared_int widest_plus_one;
    if (!widest_plus_one)
        widest_plus_one = (int)widest_instructions() + 1;
    return (int)instructions < widest_plus_one;
}

#elif defined(NEON_IS_OPTIONAL)
#include <sys/auxv.h>

static bool cpu_has(enum instructions instructions)
{
    const unsigned long neon = 1ul << 12; /* C libraries differ on this bit's name */
    return (void)instructions, getauxval(AT_HWCAP) & neon;
}

#else

/* The whole build takes NEON for granted, or is emulated, and so runs anywhere. */
static bool cpu_has(enum instructions instructions) { return (void)instructions, true; }

#endif

static const modescrc_kernel *const registry[] = {
#ifdef HAVE_X86_KERNELS
    &modescrc_avx512_kernel,
    &modescrc_avx512bw_kernel,
    &modescrc_avx2_kernel,
#endif
#ifdef HAVE_NEON_KERNEL
    &modescrc_neon_kernel,
#endif
    &modescrc_table_kernel,
};
enum { KERNEL_COUNT = sizeof registry / sizeof *registry };

enum standing { UNTRIED, SOUND, ABSENT, FAULTY };

static bool is_sound(const modescrc_kernel *kernel)
{
    return modescrc_agrees_with_table(kernel) && modescrc_loops_agree_with_portable(kernel);
}

/* CPUID traps in a virtual machine, and the check takes some microseconds, so each is done
 * once. Threads that race store the same value. */
static enum standing standing_of(size_t place)
{
    static shared_int standings[KERNEL_COUNT];
    const modescrc_kernel *kernel = registry[place];
    if (kernel->instructions == PORTABLE)
        return SOUND;
    int standing = standings[place];
    if (standing == UNTRIED) {
        standing = !cpu_has(kernel->instructions) ? ABSENT : is_sound(kernel) ? SOUND : FAULTY;
        standings[place] = standing;
    }
    return (enum standing)standing;
}

static const modescrc_kernel *kernel_among(enum standing standing, size_t index)
{
    for (size_t place = 0; place < KERNEL_COUNT; place++)
        if (standing_of(place) == standing && index-- == 0)
            return registry[place];
    return NULL;
}

const modescrc_kernel *modescrc_kernel_at(size_t index)
{
    return kernel_among(SOUND, index);
}

const char *modescrc_failed_kernel(size_t index)
{
    const modescrc_kernel *kernel = kernel_among(FAULTY, index);
    return kernel ? kernel->name : NULL;
}

const modescrc_kernel *modescrc_kernel_named(const char *name)
{
    const modescrc_kernel *kernel;
    for (size_t i = 0; name && (kernel = modescrc_kernel_at(i)) != NULL; i++)
        if (strcmp(kernel->name, name) == 0)
            return kernel;
    return NULL;
}

const char *modescrc_kernel_name(const modescrc_kernel *kernel)
{
    return (kernel ? kernel : modescrc_kernel_at(0))->name;
}

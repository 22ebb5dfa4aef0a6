/* The registry of kernels, and which of them this CPU and OS can run. */
#include "kernels/kernel.h"

#if defined(MODESCRC_EMULATE)

bool modescrc_cpu_has_avx2(void) { return true; }
bool modescrc_cpu_has_avx512(void) { return true; }

#elif defined(HAVE_X86_KERNELS)

enum { EAX, EBX, ECX, EDX };
enum { PROBED = 1, AVX2 = 2, AVX512 = 4 };

#ifdef __GNUC__
#include <cpuid.h>
#include <stdatomic.h>
static atomic_int known_features;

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
static volatile int known_features; /* MSVC makes volatile atomic on x64 */

static void cpuid(unsigned leaf, unsigned r[4]) { __cpuidex((int *)r, (int)leaf, 0); }
static unsigned registers_saved_by_os(void) { return (unsigned)_xgetbv(0); }
#endif

static bool has_all(unsigned value, unsigned wanted)
{
    return (value & wanted) == wanted;
}

static int probe_features(void)
{
    const unsigned osxsave_avx = 1u << 27 | 1u << 28, avx2 = 1u << 5;
    const unsigned avx512_f_bw = 1u << 16 | 1u << 30, vbmi_gfni = 1u << 1 | 1u << 8;
    const unsigned ymm_state = 0x06, zmm_state = 0xE6;
    unsigned r[4];

    cpuid(0, r);
    if (r[EAX] < 7)
        return PROBED;
    cpuid(1, r);
    if (!has_all(r[ECX], osxsave_avx))
        return PROBED;
    unsigned saved = registers_saved_by_os();
    cpuid(7, r);
    if (!has_all(saved, ymm_state) || !has_all(r[EBX], avx2))
        return PROBED;
    if (has_all(saved, zmm_state) && has_all(r[EBX], avx512_f_bw) && has_all(r[ECX], vbmi_gfni))
        return PROBED | AVX2 | AVX512;
    return PROBED | AVX2;
}

/* CPUID traps in a virtual machine, so ask once. Threads that race store the same value. */
static int features(void)
{
    if (!known_features)
        known_features = probe_features();
    return known_features;
}

bool modescrc_cpu_has_avx2(void) { return features() & AVX2; }
bool modescrc_cpu_has_avx512(void) { return features() & AVX512; }

#endif

static const modescrc_kernel *const registry[] = {
#ifdef HAVE_X86_KERNELS
    &modescrc_avx512_kernel,
    &modescrc_avx2_kernel,
#endif
#ifdef HAVE_NEON_KERNEL
    &modescrc_neon_kernel,
#endif
    &modescrc_table_kernel,
};

const modescrc_kernel *modescrc_kernel_at(size_t index)
{
    for (size_t i = 0; i < sizeof registry / sizeof *registry; i++)
        if ((!registry[i]->usable || registry[i]->usable()) && index-- == 0)
            return registry[i];
    return NULL;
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

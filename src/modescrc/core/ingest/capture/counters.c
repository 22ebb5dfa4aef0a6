/* Counters to seconds, a run at a time. stamp_of() is the same rule for one. */
#include "scan.h"

INLINE double as_double(uint64_t bits)
{
    double value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

INLINE uint64_t bits_of(double value)
{
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

/* For numbers under 2^52. Unlike a cast, this vectorises. */
INLINE double exactly(uint64_t number)
{
    return as_double(number | bits_of(0x1p52)) - 0x1p52;
}

INLINE void time_run(scanner *s, size_t first, bool gps)
{
    const double rate = s->counter_rate ? s->counter_rate : BEAST_RATE;
    const uint64_t no_time = bits_of(NAN);
    const uint64_t otherwise = s->wall_clock ? bits_of(s->wall_clock) : no_time;
    const uint64_t *restrict counters = s->counter;
    uint64_t any = 0, all = UINT64_MAX;
    double *restrict times = s->time;
    for (size_t i = first, count = s->count; i < count; i++) {
        uint64_t counter = counters[i], counts = 0 - (uint64_t)is_time(counter), time;
        if (gps) {
            uint64_t sound = 0 - (uint64_t)is_gps_stamp(counter);
            time = bits_of(exactly(counter >> 30) + exactly(counter & 0x3FFFFFFF) / 1e9);
            time = (time & sound) | (no_time & ~sound);
        } else {
            time = bits_of(exactly(counter) / rate);
        }
        times[i] = as_double((time & counts) | (otherwise & ~counts));
        any |= counts;
        all &= counts;
    }
    if (any)
        s->origins |= gps ? FROM_GPS : FROM_COUNTER;
    if (!all && s->wall_clock)
        s->origins |= FROM_WALL_CLOCK;
}

INLINE void time_any_run(scanner *s, size_t first)
{
    if (s->gps_times)
        time_run(s, first, true);
    else
        time_run(s, first, false);
}

#ifdef HAVE_X86_KERNELS
TARGET("avx2") static void time_run_with_avx2(scanner *s, size_t first)
{
    time_any_run(s, first);
}
#endif

void modescrc_time_counters(scanner *s, const modescrc_kernel *kernel, size_t first)
{
#ifdef HAVE_X86_KERNELS
    if (kernel->instructions >= WITH_AVX2) {
        time_run_with_avx2(s, first);
        return;
    }
#endif
    (void)kernel;
    time_any_run(s, first);
}

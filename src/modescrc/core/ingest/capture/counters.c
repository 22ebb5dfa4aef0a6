/* Counters to seconds, for the runs of frames that the quick paths take. */
#include "scan.h"

void modescrc_time_counters(scanner *s, const modescrc_kernel *kernel, size_t first)
{
    (void)kernel;
    for (size_t i = first; i < s->count; i++) {
        stamp at = stamp_of(s, s->counter[i], 0);
        s->time[i] = at.time;
        s->counter[i] = at.counter;
    }
}

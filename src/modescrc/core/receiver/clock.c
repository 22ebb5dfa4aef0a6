#include "clock.h"

#include <math.h>

void modescrc_set_clock(steady_clock *clock, double time, double ttl, uint64_t frame)
{
    if (!isfinite(time))
        return;
    size_t found = 0;
    while (found < clock->line_count && !is_within(time, clock->lines[found].latest, ttl))
        found++;

    timeline line = {time, time, clock_reading(clock)};
    if (found < clock->line_count) {
        line = clock->lines[found];
        line.latest = time;
        if (found > 0)
            clock->gap_frame = 0;
    } else {
        clock->gap_frame = clock->line_count && time > clock->lines[0].latest ? frame : 0;
        clock->line_count = smaller(clock->line_count + 1, TIMELINES);
        found = clock->line_count - 1;
    }
    memmove(clock->lines + 1, clock->lines, found * sizeof line);
    clock->lines[0] = line;
}

#include "clock.h"

static void change_timeline(steady_clock *clock, size_t found, double time, uint64_t gap_frame)
{
    timeline line = {time, time, clock_reading(clock)};
    if (found < clock->line_count) {
        line = clock->lines[found];
        line.latest = time;
    } else {
        clock->line_count = smaller(clock->line_count + 1, TIMELINES);
        found = clock->line_count - 1;
    }
    for (; found > 0; found--)
        clock->lines[found] = clock->lines[found - 1];
    clock->lines[0] = line;

    if (gap_frame)
        clock->silences++;
    else if (clock->gap_frame)
        clock->silences--;
    clock->gap_frame = gap_frame;
}

size_t modescrc_read_stretch(steady_clock *clock, const double *times, size_t count,
                             uint64_t first_frame, double *now)
{
    for (size_t i = 0; i < count; i++) {
        const double time = times[i];
        if (!isfinite(time)) {
            now[i] = clock_reading(clock);
            continue;
        }
        size_t found = 0;
        while (found < clock->line_count &&
               !is_within(time, clock->lines[found].latest, clock->longest_step))
            found++;
        const bool is_new = found == clock->line_count;
        now[i] = is_new ? clock_reading(clock) : reading_at(clock->lines + found, time);
        if (i > 0 && !is_within(now[i], now[0], stretch_reach(clock)))
            return i;
        if (found == 0 && !is_new) {
            clock->lines[0].latest = time;
            continue;
        }
        const bool ahead = is_new && clock->line_count && time > clock->lines[0].latest;
        if (i > 0 && (ahead || clock->gap_frame))
            return i;
        change_timeline(clock, found, time, ahead ? first_frame : 0);
    }
    return count;
}

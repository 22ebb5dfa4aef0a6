/* A steady clock from times that jump, run backwards or are missing.
 *
 * A step of up to `ttl` either way is time passing. A longer one is a change of
 * timeline: back to one that was left before (merged receivers, the end of a glitch),
 * or on to a new one, which carries on from the present. A new timeline that lies
 * ahead may also be a real silence, so while it lasts, nothing heard before it counts.
 * No jump deletes anything. */
#ifndef MODESCRC_CLOCK_H
#define MODESCRC_CLOCK_H

#include "../platform.h"

enum { TIMELINES = 8 };

typedef struct {
    double latest;         /* the last time seen on it */
    double origin, offset; /* the clock reads offset + (time - origin) */
} timeline;

typedef struct {
    timeline lines[TIMELINES]; /* the present one, then the most recently left */
    size_t line_count;
    uint64_t gap_frame; /* the first frame after the silence, or 0 */
} steady_clock;

INLINE double clock_reading(const steady_clock *clock)
{
    const timeline *line = clock->lines;
    return line->offset + (line->latest - line->origin);
}

INLINE bool is_within(double a, double b, double limit)
{
    return (a - b <= limit) & (b - a <= limit);
}

void modescrc_set_clock(steady_clock *clock, double time, double ttl, uint64_t frame);

#endif

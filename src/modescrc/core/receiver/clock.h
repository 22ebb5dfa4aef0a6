/* A steady clock from times that jump, run backwards or are missing.
 *
 * A step of up to `longest_step` either way is time passing. A longer one is a change of
 * timeline: back to one that was left before (merged receivers, the end of a glitch),
 * or on to a new one, which carries on from the present. A new timeline that lies
 * ahead may also be a real silence, so while it lasts, nothing heard before it counts.
 * No jump deletes anything. */
#ifndef MODESCRC_CLOCK_H
#define MODESCRC_CLOCK_H

#include <math.h>

#include "../platform.h"

enum { TIMELINES = 8 };

typedef struct {
    double latest;         /* the last time seen on it */
    double origin, offset; /* the clock reads offset + (time - origin) */
} timeline;

typedef struct {
    timeline lines[TIMELINES]; /* the present one, then the most recently left */
    size_t line_count;
    double longest_step;
    uint64_t gap_frame; /* the first frame after the silence, or 0 */
    uint64_t silences;  /* how many there have been, less those that a jump back disproved */
} steady_clock;

INLINE double reading_at(const timeline *line, double time)
{
    return line->offset + (time - line->origin);
}

INLINE double clock_reading(const steady_clock *clock)
{
    return reading_at(clock->lines, clock->lines[0].latest);
}

INLINE bool is_within(double a, double b, double limit)
{
    return fabs(a - b) <= limit;
}

/* Times within this of any one time are well within `longest_step` of each other. */
INLINE double stretch_reach(const steady_clock *clock)
{
    return clock->longest_step / 4;
}

/* Moves the clock through one stretch of the times, giving its reading for each in `now`, and
 * their number: one or more. In a stretch, no silence begins or ends after the first time, and
 * every reading is within stretch_reach() of the first. */
size_t modescrc_read_stretch(steady_clock *clock, const double *times, size_t count,
                             uint64_t first_frame, double *now);

#endif

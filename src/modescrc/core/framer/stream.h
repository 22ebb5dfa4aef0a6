/* The stretch of a stream that a framer holds. */
#ifndef MODESCRC_FRAMER_STREAM_H
#define MODESCRC_FRAMER_STREAM_H

#include "loops/loops.h"

enum {
    /* Before an offset lie its preamble, and the levels that were compared to make it. */
    MOST_HISTORY = PREAMBLE_BITS * MOST_PHASES + SAMPLE_PHASES,
    STREAM_ROOM = MOST_HISTORY + 2 * LONG_BITS * MOST_PHASES + 4 * TILE_OFFSETS
};

/* What `levels` holds. */
enum level_kind { NO_LEVELS, CONFIDENCES, MAGNITUDES };

typedef struct {
    size_t phases;
    enum level_kind kind;
    uint64_t offset;  /* in the stream, of element `next` */
    size_t next, end; /* the first element not yet searched, and the first not yet filled */
    uint8_t bits[STREAM_ROOM + LONG_BITS * MOST_PHASES + TILE_SLACK];
    uint8_t quiet[STREAM_ROOM / SAMPLE_PHASES]; /* for samples: the microseconds to pass over */
    float levels[STREAM_ROOM + TILE_SLACK];
} bit_stream;

/* Only the lowest bit of each byte. */
INLINE void copy_bits(uint8_t *restrict to, const uint8_t *restrict from, size_t count)
{
    enum { RUN = 64 }; /* compilers vectorise a fixed count even at -O2 */
    for (; count >= RUN; count -= RUN, to += RUN, from += RUN) {
        UNROLL_BY_4
        for (int i = 0; i < RUN; i++)
            to[i] = from[i] & 1;
    }
    for (size_t i = 0; i < count; i++)
        to[i] = from[i] & 1;
}

#endif

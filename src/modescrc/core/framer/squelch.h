/* Tells the blocks of samples that hold only noise, which most do, from those worth a search.
 *
 * A frame too weak to read still doubles the power of a block. The power of the noise comes
 * from the quietest recent block and from the quietest recent run of blocks, whichever says
 * less: busy air has no quiet runs, and a steady carrier has no unusually quiet blocks. */
#ifndef MODESCRC_FRAMER_SQUELCH_H
#define MODESCRC_FRAMER_SQUELCH_H

#include <float.h>

#include "../platform.h"

enum {
    /* Above this, most of the power lies outside the filter's band, and hides weak frames. */
    MOST_SQUELCHED_RATE = 3200000,
    RUN_BLOCKS = 8,
    EPOCH_BLOCKS = 2048
};

/* All zeros at the start, so that nothing is passed over until the noise is known. */
typedef struct {
    uint32_t blocks; /* in this epoch */
    float run;
    float limit, earlier_limit; /* the lowest in this epoch, and in the one before */
} noise_squelch;

INLINE float lower_of(float a, float b)
{
    return a < b ? a : b;
}

/* On white noise, each limit comes to about 1.6 times the mean. */
INLINE bool is_loud(noise_squelch *squelch, float power)
{
    if (squelch->blocks++ == 0)
        squelch->limit = FLT_MAX;
    squelch->limit = lower_of(squelch->limit, 3.5f * power);
    squelch->run += power;
    if (squelch->blocks % RUN_BLOCKS == 0) {
        squelch->limit = lower_of(squelch->limit, 1.875f / RUN_BLOCKS * squelch->run);
        squelch->run = 0;
    }
    const bool loud = power > lower_of(squelch->limit, squelch->earlier_limit);
    if (squelch->blocks == EPOCH_BLOCKS)
        squelch->blocks = 0, squelch->earlier_limit = squelch->limit;
    return loud;
}

#endif

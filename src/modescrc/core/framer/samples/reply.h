/* From the levels of one reply to the log odds of its bits.
 *
 * A radio smears each pulse into its neighbours, most of all at 2 MHz, where a run of equal bits
 * can come out flat. So bits are not read one by one. The two chips on either side of the boundary
 * between two bits take one of four forms: a pulse of double length, a gap of double length, a
 * pulse then a gap, or a gap then a pulse. The usual levels of those forms, and the scatter about
 * them, are measured from the reply itself. A pass forwards and one backwards over the boundaries
 * then gives each bit the evidence of the whole reply (the max-log form of BCJR).
 *
 * No chip may count for much against a form, and where the scatter is locally high it counts for
 * less still. So a Mode A/C pulse, or another reply, makes its own stretch doubtful and not
 * wrong. */
#ifndef MODESCRC_FRAMER_REPLY_H
#define MODESCRC_FRAMER_REPLY_H

#include "../judge.h"
#include "window.h"

typedef struct {
    float noise;    /* given: the RMS of a level of noise */
    float scatter;  /* the highest local variance, over that of noise */
    frame_reading reading; /* `bits` is given */
} reply_reading;

/* `levels` points at the start of its preamble. */
void modescrc_read_reply(const modescrc_kernel *kernel, const int16_t *levels,
                         reply_reading *reply);

#endif

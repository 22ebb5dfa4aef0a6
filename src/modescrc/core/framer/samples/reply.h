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
 * less still. So a Mode A/C pulse, or another reply, makes its own stretch doubtful and not wrong. */
#ifndef MODESCRC_FRAMER_REPLY_H
#define MODESCRC_FRAMER_REPLY_H

#include "../judge.h"
#include "window.h"

/* Each `levels` points at the start of a preamble. */

typedef struct {
    int16_t place;    /* within the block */
    int16_t contrast; /* the mean level of its pulses, less that of its gaps */
} preamble_spot;

/* The likeliest preamble that starts in a block. */
void modescrc_spot_preamble(const modescrc_kernel *kernel, const int16_t *levels,
                            preamble_spot *spot);

/* How well a reply of `bits` fits at each of the eight places from `levels` on. */
void modescrc_fit_timing(const modescrc_kernel *kernel, const int16_t *levels, int bits,
                         int32_t fits[SAMPLE_PHASES]);

typedef struct {
    float noise;    /* given: the RMS of a level of noise */
    bool thorough;  /* given: whether to measure the forms a second time, from a first reading */
    float scatter;  /* the highest local variance, over that of noise */
    frame_reading reading; /* `bits` is given */
} reply_reading;

void modescrc_read_reply(const modescrc_kernel *kernel, const int16_t *levels, reply_reading *reply);

/* Of a frame that is sure. */
typedef struct {
    float lateness; /* in levels */
    float amplitude;
} reply_measures;

reply_measures modescrc_measure_reply(const int16_t *levels, const uint8_t *frame);

#endif

/* Where in the levels a reply lies: first roughly, then to the nearest level, and at last
 * finely. */
#ifndef MODESCRC_FRAMER_SPOTTING_H
#define MODESCRC_FRAMER_SPOTTING_H

#include "window.h"

typedef struct {
    int16_t place;    /* within the block */
    int16_t contrast; /* the level of its pulses, less that of its gaps */
} level_spot;

/* The likeliest preamble that starts in a block. */
void modescrc_spot_preamble(const modescrc_kernel *kernel, const int16_t *levels,
                            level_spot *spot);

/* The likeliest end of a reply in a block: pulses before it, and none after. */
void modescrc_spot_end(const modescrc_kernel *kernel, const int16_t *levels, level_spot *spot);

/* Any three chips of a reply hold a pulse. This counts the places in so many blocks from which
 * three chips all lie under `least`, as they often do among Mode A/C replies. */
void modescrc_count_holes(const modescrc_kernel *kernel, const int16_t *levels, int blocks,
                          int16_t least, int *holes);

/* From here on, `levels` points at the start of a preamble. */

/* How well a reply of `bits` fits at each of the eight places from `levels` on. */
void modescrc_fit_timing(const modescrc_kernel *kernel, const int16_t *levels, int bits,
                         int32_t fits[SAMPLE_PHASES]);

/* Of a frame that is sure. */
typedef struct {
    float lateness; /* in levels */
    float amplitude;
} reply_measures;

void modescrc_measure_reply(const modescrc_kernel *kernel, const int16_t *levels,
                            const uint8_t *frame, reply_measures *measures);

#endif

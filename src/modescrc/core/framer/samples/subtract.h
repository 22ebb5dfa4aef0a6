/* Takes a sure reply out of the samples, so that what it hid can be read.
 *
 * Its pulses are drawn as a usual radio would give them. The carrier's frequency, and then its slow
 * changes of phase and height, are fitted to the samples; the preamble gets a phase of its own, as
 * many transponders give it one. Last, a few delayed copies are fitted, for the radio's true filter
 * and for echoes.
 *
 * Every fit is made against the pulses less their mean. Two replies on one frequency have that
 * mean in common, so a plain fit would take it from the weaker reply too, and flatten it. */
#ifndef MODESCRC_FRAMER_SUBTRACT_H
#define MODESCRC_FRAMER_SUBTRACT_H

#include "window.h"

enum { SHAPE_CHIPS = 6, SHAPE_STEPS = 32 };

/* A sample, by the six chips around it and by its place within the fourth. */
typedef struct {
    float samples[SHAPE_STEPS][1 << SHAPE_CHIPS];
} pulse_shapes;

void modescrc_draw_shapes(pulse_shapes *shapes, const window_layout *layout);

/* `start` is that of the preamble, in microseconds from the start of the window. */
void modescrc_subtract_reply(const modescrc_kernel *kernel, const pulse_shapes *shapes,
                             sample_window *window, double start, const uint8_t *frame);

#endif

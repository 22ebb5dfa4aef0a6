/* The framer: from a stream of bits or of radio samples to frames.
 *
 * Three steps lie between a stream and a frame. First, places are spotted where one may start, by
 * a preamble or by parity (sift.h). Then the bits there are read as log odds, from confidences
 * (bits.h) or from the samples (samples/search.h). Last, one judge gives the likeliest frame and
 * the odds on it (judge.h), knowing who is about (roster.h). What has the odds is put in order, and
 * to the receiver (queue.h). */
#ifndef MODESCRC_FRAMER_H
#define MODESCRC_FRAMER_H

#include "../receiver/receiver.h"

/* Goes on with another receiver, which has the same settings and memory. */
void modescrc_replace_receiver(modescrc_framer *framer, receiver *rx);

#endif

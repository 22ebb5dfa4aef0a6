/* The search of a stream of radio samples. In each window:
 *
 * 1. The power of the samples says where a reply could be, and the rest is passed over.
 * 2. Wherever a preamble stands out, the reply after it is read and judged.
 * 3. A sure reply is subtracted, and its stretch is searched again.
 * 4. Where a preamble may have been lost, a reply is sought by its parity, and by its end. */
#ifndef MODESCRC_FRAMER_SEARCH_H
#define MODESCRC_FRAMER_SEARCH_H

#include "../sift.h"
#include "levels.h"
#include "subtract.h"

typedef struct {
    offset_tile scratch; /* first, so that its vectors lie within cache lines */
    frame_finder *finder;
    bool thorough;
    double radio_rate;
    uint64_t position; /* in the radio's samples, of the first that is held */
    size_t held;       /* bytes */
    uint8_t *bytes;    /* room for one window's */
    int credit; /* for fruitless work: see search.c */
    double noise_power; /* as a share of full scale's, smoothed */
    sample_window window;
    window_levels levels;
    pulse_shapes shapes;
} sample_stream;

/* The bytes that a stream needs for `room`. */
size_t modescrc_sample_room(modescrc_stream_format format, double rate);

/* For a stream in zeroed memory. */
void modescrc_start_samples(sample_stream *stream, frame_finder *finder,
                            const modescrc_framer_settings *settings, uint8_t *room);
void modescrc_take_samples(sample_stream *stream, const uint8_t *bytes, size_t size);

/* Searches what is left, and starts afresh after `missing` more samples. */
void modescrc_break_samples(sample_stream *stream, uint64_t missing);

/* Searches the window, once it is loaded. `offset` is that of its first level. */
void modescrc_search_window(sample_stream *stream, double offset, bool is_last);

#endif

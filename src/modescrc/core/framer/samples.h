/* Radio samples to bits.
 *
 * A filter matched to the half-microsecond pulse gives eight levels a microsecond, and a bit
 * compares two levels half a microsecond apart. The even phases filter I and Q and then take the
 * magnitude, which hears fainter replies. The odd ones take the magnitude first, which does not
 * mind a carrier that is far off centre. */
#ifndef MODESCRC_FRAMER_SAMPLES_H
#define MODESCRC_FRAMER_SAMPLES_H

#include "squelch.h"
#include "stream.h"

enum {
    LEAST_RATE = 2000000,
    MOST_RATE = 20000000,
    MOST_TAPS = 40,
    SAMPLE_ROOM = 48 * BLOCK_SAMPLES,
    BLOCKS_AHEAD = 2, /* that the filter and the squelch need after a microsecond's own */
    LARGEST_SAMPLE = 8 /* bytes */
};

typedef struct {
    modescrc_stream_format format;
    sample_filter filter;
    uint64_t position; /* in `samples`, of the next microsecond's first tap */
    size_t held, cut;  /* samples, and bytes of one more */
    bool squelched;
    noise_squelch squelch;
    size_t measured; /* blocks */
    bool loud[1 + SAMPLE_ROOM / BLOCK_SAMPLES]; /* from the block before the first */
    uint8_t cut_sample[LARGEST_SAMPLE];
    float samples[2 * SAMPLE_ROOM];
    wide_sample wide[SAMPLE_ROOM];
    float weights[2][SAMPLE_STEPS * MOST_TAPS * SAMPLE_PHASES];
} sample_front_end;

/* For a front end in zeroed memory. */
void modescrc_start_front_end(sample_front_end *front, modescrc_stream_format format, double rate);

/* Takes as many of the bytes as there is room for, and gives their number. */
size_t modescrc_take_samples(sample_front_end *front, const framer_loops *loops,
                             const uint8_t *bytes, size_t size);

/* Adds the silence that lets the last samples through the filter. Call it once drained. */
void modescrc_end_samples(sample_front_end *front);

/* Adds what bits and levels it can to the stream. False once the samples are drained. */
bool modescrc_make_bits(sample_front_end *front, const framer_loops *loops, bit_stream *stream);

#endif

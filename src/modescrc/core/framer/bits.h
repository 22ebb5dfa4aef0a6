/* The search of a stream of bits, which may come with a confidence for each. */
#ifndef MODESCRC_FRAMER_BITS_H
#define MODESCRC_FRAMER_BITS_H

#include "sift.h"

enum { STREAM_ROOM = (PREAMBLE_BITS + 2 * LONG_BITS) * MOST_PHASES + 4 * TILE_OFFSETS };

typedef struct {
    offset_tile scratch; /* first, so that its vectors lie within cache lines */
    frame_finder *finder;
    size_t phases;
    bool has_confidence;
    uint64_t offset;  /* in the stream, of element `next` */
    size_t next, end; /* the first element not yet searched, and the first not yet filled */
    uint8_t bits[STREAM_ROOM + LONG_BITS * MOST_PHASES + TILE_SLACK];
    float confidence[STREAM_ROOM + TILE_SLACK];
} bit_stream;

/* For a stream in zeroed memory. */
void modescrc_start_bits(bit_stream *stream, frame_finder *finder, size_t phases);
void modescrc_take_bits(bit_stream *stream, const uint8_t *bits, const float *confidence,
                        size_t count);

/* Searches what is left, and starts afresh after `missing` more elements. */
void modescrc_break_bits(bit_stream *stream, uint64_t missing);

/* Copies only the lowest bit of each byte. */
void modescrc_copy_bits(const modescrc_kernel *kernel, uint8_t *to, const uint8_t *from,
                        size_t count);

#endif

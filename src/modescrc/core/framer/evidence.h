/* What the confidence of each bit says about a frame. docs/framing.md gives the reasons. */
#ifndef MODESCRC_FRAMER_EVIDENCE_H
#define MODESCRC_FRAMER_EVIDENCE_H

#include "stream.h"

enum { UNCHECKED_CODE_BITS = 7 };

/* A frame's confidences as whole numbers, so that every machine reasons alike. */
typedef struct {
    int bits;
    double highest; /* the confidence that has the weight TOP_WEIGHT */
    uint32_t total, squares;
    int32_t weights[LONG_BITS];
} bit_weights;

/* Each `at` is the element of a frame's first bit. */
void modescrc_weigh(const bit_stream *stream, size_t at, int bits, bit_weights *weights);

/* Four pulses that stand out from the four quiet microseconds among them. */
bool modescrc_has_preamble(const bit_stream *stream, size_t at);

/* Whether the weights are more even than those of noise. */
bool modescrc_is_signal(const bit_weights *weights);

/* Whether a frame with a preamble is enough to believe in a new address. */
bool modescrc_is_convincing(const bit_stream *stream, size_t at, const bit_weights *weights);

/* Lists up to `most` of the doubtful bits from `first` up to `end`, weakest first. */
int modescrc_weakest_bits(const bit_weights *weights, int first, int end, int most,
                          uint8_t *places);

/* Whether the last seven bits, which parity cannot check in a DF11, can be relied on. */
bool modescrc_has_firm_code(const bit_weights *weights);

uint8_t modescrc_signal_level(const bit_stream *stream, size_t at, int bits);

#endif

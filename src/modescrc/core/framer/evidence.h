/* What the confidence of each bit says about a frame. docs/guides/framing.md gives the reasons. */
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

/* For an offset whose preamble has the right bits: whether its four pulses stand well out from
 * the four quiet microseconds among them. Few offsets of noise pass, so these can be repaired. */
bool modescrc_has_clear_preamble(const bit_stream *stream, size_t at);

/* The gentler test for a frame that parity has found. Noise may have swamped one pulse. */
bool modescrc_has_preamble(const bit_stream *stream, size_t at, const bit_weights *weights);

/* Whether the weights are more even than those of noise. */
bool modescrc_is_signal(const bit_weights *weights);

/* Whether they are so even that, with a preamble, one frame proves a new address. */
bool modescrc_is_clean_signal(const bit_weights *weights);

/* Lists up to `most` of the doubtful bits from `first` up to `end`, weakest first. */
int modescrc_weakest_bits(const bit_weights *weights, int first, int end, int most,
                          uint8_t *places);

/* Whether the last seven bits, which parity cannot check in a DF11, can be relied on. */
bool modescrc_has_firm_code(const bit_weights *weights);

uint8_t modescrc_signal_level(const bit_stream *stream, size_t at, int bits);

#endif

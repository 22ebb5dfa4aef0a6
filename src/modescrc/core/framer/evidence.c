#include "evidence.h"

#include <math.h>

enum {
    TOP_WEIGHT = 4095,
    HALF_BIT = SAMPLE_PHASES / 2,
    /* Evenness in per cent. Half as many bits of noise look even by chance more often. */
    EVEN_AS_SIGNAL = 70,
    EVEN_AS_NEW_LONG = 73,
    EVEN_AS_NEW_SHORT = 75,
    /* Weights in per cent of the mean. */
    DOUBTFUL_WEIGHT = 50,
    FIRM_WEIGHT = 20,
    FIRM_LOG_ODDS = 6
};

/* The confidences of `count` bits from the element `at` on. */
INLINE void read_confidences(const bit_stream *stream, size_t at, size_t count, float *out)
{
    const float *levels = stream->levels + at;
    if (stream->kind == MAGNITUDES) {
        UNROLL_BY_4
        for (size_t k = 0; k < count; k++)
            out[k] = fabsf((levels - HALF_BIT)[k * SAMPLE_PHASES] - levels[k * SAMPLE_PHASES]);
    } else {
        for (size_t k = 0; k < count; k++)
            out[k] = levels[k * stream->phases];
    }
}

INLINE float higher_of(float a, float b)
{
    return a > b ? a : b;
}

void modescrc_weigh(const bit_stream *stream, size_t at, int bits, bit_weights *weights)
{
    if (stream->kind == NO_LEVELS) {
        for (int k = 0; k < LONG_BITS; k++)
            weights->weights[k] = TOP_WEIGHT;
        weights->bits = bits, weights->highest = 1;
        weights->total = (uint32_t)bits * TOP_WEIGHT;
        weights->squares = weights->total * TOP_WEIGHT;
        return;
    }
    float confidences[LONG_BITS], tops[4] = {0};
    read_confidences(stream, at, (size_t)bits, confidences);
    for (int k = 0; k < bits; k += 4)
        for (int lane = 0; lane < 4; lane++)
            tops[lane] = higher_of(confidences[k + lane], tops[lane]);
    const float highest = higher_of(higher_of(tops[0], tops[1]), higher_of(tops[2], tops[3]));
    const double scale = highest > 0 ? TOP_WEIGHT / (double)highest : 0;
    uint32_t total = 0, squares = 0;
    for (int k = 0; k < bits; k++) {
        int32_t weight = weights->weights[k] = (int32_t)(confidences[k] * scale);
        total += (uint32_t)weight;
        squares += (uint32_t)(weight * weight);
    }
    weights->bits = bits, weights->highest = highest;
    weights->total = total, weights->squares = squares;
}

INLINE float sum_of_quiet(const float preamble[PREAMBLE_BITS])
{
    return (preamble[2] + preamble[5]) + (preamble[6] + preamble[7]);
}

bool modescrc_has_clear_preamble(const bit_stream *stream, size_t at)
{
    float of[PREAMBLE_BITS];
    read_confidences(stream, at - PREAMBLE_BITS * stream->phases, PREAMBLE_BITS, of);
    return (of[0] + of[1]) + (of[3] + of[4]) > 2 * sum_of_quiet(of);
}

bool modescrc_has_preamble(const bit_stream *stream, size_t at, const bit_weights *weights)
{
    float of[PREAMBLE_BITS], for_one[PREAMBLE_BITS];
    at -= PREAMBLE_BITS * stream->phases;
    read_confidences(stream, at, PREAMBLE_BITS, of);
    for (size_t k = 0; k < PREAMBLE_BITS; k++)
        for_one[k] = stream->bits[at + k * stream->phases] ? of[k] : -of[k];
    const float pulses = (for_one[0] + for_one[1]) - (for_one[3] + for_one[4]);
    const float quiet = sum_of_quiet(of);
    const double mean = weights->total * weights->highest / (TOP_WEIGHT * weights->bits);
    return pulses > quiet && pulses > 1.5 * mean && quiet < 2.5 * mean;
}

/* The squared mean over the mean square: 64% for noise, and 100% for a clean frame. */
static bool evenness_reaches(const bit_weights *weights, uint64_t percent)
{
    return 100 * (uint64_t)weights->total * weights->total >
           percent * weights->squares * (uint64_t)weights->bits;
}

bool modescrc_is_signal(const bit_weights *weights)
{
    return evenness_reaches(weights, EVEN_AS_SIGNAL);
}

bool modescrc_is_clean_signal(const bit_weights *weights)
{
    return evenness_reaches(weights,
                            weights->bits == LONG_BITS ? EVEN_AS_NEW_LONG : EVEN_AS_NEW_SHORT);
}

/* In per cent of the mean weight. */
INLINE bool is_weaker_than(const bit_weights *weights, int place, uint32_t percent)
{
    return 100 * (uint32_t)(weights->weights[place] * weights->bits) < percent * weights->total;
}

int modescrc_weakest_bits(const bit_weights *weights, int first, int end, int most, uint8_t *places)
{
    /* Counting the weaker bits gives each its rank, without a sort's unpredictable branches. */
    int32_t doubtful[LONG_BITS + 4];
    int count = 0;
    for (int place = first; place < end; place++) {
        doubtful[count] = weights->weights[place] << 8 | place;
        count += is_weaker_than(weights, place, DOUBTFUL_WEIGHT);
    }
    for (int lane = 0; lane < 4; lane++)
        doubtful[count + lane] = INT32_MAX;
    uint8_t ranked[LONG_BITS];
    for (int k = 0, padded = (count + 3) & ~3; k < count; k++) {
        int rank = 0;
        for (int other = 0; other < padded; other++)
            rank += doubtful[other] < doubtful[k];
        ranked[rank] = (uint8_t)doubtful[k];
    }
    count = count < most ? count : most;
    memcpy(places, ranked, (size_t)count);
    return count;
}

bool modescrc_has_firm_code(const bit_weights *weights)
{
    /* The odds on a bit are about exp(2 * weight * mean / variance). */
    const uint64_t total =
        weights->total, spread = SHORT_BITS * (uint64_t)weights->squares - total * total;
    for (int place = SHORT_BITS - UNCHECKED_CODE_BITS; place < SHORT_BITS; place++)
        if (is_weaker_than(weights, place, FIRM_WEIGHT) ||
            2 * (uint64_t)weights->weights[place] * total * SHORT_BITS < FIRM_LOG_ODDS * spread)
            return false;
    return true;
}

uint8_t modescrc_signal_level(const bit_stream *stream, size_t at, int bits)
{
    if (stream->kind != MAGNITUDES)
        return 0;
    double sum = 0;
    for (int k = 0; k < bits; k++, at += SAMPLE_PHASES)
        sum += stream->levels[at - HALF_BIT * (size_t)stream->bits[at]];
    double level = 255 * sum / bits + 0.5;
    return level < 1 ? 1 : level < 255 ? (uint8_t)level : 255;
}

/* The loops for any processor. Syndromes roll from one offset to the next. */
#include <math.h>

#include "loops.h"

/* Times x^56 and x^112: what a bit has become when it leaves a frame. */
enum { LEAVING_SHORT = X7_0, LEAVING_LONG = TIMES_X(X13_7) };

INLINE uint32_t roll(uint32_t syndrome, uint32_t entering, uint32_t leaving, uint32_t weight)
{
    return (syndrome << 1 | entering) ^ (GENERATOR & -(syndrome >> 23)) ^ (weight & -leaving);
}

static uint32_t roll_in(const uint8_t *bits, size_t phases, size_t length)
{
    uint32_t syndrome = 0;
    for (size_t k = 0; k < length; k++)
        syndrome = roll(syndrome, bits[k * phases], 0, 0);
    return syndrome;
}

static void portable_slide(offset_tile *tile, const uint8_t *bits, size_t count, int length,
                           uint32_t *syndromes)
{
    const uint32_t weight = length == LONG_BITS ? LEAVING_LONG : LEAVING_SHORT;
    uint32_t syndrome = roll_in(bits, 1, (size_t)length);
    (void)tile;
    for (size_t i = 0; i < count; i++) {
        syndromes[i] = syndrome;
        syndrome = roll(syndrome, bits[i + (size_t)length], bits[i], weight);
    }
}

static void portable_nibbles(uint8_t *nibbles, const uint8_t *bits, size_t count, size_t phases)
{
    for (size_t i = 0; i < count; i += sizeof(uint64_t)) {
        uint64_t eight = 0, next;
        for (size_t k = 0; k < 4; k++) {
            memcpy(&next, bits + i + k * phases, sizeof next);
            eight = eight << 1 | next;
        }
        memcpy(nibbles + i, &eight, sizeof eight);
    }
}

/* The low bit of each of eight bytes, as one byte. */
INLINE uint64_t low_bits_of(uint64_t eight)
{
    return (eight & 0x0101010101010101u) * 0x0102040810204080u >> 56;
}

static void portable_screen(offset_tile *tile, const uint8_t *bits, size_t count, size_t phases,
                            bool all_masks)
{
    const uint8_t (*tables)[16] = modescrc_format_tables, *nibbles = first_nibble(tile, phases);
    uint8_t *classes = tile->planes[0];
    portable_nibbles(tile->nibbles, bits - PREAMBLE_BITS * phases,
                     count + (PREAMBLE_BITS + LONG_BITS - 4) * phases, phases);
    for (size_t phase = 0; phase < smaller(phases, count); phase++) {
        uint32_t of_short = roll_in(bits + phase, phases, SHORT_BITS);
        uint32_t of_long = roll_in(bits + phase, phases, LONG_BITS);
        for (size_t i = phase; i < count; i += phases) {
            uint32_t first = nibbles[i], bit = first >> 3;
            uint32_t error =
                (uint32_t)tables[DF17_ERROR_MIDDLE][first] << 8 | tables[DF17_ERROR_LOW][first];
            uint32_t kind = tables[CLASSES][first] >> bits[i + 4 * phases];
            uint32_t key = of_short ^ ((of_short ^ of_long) & -bit);
            if (UNLIKELY(!(of_short | (first & 8) | (kind & 4))))
                kind = 0; /* a run of zeros */
            if (UNLIKELY((of_long & 0xFFFF) == error))
                key = 0, kind |= 1;
            tile->keys[i] = (uint16_t)key;
            classes[i] = (uint8_t)kind;
            of_short = roll(of_short, bits[i + SHORT_BITS * phases], bit, LEAVING_SHORT);
            of_long = roll(of_long, bits[i + LONG_BITS * phases], bit, LEAVING_LONG);
        }
    }
    for (size_t word = 0; word * MASK_OFFSETS < count; word++) {
        uint64_t framed = 0, announcing = 0, preambled = 0;
        for (size_t k = 0, i = word * MASK_OFFSETS; k < MASK_OFFSETS; k += 8, i += 8) {
            framed |= low_bits_of(load_le64(classes + i)) << k;
            if (all_masks) {
                uint64_t start = load_le64(tile->nibbles + i);
                uint64_t fifth = load_le64(tile->nibbles + i + 4 * phases) >> 3;
                announcing |= low_bits_of(load_le64(classes + i) >> 2) << k;
                preambled |= low_bits_of(start >> 3 & start >> 2 & ~start & ~fifth) << k;
            }
        }
        tile->framed[word] = framed;
        tile->announcing[word] = announcing;
        tile->preambled[word] = preambled & framed;
    }
}

INLINE float float_of(uint32_t pattern)
{
    float value;
    memcpy(&value, &pattern, sizeof value);
    return value;
}

INLINE float to_twelve_bits(float value)
{
    uint32_t pattern;
    memcpy(&pattern, &value, sizeof pattern);
    return float_of(pattern & TWELVE_BITS);
}

void modescrc_portable_cu8(const uint8_t *values, size_t count, float *out)
{
    for (size_t i = 0; i < count; i++)
        out[i] = (float)(2 * values[i] - 255) / 256;
}

void modescrc_portable_cs16(const uint8_t *values, size_t count, float *out)
{
    for (size_t i = 0; i < count; i++) {
        int value = (values[2 * i] | (values[2 * i + 1] ^ 0x80) << 8) - 0x8000;
        out[i] = to_twelve_bits((float)value / 32768);
    }
}

void modescrc_portable_cf32(const uint8_t *values, size_t count, float *out)
{
    for (size_t i = 0; i < count; i++) {
        uint32_t pattern = load_le32(values + 4 * i);
        bool usable = (pattern & 0x7FFFFFFF) - LEAST_FLOAT < FLOAT_SPAN;
        out[i] = float_of(pattern & TWELVE_BITS & -(uint32_t)usable);
    }
}

static float portable_power(const float *samples)
{
    float lanes[8] = {0};
    for (int row = 0; row < 2 * BLOCK_SAMPLES / 8; row++, samples += 8)
        for (int lane = 0; lane < 8; lane++)
            lanes[lane] += samples[lane] * samples[lane];
    for (int half = 4; half; half /= 2)
        for (int lane = 0; lane < half; lane++)
            lanes[lane] += lanes[lane + half];
    return lanes[0];
}

/* Rounded as sqrtf() rounds, which would need libm. The root of a float is never within
 * 2^-50 of halfway between two floats, and these steps come closer than that. */
INLINE float square_root(float square)
{
    uint32_t pattern;
    memcpy(&pattern, &square, sizeof pattern);
    double x = square, inverse = float_of(0x5F3759DF - (pattern >> 1));
    for (int step = 0; step < 3; step++)
        inverse *= 1.5 - 0.5 * x * inverse * inverse;
    double root = x * inverse;
    return (float)(root + 0.5 * inverse * (x - root * root));
}

static void portable_widen(const float *samples, size_t count, wide_sample *out)
{
    for (size_t k = 0; k < count; k++) {
        const float i = samples[2 * k], q = samples[2 * k + 1];
        out[k] = (wide_sample){i, to_twelve_bits(square_root(i * i + q * q)), q, 0};
    }
}

static void portable_demodulate(const sample_filter *filter, const wide_sample *samples,
                                uint64_t position, size_t microseconds, float *levels)
{
    for (; microseconds--; position += filter->step, levels += SAMPLE_PHASES) {
        const float *weights = filter->sorted_weights + weights_at(filter, position);
        const wide_sample *near = samples + (position >> 32);
        float i[SAMPLE_PHASES / 2] = {0}, q[SAMPLE_PHASES / 2] = {0}, odd[SAMPLE_PHASES / 2] = {0};
        for (size_t tap = 0; tap < filter->used_taps; tap++, weights += SAMPLE_PHASES, near++)
            for (int k = 0; k < SAMPLE_PHASES / 2; k++) {
                i[k] += near->i * weights[k];
                q[k] += near->q * weights[k];
                odd[k] += near->magnitude * weights[SAMPLE_PHASES / 2 + k];
            }
        for (int k = 0; k < SAMPLE_PHASES / 2; k++) {
            const float x = to_twelve_bits(i[k]), y = to_twelve_bits(q[k]);
            levels[2 * k] = square_root(x * x + y * y);
            levels[2 * k + 1] = fabsf(to_twelve_bits(odd[k]));
        }
    }
}

static void portable_slice(const float *levels, size_t count, uint8_t *bits)
{
    const float *earlier = levels - SAMPLE_PHASES / 2;
    for (size_t i = 0; i < count; i++)
        bits[i] = earlier[i] > levels[i];
}

const framer_loops modescrc_portable_loops = {
    portable_slide, portable_screen,
    {modescrc_portable_cu8, modescrc_portable_cs16, modescrc_portable_cf32},
    portable_power, portable_widen, portable_demodulate, portable_slice};

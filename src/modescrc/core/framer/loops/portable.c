/* The loops for any processor. Syndromes roll from one offset to the next. */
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

INLINE int16_t rounded_product(int16_t a, int16_t b)
{
    return (int16_t)(((a * b >> 14) + 1) >> 1);
}

static void portable_filter(const sample_filter *filter, const int16_t *samples, uint32_t position,
                            size_t microseconds, int16_t *levels)
{
    for (; microseconds--; position += filter->step, levels += SAMPLE_PHASES) {
        const int16_t *weights = weights_at(filter, position);
        const int16_t *near = samples + 2 * (position >> POSITION_BITS);
        int16_t i[SAMPLE_PHASES] = {0}, q[SAMPLE_PHASES] = {0};
        for (size_t tap = 0; tap < filter->taps; tap++, weights += 2 * SAMPLE_PHASES, near += 2) {
            NO_UNROLL
            for (int k = 0; k < SAMPLE_PHASES; k++) {
                i[k] = (int16_t)(i[k] + rounded_product(near[0], weights[2 * k]));
                q[k] = (int16_t)(q[k] + rounded_product(near[1], weights[2 * k]));
            }
        }
        NO_UNROLL
        for (int k = 0; k < SAMPLE_PHASES; k++) {
            const int16_t x = (int16_t)(i[k] < 0 ? -i[k] : i[k]),
                          y = (int16_t)(q[k] < 0 ? -q[k] : q[k]);
            const int16_t larger = x > y ? x : y, lesser = x > y ? y : x;
            const int16_t shallow = (int16_t)(larger + rounded_product(lesser, SHALLOW_SMALLER));
            const int16_t steep = (int16_t)(rounded_product(larger, STEEP_LARGER) +
                                            rounded_product(lesser, STEEP_SMALLER));
            const int16_t level = shallow > steep ? shallow : steep;
            levels[k] = level > 0 ? level : 0;
        }
    }
}

const framer_loops modescrc_portable_loops = {portable_slide, portable_screen, portable_filter};

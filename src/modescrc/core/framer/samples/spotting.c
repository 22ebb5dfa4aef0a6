#include "spotting.h"

INLINE uint16_t halfway(uint16_t a, uint16_t b) { return (uint16_t)((a + b + 1) >> 1); }

INLINE uint16_t mean_of_four(const int16_t *levels, int a, int b, int c, int d)
{
    return halfway(halfway((uint16_t)levels[a * CHIP_LEVELS], (uint16_t)levels[b * CHIP_LEVELS]),
                   halfway((uint16_t)levels[c * CHIP_LEVELS], (uint16_t)levels[d * CHIP_LEVELS]));
}

INLINE int16_t contrast_of_preamble(const int16_t *levels)
{
    const uint16_t gaps =
        halfway(mean_of_four(levels, 4, 5, 6, 10), mean_of_four(levels, 11, 12, 13, 14));
    return (int16_t)(mean_of_four(levels, 0, 2, 7, 9) - gaps);
}

INLINE uint16_t lower_chip(const int16_t *levels, int a, int b)
{
    return (uint16_t)(levels[a * CHIP_LEVELS] < levels[b * CHIP_LEVELS] ? levels[a * CHIP_LEVELS]
                                                                        : levels[b * CHIP_LEVELS]);
}

INLINE uint16_t higher_chip(const int16_t *levels, int a, int b)
{
    return (uint16_t)(levels[a * CHIP_LEVELS] > levels[b * CHIP_LEVELS] ? levels[a * CHIP_LEVELS]
                                                                        : levels[b * CHIP_LEVELS]);
}

/* The same from the worse of each pair of chips. Data has a pulse in every microsecond, so it can
 * imitate the means of a preamble, but not this. */
INLINE int16_t wary_contrast(const int16_t *levels)
{
    const uint16_t middle = higher_chip(levels, 12, 13);
    const uint16_t early = (uint16_t)levels[11 * CHIP_LEVELS],
                   late = (uint16_t)levels[14 * CHIP_LEVELS];
    const uint16_t gaps =
        halfway(halfway(early > middle ? early : middle, late > middle ? late : middle),
                higher_chip(levels, 4, 5));
    return (int16_t)(halfway(lower_chip(levels, 0, 9), lower_chip(levels, 2, 7)) - gaps);
}

/* Each of the last two bits has a pulse, and the two microseconds after them have none. */
INLINE int16_t contrast_of_end(const int16_t *levels)
{
    const uint16_t last = higher_chip(levels, -1, -2), earlier = higher_chip(levels, -3, -4);
    const uint16_t next = higher_chip(levels, 0, 1), later = higher_chip(levels, 2, 3);
    return (int16_t)((last < earlier ? last : earlier) - (next > later ? next : later));
}

INLINE void spot_best(const int16_t *levels, bool of_preamble, level_spot *spot)
{
    int32_t best = INT32_MIN;
    for (int place = 0; place < BLOCK_LEVELS; place++) {
        const int16_t contrast =
            of_preamble ? wary_contrast(levels + place) : contrast_of_end(levels + place);
        const int32_t key = contrast * BLOCK_LEVELS + place;
        best = key > best ? key : best;
    }
    spot->place = (int16_t)(best & (BLOCK_LEVELS - 1));
    spot->contrast = (int16_t)((best - spot->place) / BLOCK_LEVELS);
}

INLINE void spot_preamble(const int16_t *levels, level_spot *spot)
{
    spot_best(levels, true, spot);
}
INLINE void spot_end(const int16_t *levels, level_spot *spot) { spot_best(levels, false, spot); }

ON_EACH_KERNEL(modescrc_spot_preamble, spot_preamble, (const int16_t *levels, level_spot *spot),
               (levels, spot))
ON_EACH_KERNEL(modescrc_spot_end, spot_end, (const int16_t *levels, level_spot *spot),
               (levels, spot))

INLINE void count_holes(const int16_t *levels, int blocks, int16_t least, int *holes)
{
    int16_t count = 0;
    for (size_t place = 0; place < (size_t)blocks * BLOCK_LEVELS; place++) {
        const int16_t two = (int16_t)higher_chip(levels + place, 0, 1);
        const int16_t third = levels[place + 2 * CHIP_LEVELS];
        count = (int16_t)(count + ((two > third ? two : third) < least));
    }
    *holes = count;
}

ON_EACH_KERNEL(modescrc_count_holes, count_holes,
               (const int16_t *levels, int blocks, int16_t least, int *holes),
               (levels, blocks, least, holes))

INLINE void fit_timing(const int16_t *levels, int bits, int32_t *restrict fits)
{
    const int16_t *first = levels + PREAMBLE_LEVELS;
    int32_t sums[2 * SAMPLE_PHASES] = {0};
    for (int k = 0; k < bits; k += 2, first += 2 * SAMPLE_PHASES) {
        NO_UNROLL
        for (int place = 0; place < 2 * SAMPLE_PHASES; place++)
            sums[place] += distance(first[place], first[place + CHIP_LEVELS]);
    }
    NO_UNROLL
    for (int place = 0; place < SAMPLE_PHASES; place++)
        fits[place] =
            sums[place] + sums[SAMPLE_PHASES + place] + 6 * contrast_of_preamble(levels + place);
}

ON_EACH_KERNEL(modescrc_fit_timing, fit_timing,
               (const int16_t *levels, int bits, int32_t fits[SAMPLE_PHASES]), (levels, bits, fits))

/* The time is the peak of a parabola through the best fit of the frame's chips and its
 * neighbours. */
INLINE void measure_reply(const int16_t *levels, const uint8_t *frame, reply_measures *measures)
{
    const int bits = SHORT_BITS << (frame[0] >> 7), half = SAMPLE_PHASES / 2;
    const int16_t *first = levels + PREAMBLE_LEVELS - half;
    int16_t chips[2][LONG_BITS][SAMPLE_PHASES]; /* the pulses, and the gaps */
    for (int k = 0; k < bits; k++, first += SAMPLE_PHASES) {
        const int one = frame[k >> 3] >> (7 - (k & 7)) & 1;
        memcpy(chips[1 - one][k], first, sizeof chips[0][0]);
        memcpy(chips[one][k], first + CHIP_LEVELS, sizeof chips[0][0]);
    }
    int32_t pulses[SAMPLE_PHASES] = {0}, fits[SAMPLE_PHASES] = {0};
    for (int k = 0; k < bits; k++) {
        NO_UNROLL
        for (int place = 0; place < SAMPLE_PHASES; place++) {
            pulses[place] += chips[0][k][place];
            fits[place] += chips[0][k][place] - chips[1][k][place];
        }
    }
    int best = half;
    for (int place = 1; place < SAMPLE_PHASES - 1; place++)
        best = fits[place] > fits[best] ? place : best;
    const float rise = (float)(fits[best] - fits[best - 1]),
                fall = (float)(fits[best] - fits[best + 1]);
    const float beyond = rise > 0 && fall >= 0 ? (rise - fall) / (2 * (rise + fall)) : 0;
    *measures = (reply_measures){(float)(best - half) + beyond, (float)pulses[best] / (float)bits};
}

ON_EACH_KERNEL(modescrc_measure_reply, measure_reply,
               (const int16_t *levels, const uint8_t *frame, reply_measures *measures),
               (levels, frame, measures))

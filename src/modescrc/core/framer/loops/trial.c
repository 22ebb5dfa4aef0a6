/* The framer's part of a kernel's self-check: see parity/kernels/self_check.c. */
#include "loops.h"

enum { TRIAL_OFFSETS = 3 * MASK_OFFSETS };

/* Noise, with the two things that noise seldom holds: a squitter that has one wrong bit in its
 * format, and then silence. */
static void fill_trial_bits(uint8_t *bits, size_t size, size_t phases)
{
    static const uint8_t damaged[LONG_BYTES + SHORT_BYTES + 1] = {
        0x8D ^ 0x40, 0x48, 0x40, 0xD6, 0x20, 0x2C, 0xC3, 0x71, 0xC3, 0x2C, 0xE0, 0x57, 0x60, 0x98};
    uint32_t state = 1;
    for (size_t i = 0; i < size; i++) {
        state = state * 1664525u + 1013904223u;
        bits[i] = (uint8_t)(state >> 31);
    }
    for (size_t k = 0; k < 8 * sizeof damaged; k++)
        bits[(PREAMBLE_BITS + k) * phases] = damaged[k / 8] >> (7 - k % 8) & 1;
}

static uint64_t try_loops(const framer_loops *loops, const uint8_t *bits, size_t phases)
{
    offset_tile tile;
    uint32_t syndromes[TRIAL_OFFSETS];
    loops->slide(&tile, bits, TRIAL_OFFSETS, phases == 1 ? LONG_BITS : SHORT_BITS, syndromes);
    loops->screen(&tile, bits, TRIAL_OFFSETS, phases, true);
    uint64_t sum = modescrc_digest(0, syndromes, sizeof syndromes);
    sum = modescrc_digest(sum, tile.keys, TRIAL_OFFSETS * sizeof *tile.keys);
    sum = modescrc_digest(sum, tile.framed, TRIAL_OFFSETS / 8);
    sum = modescrc_digest(sum, tile.announcing, TRIAL_OFFSETS / 8);
    return modescrc_digest(sum, tile.preambled, TRIAL_OFFSETS / 8);
}

static uint64_t try_filter(const framer_loops *loops, size_t taps)
{
    enum { MICROSECONDS = 4, WEIGHTS = 4 * USUAL_TAPS * 2 * SAMPLE_PHASES };
    int16_t values[WEIGHTS], weights[WEIGHTS], levels[MICROSECONDS * SAMPLE_PHASES];
    uint32_t state = 1;
    for (size_t i = 0; i < WEIGHTS; i++) {
        state = state * 1664525u + 1013904223u;
        values[i] = (int16_t)((int)(state >> 18) - 8192);
        weights[i] = values[i / 2];
    }
    /* Each microsecond is two samples and one row of weights on. */
    const sample_filter filter = {weights, taps,
                                  (2 * SAMPLE_STEPS + 1) << (POSITION_BITS - SAMPLE_STEP_BITS)};
    loops->filter(&filter, values, 0, MICROSECONDS, levels);
    return modescrc_digest(0, levels, sizeof levels);
}

bool modescrc_loops_agree_with_portable(const modescrc_kernel *kernel)
{
    for (size_t taps = USUAL_TAPS - 1; taps <= USUAL_TAPS; taps++)
        if (try_filter(modescrc_loops_of(kernel), taps) !=
            try_filter(&modescrc_portable_loops, taps))
            return false;
    uint8_t bits[(PREAMBLE_BITS + 2 * LONG_BITS) * SAMPLE_PHASES + TRIAL_OFFSETS + TILE_SLACK];
    for (size_t phases = 1; phases <= SAMPLE_PHASES; phases *= SAMPLE_PHASES) {
        const uint8_t *first = bits + PREAMBLE_BITS * phases;
        fill_trial_bits(bits, sizeof bits, phases);
        if (try_loops(modescrc_loops_of(kernel), first, phases) !=
            try_loops(&modescrc_portable_loops, first, phases))
            return false;
    }
    return true;
}

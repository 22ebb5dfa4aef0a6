/* Repair of rows whose overlay is known, by the method of likeliest.h. */
#include "likeliest.h"
#include "repair.h"

enum {
    /* Rivals are sought down to these odds. All that is fainter, and noise, count as one chance in
     * 2^24 together, which is what a random word has of fitting. */
    FAINTEST_ODDS = 30,
    MOST_STEPS = 1 << 14 /* enough for every pair of bits, and some tens of microseconds at most */
};

/* These work on the bits of a float, whose order is that of the numbers from 0 up. */
#define INFINITY_BITS 0x7F800000u
#define MINUS_ZERO_BITS 0x80000000u

static bool are_log_odds(const float *values, size_t count)
{
    uint32_t unsound = 0;
    for (size_t k = 0; k < count; k++) {
        uint32_t pattern;
        memcpy(&pattern, values + k, sizeof pattern);
        unsound |= (pattern > INFINITY_BITS) & (pattern != MINUS_ZERO_BITS);
    }
    return !unsound;
}

static void weigh_row(const float *restrict log_odds, int32_t *restrict weights)
{
    float scaled[LONG_BITS];
    for (int k = 0; k < LONG_BITS; k++) {
        const float weight = log_odds[k] * NAT + 0.5f;
        scaled[k] = weight < CERTAIN ? weight : CERTAIN;
    }
    for (int k = 0; k < LONG_BITS; k++)
        weights[k] = (int32_t)scaled[k];
}

/* Searches at one length. `toll` is the cost of a first bit that says so. */
static bool search_length(const modescrc_kernel *kernel, const uint8_t *row, int bits,
                          uint32_t overlay, const int32_t *weights, int32_t toll,
                          error_search *search)
{
    const int32_t bound = search->horizon > search->reach ? search->horizon : search->reach;
    if (toll >= bound || (toll += modescrc_cost_of_doubt(kernel, weights, bits)) >= bound)
        return false;
    error_basis basis;
    modescrc_find_basis(kernel, weights, bits, bound - toll, &basis);
    return modescrc_explain(&basis, modescrc_checksum(row, bits) ^ overlay, toll, search);
}

static void search_both_lengths(const modescrc_kernel *kernel, const uint8_t *row, uint32_t overlay,
                                int32_t *weights, error_search *search)
{
    const int bits = SHORT_BITS << (row[0] >> 7);
    const int32_t first = weights[0], doubt = modescrc_cost_of(1 / (1 + modescrc_chance_of(first)));
    uint8_t other[LONG_BYTES];
    memcpy(other, row, LONG_BYTES);
    flip_place(other, 0);
    weights[0] = CERTAIN;
    search_length(kernel, row, bits, overlay, weights, doubt, search);
    if (search_length(kernel, other, SHORT_BITS + LONG_BITS - bits, overlay, weights, doubt + first,
                      search))
        flip_place(search->error, 0);
}

modescrc_result modescrc_correct_soft(const modescrc_kernel *kernel, uint8_t *frames, size_t count,
                                      int bits, const uint32_t *overlays, const float *log_odds,
                                      double min_odds, int8_t *corrected, double *odds)
{
    if (bits != BY_FIRST_BIT && bits != SHORT_BITS && bits != LONG_BITS)
        return MODESCRC_BAD_SHAPE;
    for (size_t i = 0; overlays && i < count; i++)
        if (overlays[i] > MASK24)
            return MODESCRC_BAD_OVERLAY;
    if (!(min_odds >= 0) || !are_log_odds(log_odds, count * LONG_BITS))
        return MODESCRC_BAD_ARGUMENT;
    kernel = kernel ? kernel : modescrc_kernel_at(0);
    const double by_chance = 0x1p-24;
    const int32_t reach = modescrc_cost_of(FAINTEST_ODDS * by_chance);
    const int32_t horizon = modescrc_cost_of(min_odds * by_chance);

    for (size_t i = 0; i < count; i++, frames += LONG_BYTES) {
        const uint32_t overlay = overlays ? overlays[i] : 0;
        int32_t weights[LONG_BITS];
        weigh_row(log_odds + i * LONG_BITS, weights);
        error_search search = start_error_search(reach, horizon, MOST_STEPS);
        if (bits == BY_FIRST_BIT)
            search_both_lengths(kernel, frames, overlay, weights, &search);
        else
            search_length(kernel, frames, bits, overlay, weights, 0, &search);
        const double found = modescrc_chance_of(search.cost) / (search.rivals + by_chance);
        uint8_t fixed[LONG_BYTES];
        memcpy(fixed, frames, LONG_BYTES);
        const int flips = apply_error(fixed, search.error);
        const bool is_taken = search.cost < CERTAIN && found >= min_odds;
        if (is_taken)
            memcpy(frames, fixed, LONG_BYTES);
        corrected[i] = (int8_t)(is_taken ? flips : NO_REPAIR);
        odds[i] = is_taken || !flips ? found : 0;
    }
    return MODESCRC_OK;
}

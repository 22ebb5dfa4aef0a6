#include "reply.h"

enum {
    PREAMBLE_CHIPS = 2 * PREAMBLE_BITS,
    MEAN_CHIP = 1024, /* chips are scaled to this mean */
    HIGHEST_PULSE = 13 * MEAN_CHIP / 5, /* any more is interference */
    GROUP = 8, /* boundaries that share a variance */
    BOUNDARIES = LONG_BITS + 2 * GROUP,
    /* A miss is counted in eighths of a deviation, so that its square is in 128ths of a nat. */
    DEVIATION = 8,
    COSTS_A_NAT = 2 * DEVIATION * DEVIATION,
    /* Interference can make a chip anything, which it does to about one in 3,000. */
    WORST_CHIP = 8 * COSTS_A_NAT,
    SUREST_BIT = 20 * NAT
};

/* Boundary k lies before bit k. Its forms are numbered by the two bits, the earlier first. */
enum form { PULSE_GAP, DOUBLE_PULSE, DOUBLE_GAP, GAP_PULSE, FORMS };

typedef struct {
    int16_t pulse, gap, double_pulse, double_gap;
} form_levels;

typedef struct {
    int16_t before[BOUNDARIES], after[BOUNDARIES]; /* the chips on either side */
    int16_t preamble[PREAMBLE_CHIPS];
    int16_t forms[BOUNDARIES]; /* as they are first guessed to be */
    form_levels usual;
    float noise_variance, variance;
    int16_t costs[FORMS][BOUNDARIES];
} reply_chips;

INLINE int16_t least_of(int16_t a, int16_t b) { return a < b ? a : b; }

/* Gives the factor by which the levels were scaled. */
INLINE float take_chips(const int16_t *levels, int bits, reply_chips *chips)
{
    const int16_t *first = levels + PREAMBLE_LEVELS;
    for (int k = 0; k < PREAMBLE_CHIPS; k++)
        chips->preamble[k] = levels[k * CHIP_LEVELS];
    for (int k = 0; k < bits + GROUP; k++) {
        chips->before[k] = first[k * SAMPLE_PHASES - CHIP_LEVELS];
        chips->after[k] = first[k * SAMPLE_PHASES];
    }
    int32_t sum = 0;
    for (int k = 0; k < bits; k++)
        sum += chips->before[k] + chips->after[k];
    const int32_t mean = sum / (2 * bits) + 1, gain = (MEAN_CHIP << 12) / mean;
    const int16_t most = (int16_t)(4 * mean - 1 < INT16_MAX ? 4 * mean - 1 : INT16_MAX);
    for (int k = 0; k < bits + GROUP; k++) {
        chips->before[k] = (int16_t)(least_of(chips->before[k], most) * gain >> 12);
        chips->after[k] = (int16_t)(least_of(chips->after[k], most) * gain >> 12);
    }
    for (int k = 0; k < PREAMBLE_CHIPS; k++)
        chips->preamble[k] = (int16_t)(least_of(chips->preamble[k], most) * gain >> 12);
    return (float)gain / (1 << 12);
}

/* A first guess at each form: whether the two chips differ more from each other, or together from
 * the mean. */
INLINE void guess_forms(reply_chips *chips, int bits)
{
    for (int k = 0; k < bits; k++) {
        const int16_t a = chips->before[k], b = chips->after[k], sum = (int16_t)(a + b);
        const int16_t by_sum = sum > 2 * MEAN_CHIP ? DOUBLE_PULSE : DOUBLE_GAP;
        const int16_t by_difference = a > b ? PULSE_GAP : GAP_PULSE;
        chips->forms[k] =
            distance(sum, 2 * MEAN_CHIP) * 5 >> 3 > distance(a, b) ? by_sum : by_difference;
    }
}

/* Each level starts from one made-up boundary, so that a form which never occurs has one too. */
INLINE void measure_forms(reply_chips *chips, int bits)
{
    int32_t pulses = 7 * MEAN_CHIP / 4, gaps = MEAN_CHIP / 2, highs = 4 * MEAN_CHIP,
            lows = MEAN_CHIP / 2;
    int16_t high_count = 1, low_count = 1;
    for (int k = 0; k < bits; k++) {
        const int16_t form = chips->forms[k], a = least_of(chips->before[k], HIGHEST_PULSE),
                      b = least_of(chips->after[k], HIGHEST_PULSE);
        const int16_t first = (int16_t)-(form == PULSE_GAP), second = (int16_t)-(form == GAP_PULSE);
        const int16_t high = (int16_t)-(form == DOUBLE_PULSE), low = (int16_t)-(form == DOUBLE_GAP);
        pulses += (int16_t)((a & first) | (b & second)),
            gaps += (int16_t)((b & first) | (a & second));
        highs += (int16_t)((a + b) & high), lows += (int16_t)((a + b) & low);
        high_count = (int16_t)(high_count - high), low_count = (int16_t)(low_count - low);
    }
    const int others = bits + 3 - high_count - low_count;
    chips->usual =
        (form_levels){(int16_t)(pulses / others), (int16_t)(gaps / others),
                      (int16_t)(highs / (2 * high_count)), (int16_t)(lows / (2 * low_count))};
}

INLINE int32_t squared(int16_t value) { return value * value; }

/* Gives each boundary a sharpness, which is 2^16 * DEVIATION over its own deviation. The result is
 * the highest variance of any group, over the least that a reply can have. */
INLINE float measure_scatter(reply_chips *chips, int bits, uint16_t *restrict sharpness)
{
    const form_levels usual = chips->usual;
    int32_t misses[BOUNDARIES];
    for (int k = 0; k < bits; k++) {
        const int16_t a = chips->before[k], b = chips->after[k];
        const int16_t high = a > b ? a : b, low = least_of(a, b);
        const int32_t single =
            squared((int16_t)(high - usual.pulse)) + squared((int16_t)(low - usual.gap));
        const int32_t pulse =
            squared((int16_t)(a - usual.double_pulse)) + squared((int16_t)(b - usual.double_pulse));
        const int32_t gap =
            squared((int16_t)(a - usual.double_gap)) + squared((int16_t)(b - usual.double_gap));
        const int32_t twice = pulse < gap ? pulse : gap, miss = single < twice ? single : twice;
        misses[k] = miss < MEAN_CHIP * MEAN_CHIP ? miss : MEAN_CHIP * MEAN_CHIP;
    }
    const int groups = bits / GROUP;
    float local[BOUNDARIES / GROUP], total = 0, highest = 0;
    for (int g = 0; g < groups; g++) {
        int32_t sum = 0;
        for (int k = 0; k < GROUP; k++)
            sum += misses[g * GROUP + k];
        total += local[g] =
            (float)sum * 1.1f / (2 * GROUP); /* the nearest form is not always the true one */
    }
    /* The reply's own variance is that of its calmer groups. */
    float calm = 0, calm_count = 0;
    for (int g = 0; g < groups; g++) {
        const float is_calm = local[g] <= 1.5f * total / (float)groups;
        calm += is_calm * local[g], calm_count += is_calm;
    }
    calm /= calm_count > 0 ? calm_count : 1;
    /* No transponder's pulses are quite alike. */
    const float floor = chips->noise_variance + 0.003f * MEAN_CHIP * MEAN_CHIP;
    chips->variance = calm > floor ? calm : floor;
    for (int g = 0; g <= groups; g++) {
        const float own = local[g < groups ? g : g - 1];
        const float excess = own - 1.6f * chips->variance; /* beyond what chance gives */
        const float variance = chips->variance + (excess > 0 ? excess : 0);
        const uint16_t sharp = (uint16_t)(65536.0f * DEVIATION * inverse_root(variance));
        highest = own > highest ? own : highest;
        for (int k = 0; k < GROUP; k++)
            sharpness[g * GROUP + k] = sharp;
    }
    return highest / floor;
}

INLINE int16_t cost_of_chip(int16_t chip, int16_t usual, uint16_t sharpness, int16_t most)
{
    const int16_t miss =
        least_of((int16_t)((uint32_t)(uint16_t)(2 * distance(chip, usual)) * sharpness >> 16), 255);
    return least_of((int16_t)((uint16_t)(miss * miss) >> 2), most);
}

INLINE void price_forms(reply_chips *restrict chips, int bits, const uint16_t *restrict sharpness)
{
    const form_levels usual = chips->usual;
    for (int k = 0; k < bits + GROUP; k++) {
        const int16_t a = chips->before[k], b = chips->after[k];
        const uint16_t sharp = sharpness[k];
#define BOTH(x, y)                                          \
    (int16_t)(cost_of_chip(a, usual.x, sharp, WORST_CHIP) + \
              cost_of_chip(b, usual.y, sharp, WORST_CHIP))
        chips->costs[PULSE_GAP][k] = BOTH(pulse, gap);
        chips->costs[GAP_PULSE][k] = BOTH(gap, pulse);
        chips->costs[DOUBLE_PULSE][k] = BOTH(double_pulse, double_pulse);
        chips->costs[DOUBLE_GAP][k] = BOTH(double_gap, double_gap);
#undef BOTH
    }
}

INLINE int32_t cheaper(int32_t a, int32_t b) { return a < b ? a : b; }

/* What is carried along is the cost of a 0 less that of a 1. The preamble ends as a 1 does, and
 * the silence after a reply begins as a 0 does. */
INLINE void weigh_bits(const reply_chips *chips, int bits, int32_t *restrict leanings)
{
    const int16_t *c00 = chips->costs[PULSE_GAP], *c01 = chips->costs[DOUBLE_PULSE];
    const int16_t *c10 = chips->costs[DOUBLE_GAP], *c11 = chips->costs[GAP_PULSE];
    int32_t later[LONG_BITS];
    int32_t forwards = c10[0] - c11[0],
            backwards = cheaper(c00[bits], c01[bits] + 2 * COSTS_A_NAT) -
                        cheaper(c10[bits], c11[bits] + 2 * COSTS_A_NAT);
    for (int k = 1, j = bits - 1; k <= bits; k++, j--) {
        leanings[k - 1] = forwards, later[j] = backwards;
        forwards = cheaper(forwards + c00[k], c10[k]) - cheaper(forwards + c01[k], c11[k]);
        backwards = cheaper(backwards + c00[j], c01[j]) - cheaper(backwards + c10[j], c11[j]);
    }
    for (int k = 0; k < bits; k++) {
        const int32_t leaning = cheaper((leanings[k] + later[k]) * (NAT / COSTS_A_NAT), SUREST_BIT);
        leanings[k] = leaning > -SUREST_BIT ? leaning : -SUREST_BIT;
    }
}

/* The odds on a reply start from 7 to 1, and fall for each chip that is on the wrong side, down to
 * those of a loud place with no preamble at all. Chips between two pulses may be either. */
INLINE int32_t weigh_preamble(const reply_chips *chips)
{
    static const int8_t kinds[PREAMBLE_CHIPS] = {1, 0, 1,  -1, -1, -1, -1, 1,
                                                 0, 1, -1, -1, -1, -1, -1, -1};
    const form_levels usual = chips->usual;
    const uint16_t sharp = (uint16_t)(65536.0f * DEVIATION * inverse_root(chips->variance));
    const int16_t most = 3 * COSTS_A_NAT;
    int32_t against = 0;
    for (int k = 0; k < PREAMBLE_CHIPS; k++) {
        const int16_t chip = chips->preamble[k];
        const int16_t on = cost_of_chip(least_of(chip, usual.pulse), usual.pulse, sharp, most);
        const int16_t off =
            cost_of_chip(chip > usual.gap ? chip : usual.gap, usual.gap, sharp, most);
        const int16_t miss = (int16_t)(kinds[k] < 0 ? off - on : on - off);
        against += kinds[k] && miss > 0 ? miss : 0;
    }
    return 2 * NAT - cheaper(against * (NAT / COSTS_A_NAT), 9 * NAT);
}

INLINE void read_at_length(const int16_t *levels, int bits, reply_reading *reply)
{
    reply_chips chips;
    uint16_t sharpness[BOUNDARIES];
    const float noise = reply->noise * take_chips(levels, bits, &chips);
    /* A magnitude has half the variance of the noise on a pulse, and a fifth of it in a gap. */
    chips.noise_variance = noise * noise / 3;
    guess_forms(&chips, bits);
    measure_forms(&chips, bits);
    reply->scatter = measure_scatter(&chips, bits, sharpness);
    price_forms(&chips, bits, sharpness);
    weigh_bits(&chips, bits, reply->reading.leanings);
    reply->reading.preamble = weigh_preamble(&chips);
}

INLINE void read_reply(const int16_t *levels, reply_reading *reply)
{
    if (reply->reading.bits == LONG_BITS)
        read_at_length(levels, LONG_BITS, reply);
    else
        read_at_length(levels, SHORT_BITS, reply);
}

ON_EACH_KERNEL(modescrc_read_reply, read_reply, (const int16_t *levels, reply_reading *reply),
               (levels, reply))

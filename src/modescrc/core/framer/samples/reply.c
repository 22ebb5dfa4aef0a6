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

/* The usual chips on either side of a boundary. */
typedef struct {
    int16_t before, after;
} form_levels;

typedef struct {
    int16_t before[BOUNDARIES], after[BOUNDARIES]; /* the chips on either side */
    int16_t preamble[PREAMBLE_CHIPS];
    int16_t forms[BOUNDARIES]; /* as they are first guessed to be */
    form_levels usual[FORMS];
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
    int32_t pulses = 7 * MEAN_CHIP / 4, gaps = MEAN_CHIP / 2;
    int32_t highs = 4 * MEAN_CHIP, lows = MEAN_CHIP / 2;
    int16_t high_count = 1, low_count = 1;
    for (int k = 0; k < bits; k++) {
        const int16_t a = least_of(chips->before[k], HIGHEST_PULSE);
        const int16_t b = least_of(chips->after[k], HIGHEST_PULSE);
        const int16_t form = chips->forms[k];
        const int16_t first = (int16_t)-(form == PULSE_GAP), second = (int16_t)-(form == GAP_PULSE);
        const int16_t high = (int16_t)-(form == DOUBLE_PULSE), low = (int16_t)-(form == DOUBLE_GAP);
        pulses += (int16_t)((a & first) | (b & second));
        gaps += (int16_t)((b & first) | (a & second));
        highs += (int16_t)((a + b) & high), lows += (int16_t)((a + b) & low);
        high_count = (int16_t)(high_count - high), low_count = (int16_t)(low_count - low);
    }
    const int singles = bits + 3 - high_count - low_count;
    const int16_t pulse = (int16_t)(pulses / singles), gap = (int16_t)(gaps / singles);
    const int16_t high = (int16_t)(highs / high_count / 2), low = (int16_t)(lows / low_count / 2);
    chips->usual[PULSE_GAP] = (form_levels){pulse, gap};
    chips->usual[GAP_PULSE] = (form_levels){gap, pulse};
    chips->usual[DOUBLE_PULSE] = (form_levels){high, high};
    chips->usual[DOUBLE_GAP] = (form_levels){low, low};
}

INLINE int32_t cheaper(int32_t a, int32_t b) { return a < b ? a : b; }

INLINE int32_t squared_miss(int16_t before, int16_t after, form_levels usual)
{
    const int16_t a = (int16_t)(before - usual.before), b = (int16_t)(after - usual.after);
    return a * a + b * b;
}

/* Gives each boundary a sharpness, which is 2^16 * DEVIATION over its own deviation. The result is
 * the highest variance of any group, over the least that a reply can have. */
INLINE float measure_scatter(reply_chips *chips, int bits, uint16_t *restrict sharpness)
{
    const form_levels *usual = chips->usual;
    int32_t misses[BOUNDARIES];
    for (int k = 0; k < bits; k++) {
        const int16_t a = chips->before[k], b = chips->after[k];
        const int32_t single = squared_miss(a > b ? a : b, least_of(a, b), usual[PULSE_GAP]);
        const int32_t twice =
            cheaper(squared_miss(a, b, usual[DOUBLE_PULSE]), squared_miss(a, b, usual[DOUBLE_GAP]));
        misses[k] = cheaper(cheaper(single, twice), MEAN_CHIP * MEAN_CHIP);
    }
    const int groups = bits / GROUP;
    float local[BOUNDARIES / GROUP], total = 0, highest = 0;
    for (int g = 0; g < groups; g++) {
        int32_t sum = 0;
        for (int k = 0; k < GROUP; k++)
            sum += misses[g * GROUP + k];
        /* The nearest form is not always the true one, so the misses are a little too small. */
        total += local[g] = (float)sum * 1.1f / (2 * GROUP);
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
    for (int form = 0; form < FORMS; form++) {
        const form_levels usual = chips->usual[form];
        for (int k = 0; k < bits + GROUP; k++)
            chips->costs[form][k] =
                (int16_t)(cost_of_chip(chips->before[k], usual.before, sharpness[k], WORST_CHIP) +
                          cost_of_chip(chips->after[k], usual.after, sharpness[k], WORST_CHIP));
    }
}

/* What is carried along is the cost of a 0 less that of a 1. The preamble ends as a 1 does, and
 * the silence after a reply begins as a 0 does. */
INLINE void weigh_bits(const reply_chips *chips, int bits, int32_t *restrict leanings)
{
    const int16_t *c00 = chips->costs[PULSE_GAP], *c01 = chips->costs[DOUBLE_PULSE];
    const int16_t *c10 = chips->costs[DOUBLE_GAP], *c11 = chips->costs[GAP_PULSE];
    int32_t later[LONG_BITS];
    const int32_t next_pulse = 2 * COSTS_A_NAT; /* of another reply, straight after this one */
    int32_t forwards = c10[0] - c11[0];
    int32_t backwards =
        cheaper(c00[bits], c01[bits] + next_pulse) - cheaper(c10[bits], c11[bits] + next_pulse);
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
    static const char kinds[PREAMBLE_CHIPS + 1] = "1-100001-1000000";
    const int16_t pulse = chips->usual[PULSE_GAP].before, gap = chips->usual[PULSE_GAP].after;
    const uint16_t sharp = (uint16_t)(65536.0f * DEVIATION * inverse_root(chips->variance));
    const int16_t most = 3 * COSTS_A_NAT;
    int32_t against = 0;
    for (int k = 0; k < PREAMBLE_CHIPS; k++) {
        const int16_t chip = chips->preamble[k];
        const int16_t on = cost_of_chip(least_of(chip, pulse), pulse, sharp, most);
        const int16_t off = cost_of_chip(chip > gap ? chip : gap, gap, sharp, most);
        const int16_t miss = (int16_t)(kinds[k] == '0' ? off - on : on - off);
        against += kinds[k] != '-' && miss > 0 ? miss : 0;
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

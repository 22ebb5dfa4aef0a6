/* Sliding syndromes, and the framer on bits and on samples. */
#include <stdlib.h>

#include "count.h"

enum { OFFSETS = 16384, AIRCRAFT = 100 };
/* Four of the framer's windows at 2.4 MHz, with 2,000 replies a second. */
enum { SAMPLES = 4 * 4915, REPLY_SAMPLES = SAMPLES / 16 };
static uint8_t bits[OFFSETS], samples[2 * SAMPLES];
static uint32_t syndromes[OFFSETS], addresses[AIRCRAFT];

static size_t found_count;

static void tally(void *context, const modescrc_found *found)
{
    (void)context, (void)found;
    found_count++;
}

static modescrc_framer *new_framer(modescrc_stream_format format, int phases,
                                   modescrc_effort effort)
{
    static modescrc_receiver *rx;
    modescrc_receiver_settings known = modescrc_receiver_defaults();
    modescrc_framer_settings settings = modescrc_framer_defaults(format);
    modescrc_framer *framer;
    known.strict = true, known.addresses = addresses, known.address_count = AIRCRAFT;
    settings.phases = phases, settings.effort = effort;
    if ((!rx && modescrc_receiver_new(&known, &rx)) || modescrc_framer_new(&settings, rx, &framer))
        abort();
    return framer;
}

/* Nearly Gaussian, with an RMS of 3 steps. */
static void make_noise(void)
{
    fill_at_random(samples, sizeof samples);
    for (size_t i = 0; i < sizeof samples; i++)
        samples[i] = (uint8_t)(122 + samples[i] % 4 + samples[i] / 4 % 4 + samples[i] / 16 % 4 + samples[i] / 64);
}

/* Square pulses, from 10 dB above the noise to 27. A sample lasts five sixths of a chip. */
static void add_squitter(int number)
{
    uint8_t frame[14];
    fill_at_random(frame, sizeof frame);
    frame[0] = 0x8D;
    for (int k = 0; k < 3; k++)
        frame[3 - k] = (uint8_t)(addresses[number] >> 8 * k);
    modescrc_encode(NULL, frame, 1, 14, 0, &(uint32_t){0}, frame);
    uint8_t *first = samples + 2 * (number * REPLY_SAMPLES + 300);
    for (int sixth = 0; sixth < 6 * 240; sixth++) {
        const int chip = sixth / 6, bit = chip / 2 - 8;
        if (chip < 16 ? 0x285 >> chip & 1 : (frame[bit / 8] >> (7 - bit % 8) & 1) != chip % 2)
            first[2 * ((sixth + number) / 5)] += (uint8_t)(2 + number * 3 / 4);
    }
}

/* The samples are fed twice, so that the counted call has whole windows to search. */
static void count_samples(const modescrc_kernel *kernel, const char *label, modescrc_effort effort,
                          size_t least_found)
{
    modescrc_framer *framer = new_framer(MODESCRC_CU8, 8, effort);
    modescrc_framer_feed_samples(framer, kernel, samples, sizeof samples, tally, NULL);
    found_count = 0;
    COUNT(label, SAMPLES, "sample",
          modescrc_framer_feed_samples(framer, kernel, samples, sizeof samples, tally, NULL));
    modescrc_framer_free(framer);
    if (found_count < least_found)
        abort();
}

void count_framer(const modescrc_kernel *kernel)
{
    fill_at_random(bits, sizeof bits);
    fill_at_random(addresses, sizeof addresses);
    for (int i = 0; i < AIRCRAFT; i++)
        addresses[i] = addresses[i] % 0xFFFFFE + 1;

    COUNT("sliding_syndrome, short", OFFSETS, "offset",
          modescrc_sliding_syndromes(kernel, bits, OFFSETS, 56, syndromes));
    COUNT("sliding_syndrome, long", OFFSETS, "offset",
          modescrc_sliding_syndromes(kernel, bits, OFFSETS, 112, syndromes));
    for (int phases = 1; phases <= 8; phases += 7) {
        modescrc_framer *framer = new_framer(MODESCRC_BITS, phases, MODESCRC_EFFORT_HIGH);
        modescrc_framer_feed_bits(framer, kernel, bits, 112 * (size_t)phases, NULL, tally, NULL);
        COUNT(phases == 1 ? "framer, bits, 1 phase" : "framer, bits, 8 phases", OFFSETS, "offset",
              modescrc_framer_feed_bits(framer, kernel, bits, OFFSETS, NULL, tally, NULL));
        modescrc_framer_free(framer);
    }
    make_noise();
    count_samples(kernel, "framer, cu8 at 2.4 MHz, quiet", MODESCRC_EFFORT_HIGH, 0);
    for (int number = 0; number < SAMPLES / REPLY_SAMPLES; number++)
        add_squitter(number);
    count_samples(kernel, "framer, cu8 at 2.4 MHz, busy", MODESCRC_EFFORT_HIGH, 12);
    count_samples(kernel, "framer, cu8 at 2.4 MHz, busy, low effort", MODESCRC_EFFORT_LOW, 12);
}

/* Sliding syndromes, and the framer on bits and on samples. */
#include <stdlib.h>

#include "count.h"

enum { OFFSETS = 16384, SAMPLES = 9600, SETTLING_SAMPLES = 72000, AIRCRAFT = 100 };
static uint8_t bits[OFFSETS], samples[2 * SETTLING_SAMPLES];
static uint32_t syndromes[OFFSETS], addresses[AIRCRAFT];

static void ignore(void *context, const modescrc_found *found)
{
    (void)context, (void)found;
}

static modescrc_framer *new_framer(modescrc_stream_format format, int phases)
{
    static modescrc_receiver *rx;
    modescrc_receiver_settings known = modescrc_receiver_defaults();
    modescrc_framer_settings settings = modescrc_framer_defaults(format);
    modescrc_framer *framer;
    known.strict = true, known.addresses = addresses, known.address_count = AIRCRAFT;
    settings.phases = phases;
    if ((!rx && modescrc_receiver_new(&known, &rx)) || modescrc_framer_new(&settings, rx, &framer))
        abort();
    return framer;
}

void count_framer(const modescrc_kernel *kernel)
{
    fill_at_random(bits, sizeof bits);
    fill_at_random(samples, sizeof samples);
    fill_at_random(addresses, sizeof addresses);
    for (int i = 0; i < AIRCRAFT; i++)
        addresses[i] = addresses[i] % 0xFFFFFE + 1;

    COUNT("sliding_syndrome, short", OFFSETS, "offset",
          modescrc_sliding_syndromes(kernel, bits, OFFSETS, 56, syndromes));
    COUNT("sliding_syndrome, long", OFFSETS, "offset",
          modescrc_sliding_syndromes(kernel, bits, OFFSETS, 112, syndromes));
    for (int phases = 1; phases <= 8; phases += 7) {
        modescrc_framer *framer = new_framer(MODESCRC_BITS, phases);
        modescrc_framer_feed_bits(framer, kernel, bits, 112 * (size_t)phases, NULL, ignore, NULL);
        COUNT(phases == 1 ? "framer, bits, 1 phase" : "framer, bits, 8 phases", OFFSETS, "offset",
              modescrc_framer_feed_bits(framer, kernel, bits, OFFSETS, NULL, ignore, NULL));
        modescrc_framer_free(framer);
    }
    /* Every sample is searched until the squelch has learnt the noise. */
    modescrc_framer *framer = new_framer(MODESCRC_CU8, 8);
    COUNT("framer, cu8 at 2.4 MHz, searched", SAMPLES, "sample",
          modescrc_framer_feed_samples(framer, kernel, samples, 2 * SAMPLES, ignore, NULL));
    modescrc_framer_feed_samples(framer, kernel, samples, sizeof samples, ignore, NULL);
    COUNT("framer, cu8 at 2.4 MHz, quiet", SAMPLES, "sample",
          modescrc_framer_feed_samples(framer, kernel, samples, 2 * SAMPLES, ignore, NULL));
    modescrc_framer_free(framer);
}

/* The framer on samples. Three bytes of settings, and then either the samples themselves or
 * recipes for frames to modulate. Every kernel, fed in pieces, must give the levels and the
 * frames that `table` gives in one call. */
#include "framer/samples.h"
#include "framing.h"

enum { MOST_SAMPLES = 1 << 15, SETTING_BYTES = 3 };

static double rate_of(const uint8_t *choices)
{
    return choices[2] < 200 ? 2e6 + 7000 * choices[2] : 20e6 - 300001 * (255 - choices[2]);
}

static void store_value(uint8_t *to, size_t i, modescrc_stream_format format, int value)
{
    const float fraction = (float)value / 128;
    uint32_t pattern = (uint32_t)(format == MODESCRC_CU8 ? value + 128 : value * 250);
    if (format == MODESCRC_CF32)
        memcpy(&pattern, &fraction, sizeof pattern);
    for (size_t k = 0; k < (size_t)1 << format; k++)
        to[(i << format) + k] = (uint8_t)(pattern >> 8 * k);
}

/* Square pulses, with the input's own bytes for noise. Gives the size in bytes. */
static size_t modulate(const uint8_t *data, size_t size, modescrc_stream_format format, double rate,
                       uint8_t *out)
{
    size_t end = 0;
    for (size_t number = 0; number < size / RECIPE_BYTES; number++) {
        const uint8_t *recipe = data + number * RECIPE_BYTES;
        uint8_t frame[14];
        const size_t chips = 16 + 2 * make_damaged_frame(recipe, frame), gap = recipe[4] / 4;
        const size_t count = (size_t)((double)(gap + chips) * rate / 2e6) + 1;
        for (size_t i = 0; i < count && end < MOST_SAMPLES; i++, end++) {
            int on = 0;
            for (int quarter = 0; quarter < 4; quarter++) {
                const size_t chip = (size_t)(((double)i + quarter / 4.0) * 2e6 / rate) - gap;
                const size_t bit = chip / 2 - 8;
                on += chip < 16 ? 0x285 >> chip & 1
                                : chip < chips &&
                                    (frame[bit / 8] >> (7 - bit % 8) & 1) != (int)(chip % 2);
            }
            store_value(out, 2 * end, format, on * (recipe[5] / 9) + data[end % size] % 8 - 4);
            store_value(out, 2 * end + 1, format, data[end * 7 % size] % 8 - 4);
        }
    }
    return 2 * end << format;
}

static uint64_t digest_of_levels(const modescrc_kernel *kernel, modescrc_framer_settings settings,
                                 const uint8_t *samples, size_t size)
{
    const framer_loops *loops = modescrc_framer_loops(kernel);
    static sample_front_end front;
    static bit_stream stream;
    uint64_t digest = 0;
    memset(&front, 0, sizeof front);
    modescrc_start_front_end(&front, settings.format, settings.rate);
    for (size_t done = 0; done < size;) {
        done += modescrc_take_samples(&front, loops, samples + done, size - done);
        while (stream.end = SAMPLE_PHASES, modescrc_make_bits(&front, loops, &stream))
            for (size_t i = SAMPLE_PHASES; i < stream.end; i++) {
                uint32_t pattern;
                memcpy(&pattern, stream.levels + i, sizeof pattern);
                CHECK(pattern < 0x7F800000); /* finite, and not negative */
                CHECK(stream.bits[i] == (stream.levels[i - SAMPLE_PHASES / 2] > stream.levels[i]));
                digest = (digest ^ pattern) * 0x100000001B3u;
            }
    }
    return digest;
}

static findings find_in_samples(const modescrc_kernel *kernel, modescrc_framer_settings settings,
                                uint8_t choices, const uint8_t *samples, size_t size, size_t step)
{
    modescrc_receiver *rx = new_receiver(choices);
    modescrc_framer *framer;
    findings all = {digest_of_levels(kernel, settings, samples, size), 0, 0};
    CHECK(modescrc_framer_new(&settings, rx, &framer) == MODESCRC_OK);
    for (size_t done = 0; done < size; done += step)
        CHECK(!modescrc_framer_feed_samples(framer, kernel, samples + done,
                                            smaller(step, size - done),
                                            note_found, &all));
    modescrc_framer_finish(framer, kernel, note_found, &all);
    modescrc_framer_free(framer);
    modescrc_receiver_free(rx);
    return all;
}

static uint64_t count_found(const uint8_t *data, size_t size)
{
    static uint8_t made[MOST_SAMPLES * LARGEST_SAMPLE];
    const uint8_t *choices = data;
    modescrc_framer_settings settings =
        modescrc_framer_defaults((modescrc_stream_format)(choices[1] % 3));
    settings.rate = rate_of(choices);
    data += SETTING_BYTES, size -= SETTING_BYTES;
    if (*choices & 8)
        size = modulate(data, size, settings.format, settings.rate, made), data = made;
    const uint8_t *samples = buffer(data, size);
    const findings whole =
        find_in_samples(modescrc_kernel_named("table"), settings, *choices, samples, size, size);
    const modescrc_kernel *kernel;
    EACH_KERNEL(kernel) {
        const size_t step = (*choices & 16 ? 0 : size / 3) + 1 + (*choices >> 5) + index_;
        CHECK(find_in_samples(kernel, settings, *choices, samples, size,
                              step).digest == whole.digest);
    }
    release_buffers();
    return whole.count;
}

void check_samples(const uint8_t *data, size_t size)
{
    if (size > SETTING_BYTES)
        count_found(data, size);
}

void exercise_samples(size_t count)
{
    static const uint8_t strong_squitter[RECIPE_BYTES] = {0, 0x50, 255, 255, 40, 200};
    if (count % 11)
        return;
    const bool modulated = count % 2;
    const size_t size =
        random_bytes((uint8_t)next_random(), modulated ? 20 + count / 8 : 900 + count);
    input[0] = (uint8_t)((input[0] & ~8) | modulated << 3);
    input[2] |= 64; /* square pulses at 2 MHz can fall wholly between samples */
    memcpy(input + SETTING_BYTES, strong_squitter, RECIPE_BYTES);
    CHECK(count_found(input, size) >= modulated);
}

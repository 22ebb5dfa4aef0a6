/* The framer on samples. Five bytes of settings, and then either the samples themselves, which are
 * repeated, or recipes for frames to modulate. Every kernel, fed in pieces, must give the frames,
 * times, signals and noise that `table` gives in one call. */
#include "framer/loops/loops.h"
#include "framing.h"

enum { MOST_SAMPLES = 1 << 17, LARGEST_SAMPLE = 8, SETTING_BYTES = 5 };

/* The first byte also chooses the receiver, and its top three bits the size of the pieces. */
enum { MODULATED = 8, SMALL_PIECES = 16 };
/* The second has the format in its low three bits. */
enum { LOW_EFFORT = 8, WITH_GAP = 16, WITH_DC = 32, NOISY = 64, OVERLAPPING = 128 };

static int wrapped(int32_t value) { return (int)(((uint32_t)value + 32768) % 65536) - 32768; }

static int32_t scaled(int32_t value, int32_t weight)
{
    return (int32_t)(((int64_t)value * weight + 16384 + ((int64_t)1 << 31)) / 32768) - 65536;
}

static int higher(int a, int b) { return a > b ? a : b; }

/* What loops.h says that a level is. Sums wrap, as the lanes of a vector do. */
static int plain_level(const sample_filter *filter, const int16_t *samples, uint32_t position, size_t phase)
{
    const size_t first = position >> POSITION_BITS;
    const size_t row = position % (1 << POSITION_BITS) * SAMPLE_STEPS >> POSITION_BITS;
    int sizes[2];
    for (size_t part = 0; part < 2; part++) {
        int32_t sum = 0;
        for (size_t tap = 0; tap < filter->taps; tap++)
            sum += scaled(samples[2 * (first + tap) + part],
                          filter->weights[2 * ((row * filter->taps + tap) * SAMPLE_PHASES + phase)]);
        sizes[part] = wrapped(abs(wrapped(sum)));
    }
    const int larger = higher(sizes[0], sizes[1]), lesser = sizes[0] + sizes[1] - larger;
    return higher(0, higher(wrapped(larger + scaled(lesser, SHALLOW_SMALLER)),
                            wrapped(scaled(larger, STEEP_LARGER) + scaled(lesser, STEEP_SMALLER))));
}

static int16_t word_of(const uint8_t *data, size_t size, size_t i)
{
    return (int16_t)wrapped(data[2 * i % size] << 8 | data[(2 * i + 1) % size]);
}

static void check_filter(const uint8_t *data, size_t size)
{
    const size_t taps = data[0] & 1 ? USUAL_TAPS : 6 + data[1] % 19u, microseconds = 2 + 2 * (data[3] % 12u);
    const size_t weight_count = SAMPLE_STEPS * taps * SAMPLE_PHASES;
    const uint32_t step = (2u << POSITION_BITS) + data[2] * 3071u, start = data[4] * 511u;
    const size_t value_count = 2 * (((start + step * (microseconds - 1)) >> POSITION_BITS) + taps);
    int16_t *weights = buffer(NULL, 4 * weight_count), *samples = buffer(NULL, 2 * value_count);
    for (size_t i = 0; i < weight_count; i++) /* never -1, the one weight on which x86 and ARM differ */
        weights[2 * i] = weights[2 * i + 1] = (int16_t)(higher(word_of(data, size, 3 * i), -32767) / (data[0] & 2 ? 1 : 8));
    for (size_t i = 0; i < value_count; i++)
        samples[i] = word_of(data, size, i);
    const sample_filter filter = {weights, taps, step};
    const modescrc_kernel *kernel;
    EACH_KERNEL(kernel) {
        int16_t *levels = buffer(NULL, 2 * SAMPLE_PHASES * microseconds);
        modescrc_loops_of(kernel)->filter(&filter, samples, start, microseconds, levels);
        for (size_t i = 0; i < SAMPLE_PHASES * microseconds; i++)
            CHECK(levels[i] == plain_level(&filter, samples, start + step * (uint32_t)(i / SAMPLE_PHASES),
                                           i % SAMPLE_PHASES));
    }
    release_buffers();
}

static bool is_real(modescrc_stream_format format)
{
    return format == MODESCRC_RU16 || format == MODESCRC_RS16;
}

static size_t width_of(modescrc_stream_format format)
{
    return format == MODESCRC_CF32 ? 8 : format == MODESCRC_CS16 ? 4 : 2;
}

static modescrc_framer_settings settings_of(const uint8_t *choices)
{
    const int format = choices[1] % 8 == MODESCRC_BITS ? MODESCRC_CU8 : choices[1] % 8;
    modescrc_framer_settings settings = modescrc_framer_defaults((modescrc_stream_format)format);
    settings.rate = choices[2] < 200 ? 2e6 + 7000 * choices[2] : 20e6 - 300001 * (255 - choices[2]);
    if (is_real(settings.format) && settings.rate < 5e6)
        settings.rate *= 2;
    settings.effort = choices[1] & LOW_EFFORT ? MODESCRC_EFFORT_LOW : MODESCRC_EFFORT_HIGH;
    return settings;
}

static void store(uint8_t *to, uint32_t pattern, size_t size)
{
    for (size_t k = 0; k < size; k++)
        to[k] = (uint8_t)(pattern >> 8 * k);
}

/* I and Q have 128 for full scale, and are clipped there. */
static void store_sample(uint8_t *out, size_t n, modescrc_stream_format format, const int parts[2])
{
    const int i = -higher(-127, -higher(-128, parts[0])), q = -higher(-127, -higher(-128, parts[1]));
    const int real = (n % 2 ? -q : i) * (n & 2 ? -1 : 1);
    const float fractions[] = {(float)i / 128, (float)q / 128};
    const size_t half = width_of(format) / 2;
    uint32_t patterns[2];
    memcpy(patterns, fractions, sizeof patterns);
    out += 2 * half * n;
    if (format == MODESCRC_MAGNITUDES) {
        store(out, 350u * (uint32_t)(higher(abs(i), abs(q)) - higher(-abs(i), -abs(q)) * 3 / 8), 2);
    } else if (is_real(format)) {
        store(out, (uint32_t)(format == MODESCRC_RU16 ? 2048 + 15 * real : 255 * real), 2);
    } else {
        const int gain = format == MODESCRC_CS16 ? 256 : 1, zero = format == MODESCRC_CU8 ? 128 : 0;
        store(out, format == MODESCRC_CF32 ? patterns[0] : (uint32_t)(gain * i + zero), half);
        store(out + half, format == MODESCRC_CF32 ? patterns[1] : (uint32_t)(gain * q + zero), half);
    }
}

/* In half microseconds. It can put the first reply on the edge of a window. */
static size_t first_chip_of(const uint8_t *choices) { return 17u * choices[3]; }

/* Square pulses, and noise that the input seeds. Replies take turns on I and on Q. */
static size_t modulate(const uint8_t *choices, const uint8_t *recipes, size_t count,
                       modescrc_framer_settings settings, uint8_t *out)
{
    enum { MOST_CHIPS = 13000 };
    static int16_t air[MOST_CHIPS + 1][2];
    size_t end = first_chip_of(choices), start = end;
    memset(air, 0, sizeof air);
    for (size_t number = 0; number < count && end + 500 < MOST_CHIPS; number++) {
        const uint8_t *recipe = recipes + number * RECIPE_BYTES;
        uint8_t frame[14];
        const size_t chips = 16 + 2 * make_damaged_frame(recipe, frame);
        start = (choices[1] & OVERLAPPING && number % 3 == 2 ? start : end) + recipe[4];
        for (size_t chip = 0; chip < chips; chip++)
            if (chip < 16 ? 0x285 >> chip & 1 : bits_of(frame, (int)chip / 2 - 7, (int)chip / 2 - 7) != chip % 2)
                air[start + chip][number % 2] = (int16_t)(air[start + chip][number % 2] + recipe[5] / 2);
        end = start + chips > end ? start + chips : end;
    }
    const size_t samples = smaller((size_t)((double)(end + choices[4] % 32) * settings.rate / 2e6), MOST_SAMPLES);
    const int noise = choices[1] & NOISY ? 15 : 3;
    uint32_t state = choices[4];
    for (size_t n = 0; n < samples; n++) {
        int parts[2] = {0, 0};
        for (size_t part = 0; part < 2; part++) {
            for (int quarter = 0; quarter < 4; quarter++)
                parts[part] += air[(size_t)(((double)n + (quarter + 0.5) / 4) * 2e6 / settings.rate)][part];
            state = state * 1664525u + 1013904223u;
            parts[part] = parts[part] / 4 + (int)(state >> 16) % noise - noise / 2 + (choices[1] & WITH_DC ? 9 : 0);
        }
        store_sample(out, n, settings.format, parts);
    }
    return samples * width_of(settings.format);
}

static findings find_in_samples(const modescrc_kernel *kernel, const uint8_t *choices,
                                const uint8_t *samples, size_t size, size_t step)
{
    const modescrc_framer_settings settings = settings_of(choices);
    const size_t gap_at = choices[1] & WITH_GAP ? size - size / 9 : size;
    modescrc_receiver *rx = new_receiver(choices[0]);
    modescrc_framer *framer;
    findings all = {.of_bits = false};
    CHECK(modescrc_framer_new(&settings, rx, &framer) == MODESCRC_OK);
    for (size_t done = 0, some; done < size; done += some) {
        some = smaller(step, (done < gap_at ? gap_at : size) - done);
        if (done == gap_at)
            CHECK(!modescrc_framer_skip(framer, kernel, (uint64_t)1 << choices[4] % 52, note_found, &all));
        CHECK(!modescrc_framer_feed_samples(framer, kernel, samples + done, some, note_found, &all));
    }
    modescrc_framer_finish(framer, kernel, note_found, &all);
    CHECK(modescrc_framer_noise(framer) >= 0 && modescrc_framer_noise(framer) < 0x1p50);
    add_to_digest(&all, pattern_of(modescrc_framer_noise(framer)));
    modescrc_framer_free(framer);
    modescrc_receiver_free(rx);
    return all;
}

static findings find_on_every_kernel(const uint8_t *choices, size_t size)
{
    static uint8_t made[MOST_SAMPLES * LARGEST_SAMPLE];
    const uint8_t *data = choices + SETTING_BYTES;
    const size_t given = size - SETTING_BYTES;
    if (*choices & MODULATED) {
        size = modulate(choices, data, given / RECIPE_BYTES, settings_of(choices), made);
    } else {
        size = smaller(given + 3u * choices[3] * choices[3], sizeof made);
        for (size_t done = 0; done < size; done += given)
            memcpy(made + done, data, smaller(given, size - done));
    }
    const uint8_t *samples = buffer(made, size);
    const findings whole = find_in_samples(modescrc_kernel_named("table"), choices, samples, size, size);
    const modescrc_kernel *kernel;
    EACH_KERNEL(kernel) {
        const size_t step = (*choices & SMALL_PIECES ? size / 300 : size / 3) + 1 + (*choices >> 5) + index_;
        CHECK(find_in_samples(kernel, choices, samples, size, step).digest == whole.digest);
    }
    release_buffers();
    return whole;
}

void check_samples(const uint8_t *data, size_t size)
{
    if (size > SETTING_BYTES) {
        check_filter(data, size);
        find_on_every_kernel(data, size);
    }
}

void exercise_samples(size_t count)
{
    static const uint8_t strong_squitter[RECIPE_BYTES] = {0, 0x50, 255, 255, 40, 200};
    if (count % 5)
        return;
    const bool modulated = count / 5 % 3;
    const size_t size = random_bytes((uint8_t)next_random(), modulated ? 30 + count : 900 + count);
    check_filter(input, size);
    input[0] = (uint8_t)((input[0] & ~MODULATED) | (modulated ? MODULATED : 0));
    input[1] = (uint8_t)((input[1] & ~7) | count / 5 % 8);
    input[2] |= 64; /* square pulses at 2 MHz can fall wholly between samples */
    if (input[1] & WITH_GAP) /* which is to come after the first reply */
        input[3] /= 8;
    memcpy(input + SETTING_BYTES, strong_squitter, RECIPE_BYTES);
    const findings all = find_on_every_kernel(input, size);
    const double lateness = all.first.time - (double)(first_chip_of(input) + 40 + 16) / 2e6;
    CHECK(!modulated || (all.count && all.first.reception.address == 0x4840D6));
    CHECK(!modulated || (lateness > -0.2e-6 && lateness < 0.2e-6));
}

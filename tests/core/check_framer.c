/* Sliding syndromes, and the framer on bits. Two bytes of settings, then a recipe for each
 * frame to plant. Every kernel, fed in pieces, must find what `table` finds in one call. */
#include "framing.h"

static void check_sliding(const uint8_t *data, size_t size, int length)
{
    const size_t count = size < (size_t)length ? 0 : size - (size_t)length + 1;
    const uint8_t *bits = buffer(data, size);
    uint32_t *expected = buffer(NULL, 4 * count);
    CHECK(!modescrc_sliding_syndromes(modescrc_kernel_named("table"), bits, size, length,
                                      expected));
    for (size_t i = count ? (count - 1) % 37 : 0; i < count; i += 37) {
        uint8_t frame[14] = {0};
        for (int k = 0; k < length; k++)
            frame[k / 8] |= (uint8_t)((bits[i + (size_t)k] & 1) << (7 - k % 8));
        CHECK(expected[i] == long_division(frame, (size_t)length / 8));
    }
    const modescrc_kernel *kernel;
    EACH_KERNEL(kernel) {
        uint32_t *out = buffer(NULL, 4 * count);
        CHECK(!modescrc_sliding_syndromes(kernel, bits, size, length, out));
        CHECK(!memcmp(out, expected, 4 * count));
    }
}

enum { MOST_ELEMENTS = 1 << 16 };

/* Gives the stream's length. */
static size_t plant(const uint8_t *data, size_t size, size_t phases, uint8_t *bits,
                    float *confidence)
{
    static const uint32_t odd_floats[] = {0x7FC00000, 0x7F800000, 0xBF800000, 1, 0, 0x7F7FFFFF};
    size_t end = 0;
    for (size_t number = 0; number < size / RECIPE_BYTES; number++) {
        const uint8_t *recipe = data + number * RECIPE_BYTES;
        uint8_t frame[14];
        const size_t length = make_damaged_frame(recipe, frame), gap = recipe[4] % 32 * phases;
        const size_t room = gap + (8 + length) * phases;
        if (end + room > MOST_ELEMENTS)
            break;
        for (size_t i = 0; i < room; i++) {
            bits[end + i] = recipe[4] & 32 ? 0 : (uint8_t)(data[(end + i) % size] >> i % 7);
            confidence[end + i] = (float)data[(end + i) % size] / 1024;
        }
        for (size_t k = recipe[4] & 64 ? 0 : 8; k < 8 + length; k++)
            for (size_t copy = 0; copy < smaller(phases, 1 + recipe[5] % 4u); copy++) {
                const size_t at = end + gap + k * phases + copy;
                const bool weak =
                    k < 8 ? !(0x1B >> k & 1) : k - 8 == recipe[2] || k - 8 == recipe[3];
                bits[at] = k < 8 ? k < 2 : frame[k / 8 - 1] >> (7 - k % 8) & 1;
                confidence[at] += !weak;
            }
        if (recipe[5] >= 250)
            memcpy(confidence + end + room - 9, odd_floats + (recipe[5] - 250), sizeof(float));
        end += room;
    }
    return end;
}

static findings find_in_bits(const modescrc_kernel *kernel, const uint8_t choices[2],
                             const uint8_t *bits, const float *confidence, size_t count,
                                 size_t step)
{
    modescrc_framer_settings settings = modescrc_framer_defaults(MODESCRC_BITS);
    modescrc_receiver *rx = new_receiver(choices[0]);
    modescrc_framer *framer;
    findings all = {.of_bits = true};
    settings.phases = 1 + choices[1] % 64;
    settings.wait = choices[0] & 8 ? 2 : 300e-6;
    CHECK(modescrc_framer_new(&settings, rx, &framer) == MODESCRC_OK);
    const size_t gap_at = choices[1] & 64 ? count - count / 8 : count;
    for (size_t done = 0, some; done < count; done += some) {
        some = smaller(step, (done < gap_at ? gap_at : count) - done);
        if (done == gap_at)
            CHECK(!modescrc_framer_skip(framer, kernel, choices[1] & 128 ? 1u << 31 : 1, note_found, &all));
        CHECK(!modescrc_framer_feed_bits(framer, kernel, bits + done, some,
                                         confidence ? confidence + done : NULL, note_found, &all));
    }
    CHECK(modescrc_framer_noise(framer) == 0);
    CHECK(modescrc_framer_feed_samples(framer, kernel, bits, count, note_found,
                                       &all) == MODESCRC_BAD_ARGUMENT);
    modescrc_framer_finish(framer, kernel, note_found, &all);
    CHECK(modescrc_framer_feed_bits(framer, kernel, bits, count, NULL, note_found,
                                    &all) == MODESCRC_BAD_ARGUMENT);
    modescrc_framer_free(framer);
    modescrc_receiver_free(rx);
    return all;
}

static uint64_t count_found(const uint8_t *data, size_t size)
{
    static uint8_t planted[MOST_ELEMENTS];
    static float weights[MOST_ELEMENTS];
    const size_t count = plant(data + 2, size - 2, 1 + data[1] % 64u, planted, weights);
    const uint8_t *bits = buffer(planted, count);
    const float *confidence = *data & 16 ? buffer(weights, count * sizeof *weights) : NULL;
    const findings whole =
        find_in_bits(modescrc_kernel_named("table"), data, bits, confidence, count, count);
    const modescrc_kernel *kernel;
    EACH_KERNEL(kernel) {
        const size_t step = count / (1 + (*data >> 5)) / 2 + 1 + index_;
        CHECK(find_in_bits(kernel, data, bits, confidence, count, step).digest == whole.digest);
    }
    release_buffers();
    return whole.count;
}

void check_framer(const uint8_t *data, size_t size)
{
    check_sliding(data, size, SHORT_BITS);
    check_sliding(data, size, LONG_BITS);
    release_buffers();
    if (size > 2)
        count_found(data, size);
}

void exercise_framer(size_t count)
{
    /* Two sound squitters from one aircraft, and then anything. */
    static const uint8_t known[] = {0, 0, 255, 255, 9, 0, 0, 0, 255, 255, 3, 0};
    const size_t size = random_bytes((uint8_t)next_random(), 50 + count);
    check_sliding(input, size + (count % 50 ? 0 : 8200), count % 2 ? SHORT_BITS : LONG_BITS);
    release_buffers();
    if (count % 8 == 0) {
        input[0] |= 8;
        input[1] = count % 40 ? input[1] & 0xC7 : 63;
        memcpy(input + 2, known, sizeof known);
        CHECK(count_found(input, size) >= 2);
    }
}

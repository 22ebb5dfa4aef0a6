/* The receiver and repair. Two bytes of settings, then six bytes for each frame to be made:
 * random bytes would never have sound parity. Every kernel must judge the whole stream as the
 * receiver does a frame at a time, all that is accepted must divide out, and a strict receiver
 * may differ from another only by doubting. */
#include <math.h>

#include "check.h"
#include "receiver/tally.h"

enum { SETTINGS_BYTES = 2, RECIPE_BYTES = 6 };

typedef struct {
    size_t count;
    uint8_t *rows, *marks;
    double *times;
} stream;

static void make_frame(const uint8_t *recipe, uint8_t *row, uint8_t *marks)
{
    static const uint8_t firsts[] = {0x8D, 0x5D, 0x20, 0xA0, 0x90, 0x98, 0xD8, 0x08, 0x28, 0x00, 0x92};
    static const uint32_t addresses[] = {0x200000, 0x200001, 0x200003, 0x600000, 0x3FF409, 0x1F,
                                         0, MASK24};
    /* Bits 9-32: near and far altitudes, Gillham's, metres, 7700, none, and unusual fields. */
    static const uint32_t fields[] = {0x001838, 0x001839, 0x00183F, 0x001898, 0x000518, 0x000C20,
                                      0x000C60, 0x000AAA, 0x000000, 0x00D838, 0x80D898, 0x020518};
    const uint32_t address = addresses[recipe[1] & 7];
    const uint32_t field = recipe[5] < 192 ? fields[recipe[5] % 12] : recipe[5] * 0x9E3779u;
    memset(row, recipe[1] & 0x30, LONG_BYTES);
    row[0] = recipe[0] < 220 ? firsts[recipe[0] % 11] : (uint8_t)(recipe[0] * 37);
    for (int k = 0; k < 3; k++)
        row[3 - k] = (uint8_t)((has_address_parity(row[0]) ? field : address) >> 8 * k);
    if (recipe[1] & 0x40) { /* an airborne position */
        row[4] = 11 << 3;
        row[5] = (uint8_t)(field >> 5);
        row[6] = (uint8_t)(field << 4);
    }
    uint32_t overlay = has_address_parity(row[0]) ? address : 0;
    seal(row, *row >> 7 ? 14 : 7, overlay ^ (recipe[1] & 8 ? *row >> 7 ? 0x400000 : 22 : 0));
    memset(marks, 0, LONG_BYTES);
    for (int k = 2; k < 4; k++)
        if (recipe[k] < LONG_BITS) {
            row[recipe[k] / 8] ^= (uint8_t)((recipe[1] & 0x80 ? 0xE0 : 0x80) >> recipe[k] % 8);
            marks[recipe[k] / 8] |= (uint8_t)(0xFE >> recipe[k] % 8);
        }
}

static stream make_stream(const uint8_t *recipes, size_t count)
{
    static const double steps[] = {0, 1, -1, 9, 500, -500, 1e308, -1e308, NAN, INFINITY, 0.01};
    stream made = {count, buffer(NULL, count * LONG_BYTES), buffer(NULL, count * LONG_BYTES),
                   buffer(NULL, count * sizeof(double))};
    double before = 0;
    for (size_t i = 0; i < count; i++, recipes += RECIPE_BYTES) {
        make_frame(recipes, made.rows + i * LONG_BYTES, made.marks + i * LONG_BYTES);
        made.times[i] = before + (recipes[4] < 11 ? steps[recipes[4]] : recipes[4] / 2048.0);
        before = isfinite(made.times[i]) ? made.times[i] : 0;
    }
    return made;
}

static receptions new_receptions(size_t count)
{
    return (receptions){buffer(NULL, count * LONG_BYTES), buffer(NULL, count), buffer(NULL, count),
                        buffer(NULL, 4 * count), buffer(NULL, count), buffer(NULL, count),
                        buffer(NULL, 2 * count)};
}

static void receive_all(modescrc_receiver_settings settings, const modescrc_kernel *kernel,
                        stream heard, receptions out)
{
    modescrc_receiver *rx;
    CHECK(modescrc_receiver_new(&settings, &rx) == MODESCRC_OK);
    modescrc_receiver_check(rx, kernel, heard.rows, heard.count, heard.times, heard.marks, out);
    modescrc_receiver_free(rx);
}

static void receive_singly(modescrc_receiver_settings settings, stream heard, receptions out)
{
    modescrc_receiver *rx;
    CHECK(modescrc_receiver_new(&settings, &rx) == MODESCRC_OK);
    for (size_t i = 0; i < heard.count; i++) {
        modescrc_reception one;
        CHECK(modescrc_receiver_check_one(rx, heard.rows + i * LONG_BYTES, LONG_BYTES,
                                          heard.times ? heard.times[i] : NAN,
                                          heard.marks ? heard.marks + i * LONG_BYTES : NULL,
                                          &one) == MODESCRC_OK);
        CHECK(one.status != STATUS_KNOWN || modescrc_receiver_knows(rx, one.address));
        memcpy(out.frames + i * LONG_BYTES, one.frame, LONG_BYTES);
        out.status[i] = one.status, out.df[i] = one.df, out.address[i] = one.address;
        out.code[i] = one.code, out.corrected[i] = one.corrected, out.bds[i] = one.bds;
    }
    modescrc_receiver_free(rx);
}

static int distance(const uint8_t *a, const uint8_t *b)
{
    int count = 0;
    for (int bit = 0; bit < LONG_BITS; bit++)
        count += (a[bit / 8] ^ b[bit / 8]) >> bit % 8 & 1;
    return count;
}

static void check_what_is_accepted(stream heard, receptions out, int max_bits)
{
    for (size_t i = 0; i < heard.count; i++) {
        const uint8_t *frame = out.frames + i * LONG_BYTES;
        uint32_t syndrome = long_division(frame, *frame >> 7 ? 14 : 7);
        CHECK(distance(frame, heard.rows + i * LONG_BYTES) == out.corrected[i]);
        CHECK(out.corrected[i] <= (heard.marks && max_bits ? USUAL_UNCERTAIN : max_bits));
        if (out.status[i] <= STATUS_CORRECTED)
            CHECK(syndrome == 0);
        if (out.status[i] == STATUS_KNOWN)
            CHECK(syndrome == (out.df[i] == 11 ? (uint32_t)out.code[i] : out.address[i]));
    }
}

static void check_correct(const modescrc_kernel *kernel, stream heard, int8_t *corrected)
{
    static modescrc_corrector *corrector;
    if (!corrector)
        CHECK(modescrc_corrector_new(&corrector) == MODESCRC_OK);
    uint8_t *fixed = buffer(heard.rows, heard.count * LONG_BYTES);
    CHECK(MODESCRC_OK == (heard.marks
        ? modescrc_correct_marked(corrector, kernel, fixed, heard.count, 0, NULL, heard.marks,
                                  MOST_UNCERTAIN, corrected)
        : modescrc_correct(corrector, kernel, fixed, heard.count, 0, NULL, 2, corrected)));
    for (size_t i = 0; i < heard.count; i++, fixed += LONG_BYTES) {
        CHECK(distance(fixed, heard.rows + i * LONG_BYTES) == (corrected[i] < 0 ? 0 : corrected[i]));
        CHECK(corrected[i] < 0 || long_division(fixed, *fixed >> 7 ? 14 : 7) == 0);
    }
}

void check_receiver(const uint8_t *data, size_t size)
{
    static uint8_t aircraft[ADDRESS_BITMAP_BYTES];
    static const uint32_t seeds[] = {0x200000, 0x200001};
    static const uint8_t registers[] = {0x20, 0x40, 0x20};
    if (size < SETTINGS_BYTES + RECIPE_BYTES)
        return;
    const size_t count = (size - SETTINGS_BYTES) / RECIPE_BYTES;
    stream heard = make_stream(data + SETTINGS_BYTES, count);
    heard.times = *data & 0x80 ? NULL : heard.times;
    heard.marks = data[1] & 2 ? heard.marks : NULL;
    modescrc_receiver_settings settings = {
        *data & 4 ? 100 : *data & 8 ? data[1] >> 6 : INFINITY, *data % 3, *data & 0x10 ? 2 : 1,
        data[1] & 1, seeds, *data & 0x20 ? 2 : 0, registers, *data & 0x40 ? 3 : 0};

    const receptions singly = new_receptions(count), out = new_receptions(count);
    receive_singly(settings, heard, singly);
    check_what_is_accepted(heard, singly, settings.max_bits);
    uint64_t counts[32 * STATUS_COUNT] = {0};
    modescrc_tally(singly, count, counts, aircraft);
    CHECK(counts[singly.df[0] * STATUS_COUNT + singly.status[0]] > 0);

    const modescrc_kernel *kernel;
    EACH_KERNEL(kernel) {
        receive_all(settings, kernel, heard, out);
        CHECK(!memcmp(out.status, singly.status, count) && !memcmp(out.df, singly.df, count));
        CHECK(!memcmp(out.code, singly.code, count) && !memcmp(out.bds, singly.bds, 2 * count));
        CHECK(!memcmp(out.address, singly.address, 4 * count));
        CHECK(!memcmp(out.frames, singly.frames, count * LONG_BYTES));
        check_correct(kernel, heard, out.corrected);
    }
    if (settings.strict) {
        settings.strict = false;
        receive_all(settings, NULL, heard, out);
        for (size_t i = 0; i < count; i++) {
            CHECK(out.address[i] == singly.address[i]);
            CHECK(singly.status[i] == STATUS_IMPLAUSIBLE ? out.status[i] <= STATUS_KNOWN
                                                         : out.status[i] == singly.status[i]);
        }
    }
    release_buffers();
}

static void check_bad_arguments(void)
{
    static const uint32_t too_wide = 1 << 24, unassigned = MASK24;
    const modescrc_receiver_settings bad[] = {
        {.ttl = -1, .min_sightings = 1}, {.ttl = NAN, .min_sightings = 1}, {.min_sightings = 0},
        {.max_bits = 3, .min_sightings = 1}, {.min_sightings = 1, .register_count = 1},
        {.min_sightings = 1, .addresses = &too_wide, .address_count = 1},
        {.min_sightings = 1, .addresses = &unassigned, .address_count = 1}};
    modescrc_receiver *rx = NULL;
    for (size_t k = 0; k < sizeof bad / sizeof *bad; k++)
        CHECK(modescrc_receiver_new(bad + k, &rx) == MODESCRC_BAD_ARGUMENT && !rx);

    static const uint8_t all_call[] = {0x58, 0x03, 0x13, 0xD4, 0, 0, 0}; /* a published vector */
    uint8_t row[LONG_BYTES] = {0x8D};
    modescrc_reception one;
    CHECK(modescrc_receiver_new(NULL, &rx) == MODESCRC_OK);
    CHECK(modescrc_receiver_check_one(rx, row, 8, 0, NULL, &one) == MODESCRC_BAD_SHAPE);
    CHECK(modescrc_receiver_check_one(rx, row, 7, 0, NULL, &one) == MODESCRC_CUT_OFF);
    CHECK(modescrc_receiver_check_one(rx, buffer(all_call, 7), 7, 0, buffer(all_call, 7), &one) ==
          MODESCRC_OK);
    CHECK(modescrc_receiver_knows(rx, 0x0313D4) && !modescrc_receiver_knows(rx, too_wide));
    const modescrc_corrector *corrector = rx->settings.errors;
    int8_t count;
    CHECK(modescrc_correct(corrector, NULL, row, 1, 0, NULL, 3, &count) == MODESCRC_BAD_ARGUMENT);
    CHECK(modescrc_correct(corrector, NULL, row, 1, 64, NULL, 1, &count) == MODESCRC_BAD_SHAPE);
    CHECK(modescrc_correct(corrector, NULL, row, 1, 0, &too_wide, 1, &count) == MODESCRC_BAD_OVERLAY);
    CHECK(modescrc_correct_marked(corrector, NULL, row, 1, 0, NULL, row, 25, &count) ==
          MODESCRC_BAD_ARGUMENT);
    modescrc_receiver_free(rx);
    release_buffers();
}

void exercise_receiver(size_t count)
{
    if (count <= 1)
        check_bad_arguments();
    size_t size = random_bytes((uint8_t)next_random(), 1 + RECIPE_BYTES * count);
    /* Mostly sound frames at steady times, or nothing would be known for long. */
    for (size_t at = SETTINGS_BYTES; input[1] & 4 && at + RECIPE_BYTES <= size; at += RECIPE_BYTES)
        input[at + 2] |= 0x60, input[at + 3] |= 0x80, input[at + 4] |= 0x10;
    check_receiver(input, size);
}

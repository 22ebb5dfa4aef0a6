/* The receiver and repair. A byte of settings, then five bytes for each frame to be made:
 * random bytes would never have sound parity. Every kernel must judge the whole stream as
 * one kernel does a frame at a time, and all that is accepted must divide out. */
#include <math.h>

#include "check.h"
#include "receiver/screen.h"
#include "receiver/tally.h"

static void make_frame(const uint8_t recipe[5], uint8_t *row, double *time, double before)
{
    static const uint8_t firsts[] = {0x8D, 0x5D, 0x20, 0xA0, 0x90, 0x98, 0xD8, 0x08};
    static const double steps[] = {0, 1, -1, 9, 500, -500, 1e308, -1e308, NAN, INFINITY};
    uint32_t address = (recipe[1] & 7u) * 0x200000 + (recipe[1] >> 7) * 0xFFF409u % 0x200000;
    memset(row, recipe[1] & 0x30, LONG_BYTES);
    row[0] = recipe[0] < 200 ? firsts[recipe[0] % 8] : (uint8_t)(recipe[0] * 37);
    for (int k = 0; k < 3; k++)
        row[3 - k] = (uint8_t)(address >> 8 * k);
    uint32_t overlay = has_address_parity(row[0]) ? address : 0;
    seal(row, *row >> 7 ? 14 : 7, overlay ^ (recipe[1] & 8 ? *row >> 7 ? 0x400000 : 22 : 0));
    for (int k = 2; k < 4; k++)
        if (recipe[k] < LONG_BITS)
            row[recipe[k] / 8] ^= (uint8_t)(0x80 >> recipe[k] % 8);
    *time = (isfinite(before) ? before : 0) + (recipe[4] < 10 ? steps[recipe[4]] : 0.25);
}

static receptions receive(receiver_settings settings, const modescrc_kernel *kernel,
                          const uint8_t *rows, const double *times, size_t count, size_t step)
{
    receptions out = {buffer(NULL, count * LONG_BYTES), buffer(NULL, count), buffer(NULL, count),
                      buffer(NULL, 4 * count), buffer(NULL, count), buffer(NULL, count),
                      buffer(NULL, 2 * count)};
    receiver *rx = modescrc_new_receiver(settings);
    CHECK(rx);
    for (size_t i = 0; i < count; i += step) {
        frame_rows some = {rows + i * LONG_BYTES, step, LONG_BYTES, LONG_BYTES, 1, 0};
        receptions part = {out.frames + i * LONG_BYTES, out.status + i, out.df + i,
                           out.address + i, out.code + i, out.corrected + i, out.bds + i};
        modescrc_receive(rx, kernel, some, times ? times + i : NULL, part);
    }
    free(rx);
    return out;
}

static int distance(const uint8_t *a, const uint8_t *b)
{
    int count = 0;
    for (int k = 0; k < LONG_BYTES; k++)
        count += __builtin_popcount(a[k] ^ b[k]);
    return count;
}

void check_receiver(const uint8_t *data, size_t size)
{
    static error_table errors;
    static uint8_t seeds[ADDRESS_BITMAP_BYTES] = {[0x200000 / 8] = 1}, aircraft[sizeof seeds];
    static const uint8_t registers[] = {0x20, 0x40};
    if (!errors.bit_syndromes[0])
        modescrc_fill_error_table(&errors);
    if (size < 6)
        return;
    const size_t count = (size - 1) / 5;
    uint8_t *rows = buffer(NULL, count * LONG_BYTES);
    double *times = buffer(NULL, count * sizeof *times);
    for (size_t i = 0; i < count; i++)
        make_frame(data + 1 + 5 * i, rows + i * LONG_BYTES, times + i, i ? times[i - 1] : 0);
    times = *data & 0x80 ? NULL : times;
    const receiver_settings settings = {*data & 4 ? 10 : *data & 8 ? 0 : INFINITY, *data % 3,
                                        *data & 0x10 ? 2 : 1, *data & 0x20 ? seeds : NULL,
                                        registers, *data & 0x40 ? 2 : 0, &errors};

    receptions singly = receive(settings, modescrc_kernel_named("table"), rows, times, count, 1);
    for (size_t i = 0; i < count; i++) {
        const uint8_t *frame = singly.frames + i * LONG_BYTES;
        uint32_t syndrome = long_division(frame, *frame >> 7 ? 14 : 7);
        CHECK(distance(frame, rows + i * LONG_BYTES) == singly.corrected[i]);
        CHECK(singly.corrected[i] <= settings.max_bits);
        if (singly.status[i] <= STATUS_CORRECTED)
            CHECK(syndrome == 0);
        if (singly.status[i] == STATUS_KNOWN)
            CHECK(syndrome == (singly.df[i] == 11 ? (uint32_t)singly.code[i] : singly.address[i]));
    }
    uint64_t counts[32 * STATUS_COUNT] = {0};
    modescrc_tally(singly, count, counts, aircraft);
    CHECK(counts[singly.df[0] * STATUS_COUNT + singly.status[0]] > 0);

    const modescrc_kernel *kernel;
    EACH_KERNEL(kernel) {
        receptions out = receive(settings, kernel, rows, times, count, count);
        CHECK(!memcmp(out.status, singly.status, count) && !memcmp(out.df, singly.df, count));
        CHECK(!memcmp(out.code, singly.code, count) && !memcmp(out.bds, singly.bds, 2 * count));
        CHECK(!memcmp(out.address, singly.address, 4 * count));
        CHECK(!memcmp(out.frames, singly.frames, count * LONG_BYTES));

        uint8_t *fixed = buffer(rows, count * LONG_BYTES);
        const uint8_t *marks = *data & 1 ? rows : NULL;
        repair_job job = {&errors, 0, 2, MOST_UNCERTAIN, {0}, marks, marks ? LONG_BYTES : 0};
        modescrc_correct_rows(kernel, job, fixed, count, out.corrected);
        for (size_t i = 0; i < count; i++, fixed += LONG_BYTES) {
            int changed = distance(fixed, rows + i * LONG_BYTES);
            CHECK(changed == (out.corrected[i] < 0 ? 0 : out.corrected[i]));
            CHECK(out.corrected[i] < 0 || long_division(fixed, *fixed >> 7 ? 14 : 7) == 0);
        }
    }
    release_buffers();
}

void exercise_receiver(size_t count)
{
    check_receiver(input, random_bytes((uint8_t)next_random(), 5 * count));
}

/* numpy's S and U arrays, as frames and as numbers. Three bytes pick the width, the layout and the
 * options; the rest are values, with a comma after each. */
#include "ingest/numbers.h"
#include "ingest/pack_loop.h"
#include "packing.h"

enum { HEADER = 3 };

static bool is_one_of(uint8_t character, const char *set)
{
    return character && strchr(set, character);
}

static int64_t number_from(const uint8_t *text, size_t size, size_t digits)
{
    while (size && is_one_of(text[size - 1], " \t\n\v\f\r"))
        size--;
    while (size && is_one_of(text[0], " \t\n\v\f\r"))
        text++, size--;
    if (size > 2 && text[0] == '0' && is_one_of(text[1], "xX"))
        text += 2, size -= 2;
    char spelt[16] = {0};
    size_t length = 0;
    for (size_t i = 0; i < size; i++) {
        if (digits == 2 && size == 3 && i == 1 && text[i] == ',')
            continue;
        if (length == digits || !is_one_of(text[i], "0123456789ABCDEFabcdef"))
            return UNREAD_NUMBER;
        spelt[length++] = (char)text[i];
    }
    return length && length == digits ? strtoll(spelt, NULL, 16) : UNREAD_NUMBER;
}

/* A byte past ASCII becomes a character whose lowest byte, or lowest two, would pass for it less
 * its top bit. */
static uint8_t *widened(const uint8_t *narrow, size_t size)
{
    uint8_t *wide = buffer(NULL, 4 * size);
    for (size_t i = 0; i < size; i++) {
        uint32_t character = narrow[i] < 0x80 ? narrow[i] : (narrow[i] & 0x7Fu) | 0x100u << i % 24;
        memcpy(wide + 4 * i, &character, 4);
    }
    return wide;
}

void check_strings(const uint8_t *data, size_t size)
{
    if (size < HEADER)
        return;
    static const uint16_t widths[] = {28, 14, 6, 2, 3, 7, 8, 30, 33, 56, 112, 0, 1, WIDEST_UNICODE};
    static const uint8_t digit_counts[] = {6, 2, 14, 0, 1, 15};
    const size_t width = widths[data[0] % 14], digits = digit_counts[data[2] % 6];
    const bool is_unicode = data[1] & 1;
    uint32_t ends[MOST_VALUES + 1];
    uint8_t *joined;
    const size_t count = smaller(split_values(data + HEADER, size - HEADER, &joined, ends),
                                 3 * NARROW_BYTES / (width + 1));

    const pack_job job = {NULL, data[2] / 6 % 3 * 56, data[2] >> 7, count, NULL, NULL};
    const pack_job singly = fresh(job, NULL);
    uint8_t *padded = memset(buffer(NULL, count * width), 0, count * width);
    int64_t *expected = buffer(NULL, 8 * count);
    size_t malformed = 0;
    for (size_t i = 0; i < count; i++) {
        uint8_t *value = padded + i * width;
        size_t length = smaller(width, ends[i + 1] - ends[i]);
        for (size_t k = 0; k < length; k++) /* a comma can only get in by another name */
            value[k] = joined[ends[i] + k] == '.' ? ',' : joined[ends[i] + k];
        while (length && !value[length - 1])
            length--;
        expected[i] = number_from(value, length, digits);
        const span alone = is_unicode ? (span){value, length, HOLDS_TEXT, false}
                                      : (span){value, width, HOLDS_PADDED, false};
        malformed += modescrc_pack_carefully(&singly, alone, i);
    }

    const enum layout layout = (enum layout)(data[1] / 2 % BY_COLUMNS);
    const frame_rows rows = is_unicode
                                ? laid_out(widened(padded, count * width), count, 4 * width, layout)
                                : laid_out(padded, count, width, layout);
    const string_array strings = {rows.data, width, rows.row_stride,
                                  is_unicode ? HOLDS_TEXT : HOLDS_PADDED};
    const modescrc_kernel *kernel;
    EACH_KERNEL(kernel) {
        const pack_job bulk = fresh(job, kernel);
        CHECK((is_unicode ? modescrc_pack_unicode : modescrc_pack_strings)(bulk, strings) ==
              malformed);
        check_same(bulk, singly);
        int64_t *numbers = buffer(NULL, 8 * count);
        modescrc_read_string_numbers(kernel, strings, count, digits, numbers);
        CHECK(!memcmp(numbers, expected, 8 * count));
    }
    release_buffers();
}

void exercise_strings(size_t count)
{
    static const char *const numbers[] = {"%.6s,", "%.2s,", "%.14s,", " 0x%.6s,", "4.%.1s,"};
    check_strings(input, random_text(0, HEADER, "%s,", count));
    check_strings(input, random_text((uint8_t)next_random(), HEADER, "%s,", count));
    const size_t size = random_text((uint8_t)next_random(), HEADER, numbers[count % 5], count);
    input[2] = count % 5 % 3; /* the digits that the form has */
    check_strings(input, size);
}

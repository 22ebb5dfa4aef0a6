/* The scanners. Two bytes pick the layout and where to cut; the rest is the capture.
 * Every kernel and every cutting must find the same, and so must the line-by-line path. */
#include "ingest/capture/scan.h"
#include "check.h"

static void make_room(scanner *s, size_t size)
{
    size_t room = size / SMALLEST_RECORD + 1;
    s->frames = buffer(NULL, room * LONG_BYTES);
    s->signal = buffer(NULL, room);
    s->time = buffer(NULL, room * sizeof *s->time);
    s->counter = buffer(NULL, room * sizeof *s->counter);
}

static size_t scan(scanner *s, const modescrc_kernel *kernel, const uint8_t *data, size_t size,
                   bool last)
{
    data = buffer(data, size);
    return s->syntax == SYNTAX_BEAST ? modescrc_scan_beast(s, data, size, last)
                                     : modescrc_scan_text(s, kernel, data, size, last);
}

static void scan_each_line(scanner *s, const uint8_t *p, const uint8_t *end)
{
    while (p < end) {
        const uint8_t *stop = memchr(p, '\n', (size_t)(end - p));
        s->position++;
        modescrc_scan_line(s, (text){p, stop ? stop : end});
        p = stop ? stop + 1 : end;
    }
}

void check_scanners(const uint8_t *data, size_t size)
{
    if (size < 2)
        return;
    static const uint8_t keys[] = "framet";
    const enum syntax syntax = (enum syntax)(data[0] % 8 < 6 ? data[0] % 8 : SYNTAX_BEAST);
    const scanner start = {
        .syntax = syntax, .newline = '\n', .delimiter = (uint8_t)",; \t"[data[0] >> 3 & 3],
        .frame_column = !(data[0] & 0x20), .time_column = data[0] & 0x20 ? -1 : 0,
        .frame_key = {keys, keys + 5}, .time_key = {keys + 5, keys + 6},
        .heading_lines = data[0] >> 7};
    const size_t cut = (size - 2) * data[1] / 255;
    data += 2, size -= 2;

    scanner whole = start;
    make_room(&whole, size);
    if (syntax == SYNTAX_BEAST)
        CHECK(scan(&whole, NULL, data, size, true) == size);
    else
        scan_each_line(&whole, data, data + size);

    const modescrc_kernel *kernel;
    EACH_KERNEL(kernel) {
        scanner s = start;
        make_room(&s, size);
        size_t used = scan(&s, kernel, data, cut, false);
        CHECK(used <= cut && scan(&s, kernel, data + used, size - used, true) == size - used);
        CHECK(s.count == whole.count && s.position == whole.position);
        CHECK(!memcmp(s.frames, whole.frames, s.count * LONG_BYTES));
        CHECK(!memcmp(s.notes, whole.notes, sizeof s.notes));
        CHECK(!memcmp(s.places, whole.places, sizeof s.places));
        for (size_t i = 0; i < s.count; i++) {
            CHECK(s.signal[i] == whole.signal[i] && s.counter[i] == whole.counter[i]);
            CHECK(s.time[i] == whole.time[i] || (isnan(s.time[i]) && isnan(whole.time[i])));
        }
    }
    release_buffers();
}

static size_t random_beast(size_t count)
{
    size_t size = random_bytes(0, 1);
    for (size_t i = 0; i < count; i++) {
        uint32_t is_long = next_random() % 2;
        input[size++] = 0x1A;
        input[size++] = (uint8_t)(0x32 + is_long);
        for (size_t k = 0; k < 14 + 7 * is_long; k++)
            if ((input[size++] = next_random() & 0x7F) == 0x1A)
                input[size++] = 0x1A;
    }
    return size - (count ? next_random() % 2 * 5 : 0);
}

void exercise_scanners(size_t count)
{
    static const struct { uint8_t layout; const char *form; } captures[] = {
        {1, "%s\n"}, {2, "*%s;\r\n"}, {2, "@000000B71B00%s;\n"}, {3, "<000000B71B00C8%s;\n"},
        {2, "2024-04-26T07:00:01 %s\n"}, {4, "1714114801.25,\"%s\"\n"}, {0x24, "%s,x\n"},
        {5, "{\"t\":17.5,\"frame\":\"%s\"}\n"}};
    check_scanners(input, random_beast(count));
    for (size_t k = count % 2; k < sizeof captures / sizeof *captures; k += 2)
        check_scanners(input, random_text(captures[k].layout, 2, captures[k].form, count));
}

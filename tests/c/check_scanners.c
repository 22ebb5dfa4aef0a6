/* The scanners. Two bytes pick the layout and where to cut; the rest is the capture.
 * Every kernel and every cutting must find the same, and so must the line-by-line path. */
#include "capture/scan.h"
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

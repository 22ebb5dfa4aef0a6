/* The scanners. Three bytes pick the layout, where to cut, and the options; the rest is the
 * capture. Every kernel and every cutting must find what the path for odd records finds. */
#include "ingest/capture/scan.h"
#include "check.h"

enum { HEADER = 3, LATE_TIMES = 1, EVERY_ROW = 2, TWO_PARTS = 4, GPS = 8, OWN_RATE = 16 };
enum { RARE_TIMES = 0x40 }; /* in the layout's byte */

static scanner scanner_for(uint8_t layout, uint8_t options)
{
    static const uint8_t keys[] = "frametab\n1\nt";
    scanner s = {.syntax = (enum syntax)(layout % 8 <= SYNTAX_WORDS ? layout % 8 : SYNTAX_BEAST),
                 .newline = '\n',
                 .delimiter = (uint8_t)",; \t"[layout >> 3 & 3],
                 .heading_lines = layout >> 7,
                 .columns = {!(layout & 0x20), layout & 0x20 ? -1 : 0, -1, -1, -1, -1, -1},
                 .keys = {{keys, keys + 5}, {keys + 5, keys + 6}}};
    s.late_times = s.syntax == SYNTAX_CONSOLE && options & LATE_TIMES;
    s.every_row = s.syntax >= SYNTAX_TABLE && options & EVERY_ROW;
    s.gps_times = options & GPS;
    s.counter_rate = s.times.rate = options & OWN_RATE ? 1e3 : 0;
    s.clock_is_given = options & (GPS | OWN_RATE);
    s.times.gps = options & GPS && options & LATE_TIMES;
    s.times.order = (enum date_order)(options >> 6);
    s.times.part_rate = options >> 5 & 1;
    if (layout & RARE_TIMES) {
        s.untimed = options & LATE_TIMES;
        s.time_overhang = s.columns[ROLE_TIME] < 0 || options & TWO_PARTS ? 0 : 2;
        s.times.group = options & LATE_TIMES ? (uint8_t)", "[options >> 7] : 0;
        s.times.zone = 3600, s.times.least = 20;
    }
    if (options & TWO_PARTS)
        s.columns[ROLE_TIME_PART] = 2, s.keys[ROLE_TIME_PART] = (text){keys + 6, keys + 7};
    if (s.every_row)
        s.columns[ROLES - 1] = 2, s.keys[ROLES - 1] = (text){keys + 7, keys + 8};
    /* Words are found by their keys, or by their places; or the frame is looked for. */
    if (s.syntax == SYNTAX_WORDS && layout & 0x20)
        s.columns[ROLE_FRAME] = s.columns[ROLES - 1] = -1;
    if (s.syntax == SYNTAX_WORDS && layout & 0x08)
        s.columns[ROLE_FRAME] = -1, s.keys[ROLE_FRAME] = NO_TEXT;
    if ((s.has_paths = s.syntax == SYNTAX_JSON && layout & 0x20))
        s.keys[ROLE_TIME] = (text){keys + 7, keys + 12};
    return s;
}

static void make_room(scanner *s, size_t room)
{
    s->count = 0;
    s->frames = buffer(NULL, room * LONG_BYTES);
    s->signal = buffer(NULL, room);
    s->time = buffer(NULL, room * sizeof *s->time);
    s->counter = buffer(NULL, room * sizeof *s->counter);
    if (s->every_row) {
        s->place = buffer(NULL, room * sizeof *s->place);
        s->fault = buffer(NULL, room);
        s->cells[MOST_CELLS - 1] = buffer(NULL, room * CELL_BYTES);
        s->is_number[MOST_CELLS - 1] = buffer(NULL, room);
    }
}

static size_t scan(scanner *s, const modescrc_kernel *kernel, const uint8_t *data, size_t size,
                   bool last)
{
    data = buffer(data, size);
    make_room(s, modescrc_most_rows(s, data, size));
    s->others = 0;
    s->other_before = buffer(NULL, size / 2 * sizeof *s->other_before);
    s->other_ends = buffer(NULL, size / 2 * sizeof *s->other_ends);
    s->other_bytes = buffer(NULL, size * OTHER_GROWTH);
    return s->syntax == SYNTAX_BEAST ? modescrc_scan_beast(s, kernel, data, size, last)
                                     : modescrc_scan_text(s, kernel, data, size, last);
}

/* Beast is fed in pieces too short for the quick path, and text line by line. */
static void scan_slowly(scanner *s, const uint8_t *p, const uint8_t *end)
{
    make_room(s, modescrc_most_rows(s, p, (size_t)(end - p)));
    for (const uint8_t *stop = p; p < end && s->syntax == SYNTAX_BEAST;) {
        stop += smaller(stop - p > 64 ? 64 : 3, (size_t)(end - stop));
        p += modescrc_scan_beast(s, &modescrc_table_kernel, p, (size_t)(stop - p), stop == end);
    }
    while (p < end) {
        const uint8_t *stop = find_byte((text){p, end}, '\n');
        CHECK(modescrc_scan_line(s, (text){p, stop}, true) == stop);
        p = stop + (stop < end);
    }
}

/* `s` holds the rows of `whole` from `first` on. Gives the next. */
static size_t compare_rows(const scanner *s, const scanner *whole, size_t first)
{
    const int cell = MOST_CELLS - 1;
    CHECK(first + s->count <= whole->count);
    CHECK(!memcmp(s->frames, whole->frames + first * LONG_BYTES, s->count * LONG_BYTES));
    for (size_t i = 0, k = first; i < s->count; i++, k++) {
        CHECK(s->signal[i] == whole->signal[k] && s->counter[i] == whole->counter[k]);
        CHECK(s->time[i] == whole->time[k] || (isnan(s->time[i]) && isnan(whole->time[k])));
        if (!s->every_row)
            continue;
        CHECK(s->place[i] == whole->place[k] && s->fault[i] == whole->fault[k]);
        CHECK(s->is_number[cell][i] == whole->is_number[cell][k]);
        CHECK(!memcmp(s->cells[cell] + i * CELL_BYTES, whole->cells[cell] + k * CELL_BYTES,
                      CELL_BYTES));
    }
    return first + s->count;
}

static void compare_notes(const scanner *s, const scanner *whole)
{
    CHECK(s->position == whole->position && s->origins == whole->origins);
    CHECK(!memcmp(s->notes, whole->notes, sizeof s->notes));
    CHECK(!memcmp(s->places, whole->places, sizeof s->places));
}

/* Each line is a cell, which serves as a frame and, a row later, as all else. Rows taken
 * one at a time, each at the start of its data, cannot go the quick way. */
static void check_columns(scanner start, const uint8_t *data, size_t size)
{
    size_t count = 0;
    for (size_t i = 0; i < size; i++)
        count += data[i] == '\n';
    int64_t *offsets = buffer(NULL, (count + 2) * sizeof *offsets), *next = offsets;
    *next++ = 0;
    for (size_t i = 0; i < size; i++)
        if (data[i] == '\n')
            *next++ = (int64_t)i + 1;
    *next = (int64_t)size;

    text_column columns[ROLES] = {{NULL, NULL}};
    scanner whole = start;
    make_room(&whole, count + 1);
    for (size_t row = 0; row < count; row++) {
        int64_t own[] = {0, offsets[row + 1] - offsets[row]};
        for (int role = 0; role < ROLES; role++)
            columns[role] = (text_column){data, start.columns[role] < 0 ? NULL : offsets + row + 1};
        columns[ROLE_FRAME] = (text_column){data + offsets[row], own};
        modescrc_scan_columns(&whole, &modescrc_table_kernel, columns, 1);
    }
    for (int role = 0; role < ROLES; role++)
        columns[role] = (text_column){data, start.columns[role] < 0 ? NULL : offsets + !!role};
    const modescrc_kernel *kernel;
    EACH_KERNEL(kernel) {
        scanner s = start;
        make_room(&s, count + 1);
        modescrc_scan_columns(&s, kernel, columns, count);
        CHECK(compare_rows(&s, &whole, 0) == whole.count);
        compare_notes(&s, &whole);
    }
    release_buffers();
}

void check_scanners(const uint8_t *data, size_t size)
{
    if (size < HEADER)
        return;
    const scanner start = scanner_for(data[0], data[2]);
    const size_t cut = (size - HEADER) * data[1] / 255;
    data += HEADER, size -= HEADER;

    const modescrc_kernel *kernel;
    EACH_KERNEL(kernel) {
        scanner whole = start, s = start;
        const uint8_t *copy = buffer(data, size);
        scan_slowly(&whole, copy, copy + size);
        size_t used = scan(&s, kernel, data, cut, false), rows = compare_rows(&s, &whole, 0);
        CHECK(used <= cut && scan(&s, kernel, data + used, size - used, true) == size - used);
        CHECK(compare_rows(&s, &whole, rows) == whole.count);
        compare_notes(&s, &whole);
        release_buffers();
    }
    if (start.syntax == SYNTAX_TABLE)
        check_columns(start, buffer(data, size), size);
}

static size_t random_beast(size_t count)
{
    static const struct { const char *type; size_t size; } others[] = {
        {"1", 9}, {"4", 21}, {"W", 1}, {"P", 3}, {"\xE8", 8}, {"\xEBuat\n", 0}, {"\xECs", 37}};
    size_t size = random_bytes(0, HEADER - 1);
    for (size_t i = 0; i < count; i++) {
        size_t is_long = next_random() % 2, other = next_random() % 99, body = 14 + 7 * is_long;
        const char *type = other < 7 ? others[other].type : is_long ? "3" : "2";
        input[size++] = 0x1A;
        while (*type)
            input[size++] = (uint8_t)*type++;
        for (size_t k = 0; k < (other < 7 ? others[other].size : body); k++)
            if ((input[size++] = next_random() % 20 ? next_random() & 0x7F : 0x1A) == 0x1A)
                input[size++] = 0x1A;
    }
    return size - (count ? next_random() % 2 * 3 : 0);
}

void exercise_scanners(size_t count)
{
    static const struct { uint8_t layout; const char *form; } captures[] = {
        {1, "%s\n"}, {2, "*%s;\r\n"}, {2, "@000000B71B00%s;\n"}, {3, "<000000B71B00C8%s;\n"},
        {2, "2024-04-26T07:00:01 %s\n"}, {4, "1714114801.25,\"%s\",7\n"}, {0x24, "%s,x\n"},
        {5, "{\"t\":17.5,\"frame\":\"%s\",\"b\":4}\n"}, {2, "*%s;"}, {0x24, "%s\n"},
        {2, "#MDS*%s;(1,-80,3,000000011E1A3000)\n"}, {3, "*%s;\nutc t: 17.5\n"},
        {2, "[Tue Nov 14 22:13:20 CET 2023] *%s;\n"}, {4, "14/11/2023,%s,1:13:20 PM\n"},
        {0x44, "1 714 114 801,%s\n"}, {0x42, "1714114801.5!ADS-B*%s;\n"},
        {4, "2024-04-26 00-00-00,\"#MDS*%s;(1)\",1:02:03:250\n"},
        {6, "1714114801.25:%s:x\n"}, {0x46, "22:13:20.5/@000000B71B00%s;\n"},
        {0x26, "t=2024-04-26 07:00:01,25 b='4' frame=%s\n"}, {3, "*%s;\nt: 100.25us, x\n"},
        {0x26, "[t: 5 ms, \"frame\": \"*%s;\"]\n"}, {0x2E, "t=1 RX 5D 48 40 D6 F8 74 07\n"},
        {0x0E, "24-04-26 7:00:01 ME: 58C382D690C8AC 0x%s.\n"},
        {0x25, "{\"b\":[\"]\",{\"t\":17.5}],\"frame\":\"%s\"}\n"},
        {4, "1,%s,20 A0 00 10 E2 84 FF 20 A0 00 10 E2 84 FF\n"}, {2, "5D:48:40:D6:F8:74:07\n"},
        {0x24, "1a32000047b452c050%s\n"}};
    const size_t lines = smaller(count, INPUT_BYTES / 96);
    check_scanners(input, random_beast(count));
    for (size_t k = count % 3; k < sizeof captures / sizeof *captures; k += 3)
        check_scanners(input, random_text(captures[k].layout, HEADER, captures[k].form, lines));
}

/* Writing. The bytes are rows of all the columns. Each form must stay inside the room that it
 * asks for, agree on every kernel, and give what printf gives. */
#include "check.h"
#include "emit/lines.h"

enum { ROW_BYTES = 41, MOST_ROWS = 200 };

static const char *const NAMES[] = {"valid", "", "a name that is far too long to be kept"};

static size_t stand_in(double time, uint8_t *out)
{
    CHECK(time != 0 && (time * time < 1.0 / (1 << 22) || time * time >= 0x1p104));
    memset(out, '?', LONGEST_TIME);
    return LONGEST_TIME;
}

static void *column_at(const uint8_t *data, size_t count, size_t place, size_t width)
{
    uint8_t *values = buffer(NULL, count * width);
    for (size_t i = 0; i < count; i++)
        memcpy(values + i * width, data + i * ROW_BYTES + place, width);
    return values;
}

static bool reads_back(const char *text, double time)
{
    return strtod(text, NULL) == time;
}

/* The time reads back, and would not with a place fewer. Gives what follows it. */
static const char *after_time(const char *text, double time)
{
    char own[64] = {0}, shorter[400];
    const size_t size = strcspn(text, ",");
    CHECK(size <= LONGEST_TIME && (size == 0) == (time - time != 0));
    memcpy(own, text, size);
    if (size && *own != '?') {
        const int places = (int)strlen(strchr(own, '.') + 1);
        snprintf(shorter, sizeof shorter, "%.*f", places - 1, time);
        CHECK(reads_back(own, time) && (places == 1 || !reads_back(shorter, time)));
    }
    return text + size;
}

static void check_csv(const emitted_rows *rows, const char *text, const char *end)
{
    for (size_t i = 0; i < rows->count; i++) {
        char line[ROOM_FOR_A_LINE] = ",", *at = line + 1;
        const uint8_t *frame = rows->frames + i * LONG_BYTES;
        for (int k = 0; k < (*frame < 0x80 ? 7 : 14); k++)
            at += sprintf(at, "%02X", frame[k]);
        at += sprintf(at, ",%d,%.14s,", rows->df[i], NAMES[rows->status[i] < 3 ? rows->status[i] : 1]);
        at += sprintf(at, rows->address[i] >> 24 ? "," : "%06X,", (unsigned)rows->address[i]);
        at += sprintf(at, rows->code[i] < 0 ? "," : "%d,", rows->code[i]);
        at += sprintf(at, rows->bds[i] & ~0xFF ? "," : "%02X,", (unsigned)rows->bds[i]);
        at += sprintf(at, "%d,", rows->corrected[i]);
        at += sprintf(at, rows->signal[i] ? "%d\n" : "\n", rows->signal[i]);
        text = after_time(text, rows->time[i]);
        CHECK(at - line <= end - text && !memcmp(text, line, (size_t)(at - line)));
        text += at - line;
    }
    CHECK(text == end);
}

static void check_beast(const emitted_rows *rows, const uint8_t *out, const uint8_t *end)
{
    for (size_t i = 0; i < rows->count; i++) {
        const uint8_t *frame = rows->frames + i * LONG_BYTES;
        if (!rows->kept[i])
            continue;
        CHECK(out[0] == 0x1A && out[1] == (*frame < 0x80 ? '2' : '3'));
        out += 2;
        for (int k = 0; k < (*frame < 0x80 ? 14 : 21); k++) {
            uint8_t byte = k < 6    ? (uint8_t)(rows->stamp[i] >> (40 - 8 * k))
                           : k == 6 ? rows->signal[i]
                                    : frame[k - 7];
            CHECK(*out++ == byte && (byte != 0x1A || *out++ == byte));
        }
    }
    CHECK(out == end);
}

void check_emit(const uint8_t *data, size_t size)
{
    static table_style styles[2];
    for (int is_json = 0; !styles[1].is_json; is_json++)
        modescrc_prepare_style(&styles[is_json], is_json, NAMES, 3);
    const size_t count = smaller(size / ROW_BYTES, MOST_ROWS);
    emitted_rows rows = {
        .count = count,
        .rare_time = stand_in,
        .time = column_at(data, count, 0, 8),
        .frames = column_at(data, count, 8, LONG_BYTES),
        .stamp = column_at(data, count, 22, 8),
        .address = column_at(data, count, 30, 4),
        .bds = column_at(data, count, 34, 2),
        .signal = column_at(data, count, 36, 1),
        .status = column_at(data, count, 37, 1),
        .df = column_at(data, count, 38, 1),
        .code = column_at(data, count, 39, 1),
        .corrected = column_at(data, count, 40, 1),
        .kept = column_at(data, count, 37, 1),
    };
    for (int form = -2; form <= RECORD_TIME_HEX; form++) {
        const uint8_t *first = NULL;
        size_t first_size = 0;
        EACH_KERNEL(rows.kernel) {
            uint8_t *out = buffer(NULL, count * (form < 0 ? ROOM_FOR_A_LINE : ROOM_FOR_A_RECORD));
            size_t written = form < 0 ? modescrc_emit_table(&styles[form + 2], &rows, out)
                                      : modescrc_emit_records((enum record_form)form, &rows, out);
            CHECK(!first || (written == first_size && !memcmp(out, first, written)));
            first = out, first_size = written;
        }
        if (form == -2)
            check_csv(&rows, (const char *)first, (const char *)first + first_size);
        if (form == RECORD_BEAST)
            check_beast(&rows, first, first + first_size);
    }
    release_buffers();
}

void exercise_emit(size_t count)
{
    count = smaller(count, MOST_ROWS);
    check_emit(input, random_bytes(0, count * ROW_BYTES));
    double time = next_random() % 3 ? next_random() >> next_random() % 31 : 0;
    for (size_t i = 0; i < count; i++) {
        uint8_t *row = input + i * ROW_BYTES;
        time += next_random() % 100000 / 12e6;
        memcpy(row, &time, 8);
        row[33] &= row[32] & 1, row[35] &= row[34] & 1, row[37] &= 3;
    }
    check_emit(input, count * ROW_BYTES);
}

/* Beast records of every kind, sound or not. */
#include "beast.h"

enum {
    RADARCAPE_STATUS = 0x34,
    RADARCAPE_POSITION = 0x35,
    RECEIVER_ID = 0xE3,
    UUID = 0xE4,
    WALL_CLOCK = 0xE8,
    UAT_TEXT = 0xEB,
    UAT = 0xEC,
    COMMAND = 'W',
    PING = 'P',
    LONGEST_UUID = 36,
    LONGEST_BODY = STAMP_BYTES + 552,
    LONGEST_TEXT = 4096,
    GPS_FLAG = 0x10
};

static size_t body_size(uint8_t type)
{
    switch (type) {
    case MODE_AC: return STAMP_BYTES + 2;
    case SHORT_FRAME: return STAMP_BYTES + SHORT_BYTES;
    case LONG_FRAME:
    case RADARCAPE_STATUS:
    case RADARCAPE_POSITION: return STAMP_BYTES + LONG_BYTES;
    case RECEIVER_ID: case WALL_CLOCK: return 8;
    case UUID: return LONGEST_UUID;
    case COMMAND: return 1;
    case PING: return 3;
    default: return 0;
    }
}

static size_t uat_body_size(uint8_t kind)
{
    switch (kind) {
    case 's': return STAMP_BYTES + 30;
    case 'l': return STAMP_BYTES + 48;
    case 'u': return LONGEST_BODY;
    default: return 0;
    }
}

enum outcome { WHOLE, CUT, NOT_A_RECORD, NEEDS_MORE };

static enum outcome read_text(const uint8_t *p, const uint8_t *end, bool last, const uint8_t **next)
{
    const uint8_t *limit = p + smaller((size_t)(end - p), LONGEST_TEXT);
    while (p < limit && ((*p >= ' ' && *p < 0x7F) || *p == '\r'))
        p++;
    bool is_whole = p < end && *p == '\n';
    *next = p + is_whole;
    return is_whole ? WHOLE : p < end || last ? CUT : NEEDS_MORE;
}

/* Reads the record whose 1A is at `p`, and leaves in `next` where to carry on. */
static enum outcome read_record(const uint8_t *p, const uint8_t *end, bool last, uint8_t *body,
                                const uint8_t **next)
{
    enum outcome ran_out = last ? CUT : NEEDS_MORE;
    *next = end;
    if (end - p < 2)
        return ran_out;
    uint8_t type = p[1];
    p += 2;
    if (type == UAT_TEXT)
        return read_text(p, end, last, next);
    if (type == UAT && p == end)
        return ran_out;
    size_t size = type == UAT ? uat_body_size(*p++) : body_size(type);
    if (!size)
        return NOT_A_RECORD;
    for (size_t i = 0; i < size; i++) {
        if (type == UUID && (p == end ? last : *p == ESCAPE))
            break;
        if (p == end)
            return ran_out;
        if (*p == ESCAPE && type != WALL_CLOCK) {
            if (p + 1 == end)
                return ran_out;
            if (p[1] != ESCAPE) {
                *next = p;
                return CUT;
            }
            p++;
        }
        body[i] = *p++;
    }
    *next = p;
    return WHOLE;
}

static void take_status(scanner *s, bool is_gps)
{
    if (!s->has_status) {
        s->has_status = true;
        s->first_status_is_gps = is_gps;
        s->before_status = s->count;
    }
    if (!s->clock_is_given)
        s->gps_times = is_gps;
}

/* Milliseconds since 1970. Any that are not from 1973 to 2128 are damage. */
static void take_wall_clock(scanner *s, uint64_t milliseconds)
{
    bool is_sound = milliseconds > 100000000000u && milliseconds < 5000000000000u;
    s->wall_clock = is_sound ? (double)(int64_t)milliseconds / 1e3 : 0;
}

static void keep_other(scanner *s, const uint8_t *record, size_t size)
{
    if (!s->other_bytes)
        return;
    size_t start = s->others ? s->other_ends[s->others - 1] : 0;
    memcpy(s->other_bytes + start, record, size);
    s->other_before[s->others] = s->count;
    s->other_ends[s->others++] = start + size;
}

static enum note mode_ac_note(const uint8_t *body)
{
    return load_be64(body) || body[8] ? NOTE_MODE_AC : NOTE_KEEP_ALIVE;
}

enum note modescrc_take_other(scanner *s, uint8_t type, const uint8_t *body)
{
    uint8_t record[LONGEST_SPELT_OTHER] = {ESCAPE, type};
    size_t size = 2;
    for (size_t i = 0; s->other_bytes && i < body_size(type); i++) {
        record[size++] = body[i];
        if (body[i] == ESCAPE)
            record[size++] = ESCAPE;
    }
    keep_other(s, record, size);
    return type == MODE_AC ? mode_ac_note(body) : NOTE_STATUS;
}

static void take_record(scanner *s, uint8_t type, const uint8_t *body, uint64_t place)
{
    const uint8_t *data = body + STAMP_BYTES;
    if (type == SHORT_FRAME && data[0] >> 7) {
        note(s, NOTE_CUT_FRAME, place);
    } else if (type == SHORT_FRAME || type == LONG_FRAME) {
        uint64_t counter = load_be64(body) >> 16;
        if (is_bad_stamp(s, counter))
            note(s, NOTE_BAD_TIME, place);
        emit(s, data, body_size(type) - STAMP_BYTES, (stamp){0, counter, data[-1]});
    } else if (type == MODE_AC) {
        note(s, mode_ac_note(body), place);
    } else if (type == UAT || type == UAT_TEXT) {
        note(s, NOTE_UAT, place);
    } else if (type == COMMAND || type == PING) {
        note(s, NOTE_COMMAND, place);
    } else {
        if (type == RADARCAPE_STATUS)
            take_status(s, data[0] & GPS_FLAG);
        if (type == WALL_CLOCK)
            take_wall_clock(s, load_le64(body));
        note(s, NOTE_STATUS, place);
    }
}

/* One fault is counted for each stretch between whole records. */
static void go_adrift(scanner *s, uint64_t place)
{
    if (!s->adrift)
        note(s, NOTE_STRAY_BYTES, place);
    s->adrift = true;
}

size_t modescrc_scan_beast(scanner *s, const modescrc_kernel *kernel, const uint8_t *data,
                           size_t size, bool last)
{
    const uint8_t *p = data, *end = data + size, *next;
    uint8_t body[LONGEST_BODY];
    size_t timed = s->count; /* rows get their times in runs, until the clock changes */
    while ((p = modescrc_take_beast_frames(s, kernel, p, end)) < end) {
        uint64_t place = s->position + (uint64_t)(p - data);
        enum outcome outcome = *p == ESCAPE ? read_record(p, end, last, body, &next) : NOT_A_RECORD;
        if (outcome == NEEDS_MORE)
            break;
        if (outcome == WHOLE) {
            if (p[1] == RADARCAPE_STATUS || p[1] == WALL_CLOCK) {
                modescrc_time_counters(s, kernel, timed);
                timed = s->count;
            }
            take_record(s, p[1], body, place);
            if (p[1] != SHORT_FRAME && p[1] != LONG_FRAME)
                keep_other(s, p, (size_t)(next - p));
            s->adrift = false;
        } else if (outcome == CUT) {
            note(s, NOTE_CUT_RECORD, place);
            s->adrift = true;
        } else if (*p == ESCAPE && p[1] == ESCAPE) {
            /* Either data from a record whose start is lost, or a lone 1A and then a new
             * record. It is a record only if it ends where another begins. */
            outcome = read_record(p + 1, end, last, body, &next);
            if (outcome == NEEDS_MORE || (outcome == WHOLE && next == end && !last))
                break;
            bool record = outcome == WHOLE && (next == end || *next == ESCAPE);
            next = p + (record ? 1 : 2);
            go_adrift(s, place);
        } else {
            next = p + 1;
            go_adrift(s, place);
        }
        p = next;
    }
    modescrc_time_counters(s, kernel, timed);
    s->position += (uint64_t)(p - data);
    return (size_t)(p - data);
}

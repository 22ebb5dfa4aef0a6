/* Beast binary: the byte 1A, a type, and a body in which every 1A is written twice. */
#include "scan.h"

enum {
    ESCAPE = 0x1A,
    MODE_AC = 0x31,
    SHORT_FRAME = 0x32,
    LONG_FRAME = 0x33,
    RADARCAPE_STATUS = 0x34,
    RADARCAPE_POSITION = 0x35,
    RECEIVER_ID = 0xE3,
    UUID = 0xE4,
    WALL_CLOCK = 0xE8,
    STAMP_BYTES = 7, /* the time and the signal */
    LONGEST_BODY = 36,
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
    case UUID: return LONGEST_BODY;
    default: return 0;
    }
}

enum outcome { WHOLE, CUT, NOT_A_RECORD, NEEDS_MORE };

/* Reads the record whose 1A is at `p`, and leaves in `next` where to carry on. */
static enum outcome read_record(const uint8_t *p, const uint8_t *end, bool last, uint8_t *body,
                                const uint8_t **next)
{
    enum outcome ran_out = last ? CUT : NEEDS_MORE;
    *next = end;
    if (end - p < 2)
        return ran_out;
    uint8_t type = p[1];
    size_t size = body_size(type);
    if (!size)
        return NOT_A_RECORD;
    p += 2;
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

/* 18 bits of seconds since midnight, then 30 of nanoseconds. */
INLINE double gps_seconds(uint64_t stamp)
{
    return (double)(int32_t)(stamp >> 30) + (double)(int32_t)(stamp & 0x3FFFFFFF) / 1e9;
}

static void take_record(scanner *s, uint8_t type, const uint8_t *body, uint64_t place)
{
    const uint8_t *data = body + STAMP_BYTES;
    if (type == SHORT_FRAME && data[0] >> 7) {
        note(s, NOTE_CUT_FRAME, place);
    } else if (type == SHORT_FRAME || type == LONG_FRAME) {
        uint64_t stamp = load_be64(body) >> 16;
        bool gps = s->gps_times && is_time(stamp);
        emit(s, data, body_size(type) - STAMP_BYTES,
             gps ? gps_seconds(stamp) : counter_seconds(stamp),
             gps ? 0 : stamp, data[-1]);
    } else if (type == MODE_AC) {
        note(s, load_be64(body) || body[8] ? NOTE_MODE_AC : NOTE_KEEP_ALIVE, place);
    } else {
        if (type == RADARCAPE_STATUS)
            s->gps_times = data[0] & GPS_FLAG;
        note(s, NOTE_STATUS, place);
    }
}

/* Has a top bit set in some byte if and only if one of the eight is 1A. */
INLINE uint64_t escape_marks(uint64_t bytes)
{
    const uint64_t ones = 0x0101010101010101u;
    return ((bytes ^ ESCAPE * ones) - ones) & ~bytes;
}

/* Takes Mode S records that hold no 1A, as over nine in ten do, with no branch on
 * their length. Gives the place of the first other thing. */
static const uint8_t *take_plain_records(scanner *s, const uint8_t *p, const uint8_t *end)
{
    enum { SHORT_RECORD = 2 + STAMP_BYTES + SHORT_BYTES, LONG_RECORD = SHORT_RECORD + SHORT_BYTES };
    uint8_t *row = s->frames + s->count * LONG_BYTES, *signal = s->signal;
    double *time = s->time;
    uint64_t *counter = s->counter;
    size_t count = s->count;
    for (; end - p >= LONG_RECORD; count++, row += LONG_BYTES) {
        size_t is_long = (size_t)p[1] - SHORT_FRAME;
        if (UNLIKELY(p[0] != ESCAPE || is_long > 1))
            break;
        const uint8_t *next = p + SHORT_RECORD + is_long * SHORT_BYTES;
        uint64_t stamp = load_be64(p + 2), middle, tail;
        memcpy(&middle, p + SHORT_RECORD - 8, 8);
        memcpy(&tail, next - 8, 8);
        uint64_t marks = escape_marks(stamp) | escape_marks(middle) | escape_marks(tail);
        if (UNLIKELY((marks & 0x8080808080808080u) || (size_t)(p[9] >> 7) > is_long))
            break;
        tail &= 0 - (uint64_t)is_long;
        memcpy(row + LONG_BYTES - 8, &tail, 8);
        memcpy(row, p + 9, 4);
        memcpy(row + 3, p + 12, 4);
        signal[count] = (uint8_t)(stamp >> 8);
        counter[count] = stamp >> 16;
        time[count] = counter_seconds(stamp >> 16);
        p = next;
    }
    s->adrift &= count == s->count;
    s->count = count;
    return p;
}

/* One fault is counted for each stretch between whole records. */
static void go_adrift(scanner *s, uint64_t place)
{
    if (!s->adrift)
        note(s, NOTE_STRAY_BYTES, place);
    s->adrift = true;
}

size_t modescrc_scan_beast(scanner *s, const uint8_t *data, size_t size, bool last)
{
    const uint8_t *p = data, *end = data + size, *next;
    uint8_t body[LONGEST_BODY];
    while ((p = s->gps_times ? p : take_plain_records(s, p, end)) < end) {
        uint64_t place = s->position + (uint64_t)(p - data);
        enum outcome outcome = *p == ESCAPE ? read_record(p, end, last, body, &next) : NOT_A_RECORD;
        if (outcome == NEEDS_MORE)
            break;
        if (outcome == WHOLE) {
            take_record(s, p[1], body, place);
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
    s->position += (uint64_t)(p - data);
    return (size_t)(p - data);
}

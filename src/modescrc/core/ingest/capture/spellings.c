/* One frame, in each of the ways that text spells it. docs/guides/logs.md gives the forms. */
#include "../../parity/hex_digits.h"
#include "scan.h"

/* Not a static object: some Windows SDKs define NAN as an expression that is not constant. */
INLINE stamp no_stamp(void)
{
    return (stamp){NAN, 0, 0};
}

INLINE uint64_t hex_number(const uint8_t *digits, size_t count)
{
    uint64_t value = 0;
    while (count--)
        value = value << 4 | (modescrc_hex_digits[*digits++] & 0xF);
    return value;
}

INLINE enum note take_frame(scanner *s, const uint8_t *frame, size_t size, stamp at)
{
    if (size == SHORT_BYTES && frame[0] >> 7)
        return NOTE_CUT_FRAME;
    emit(s, frame, size, at);
    return TAKEN;
}

static enum note take_stamped(scanner *s, const uint8_t *frame, size_t size, uint64_t counter,
                              uint8_t signal)
{
    if (size == SHORT_BYTES && frame[0] >> 7)
        return NOTE_CUT_FRAME;
    if (is_bad_stamp(s, counter))
        note(s, NOTE_BAD_TIME, s->position);
    return take_frame(s, frame, size, stamp_of(s, counter, signal));
}

INLINE bool decode_frame(const uint8_t *digits, size_t count, uint8_t *frame)
{
    if (count == 2 * LONG_BYTES)
        return decode_hex(digits, LONG_BYTES, frame);
    return count == 2 * SHORT_BYTES && decode_hex(digits, SHORT_BYTES, frame);
}

/* ";COUNTER;CLOCK;SIGNAL" in 4, 1 and 2 bytes of hex, with the clock in units of 2 MHz. */
enum { AIRSPY_TRAILER = 17 };
INLINE bool decode_airspy_trailer(text t, uint8_t bytes[7])
{
    const uint8_t *p = t.start;
    return size_of(t) >= AIRSPY_TRAILER && p[9] == ';' && p[12] == ';' &&
           decode_hex(p + 1, 4, bytes) && decode_hex(p + 10, 1, bytes + 4) &&
           decode_hex(p + 13, 2, bytes + 5) &&
           (size_of(t) == AIRSPY_TRAILER || !is_hex_digit(p[AIRSPY_TRAILER]));
}

const uint8_t *modescrc_trailer_end(text t)
{
    uint8_t bytes[7];
    if (decode_airspy_trailer(t, bytes))
        return t.start + AIRSPY_TRAILER;
    if (starts_with(t, ";("))
        for (const uint8_t *p = t.start; p < t.end && !is_marker(*p); p++)
            if (*p == ')')
                return p + 1;
    return t.start + 1;
}

/* ";(SOURCE,DBM,QUALITY,COUNTER)", whose counter has 16 digits. 0 if it is not there. */
static uint64_t adsbee_counter(text t)
{
    enum { DIGITS = 16 };
    const uint8_t *close = modescrc_trailer_end(t) - 1;
    if (close - t.start < DIGITS + 3 || close[-DIGITS - 1] != ',' ||
        count_hex_digits(close - DIGITS, close) != DIGITS)
        return 0;
    return hex_number(close - DIGITS, DIGITS);
}

INLINE stamp read_trailer(scanner *s, text t)
{
    stamp at = no_stamp();
    uint8_t bytes[7];
    uint64_t ticks;
    if (decode_airspy_trailer(t, bytes)) {
        at.time = bytes[4] ? load_be32(bytes) / (bytes[4] * 2e6) : NAN;
        at.signal = bytes[5];
    } else if (starts_with(t, ";(") && (ticks = adsbee_counter(t)) != 0) {
        at.time = (double)ticks / (s->counter_rate ? s->counter_rate : ADSBEE_RATE);
    }
    s->origins |= isnan(at.time) ? 0 : FROM_OWN_RATE;
    return at;
}

/* `t` starts at the marker. After a time, `@` may only be what parts it from the frame. */
enum note modescrc_take_avr(scanner *s, text t, bool after_time)
{
    uint8_t marker = *t.start++, frame[LONG_BYTES];
    size_t count = (size_t)(find_class(t, NOT_HEX) - t.start);
    /* A spreadsheet takes the semicolon for a delimiter, and may quote what is before it. */
    text rest = trim((text){t.start + count, t.end}, is_wrapping);
    if (size_of(rest) && (*rest.start != ';' || find_marker(rest) < rest.end))
        return NOTE_NO_FRAME;

    bool plain = marker == '*' || marker == ':' || (marker == '@' && after_time && count % 14 == 0);
    size_t stamp_digits = plain ? 0 : marker == '<' ? 14 : 12;
    if (count < stamp_digits)
        return NOTE_NO_FRAME;
    const uint8_t *digits = t.start + stamp_digits;
    uint64_t counter = plain ? 0 : hex_number(t.start, 12);
    count -= stamp_digits;
    if (count == 4 && size_of(rest)) {
        uint8_t body[9] = {0};
        decode_hex(t.start, stamp_digits / 2, body);
        decode_hex(digits, 2, body + 7);
        return modescrc_take_other(s, '1', body);
    }
    if (!decode_frame(digits, count, frame))
        return NOTE_NO_FRAME;
    if (plain)
        return take_frame(s, frame, count / 2, read_trailer(s, rest));
    return take_stamped(s, frame, count / 2, counter,
                        (uint8_t)hex_number(t.start + 12, stamp_digits - 12));
}

/* "8D 48 40 ...", "8D:48:40:..." or "8D-48-40-..." */
static bool decode_spaced(text t, size_t bytes, uint8_t *frame)
{
    const uint8_t gap = t.start[2];
    for (size_t i = 0; i < bytes; i++)
        if (!decode_hex(t.start + 3 * i, 1, frame + i) || (i && t.start[3 * i - 1] != gap))
            return false;
    return gap == ' ' || gap == ':' || gap == '-';
}

static bool decode_bits(text t, uint8_t *frame)
{
    const uint64_t ones = 0x0101010101010101u;
    for (; t.start < t.end; t.start += 8) {
        uint64_t bits = load_le64(t.start) ^ '0' * ones;
        if (bits & ~ones)
            return false;
        *frame++ = (uint8_t)(bits * 0x8040201008040201u >> 56); /* gathers them, first on top */
    }
    return true;
}

/* A whole Beast record in hex. Its length tells whether each 1A in it is still doubled. */
static enum note take_beast_in_hex(scanner *s, text t)
{
    enum { STAMP = 7, LONGEST = 2 + 2 * (STAMP + LONG_BYTES) };
    uint8_t record[LONGEST], body[STAMP + LONG_BYTES];
    size_t size = size_of(t) / 2, at = 2;
    if (size_of(t) % 2 || size < 2 || size > LONGEST || !decode_hex(t.start, size, record) ||
        record[0] != 0x1A || record[1] < '1' || record[1] > '4')
        return NOTE_NO_FRAME;
    size_t data = record[1] == '1' ? 2 : record[1] == '2' ? SHORT_BYTES : LONG_BYTES;
    bool doubled = size > 2 + STAMP + data;
    for (size_t i = 0; i < STAMP + data; i++) {
        if (at == size)
            return NOTE_NO_FRAME;
        body[i] = record[at++];
        if (doubled && body[i] == 0x1A && (at == size || record[at++] != 0x1A))
            return NOTE_NO_FRAME;
    }
    if (at < size)
        return NOTE_NO_FRAME;
    if (record[1] == '1' || record[1] == '4')
        return modescrc_take_other(s, record[1], body);
    return take_stamped(s, body + STAMP, data, load_be64(body) >> 16, body[STAMP - 1]);
}

/* Such as 2.8E+13, at the end of the text. */
static bool ends_in_exponent(text t)
{
    const uint8_t *p = t.end;
    while (p > t.start && is_digit(p[-1]))
        p--;
    return p < t.end && p - t.start >= 3 && p[-1] == '+' && (p[-2] | 0x20) == 'e' &&
           is_digit(p[-3]);
}

enum note modescrc_take_cell(scanner *s, text cell)
{
    const uint8_t *star = tag_end(cell);
    if (star && starts_with(cell, "#UAT"))
        return NOTE_UAT;
    cell.start = star ? star : cell.start;
    if (size_of(cell) && (is_marker(*cell.start) || *cell.start == ':'))
        return modescrc_take_avr(s, cell, false);
    if (size_of(cell) > 2 && cell.start[0] == '0' && (cell.start[1] | 0x20) == 'x')
        cell.start += 2;
    uint8_t frame[LONG_BYTES];
    size_t size = size_of(cell);
    if (decode_frame(cell.start, size, frame))
        return take_frame(s, frame, size / 2, no_stamp());
    if ((size == SHORT_BITS || size == LONG_BITS) && decode_bits(cell, frame))
        return take_frame(s, frame, size / 8, no_stamp());
    if ((size == 3 * SHORT_BYTES - 1 || size == 3 * LONG_BYTES - 1) &&
        decode_spaced(cell, (size + 1) / 3, frame))
        return take_frame(s, frame, (size + 1) / 3, no_stamp());
    return ends_in_exponent(cell) ? NOTE_SPREADSHEET_NUMBER : take_beast_in_hex(s, cell);
}

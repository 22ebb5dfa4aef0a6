/* One line of text to one frame. docs/captures.md gives the forms. */
#include "../../parity/hex_digits.h"
#include "characters.h"

enum { TAKEN = NOTE_KINDS };

static uint64_t hex_number(const uint8_t *digits, size_t count)
{
    uint64_t value = 0;
    while (count--)
        value = value << 4 | (modescrc_hex_digits[*digits++] & 0xF);
    return value;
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

typedef struct {
    double time;
    uint64_t counter;
    uint8_t signal;
} stamp;

static int take_digits(scanner *s, const uint8_t *digits, size_t count, stamp at)
{
    uint8_t frame[LONG_BYTES];
    bool whole = count == 2 * SHORT_BYTES || count == 2 * LONG_BYTES;
    if (!whole || !decode_hex(digits, count / 2, frame))
        return NOTE_NO_FRAME;
    if (count == 2 * SHORT_BYTES && frame[0] >> 7)
        return NOTE_CUT_FRAME;
    emit(s, frame, count / 2, at.time, at.counter, at.signal);
    return TAKEN;
}

static int take_bare(scanner *s, text t)
{
    if (size_of(t) > 2 && t.start[0] == '0' && (t.start[1] | 0x20) == 'x')
        t.start += 2;
    return take_digits(s, t.start, size_of(t), (stamp){NAN, 0, 0});
}

/* ";COUNTER;CLOCK;SIGNAL" in 8, 2 and 4 digits, with the clock in units of 2 MHz. */
static void read_airspy_stamp(text t, stamp *at)
{
    const uint8_t *p = t.start;
    if (size_of(t) < 17 || count_hex_digits(p + 1, t.end) != 8 || p[9] != ';' ||
        count_hex_digits(p + 10, t.end) != 2 || p[12] != ';' ||
        count_hex_digits(p + 13, t.end) != 4)
        return;
    if (hex_number(p + 10, 2))
        at->time = (double)hex_number(p + 1, 8) / ((double)hex_number(p + 10, 2) * 2e6);
    at->signal = (uint8_t)hex_number(p + 13, 2);
}

/* `t` starts at the marker. After a time, `@` may only be what parts it from the frame. */
static int take_avr(scanner *s, text t, bool after_time)
{
    uint8_t marker = *t.start++;
    size_t count = count_hex_digits(t.start, t.end);
    /* A spreadsheet takes the semicolon for a delimiter, and may quote what is before it. */
    text rest = trim((text){t.start + count, t.end}, is_wrapping);
    if (size_of(rest) && (*rest.start != ';' || find(rest, is_marker) < rest.end))
        return NOTE_NO_FRAME;

    stamp at = {NAN, 0, 0};
    bool plain = marker == '*' || marker == ':' || (marker == '@' && after_time && count % 14 == 0);
    size_t stamp_digits = plain ? 0 : marker == '<' ? 14 : 12;
    if (count < stamp_digits)
        return NOTE_NO_FRAME;
    if (plain) {
        read_airspy_stamp(rest, &at);
    } else {
        at.counter = hex_number(t.start, 12);
        at.time = counter_seconds(at.counter);
        at.signal = (uint8_t)hex_number(t.start + 12, stamp_digits - 12);
    }
    const uint8_t *digits = t.start + stamp_digits;
    if (count - stamp_digits == 4 && size_of(rest))
        return hex_number(digits, 4) || at.counter ? NOTE_MODE_AC : NOTE_KEEP_ALIVE;
    return take_digits(s, digits, count - stamp_digits, at);
}

static int take_cell(scanner *s, text cell)
{
    if (size_of(cell) && (is_marker(*cell.start) || *cell.start == ':'))
        return take_avr(s, cell, false);
    int outcome = take_bare(s, cell);
    return outcome == NOTE_NO_FRAME && ends_in_exponent(cell) ? NOTE_SPREADSHEET_NUMBER : outcome;
}

/* A time written beside the frame just taken outranks a counter. */
static void set_time(scanner *s, text value)
{
    if (!size_of(value))
        return;
    double time = modescrc_parse_time(value);
    if (isnan(time))
        note(s, NOTE_BAD_TIME, s->position);
    else
        s->time[s->count - 1] = time;
}

INLINE bool is_time_separator(uint8_t c) { return is_separator(c) || c == '@'; }

static int take_free_line(scanner *s, text line)
{
    line = trim(line, is_wrapping);
    const uint8_t *marker = find(line, is_star);
    if (marker == line.end)
        marker = size_of(line) && *line.start == ':' ? line.start : find(line, is_marker);
    if (marker < line.end) {
        text before = trim((text){line.start, marker}, is_time_separator);
        bool has_time = find(before, is_digit) < before.end;
        /* A frame before the marker would be lost unseen. */
        if (find(before, is_marker) < before.end)
            return NOTE_NO_FRAME;
        int outcome = take_avr(s, (text){marker, line.end}, has_time);
        if (outcome == TAKEN && has_time)
            set_time(s, before);
        bool prose = s->syntax == SYNTAX_CONSOLE && marker > line.start && outcome == NOTE_NO_FRAME;
        return prose ? NOTE_TEXT : outcome;
    }
    if (s->syntax == SYNTAX_CONSOLE)
        return NOTE_TEXT;

    line = trim(line, is_separator);
    text word = {line.end, line.end};
    while (word.start > line.start && !is_separator(word.start[-1]))
        word.start--;
    text before = trim((text){line.start, word.start}, is_separator);
    double time = modescrc_parse_time(before);
    if (size_of(before) ? isnan(time) : s->syntax != SYNTAX_BARE && modescrc_is_compact_date(word))
        return NOTE_NO_FRAME;
    int outcome = take_cell(s, word);
    if (outcome == TAKEN)
        s->time[s->count - 1] = time;
    return outcome;
}

static int take_fields(scanner *s, fields found)
{
    int outcome = take_cell(s, found.frame);
    if (outcome == TAKEN)
        set_time(s, found.time);
    return outcome;
}

void modescrc_scan_line(scanner *s, text line)
{
    text content = trim(line, is_separator);
    int outcome;
    if (!size_of(content)) {
        /* Blank, or an empty row, unless there is binary data in it. */
        size_t binary = 0;
        for (const uint8_t *p = line.start; p < line.end; p++)
            binary += *p < '\t' || *p >= 0x7F;
        if (binary <= 3) /* a byte-order mark at most */
            return;
        outcome = NOTE_NO_FRAME;
    } else if (s->position <= s->heading_lines) {
        outcome = NOTE_TEXT;
    } else if (s->syntax >= SYNTAX_TABLE) {
        outcome = take_fields(s, modescrc_find_fields(s, line));
    } else {
        outcome = *content.start == '#' ? NOTE_TEXT : take_free_line(s, line);
    }
    if (outcome == NOTE_NO_FRAME && size_of(content) && *content.start == '#')
        outcome = NOTE_TEXT;
    if (outcome != TAKEN)
        note(s, (enum note)outcome, s->position);
}

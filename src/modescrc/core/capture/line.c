/* One line of text to one frame. docs/captures.md gives the forms. */
#include "../hex_digits.h"
#include "scan.h"

enum { TAKEN = NOTE_KINDS };

static const text no_text = {NULL, NULL};

/* Beyond ASCII, this sheds byte-order marks and no-break spaces in any encoding. */
INLINE bool is_blank(uint8_t c) { return c <= ' ' || c >= 0x7F; }
INLINE bool is_wrapping(uint8_t c) { return is_blank(c) || c == '"' || c == '\'' || c == '='; }
INLINE bool is_separator(uint8_t c) { return is_wrapping(c) || c == ',' || c == ';' || c == '|'; }
INLINE bool is_digit(uint8_t c) { return c >= '0' && c <= '9'; }
INLINE bool is_marker(uint8_t c) { return c == '*' || c == '@' || c == '%' || c == '<'; }
INLINE bool is_star(uint8_t c) { return c == '*'; }

INLINE text trim(text t, bool (*unwanted)(uint8_t))
{
    while (t.start < t.end && unwanted(*t.start))
        t.start++;
    while (t.start < t.end && unwanted(t.end[-1]))
        t.end--;
    return t;
}

INLINE const uint8_t *find(text t, bool (*wanted)(uint8_t))
{
    while (t.start < t.end && !wanted(*t.start))
        t.start++;
    return t.start;
}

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
    return p < t.end && p - t.start >= 3 && p[-1] == '+' && (p[-2] | 0x20) == 'e' && is_digit(p[-3]);
}

typedef struct {
    double time;
    uint64_t counter;
    uint8_t signal;
} stamp;

static int take_digits(scanner *s, const uint8_t *digits, size_t count, stamp at)
{
    uint8_t frame[LONG_BYTES];
    if ((count != 2 * SHORT_BYTES && count != 2 * LONG_BYTES) || !decode_hex(digits, count / 2, frame))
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
        count_hex_digits(p + 10, t.end) != 2 || p[12] != ';' || count_hex_digits(p + 13, t.end) != 4)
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

/* Takes the next field off `rest`. A delimiter of ' ' stands for any run of blanks. */
INLINE text next_field(text *rest, uint8_t delimiter)
{
    const uint8_t *p = rest->start, *end = rest->end;
    while (p < end && (delimiter == ' ' ? *p <= ' ' : is_blank(*p) && *p != delimiter))
        p++;
    text field = {p, p};
    while (p < end && *p == '"') { /* a doubled quote simply opens the next stretch */
        const uint8_t *close = memchr(p + 1, '"', (size_t)(end - p - 1));
        p = close ? close + 1 : end;
    }
    if (delimiter == ' ') {
        while (p < end && *p > ' ')
            p++;
    } else {
        const uint8_t *stop = memchr(p, delimiter, (size_t)(end - p));
        p = stop ? stop : end;
    }
    field.end = p;
    rest->start = p + (p < end);
    return field;
}

static int take_fields(scanner *s, text frame, text time)
{
    int outcome = take_cell(s, trim(frame, is_wrapping));
    if (outcome == TAKEN)
        set_time(s, trim(time, is_wrapping));
    return outcome;
}

static int take_table_row(scanner *s, text line)
{
    text frame = no_text, time = no_text;
    for (int i = 0; (i <= s->frame_column || i <= s->time_column) && size_of(line); i++) {
        text field = next_field(&line, s->delimiter);
        frame = i == s->frame_column ? field : frame;
        time = i == s->time_column ? field : time;
    }
    return take_fields(s, frame, time);
}

/* `p` is at an opening quote; gives the closing one, or `end`. */
static const uint8_t *string_end(const uint8_t *p, const uint8_t *end)
{
    for (p++; p < end && *p != '"'; p++)
        p += *p == '\\' && p + 1 < end;
    return p;
}

static bool is_key(text name, text key)
{
    return key.start && size_of(name) == size_of(key) && !memcmp(name.start, key.start, size_of(key));
}

/* Follows strings and nesting, so that only the outer object's own keys count. */
static int take_json(scanner *s, text line)
{
    text frame = no_text, time = no_text, name = no_text;
    line = trim(line, is_separator);
    if (*line.start != '{' || line.end[-1] != '}')
        return NOTE_NO_FRAME;
    long depth = 0;
    for (const uint8_t *p = line.start; p < line.end; p++) {
        if (*p == '"') {
            name = (text){p + 1, string_end(p, line.end)};
            if ((p = name.end) == line.end)
                break;
        } else if (*p == ':' && depth == 1) {
            text *wanted = is_key(name, s->frame_key) ? &frame : is_key(name, s->time_key) ? &time : NULL;
            if (!wanted || wanted->start)
                continue;
            text value = trim((text){p + 1, line.end}, is_blank);
            const uint8_t *stop = *value.start == '"' ? string_end(value.start, line.end) : value.start;
            while (stop < line.end && *stop != ',' && *stop != '}')
                stop++;
            *wanted = (text){value.start, stop};
            if (frame.start && (time.start || !s->time_key.start))
                break;
        } else {
            depth += (*p == '{' || *p == '[') - (*p == '}' || *p == ']');
        }
    }
    time = trim(time, is_blank);
    return take_fields(s, frame, size_of(time) == 4 && !memcmp(time.start, "null", 4) ? no_text : time);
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
    } else if (s->syntax == SYNTAX_TABLE) {
        outcome = take_table_row(s, line);
    } else if (s->syntax == SYNTAX_JSON) {
        outcome = take_json(s, line);
    } else {
        outcome = *content.start == '#' ? NOTE_TEXT : take_free_line(s, line);
    }
    if (outcome == NOTE_NO_FRAME && size_of(content) && *content.start == '#')
        outcome = NOTE_TEXT;
    if (outcome != TAKEN)
        note(s, (enum note)outcome, s->position);
}

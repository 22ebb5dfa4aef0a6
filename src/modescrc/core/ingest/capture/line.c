/* A line of text: what kind it is, where its frames are, and what time it gives them. */
#include "../../parity/hex_digits.h"
#include "scan.h"

INLINE bool is_comment(text content)
{
    return starts_with(content, "#") && !tag_end(content);
}

INLINE double parse_prefix(const scanner *s, text t)
{
    while (size_of(t) && ends_time(t.end[-1]))
        t.end--;
    return modescrc_parse_time(t, &s->times);
}

/* A logger may put a few words of its own between a time and a marker. A plain number before
 * such words may be anything, so it counts only in brackets, or if it is as long as an epoch's. */
static double time_before_marker(const scanner *s, text t)
{
    enum { MOST_WORDS = 4, EPOCH_DIGITS = 10 };
    double time = parse_prefix(s, t);
    if (!isnan(time))
        return time;
    const uint8_t *close = find_byte(t, ']');
    if (*t.start == '[' && close < t.end)
        return modescrc_parse_time((text){t.start, close + 1}, &s->times);
    text rest = trim_start(t, is_digit);
    if (rest.start - t.start >= EPOCH_DIGITS) {
        if (skip(&rest, "."))
            rest = trim_start(rest, is_digit);
        return modescrc_parse_time((text){t.start, rest.start}, &s->times);
    }
    const uint8_t *colon = find_byte(t, ':');
    for (int words = 0; isnan(time) && words < MOST_WORDS; words++) {
        while (size_of(t) && !is_blank(t.end[-1]))
            t.end--;
        t = trim(t, is_blank);
        if (t.end - colon < 3)
            break;
        time = parse_prefix(s, t);
    }
    return time;
}

static enum note take_marked(scanner *s, text line, const uint8_t *marker, bool is_first)
{
    text before = trim((text){line.start, marker}, is_time_separator);
    /* A frame before the marker would be lost unseen. */
    if (find_marker(before) < before.end)
        return NOTE_NO_FRAME;
    if (starts_with(before, "#UAT") ||
        (size_of(before) > 4 && !memcmp(before.end - 4, "#UAT", 4)))
        return NOTE_UAT;
    /* After a frame, digits are a time only on a line that began with one. */
    bool has_time = find(before, is_digit) < before.end && (is_first || !isnan(s->line_time));
    if (has_time)
        s->line_time = time_before_marker(s, before);
    enum note outcome = modescrc_take_avr(s, (text){marker, line.end}, has_time);
    if (outcome == TAKEN && !s->untimed && (has_time || !isnan(s->line_time)))
        set_time(s, s->line_time);
    return outcome;
}

/* The last word, or all the bytes of a frame that has spaces between them. */
INLINE text last_word(text line)
{
    text word = {line.end, line.end};
    while (word.start - line.start >= 7 && !any_of_seven(word.start - 7, SEPARATOR))
        word.start -= 7;
    while (word.start > line.start && !is_separator(word.start[-1]))
        word.start--;
    if (size_of(word) == 2)
        while (word.start - line.start >= 3 && word.start[-1] == ' ' &&
               is_hex_digit(word.start[-2]) && is_hex_digit(word.start[-3]) &&
               (word.start - 3 == line.start || is_separator(word.start[-4])))
            word.start -= 3;
    return word;
}

static enum note take_unmarked(scanner *s, text line)
{
    text word = last_word(line), before = trim((text){line.start, word.start}, is_separator);
    double time = size_of(before) ? parse_prefix(s, before) : NAN;
    if (size_of(before) ? isnan(time) : s->syntax != SYNTAX_BARE && modescrc_is_compact_date(word))
        return NOTE_NO_FRAME;
    enum note outcome = modescrc_take_cell(s, word);
    if (outcome == TAKEN && !s->untimed && size_of(before))
        set_time(s, time);
    return outcome;
}

static void look_for_late_time(scanner *s, text t)
{
    text value = modescrc_value_of(t, s->keys[ROLE_TIME]);
    if (value.start) {
        set_time(s, modescrc_parse_time(value, &s->times));
        s->awaits_time = false;
    }
}

/* `t` starts with something other than a separator, and `marker` is its first, or its end. */
INLINE void take_record(scanner *s, text t, const uint8_t *marker, bool is_first)
{
    if (marker < t.end && *marker != '*') { /* any other may belong to a time */
        const uint8_t *star = find_byte((text){marker, t.end}, '*');
        marker = star < t.end ? star : marker;
    }
    enum note outcome = NOTE_TEXT;
    bool is_prose = s->syntax == SYNTAX_CONSOLE && marker > t.start;
    if (marker < t.end && !is_comment(t))
        outcome = take_marked(s, t, marker, is_first);
    else if (!is_prose && *t.start != '#')
        outcome = take_unmarked(s, trim(t, is_separator));
    if (is_prose && outcome == NOTE_NO_FRAME)
        outcome = NOTE_TEXT;

    if (outcome != NOTE_TEXT)
        s->awaits_time = s->late_times && outcome == TAKEN;
    else if (s->awaits_time)
        look_for_late_time(s, t);
    if (outcome != TAKEN)
        note(s, outcome, s->position);
    else if (s->late_times)
        s->time[s->count - 1] = NAN; /* its counter is on another clock */
}

/* Where the first record ends, if another follows it; else NULL. More text after `t` never
 * changes a place that has been found. */
INLINE const uint8_t *end_of_first_record(text t, const uint8_t *marker)
{
    if (marker == t.end || is_comment(t))
        return NULL;
    const uint8_t *stop = find_class((text){marker + 1, t.end}, NOT_HEX);
    if (*marker == '*' && stop > marker + 1 && stop < t.end && *stop == '*')
        return stop; /* it lost its semicolon */
    if (stop < t.end && *stop != ';')
        stop = find_byte((text){stop, t.end}, ';');
    if (t.end - stop < 2 || find_class((text){stop + 1, t.end}, MARKER | COLON) == t.end)
        return NULL;
    stop = modescrc_trailer_end((text){stop, t.end});
    text rest = trim_start((text){stop, t.end}, is_separator);
    return starts_with(rest, ":") || find(rest, is_marker) < rest.end ? stop : NULL;
}

static void start_line(scanner *s)
{
    s->position++;
    s->line_time = NAN;
}

static const uint8_t *take_records(scanner *s, text line, bool is_whole)
{
    for (;;) {
        text t = trim_start(line, is_separator);
        const uint8_t *marker = starts_with(t, ":") ? t.start : find_marker(t);
        const uint8_t *stop = end_of_first_record(t, marker);
        if (!stop && !is_whole)
            return line.start;
        bool is_first = !s->inside_line;
        if (is_first)
            start_line(s);
        s->inside_line = stop != NULL;
        take_record(s, (text){t.start, stop ? stop : t.end}, marker, is_first);
        if (!stop)
            return line.end;
        line.start = stop;
    }
}

/* A blank line or an empty row holds a byte-order mark at most. */
static bool holds_binary_data(text line)
{
    size_t binary = 0;
    for (const uint8_t *p = line.start; p < line.end; p++)
        binary += *p < '\t' || *p >= 0x7F;
    return binary > 3;
}

const uint8_t *modescrc_scan_line(scanner *s, text line, bool is_whole)
{
    text content = trim_start(line, is_separator);
    if (size_of(content) && !s->heading_lines && s->syntax < SYNTAX_TABLE)
        return take_records(s, line, is_whole);
    if (!is_whole)
        return line.start;
    start_line(s);
    if (!size_of(content)) {
        if (holds_binary_data(line))
            note(s, NOTE_NO_FRAME, s->position);
    } else if (s->heading_lines) {
        s->heading_lines--;
        note(s, NOTE_TEXT, s->position);
    } else {
        modescrc_take_row(s, line, *content.start == '#');
    }
    return line.end;
}

/* The fields of a log line that is no table. A field is named by its key, or is the nth word.
 * A frame that has neither is the line's one word that looks like a frame. */
#include "scan.h"

INLINE bool is_alphanumeric(uint8_t c) { return is_digit(c) || is_letter(c); }
INLINE bool is_key_letter(uint8_t c) { return is_alphanumeric(c) || c == '_'; }
INLINE bool is_quote(uint8_t c) { return c == '"' || c == '\''; }
INLINE bool is_space(uint8_t c) { return c == ' '; }
INLINE bool opens_value(uint8_t c) { return c == ' ' || c == '[' || c == '('; }

/* Whether `t` starts with from `least` to `most` digits, which are not the start of some hex. */
static bool starts_with_number(text t, size_t least, size_t most)
{
    size_t digits = (size_t)(trim_start(t, is_digit).start - t.start);
    return digits >= least && digits <= most && find_class(t, NOT_HEX) == t.start + digits;
}

/* Whether a value that has no quotes goes on at `t.start`. A date and its time are one value. */
static bool value_goes_on(text t)
{
    const text rest = {t.start + 1, t.end};
    switch (*t.start) {
    case ' ':
        return starts_with_number(rest, 1, 2) && starts_with(trim_start(rest, is_digit), ":");
    case ',': case ':':
        return starts_with_number(rest, 1, 3);
    case ';': case '|': case '&': case ')': case ']': case '}': case '"': case '\'':
        return false;
    default:
        return !is_blank(*t.start);
    }
}

static text take_value(text t)
{
    t = trim_start(t, opens_value);
    if (size_of(t) && is_quote(*t.start))
        return (text){t.start + 1, find_byte((text){t.start + 1, t.end}, *t.start)};
    text rest = t;
    while ((rest.start = find_class(rest, NOT_HEX)) < t.end && value_goes_on(rest))
        rest.start++;
    /* An AVR record keeps its semicolon, without which Mode A/C would be a frame cut short. */
    if (size_of(t) && is_marker(*t.start))
        skip(&rest, ";");
    return (text){t.start, rest.start};
}

text modescrc_value_of(text line, text key)
{
    const size_t size = size_of(key);
    for (text t = line; size && (t.start = find_byte(t, *key.start)) < t.end; t.start++) {
        if (size_of(t) < size || memcmp(t.start, key.start, size) ||
            (t.start > line.start && is_key_letter(t.start[-1])))
            continue;
        text rest = {t.start + size, t.end};
        skip(&rest, "\"'");
        rest = trim_start(rest, is_space);
        if (skip(&rest, "=:"))
            return take_value(rest);
    }
    return NO_TEXT;
}

/* The next run of letters and digits from `p` on. It is empty at the end of the line. */
INLINE text next_run(const uint8_t *p, const uint8_t *end)
{
    text rest = {p = find((text){p, end}, is_alphanumeric), end};
    while ((rest.start = find_class(rest, NOT_HEX)) < end && is_letter(*rest.start))
        rest.start++;
    return (text){p, rest.start};
}

/* One or two digits, after no letter but the T of a date. The word ends in a digit. */
static bool ends_in_hour(text word)
{
    const uint8_t *hour = word.end - 1;
    hour -= hour > word.start && is_digit(hour[-1]);
    return hour == word.start || hour[-1] == 'T' || !is_alphanumeric(hour[-1]);
}

/* A word is a run, with the runs that a decimal point or the colons of a clock join to it. */
static text next_word(const uint8_t *p, const uint8_t *end)
{
    text word = next_run(p, end);
    while (end - word.end > 1 && is_digit(word.end[-1])) {
        const text rest = {word.end + 1, end};
        if (*word.end == '.' ? !is_digit(*rest.start)
                             : *word.end != ':' || !ends_in_hour(word) ||
                                   !starts_with_number(rest, 2, 2))
            break;
        word.end = next_run(rest.start, end).end;
    }
    return word;
}

/* With its marker and its semicolon, if the word is the inside of an AVR record. */
static text as_record(text line, text word)
{
    if (word.start == line.start || word.end == line.end || *word.end != ';' ||
        !is_marker(word.start[-1]) || find_class(word, NOT_HEX) < word.end)
        return word;
    const size_t stamp_digits = word.start[-1] == '*' ? 0 : word.start[-1] == '<' ? 14 : 12;
    const size_t digits = size_of(word) - stamp_digits;
    const bool fits = digits == 4 || digits == 2 * SHORT_BYTES || digits == 2 * LONG_BYTES;
    return fits ? (text){word.start - 1, word.end + 1} : word;
}

/* The run, or all the bytes from it on if they have single spaces between them. */
static text with_spaced_bytes(text line, text run)
{
    const bool ends_number = run.start - line.start > 1 && is_digit(run.start[-2]) &&
                             (run.start[-1] == ':' || run.start[-1] == '.');
    text bytes = run;
    while (!ends_number && size_of(run) == 2 && find_class(run, NOT_HEX) == run.end) {
        bytes.end = run.end;
        if ((run = next_run(run.end, line.end)).start != bytes.end + 1 || *bytes.end != ' ')
            break;
    }
    return bytes;
}

/* A decoder's prose gives the 56 bits of a payload after ME, MB, MD or MV. */
static bool names_payload(text run)
{
    return size_of(run) == 2 && run.start[0] == 'M' && memchr("EBDV", run.start[1], 4);
}

enum likeness { UNLIKE, ALL_DECIMAL, LIKE };

static enum likeness likeness_of(text line, text run)
{
    if (is_marker(*run.start))
        return LIKE;
    if (size_of(run) > 2 && run.start[2] == ' ')
        return size_of(run) == 3 * SHORT_BYTES - 1 || size_of(run) == 3 * LONG_BYTES - 1 ? LIKE
                                                                                         : UNLIKE;
    const bool is_fraction = run.start > line.start && run.start[-1] == '.';
    if (size_of(run) > 2 && run.start[0] == '0' && (run.start[1] | 0x20) == 'x')
        run.start += 2;
    if ((size_of(run) != 2 * SHORT_BYTES && size_of(run) != 2 * LONG_BYTES) ||
        find_class(run, NOT_HEX) < run.end)
        return UNLIKE;
    return find(run, is_letter) < run.end ? LIKE : is_fraction ? UNLIKE : ALL_DECIMAL;
}

/* None if two are as like a frame as each other, so that the line is counted as a fault. */
static text only_frame(text line)
{
    enum likeness best = UNLIKE;
    text frame = NO_TEXT, before = NO_TEXT;
    for (text run = next_run(line.start, line.end); size_of(run);
         before = run, run = next_run(run.end, line.end)) {
        const text record = as_record(line, run = with_spaced_bytes(line, run));
        const enum likeness likeness = names_payload(before) ? UNLIKE : likeness_of(line, record);
        if (likeness >= best)
            frame = likeness > best ? record : NO_TEXT;
        best = likeness > best ? likeness : best;
    }
    return frame;
}

void modescrc_find_in_words(const scanner *s, text line, int roles, text *found)
{
    const int time = s->columns[ROLE_TIME];
    int last = time + s->time_overhang;
    for (int role = 0; role < roles; role++) {
        last = s->columns[role] > last ? s->columns[role] : last;
        if (s->columns[role] < 0 && size_of(s->keys[role]))
            found[role] = modescrc_value_of(line, s->keys[role]);
        else if (s->columns[role] < 0 && role == ROLE_FRAME)
            found[role] = only_frame(line);
    }
    text word = {line.start, line.start};
    for (int i = 0; i <= last && size_of(word = next_word(word.end, line.end)); i++) {
        for (int role = 0; role < roles; role++)
            if (i == s->columns[role])
                found[role] = role == ROLE_FRAME ? as_record(line, word) : word;
        if (i > time && i <= time + s->time_overhang)
            found[ROLE_TIME].end = word.end;
    }
}

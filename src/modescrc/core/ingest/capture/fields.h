/* Finds the wanted values in a table's row, a JSON object or a log's line. Part of rows.c. */
#ifndef MODESCRC_FIELDS_H
#define MODESCRC_FIELDS_H

#include "json.h"

enum { PLAIN_ROLES = ROLE_TIME_PART }; /* a frame, and a time that is in one column */

/* The first space or control character, eight bytes at a time. */
INLINE const uint8_t *word_end(const uint8_t *p, const uint8_t *end)
{
    const uint64_t ones = 0x0101010101010101u;
    for (; end - p >= 8; p += 8) {
        uint64_t bytes = load_le64(p), low = (bytes - (' ' + 1) * ones) & ~bytes & 0x80 * ones;
        if (low) /* a borrow can mark later bytes wrongly, but never the first */
            return p + lowest_bit(low) / 8;
    }
    while (p < end && *p > ' ')
        p++;
    return p;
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
        p = word_end(p, end);
    } else {
        const uint8_t *stop = memchr(p, delimiter, (size_t)(end - p));
        p = stop ? stop : end;
    }
    field.end = p;
    rest->start = p + (p < end);
    return field;
}

INLINE void find_in_table(const scanner *s, text line, int roles, text *found)
{
    const int time = s->columns[ROLE_TIME], overhang = roles > PLAIN_ROLES ? s->time_overhang : 0;
    int last = time + overhang;
    for (int role = 0; role < roles; role++)
        last = s->columns[role] > last ? s->columns[role] : last;
    for (int i = 0; i <= last && size_of(line); i++) {
        text field = next_field(&line, s->delimiter);
        for (int role = 0; role < roles; role++)
            if (i == s->columns[role])
                found[role] = field;
        if (i > time && i <= time + overhang)
            found[ROLE_TIME].end = field.end;
    }
}

/* Follows strings and nesting, so that only the outer object's own keys count. */
INLINE void find_in_json(const scanner *s, text line, int roles, text *found)
{
    text name = NO_TEXT;
    line = trim(line, is_separator);
    if (!size_of(line) || *line.start != '{' || line.end[-1] != '}')
        return;
    if (UNLIKELY(s->has_paths)) {
        modescrc_find_by_paths(s, line, roles, found);
        return;
    }
    long depth = 0, missing = 0;
    for (int role = 0; role < roles; role++)
        missing += s->keys[role].start != NULL;
    for (const uint8_t *p = line.start; p < line.end && missing; p++) {
        if (*p == '"') {
            name = (text){p + 1, string_end(p, line.end)};
            if ((p = name.end) == line.end)
                break;
        } else if (*p == ':' && depth == 1) {
            for (int role = 0; role < roles; role++)
                if (is_key(name, s->keys[role]) && !found[role].start) {
                    found[role] = json_value((text){p + 1, line.end}, '}');
                    missing--;
                }
        } else {
            depth += (*p == '{' || *p == '[') - (*p == '}' || *p == ']');
        }
    }
}

/* Only the commonest lines of a log: a time, and then FRAME or *FRAME; to end the line.
 * line.c has the rules for all others, and would read these the same. */
INLINE void find_in_log(const scanner *s, text line, text *found)
{
    if (size_of(line) < 2 * SHORT_BYTES + 4 || !(is_digit(*line.start) || *line.start == '['))
        return;
    line.end -= line.end[-1] == '\r';
    const bool is_avr = line.end[-1] == ';';
    const uint8_t *stop = line.end - is_avr, *before = stop - 2 * SHORT_BYTES - 1;
    if (!(modescrc_classes[*before] & NOT_HEX) && before - line.start > 2 * SHORT_BYTES)
        before -= 2 * SHORT_BYTES;
    text time = {line.start, before}, frame = {before + 1, stop};
    if (is_avr ? *before != '*' : !is_separator(*before) || s->syntax == SYNTAX_CONSOLE)
        return;
    if (find_marker(time) < time.end || modescrc_classes[*frame.start] & NOT_HEX)
        return;
    while (ends_time(time.end[-1]))
        time.end--;
    found[ROLE_FRAME] = frame;
    found[ROLE_TIME] = time;
}

/* The values of the first `roles` roles, as they are written. Any may be empty. */
INLINE void find_fields(const scanner *s, text line, int roles, text *found)
{
    for (int role = 0; role < roles; role++)
        found[role] = NO_TEXT;
    if (s->syntax == SYNTAX_JSON)
        find_in_json(s, line, roles, found);
    else if (s->syntax == SYNTAX_TABLE)
        find_in_table(s, line, roles, found);
    else if (s->syntax == SYNTAX_WORDS)
        modescrc_find_in_words(s, line, roles, found);
    else
        find_in_log(s, line, found);
}

#endif

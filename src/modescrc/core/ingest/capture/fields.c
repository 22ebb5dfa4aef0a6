/* Finds the frame and the time in a table's row or a JSON object. */
#include "characters.h"

static const text no_text = {NULL, NULL};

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

INLINE fields table_fields(const scanner *s, text line)
{
    fields found = {no_text, no_text};
    for (int i = 0; (i <= s->frame_column || i <= s->time_column) && size_of(line); i++) {
        text field = next_field(&line, s->delimiter);
        found.frame = i == s->frame_column ? field : found.frame;
        found.time = i == s->time_column ? field : found.time;
    }
    return found;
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
    return key.start && size_of(name) == size_of(key) &&
           !memcmp(name.start, key.start, size_of(key));
}

/* Follows strings and nesting, so that only the outer object's own keys count. */
static fields json_fields(const scanner *s, text line)
{
    text frame = no_text, time = no_text, name = no_text;
    line = trim(line, is_separator);
    if (!size_of(line) || *line.start != '{' || line.end[-1] != '}')
        return (fields){no_text, no_text};
    long depth = 0;
    for (const uint8_t *p = line.start; p < line.end; p++) {
        if (*p == '"') {
            name = (text){p + 1, string_end(p, line.end)};
            if ((p = name.end) == line.end)
                break;
        } else if (*p == ':' && depth == 1) {
            text *wanted = is_key(name, s->time_key) ? &time : NULL;
            wanted = is_key(name, s->frame_key) ? &frame : wanted;
            if (!wanted || wanted->start)
                continue;
            text value = trim((text){p + 1, line.end}, is_blank);
            const uint8_t *stop = value.start;
            stop = *stop == '"' ? string_end(stop, line.end) : stop;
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
    return (fields){frame, size_of(time) == 4 && !memcmp(time.start, "null", 4) ? no_text : time};
}

fields modescrc_find_fields(const scanner *s, text line)
{
    fields found = s->syntax == SYNTAX_JSON ? json_fields(s, line) : table_fields(s, line);
    return (fields){trim(found.frame, is_wrapping), trim(found.time, is_wrapping)};
}

/* Values that lie inside a JSON line's objects and arrays. */
#include "json.h"

/* -1 unless the step is a number. */
static long index_of(text step)
{
    long index = 0;
    if (!size_of(step) || size_of(step) > 6 || trim_start(step, is_digit).start < step.end)
        return -1;
    while (size_of(step))
        index = 10 * index + (*step.start++ - '0');
    return index;
}

/* `t` starts at an object or an array. Gives the rest of the line from one of its members on. */
static text member_of(text t, text step)
{
    const bool is_array = *t.start == '[';
    long index = is_array ? index_of(step) : -1, depth = 1;
    text name = NO_TEXT;
    if (index == 0)
        return (text){t.start + 1, t.end};
    for (const uint8_t *p = t.start + 1; p < t.end && depth; p++) {
        if (*p == '"') {
            name = (text){p + 1, string_end(p, t.end)};
            if ((p = name.end) == t.end)
                break;
        } else if (depth == 1 &&
                   (is_array ? *p == ',' && !--index : *p == ':' && is_key(name, step))) {
            return (text){p + 1, t.end};
        } else {
            depth += (*p == '{' || *p == '[') - (*p == '}' || *p == ']');
        }
    }
    return NO_TEXT;
}

static text value_at(text t, text path)
{
    for (;;) {
        t = trim_start(t, is_blank);
        if (!starts_with(t, "{") && !starts_with(t, "["))
            return NO_TEXT;
        const uint8_t close = *t.start == '{' ? '}' : ']', *stop = find_byte(path, '\n');
        t = member_of(t, (text){path.start, stop});
        if (!t.start || stop == path.end)
            return t.start ? json_value(t, close) : t;
        path.start = stop + 1;
    }
}

void modescrc_find_by_paths(const scanner *s, text line, int roles, text *found)
{
    for (int role = 0; role < roles; role++)
        if (s->keys[role].start)
            found[role] = value_at(line, s->keys[role]);
}

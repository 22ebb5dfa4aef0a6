/* The pieces of a JSON line. Nothing is unescaped: a key is matched as the file spells it. */
#ifndef MODESCRC_JSON_H
#define MODESCRC_JSON_H

#include "scan.h"

/* `p` is at an opening quote; gives the closing one, or `end`. */
INLINE const uint8_t *string_end(const uint8_t *p, const uint8_t *end)
{
    for (;;) {
        if ((p = find_byte((text){p + 1, end}, '"')) == end)
            return end;
        const uint8_t *slashes = p;
        while (slashes[-1] == '\\')
            slashes--;
        if ((p - slashes) % 2 == 0)
            return p;
    }
}

INLINE bool is_key(text name, text key)
{
    return key.start && name.start && size_of(name) == size_of(key) &&
           !memcmp(name.start, key.start, size_of(key));
}

/* `t` starts after the colon. A string keeps its quotes. `close` ends what holds the value. */
INLINE text json_value(text t, uint8_t close)
{
    t = trim_start(t, is_blank);
    const uint8_t *stop = size_of(t) && *t.start == '"' ? string_end(t.start, t.end) : t.start;
    while (stop < t.end && *stop != ',' && *stop != close)
        stop++;
    t = trim((text){t.start, stop}, is_blank);
    return size_of(t) == 4 && starts_with(t, "null") ? (text){t.start, t.start} : t;
}

#endif

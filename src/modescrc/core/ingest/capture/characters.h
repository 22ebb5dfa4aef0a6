/* Stretches of text, and classes of characters in them. */
#ifndef MODESCRC_CHARACTERS_H
#define MODESCRC_CHARACTERS_H

#include "../../platform.h"

typedef struct {
    const uint8_t *start, *end;
} text;

INLINE size_t size_of(text t)
{
    return (size_t)(t.end - t.start);
}

/* One test for any set of characters from ' ' to '_'. */
#define SIGN(c) ((uint64_t)1 << ((c) - ' '))
INLINE bool is_among(uint8_t c, uint64_t signs)
{
    return (unsigned)(c - ' ') < 64 && signs >> (c - ' ') & 1;
}

/* Beyond ASCII, this sheds byte-order marks and no-break spaces in any encoding. */
INLINE bool is_blank(uint8_t c) { return c <= ' ' || c >= 0x7F; }
INLINE bool is_wrapping(uint8_t c) { return is_blank(c) || c == '"' || c == '\'' || c == '='; }
INLINE bool is_separator(uint8_t c) { return is_wrapping(c) || c == ',' || c == ';' || c == '|'; }
INLINE bool is_digit(uint8_t c) { return c >= '0' && c <= '9'; }
INLINE bool is_letter(uint8_t c) { return (c | 0x20) >= 'a' && (c | 0x20) <= 'z'; }
INLINE bool is_marker(uint8_t c) { return is_among(c, SIGN('*') | SIGN('@') | SIGN('%') | SIGN('<')); }

INLINE text trim_start(text t, bool (*unwanted)(uint8_t))
{
    while (t.start < t.end && unwanted(*t.start))
        t.start++;
    return t;
}

INLINE text trim(text t, bool (*unwanted)(uint8_t))
{
    t = trim_start(t, unwanted);
    while (t.start < t.end && unwanted(t.end[-1]))
        t.end--;
    return t;
}

/* These two give the end of the text if there is none. */
INLINE const uint8_t *find(text t, bool (*wanted)(uint8_t))
{
    while (t.start < t.end && !wanted(*t.start))
        t.start++;
    return t.start;
}

INLINE const uint8_t *find_byte(text t, uint8_t wanted)
{
    const uint8_t *found = size_of(t) ? memchr(t.start, wanted, size_of(t)) : NULL;
    return found ? found : t.end;
}

INLINE bool starts_with(text t, const char *prefix)
{
    return size_of(t) >= strlen(prefix) && !memcmp(t.start, prefix, strlen(prefix));
}

#endif

/* Stretches of text, and classes of characters in them. */
#ifndef MODESCRC_CHARACTERS_H
#define MODESCRC_CHARACTERS_H

#include "../../platform.h"

typedef struct {
    const uint8_t *start, *end;
} text;

#define NO_TEXT ((text){NULL, NULL})

INLINE size_t size_of(text t)
{
    return (size_t)(t.end - t.start);
}

/* Each of the first three includes those before it. */
enum { BLANK = 1, WRAPPING = 2, SEPARATOR = 4, MARKER = 8, NOT_HEX = 16, COLON = 32 };
extern const uint8_t modescrc_classes[256];

INLINE bool is_blank(uint8_t c) { return modescrc_classes[c] & BLANK; }
INLINE bool is_wrapping(uint8_t c) { return modescrc_classes[c] & WRAPPING; }
INLINE bool is_separator(uint8_t c) { return modescrc_classes[c] & SEPARATOR; }
INLINE bool is_digit(uint8_t c) { return c >= '0' && c <= '9'; }
INLINE bool is_letter(uint8_t c) { return (c | 0x20) >= 'a' && (c | 0x20) <= 'z'; }
INLINE bool is_marker(uint8_t c) { return modescrc_classes[c] & MARKER; }
INLINE bool is_tag_letter(uint8_t c) { return (c >= 'A' && c <= 'Z') || c == '_' || c == '/'; }
INLINE bool is_time_separator(uint8_t c) { return is_separator(c) || c == '@'; }

INLINE bool ends_time(uint8_t c)
{
    return is_time_separator(c) || c == ':' || c == '-' || c == '>';
}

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

/* Each `find` gives the end of the text if there is none. */
INLINE const uint8_t *find(text t, bool (*wanted)(uint8_t))
{
    while (t.start < t.end && !wanted(*t.start))
        t.start++;
    return t.start;
}

/* Frames are written in sevens, so this passes over one with few branches. */
INLINE bool any_of_seven(const uint8_t *p, int classes)
{
    int seen = 0;
    for (int i = 0; i < 7; i++)
        seen |= modescrc_classes[p[i]];
    return seen & classes;
}

INLINE const uint8_t *find_class(text t, int classes)
{
    while (size_of(t) >= 7 && !any_of_seven(t.start, classes))
        t.start += 7;
    while (size_of(t) && !(modescrc_classes[*t.start] & classes))
        t.start++;
    return t.start;
}

INLINE const uint8_t *find_marker(text t)
{
    return find_class(t, MARKER);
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

/* Takes one character, if it is among the choices. */
INLINE bool skip(text *t, const char *choices)
{
    for (; t->start < t->end && *choices; choices++)
        if (*t->start == (uint8_t)*choices) {
            t->start++;
            return true;
        }
    return false;
}

#endif

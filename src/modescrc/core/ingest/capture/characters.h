/* Classes of characters in a line of text. */
#ifndef MODESCRC_CHARACTERS_H
#define MODESCRC_CHARACTERS_H

#include "scan.h"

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

#endif

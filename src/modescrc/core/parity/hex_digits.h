/* Hex digits, one at a time. */
#ifndef MODESCRC_HEX_DIGITS_H
#define MODESCRC_HEX_DIGITS_H

#include "../platform.h"

/* A digit's value plus IS_DIGIT; 0 for any other character. */
enum { IS_DIGIT = 0x10 };
extern const uint8_t modescrc_hex_digits[256];

INLINE bool is_hex_digit(uint8_t character)
{
    return modescrc_hex_digits[character] != 0;
}

/* False if any of the 2 * `bytes` characters is not a digit. */
INLINE bool decode_hex(const uint8_t *text, size_t bytes, uint8_t *out)
{
    unsigned all = IS_DIGIT;
    for (size_t i = 0; i < bytes; i++) {
        unsigned high = modescrc_hex_digits[text[2 * i]];
        unsigned low = modescrc_hex_digits[text[2 * i + 1]];
        all &= high & low;
        out[i] = (uint8_t)(high << 4 | (low & 0xF));
    }
    return all != 0;
}

INLINE size_t count_hex_digits(const uint8_t *text, const uint8_t *end)
{
    const uint8_t *p = text;
    while (p < end && is_hex_digit(*p))
        p++;
    return (size_t)(p - text);
}

#endif

/* A time as Python's repr writes it: the shortest decimal that reads back as the same double,
 * and of those the nearest.
 *
 * A double with s bits after its point stands for all within 2^-s / 2 of it. Take the most
 * decimal places, p, whose step 10^-p is still wider than 2^-s. Then at most one decimal of p
 * places is that close, and if there is one, it is the answer, less any zeros at its end. If
 * not, one place more always does, rounded to the nearest. For s up to 63, one product of 64 by
 * 64 bits gives both the p digits and the exact remainder, so no table of powers is needed.
 * A decimal at the very edge would need s + 1 places, so there is no tie to break there. */
#ifndef MODESCRC_EMIT_SECONDS_H
#define MODESCRC_EMIT_SECONDS_H

#include "spelling.h"

static const uint64_t TENS[] = {
    1, 10, 100, 1000, 10000, 100000, 1000000, 10000000, 100000000, 1000000000, 10000000000,
    100000000000, 1000000000000, 10000000000000, 100000000000000, 1000000000000000,
    10000000000000000, 100000000000000000, 1000000000000000000,
};

INLINE uint64_t high_product(uint64_t a, uint64_t b)
{
#if defined(__SIZEOF_INT128__)
    __extension__ typedef unsigned __int128 wide;
    return (uint64_t)((wide)a * b >> 64);
#else
    uint64_t a0 = (uint32_t)a, a1 = a >> 32, b0 = (uint32_t)b, b1 = b >> 32;
    uint64_t middle = a1 * b0 + (a0 * b0 >> 32);
    return a1 * b1 + (middle >> 32) + ((a0 * b1 + (uint32_t)middle) >> 32);
#endif
}

/* The p + 1 places of `fraction` / 2^64. */
INLINE uint64_t shortest_places(uint64_t fraction, uint64_t power, uint64_t reach)
{
    uint64_t places = high_product(fraction, power), rest = fraction * power;
    uint64_t next = high_product(rest, 10), beyond = rest * 10;
    next += beyond > (1ull << 63) - (next & 1); /* a half goes to the even digit */
    uint64_t is_close = -(uint64_t)(rest + reach < 2 * reach);
    return 10 * places + ((10 * (rest >> 63) & is_close) | (next & ~is_close));
}

INLINE size_t decimal_places_of(int binary_places)
{
    return (size_t)binary_places * 1233 >> 12; /* times log10(2) */
}

static void spell_decimal(uint64_t value, size_t size, uint8_t *out)
{
    for (; size--; value /= 10)
        out[size] = (uint8_t)('0' + value % 10);
}

INLINE whole_second second_of(uint64_t bits, int point)
{
    const uint64_t whole = (bits << 11 | 1ull << 63) >> (11 + point), is_negative = bits >> 63;
    const size_t places = decimal_places_of(point), fewest = decimal_places_of(53 - point);
    const size_t size = fewest + (whole >= TENS[fewest]);
    whole_second second = {
        .whole_bits = bits >> point << point,
        .whole_mask = ~0ull << point,
        .power = TENS[places],
        .reach = TENS[places] << (63 - point),
        .padding = TENS[MOST_PLACES - 1 - places],
        .shift = 64 - point,
        .size = (uint8_t)(is_negative + size + 1),
        .text = "-",
    };
    spell_decimal(whole, size, second.text + is_negative);
    second.text[is_negative + size] = '.';
    return second;
}

/* Zero, or from 2^-11 up to 1, which may need more places than the rest. */
static size_t spell_under_one(uint64_t bits, int point, uint8_t *out)
{
    const size_t head = 2 + (size_t)(bits >> 63);
    size_t size = head + 1;
    out[0] = '-';
    memcpy(out + head - 2, "0.0", 3);
    if (bits << 1) {
        const uint64_t power = TENS[decimal_places_of(point)];
        const uint64_t fraction = (bits << 11 | 1ull << 63) >> (point - 53);
        size += decimal_places_of(point);
        spell_decimal(shortest_places(fraction, power, power << (63 - point)), size - head,
                      out + head);
        while (out[size - 1] == '0')
            size--;
    }
    return size;
}

#endif

/* The code itself: the generator, and the constants that follow from it.
 *
 * Read a frame as a polynomial over GF(2), last bit lowest. Its syndrome is the
 * remainder after long division by the generator G. Remainders are linear, so the
 * syndrome is the XOR of (x^k mod G) over the frame's set bits k. The compiler
 * derives those powers below, and every table is a span of some of them: there is
 * no start-up work, and no constant to mistype. */
#ifndef MODESCRC_POLYNOMIAL_H
#define MODESCRC_POLYNOMIAL_H

#include "../platform.h"

enum {
    GENERATOR = 0x1FFF409,
    MASK24 = 0xFFFFFF,
    FIELD_BYTES = 3,
    SHORT_BYTES = 7,
    LONG_BYTES = 14,
    SHORT_BITS = 56,
    LONG_BITS = 112,
    BY_FIRST_BIT = 0,
    LAST_CODE = 79 /* SI 63: the highest interrogator code */
};

/* Xn_b is x^(8n + b) mod G: the syndrome of bit b of the byte n from the end. */
#define TIMES_X(r) ((r) << 1 ^ ((r) >> 23) * GENERATOR)
#define POWERS(X, before)                                                         \
    X##_0 = TIMES_X(before), X##_1 = TIMES_X(X##_0), X##_2 = TIMES_X(X##_1),      \
    X##_3 = TIMES_X(X##_2), X##_4 = TIMES_X(X##_3), X##_5 = TIMES_X(X##_4),       \
    X##_6 = TIMES_X(X##_5), X##_7 = TIMES_X(X##_6)
enum {
    POWERS(X3, 1 << 23), POWERS(X4, X3_7), POWERS(X5, X4_7), POWERS(X6, X5_7),
    POWERS(X7, X6_7), POWERS(X8, X7_7), POWERS(X9, X8_7), POWERS(X10, X9_7),
    POWERS(X11, X10_7), POWERS(X12, X11_7), POWERS(X13, X12_7)
};

/* f(v ^ s) for every XOR s of the other arguments, in counting order. */
#define SPAN2(f, v, a, b) f(v), f((v) ^ a), f((v) ^ b), f((v) ^ a ^ b)
#define SPAN4(f, v, a, b, c, d)                                                   \
    SPAN2(f, v, a, b), SPAN2(f, (v) ^ c, a, b), SPAN2(f, (v) ^ d, a, b),          \
    SPAN2(f, (v) ^ c ^ d, a, b)

/* [n][byte]: the syndrome of a data byte that has n more data bytes after it. */
extern const uint32_t modescrc_byte_syndromes[LONG_BYTES - FIELD_BYTES][256];

/* [k][half][nibble]: byte k, highest first, of what the low or high nibble of the
 * last data byte leaves in the 24 bits after it. One step of long division. */
extern const uint8_t modescrc_nibble_steps[FIELD_BYTES][2][16];

INLINE bool is_long_frame(const uint8_t *frame, int bits)
{
    return bits == BY_FIRST_BIT ? frame[0] >> 7 : bits == LONG_BITS;
}

/* For `count` data bytes with `after` more behind them. One look-up a byte, and none depends
 * on another. Taking the bytes two at a time keeps the load ports and the ALUs equally busy. */
INLINE uint32_t syndrome_of_bytes(const uint8_t *data, int count, int after)
{
    const uint32_t (*tables)[256] = modescrc_byte_syndromes + after;
    uint32_t sum = count & 1 ? tables[0][data[count - 1]] : 0;
    UNROLL
    for (int i = 0; i + 1 < count; i += 2) {
        size_t pair = data[i] | (size_t)data[i + 1] << 8;
        sum ^= tables[count - 1 - i][pair & 0xFF] ^ tables[count - 2 - i][pair >> 8];
    }
    return sum;
}

INLINE uint32_t parity_of(const uint8_t *data, int data_bytes)
{
    return syndrome_of_bytes(data, data_bytes, 0);
}

INLINE uint32_t field_of(const uint8_t *frame, int bytes)
{
    return load_be32(frame + bytes - 4) & MASK24;
}

INLINE uint32_t syndrome_of(const uint8_t *frame, int bytes)
{
    const uint32_t tail = load_be32(frame + bytes - 4); /* the last data byte, and the field */
    return syndrome_of_bytes(frame, bytes - 4, 1) ^ modescrc_byte_syndromes[0][tail >> 24] ^
           (tail & MASK24);
}

#endif

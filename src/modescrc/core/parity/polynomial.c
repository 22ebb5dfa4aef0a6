/* The tables, and the arithmetic of a single frame. */
#include "polynomial.h"

#include "../modescrc.h"

#define WHOLE(v) (v)
#define SPAN6(v, X)                                                               \
    SPAN4(WHOLE, v, X##_0, X##_1, X##_2, X##_3),                                  \
    SPAN4(WHOLE, (v) ^ X##_4, X##_0, X##_1, X##_2, X##_3),                        \
    SPAN4(WHOLE, (v) ^ X##_5, X##_0, X##_1, X##_2, X##_3),                        \
    SPAN4(WHOLE, (v) ^ X##_4 ^ X##_5, X##_0, X##_1, X##_2, X##_3)
#define BYTE_TABLE(X) {SPAN6(0, X), SPAN6(X##_6, X), SPAN6(X##_7, X), SPAN6(X##_6 ^ X##_7, X)}

const uint32_t modescrc_byte_syndromes[LONG_BYTES - FIELD_BYTES][256] = {
    BYTE_TABLE(X3), BYTE_TABLE(X4),  BYTE_TABLE(X5),  BYTE_TABLE(X6),
    BYTE_TABLE(X7), BYTE_TABLE(X8),  BYTE_TABLE(X9),  BYTE_TABLE(X10),
    BYTE_TABLE(X11), BYTE_TABLE(X12), BYTE_TABLE(X13),
};

#define HIGH_BYTE(v) ((v) >> 16)
#define MIDDLE_BYTE(v) ((v) >> 8 & 0xFF)
#define LOW_BYTE(v) ((v) & 0xFF)
#define NIBBLE_TABLES(f) \
    {{SPAN4(f, 0, X3_0, X3_1, X3_2, X3_3)}, {SPAN4(f, 0, X3_4, X3_5, X3_6, X3_7)}}

const uint8_t modescrc_nibble_steps[FIELD_BYTES][2][16] = {
    NIBBLE_TABLES(HIGH_BYTE), NIBBLE_TABLES(MIDDLE_BYTE), NIBBLE_TABLES(LOW_BYTE)};

uint32_t modescrc_checksum(const uint8_t *frame, int bits)
{
    if (bits == LONG_BITS)
        return syndrome_of(frame, LONG_BYTES);
    return bits == SHORT_BITS ? syndrome_of(frame, SHORT_BYTES) : MODESCRC_INVALID;
}

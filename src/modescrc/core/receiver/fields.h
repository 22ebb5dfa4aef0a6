/* What a frame's own fields say about it. A `head` is a frame's first four bytes, so that bit
 * n of the frame, counting from 1, is bit 32 - n of the head. */
#ifndef MODESCRC_FIELDS_H
#define MODESCRC_FIELDS_H

#include "../parity/formats.h"

#define HEAD_BITS(first, last) (((2u << ((last) - (first))) - 1) << (32 - (last)))

/* Bits 20-32 are C1 A1 C2 A2 C4 A4 M B1 Q B2 D2 B4 D4, or in an identity X for M and D1 for Q. */
enum { CODE_BITS = 13, CODE_MASK = (1 << CODE_BITS) - 1, M_BIT = 0x40, Q_BIT = 0x10, D2_BIT = 0x4 };

/* Altitudes and identities go on one scale, as a `reading`. An altitude counts steps of 25 ft,
 * or metres in a range of their own. Identities lie too far apart for one to be close to another.
 * NO_READING is far from them all. */
enum {
    NO_READING = 0,
    FEET_A_STEP = 25,
    SEA_LEVEL = 0x2000,
    ZERO_METRES = 0x8000,
    IDENTITY_SPACING = 8
};

/* The next three take a DF0, 4, 5, 16, 20 or 21, and have no branch. */
INLINE bool is_air_to_air(uint32_t head) { return !(head & HEAD_BITS(3, 3)); }
INLINE bool carries_identity(uint32_t head) { return (head & HEAD_BITS(5, 5)) != 0; }

/* Whether no transponder sends this. It is worked on the two halves of the head, of which twice as
 * many fit in a vector. */
INLINE bool has_impossible_fields(uint16_t high, uint16_t low)
{
    const bool to_ground = (high & HEAD_BITS(3, 3) >> 16) != 0, air_to_air = !to_ground;
    const bool identity = (high & HEAD_BITS(5, 5) >> 16) != 0, altitude = !identity;
    const uint16_t spare = (HEAD_BITS(8, 8) | HEAD_BITS(12, 13)) >> 16, bit_7 = HEAD_BITS(7, 7) >> 16;
    const uint16_t spare_in_df16 = (uint16_t)(high >> 6) & bit_7; /* moves bit 1 to bit 7 */
    const bool spare_set = (uint16_t)((high & (spare | spare_in_df16)) | (low & HEAD_BITS(18, 19))) != 0;
    const uint16_t information = (uint16_t)((high & 7) | (low & HEAD_BITS(17, 17)));
    const bool information_15 = information == (7 | HEAD_BITS(17, 17));

    const bool status_6_or_7 = (high & HEAD_BITS(6, 7) >> 16) == HEAD_BITS(6, 7) >> 16;
    const bool request_8_to_15 = (high & HEAD_BITS(9, 10) >> 16) == HEAD_BITS(10, 10) >> 16;

    const uint16_t c1 = 0x1000, c2 = 0x400, c4 = 0x100, c_bits = low & (c1 | c2 | c4);
    const bool gillham = ((low & (M_BIT | Q_BIT)) == 0) & ((low & CODE_MASK) != 0);
    const bool no_hundreds = (c_bits == 0) | ((c_bits & (c1 | c4)) == (c1 | c4));

    return (air_to_air & (spare_set | information_15)) |
           (to_ground & (status_6_or_7 | request_8_to_15)) |
           (identity & ((low & M_BIT) != 0)) | (altitude & gillham & no_hundreds);
}

/* How many fields hold a legal value that is seldom sent: a downlink request of 16 or more, a
 * utility message, and an altitude in metres or above 62,700 ft. */
INLINE int count_unusual_fields(uint32_t head)
{
    const bool to_ground = !is_air_to_air(head);
    const bool odd_altitude = ((head & M_BIT) != 0) | ((head & (Q_BIT | D2_BIT)) == D2_BIT);
    return (to_ground & ((head & HEAD_BITS(9, 9)) != 0)) +
           (to_ground & ((head & HEAD_BITS(14, 19)) != 0)) +
           (odd_altitude & !carries_identity(head));
}

/* Unlawful interference, radio failure and emergency: 7500, 7600 and 7700. */
INLINE bool is_emergency_code(uint32_t head)
{
    const uint32_t code = head & CODE_MASK, a_7 = 0xA80, b_1 = 0x20, b_2 = 0x8, b_4 = 0x2;
    return (code == (a_7 | b_4 | b_1)) | (code == (a_7 | b_4 | b_2)) |
           (code == (a_7 | b_4 | b_2 | b_1));
}

/* The 13-bit altitude code of an airborne position squitter; 0, for none, of any other. */
INLINE uint32_t squitter_altitude_code(const uint8_t *frame)
{
    const uint32_t message = load_be32(frame + 4), code = message >> 12 & 0xFFF;
    const bool is_position = (message >> 27) - 9 <= 18 - 9;
    return ((code & 0xFC0) << 1 | (code & 0x3F)) & (0 - (uint32_t)is_position);
}

/* NO_READING for a code that is zero or illegal. */
uint16_t modescrc_altitude_reading(uint32_t code);
uint16_t modescrc_identity_reading(uint32_t code);

/* False for a DF18 whose control field, or a flag in its message, says otherwise. */
bool modescrc_has_icao_address(const uint8_t *frame);

INLINE bool has_icao_address(const uint8_t *frame)
{
    return format_of(frame[0]) != 18 || modescrc_has_icao_address(frame);
}

#endif

/* What a frame's own fields say about it. A `head` is a frame's first four bytes, so that bit
 * n of the frame, counting from 1, is bit 32 - n of the head. */
#ifndef MODESCRC_FIELDS_H
#define MODESCRC_FIELDS_H

#include "../parity/formats.h"

#define HEAD_BITS(first, last) (((2u << ((last) - (first))) - 1) << (32 - (last)))

/* Bits 20-32 are C1 A1 C2 A2 C4 A4 M B1 Q B2 D2 B4 D4, or in an identity X for M and D1 for Q. */
enum { CODE_BITS = 13, CODE_MASK = (1 << CODE_BITS) - 1, M_BIT = 0x40, Q_BIT = 0x10, D2_BIT = 0x4 };

/* Altitudes and identities go on one scale, as a `reading`. An altitude counts steps of 25 ft,
 * or of 8 m in a range of their own. Identities lie too far apart for one to be close to another.
 * NO_READING is far from them all. */
enum {
    NO_READING = 0,
    FEET_A_STEP = 25,
    METRES_A_STEP = 8,
    SEA_LEVEL = 0x2000,
    ZERO_METRES = 0x8000,
    IDENTITY_SPACING = 8
};

/* The rules for every row are worked on the `high` and `low` halves of the head, and give masks of
 * all zeros or all ones. In that form the compiler fits 16 frames in a vector. */
#define HIGH_BITS(first, last) ((uint16_t)(HEAD_BITS(first, last) >> 16))
#define LOW_BITS(first, last) ((uint16_t)HEAD_BITS(first, last))

INLINE uint16_t mask_if(bool condition) { return (uint16_t)-(int)condition; }
INLINE uint16_t all_set(uint16_t half, uint16_t bits) { return mask_if((half & bits) == bits); }

/* The next four take a DF0, 4, 5, 16, 20 or 21. */
INLINE bool carries_identity(uint32_t head) { return (head & HEAD_BITS(5, 5)) != 0; }

/* Whether no transponder sends this, whatever the altitude or identity: in DF0 and DF16 a spare bit
 * (8, 12, 13, 18, 19, and 7 of DF16) or RI 15; in DF4, 5, 20 and 21, FS 6 or 7, or DR 8 to 15. */
INLINE uint16_t has_impossible_fields(uint16_t high, uint16_t low)
{
    const uint16_t to_ground = all_set(high, HIGH_BITS(3, 3));
    const uint16_t bit_7_of_df16 = (uint16_t)(high >> 15 << 9);
    const uint16_t spare = (high & (HIGH_BITS(8, 8) | HIGH_BITS(12, 13) | bit_7_of_df16)) |
                           (low & LOW_BITS(18, 19));
    const uint16_t information_15 = all_set(high, HIGH_BITS(14, 16)) & low & LOW_BITS(17, 17);
    const uint16_t status_6_or_7 = all_set(high, HIGH_BITS(6, 7));
    const uint16_t request_8_to_15 = mask_if((high & HIGH_BITS(9, 10)) == HIGH_BITS(10, 10));
    return mask_if((uint16_t)((~to_ground & (spare | information_15)) |
                              (to_ground & (status_6_or_7 | request_8_to_15))) != 0);
}

/* How many fields hold a legal value that is seldom sent: a downlink request of 16 or more, a
 * utility message, and an altitude in metres or above 62,700 ft. */
INLINE int count_unusual_fields(uint32_t head)
{
    const bool odd_altitude = (head & M_BIT) || (head & (Q_BIT | D2_BIT)) == D2_BIT;
    const int others = ((head & HEAD_BITS(9, 9)) != 0) + ((head & HEAD_BITS(14, 19)) != 0);
    return (head & HEAD_BITS(3, 3) ? others : 0) + (odd_altitude && !carries_identity(head));
}

/* As much of that as the high half shows. */
INLINE uint16_t is_plainly_unusual(uint16_t high)
{
    const uint16_t format_bit = HIGH_BITS(3, 3), others = HIGH_BITS(9, 9) | HIGH_BITS(14, 16);
    return mask_if((int16_t)(high & (format_bit | others)) > (int16_t)format_bit);
}

/* An identity never has X set. In Gillham's code, C1 C2 C4 are never 000, 101 or 111. */
INLINE uint16_t is_illegal_code(uint16_t code, uint16_t identity)
{
    const uint16_t c1 = 0x1000, c2 = 0x400, c4 = 0x100, m_q = M_BIT | Q_BIT;
    const uint16_t no_hundreds = mask_if((code & (m_q | c1 | c2 | c4)) == 0) |
                                 mask_if((code & (m_q | c1 | c4)) == (c1 | c4));
    return (uint16_t)((identity & all_set(code, M_BIT)) | (~identity & no_hundreds));
}

/* Unlawful interference, radio failure and emergency: 7500, 7600 and 7700. */
INLINE bool is_emergency_code(uint32_t head)
{
    const uint32_t code = head & CODE_MASK, a_7 = 0xA80, b_1 = 0x20, b_2 = 0x8, b_4 = 0x2;
    return (code == (a_7 | b_4 | b_1)) | (code == (a_7 | b_4 | b_2)) |
           (code == (a_7 | b_4 | b_2 | b_1));
}

/* The 13-bit altitude code of an airborne position squitter, which sends it without M; 0, for none,
 * of any other. It takes the first four bytes of the message, as two little-endian halves. */
INLINE uint16_t squitter_altitude_code(uint16_t first, uint16_t second)
{
    const int16_t type_code = (int16_t)(first & 0xF8);
    const uint16_t is_position = mask_if(type_code >= 9 << 3) & mask_if(type_code < 19 << 3);
    const uint16_t field = (uint16_t)((first >> 8 << 4) | (second & 0xF0) >> 4);
    return (uint16_t)(field + (field & 0xFC0)) & is_position;
}

/* The reading of each altitude code, then of each identity code. NO_READING if it gives none. */
void modescrc_fill_readings(uint16_t readings[2 << CODE_BITS]);

/* False for a DF18 whose control field, or a flag in its message, says otherwise. */
bool modescrc_has_icao_address(const uint8_t *frame);

INLINE bool has_icao_address(const uint8_t *frame)
{
    return format_of(frame[0]) != 18 || modescrc_has_icao_address(frame);
}

#endif

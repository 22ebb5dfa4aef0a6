/* What a frame's first byte says about its parity. */
#ifndef MODESCRC_FORMATS_H
#define MODESCRC_FORMATS_H

#include "polynomial.h"

/* Every frame that starts 11 is format 24. */
enum { LAST_FORMAT = 24 };

INLINE uint8_t format_of(uint8_t first)
{
    uint8_t format = first >> 3;
    return format < LAST_FORMAT ? format : LAST_FORMAT;
}

INLINE bool is_all_call(uint8_t first) { return (first & 0xF8) == 11 << 3; }
INLINE bool is_comm_b(uint8_t first) { return (first & 0xF0) == 20 << 3; }

/* DF17, DF18, and DF19 with bits 6-8 zero, which are adjacent. */
INLINE bool is_squitter(uint8_t first) { return (uint8_t)(first - (17 << 3)) <= 16; }

/* DF0 and DF16; DF4, DF5, DF20 and DF21; DF24. */
INLINE bool has_address_parity(uint8_t first)
{
    return ((first & 0x78) == 0) | ((first & 0x70) == 4 << 3) | (first >= LAST_FORMAT << 3);
}

/* DF18 and DF19 do not come from a transponder, so they cannot vouch for its replies. */
INLINE bool vouches_for_address(uint8_t first)
{
    return is_all_call(first) | ((first & 0xF8) == 17 << 3);
}

/* 000000 and FFFFFF are never assigned. */
INLINE bool is_aircraft_address(uint32_t address) { return address - 1 < MASK24 - 1; }

#endif

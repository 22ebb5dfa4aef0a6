/* Where each subfield of an interrogation lies. */
#ifndef MODESCRC_SUBFIELDS_H
#define MODESCRC_SUBFIELDS_H

#include "interrogation.h"

/* A form says which subfields a frame has. It is one bit: that of the DI (0 to 7) for a UF4, 5,
 * 20 or 21, or one of those after. */
enum {
    DI0 = 1, DI1 = 2, DI2 = 4, DI3 = 8, DI7 = 0x80, ANY_DI = 0xFF,
    ALL_CALL = 0x100, SHORT_AIR_AIR = 0x200, LONG_AIR_AIR = 0x400,
    NO_SUBFIELDS = 0x800 /* other formats, and the Comm-A broadcast */
};

enum { LAST_FORMAT = 24, FIRST_COMM_B_REQUEST = 16, ALL_CALL_ADDRESS = 0xFFFFFF };

typedef struct {
    uint8_t first, last; /* bits count from 1 */
    uint16_t forms;
} place;

/* Only RRS has a second place. */
static const place places[FIELD_COUNT][2] = {
    [FIELD_PC] = {{6, 8, ANY_DI}},
    [FIELD_RR] = {{9, 13, ANY_DI}},
    [FIELD_DI] = {{14, 16, ANY_DI}},
    [FIELD_SD] = {{17, 32, ANY_DI}},
    [FIELD_IIS] = {{17, 20, DI0 | DI1 | DI7}},
    [FIELD_MBS] = {{21, 22, DI1}},
    [FIELD_MES] = {{23, 25, DI1}},
    [FIELD_LOS] = {{26, 26, DI1 | DI7}},
    [FIELD_RSS] = {{27, 28, DI1}},
    [FIELD_TMS] = {{29, 32, DI1 | DI7}},
    [FIELD_TCS] = {{21, 23, DI2}},
    [FIELD_RCS] = {{24, 26, DI2}},
    [FIELD_SAS] = {{27, 28, DI2}},
    [FIELD_SIS] = {{17, 22, DI3}},
    [FIELD_LSS] = {{23, 23, DI3}},
    [FIELD_RRS] = {{24, 27, DI3}, {21, 24, DI7}},
    [FIELD_OVC] = {{28, 28, DI0 | DI3 | DI7}},
    [FIELD_PR] = {{6, 9, ALL_CALL}},
    [FIELD_IC] = {{10, 13, ALL_CALL}},
    [FIELD_CL] = {{14, 16, ALL_CALL}},
    [FIELD_RL] = {{9, 9, SHORT_AIR_AIR | LONG_AIR_AIR}},
    [FIELD_AQ] = {{14, 14, SHORT_AIR_AIR | LONG_AIR_AIR}},
    [FIELD_DS] = {{15, 22, SHORT_AIR_AIR}},
};

/* From the low end of the frame's first 32 bits. */
INLINE int shift_of(place at)
{
    return 32 - at.last;
}

INLINE uint32_t highest_at(place at)
{
    return (2u << (at.last - at.first)) - 1;
}

/* The forms that a format can take. */
INLINE uint16_t forms_of(int uf)
{
    return (uint16_t)(((uf & ~0x11) == 4) * ANY_DI | (uf == 11) * ALL_CALL |
                      (uf == 0) * SHORT_AIR_AIR | (uf == 16) * LONG_AIR_AIR);
}

INLINE bool carries_message(int field, int uf)
{
    return field == FIELD_MA ? (uf & ~1) == 20 : uf == 16;
}

#endif

#include "fields.h"

/* The bits of `code` at the given places, the first of them highest. */
INLINE unsigned gather_code_bits(uint32_t code, const uint8_t *places, size_t count)
{
    unsigned value = 0;
    UNROLL
    for (size_t i = 0; i < count; i++)
        value = value << 1 | (code >> places[i] & 1);
    return value;
}

static unsigned from_gray_code(unsigned value)
{
    value ^= value >> 4;
    value ^= value >> 2;
    return value ^ value >> 1;
}

INLINE uint16_t altitude_reading(uint32_t code)
{
    if (code & M_BIT)
        return (uint16_t)(ZERO_METRES + (code >> 7 << 6 | (code & 0x3F)) / METRES_A_STEP);
    if (code & Q_BIT) {
        uint32_t steps = code >> 7 << 5 | (code >> 1 & 0x10) | (code & 0xF);
        return (uint16_t)(SEA_LEVEL - 1000 / FEET_A_STEP + steps);
    }
    /* Gillham's code: D2 to B4 count bands of 500 ft in Gray code, and the C bits count 1 to 5
     * within the band, up and down by turns. Their Gray code for 7 stands for 5. */
    static const uint8_t band_bits[] = {2, 0, 11, 9, 7, 5, 3, 1}, c_bits[] = {12, 10, 8};
    unsigned band = from_gray_code(gather_code_bits(code, band_bits, sizeof band_bits));
    unsigned hundreds = from_gray_code(gather_code_bits(code, c_bits, sizeof c_bits));
    if (hundreds == 0 || hundreds == 5 || hundreds == 6)
        return NO_READING;
    hundreds = hundreds == 7 ? 5 : hundreds;
    unsigned feet = 500 * band + 100 * (band & 1 ? 6 - hundreds : hundreds);
    return (uint16_t)(SEA_LEVEL - 1300 / FEET_A_STEP + feet / FEET_A_STEP);
}

INLINE uint16_t identity_reading(uint32_t code)
{
    static const uint8_t digit_bits[] = {7, 9, 11, 1, 3, 5, 8, 10, 12, 0, 2, 4};
    unsigned digits = gather_code_bits(code, digit_bits, sizeof digit_bits);
    return (uint16_t)((digits + 1) * IDENTITY_SPACING);
}

void modescrc_fill_readings(uint16_t readings[2 << CODE_BITS])
{
    /* An identity's digits are its bits in another order, so a code's two ends add up. */
    enum { LOW_CODES = M_BIT << 1 };
    uint16_t *identities = readings + (1 << CODE_BITS), low_ends[M_BIT];
    for (uint32_t code = 0; code < M_BIT; code++)
        low_ends[code] = (uint16_t)(identity_reading(code) - identity_reading(0));
    memset(identities, NO_READING, sizeof *identities << CODE_BITS);
    for (uint32_t high = 0; high <= CODE_MASK; high += LOW_CODES)
        for (uint32_t code = 0, high_end = identity_reading(high); code < M_BIT; code++)
            identities[high + code] = (uint16_t)(high_end + low_ends[code]);
    for (uint32_t code = 0; code <= CODE_MASK; code++)
        readings[code] = altitude_reading(code);
}

/* The bit of the message that is its ICAO/Mode A flag, counting from 1; or 0 if it has none. */
static int address_flag_bit(int type_code)
{
    switch (type_code) {
    case 5: case 6: case 7: case 8: return 21; /* surface position */
    case 19: return 9;                         /* velocity */
    case 28: case 31: return 56;               /* emergency and operational status */
    case 29: return 51;                        /* target state */
    default: return type_code == 0 || (type_code >= 9 && type_code <= 22) ? 8 : 0; /* position */
    }
}

bool modescrc_has_icao_address(const uint8_t *frame)
{
    enum { OWN_ADDRESS = 0, FINE_TIS_B = 2, COARSE_TIS_B = 3, REBROADCAST = 6 };
    const int control = frame[0] & 7;
    if (format_of(frame[0]) != 18 || control == OWN_ADDRESS)
        return true;
    if (control != FINE_TIS_B && control != COARSE_TIS_B && control != REBROADCAST)
        return false;
    const int flag = control == COARSE_TIS_B ? 1 : address_flag_bit(frame[4] >> 3);
    return !flag || !(load_be64(frame + 4) >> (64 - flag) & 1);
}

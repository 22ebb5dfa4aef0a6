/* Small tables that more than one kernel uses. */
#include "../hex_digits.h"
#include "kernel.h"

#define SKIP3 NO_BYTE, NO_BYTE, NO_BYTE
#define SKIP4 SKIP3, NO_BYTE
#define FIELD(row) 4 * row + 2, 4 * row + 1, 4 * row
#define NARROW_ROW(row) SKIP4, FIELD(row)
#define SHORT_ROW(row) NARROW_ROW(row), SKIP4, SKIP3
#define LONG_ROW(row) SKIP4, SKIP3, NARROW_ROW(row)

const uint8_t modescrc_long_places[] = {LONG_ROW(0), LONG_ROW(1), LONG_ROW(2), LONG_ROW(3)};
const uint8_t modescrc_short_places[] = {SHORT_ROW(0), SHORT_ROW(1), SHORT_ROW(2), SHORT_ROW(3)};
const uint8_t modescrc_narrow_places[] = {NARROW_ROW(0), NARROW_ROW(1), NARROW_ROW(2),
                                          NARROW_ROW(3)};

const uint8_t modescrc_hex_digits[256] = {
    ['0'] = 0x10, 0x11, 0x12, 0x13, 0x14, 0x15, 0x16, 0x17, 0x18, 0x19,
    ['A'] = 0x1A, 0x1B, 0x1C, 0x1D, 0x1E, 0x1F,
    ['a'] = 0x1A, 0x1B, 0x1C, 0x1D, 0x1E, 0x1F,
};

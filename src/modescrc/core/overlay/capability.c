#include "capability.h"

enum { REPORT_REGISTER = 0x10, OCC_BIT = 47, SCS_BIT = 66, SIC_BIT = 67 };

INLINE uint8_t bit_of(const uint8_t *frame, int number)
{
    return frame[(number - 1) / 8] >> (7 - (number - 1) % 8) & 1;
}

void modescrc_read_capability(frame_rows rows, uint8_t **flags, size_t start)
{
    uint8_t buffer[BLOCK_ROWS * LONG_BYTES];
    uint8_t *is_report = flags[IS_REPORT] + start, *occ = flags[HAS_OCC] + start;
    uint8_t *scs = flags[HAS_SCS] + start, *sic = flags[HAS_SIC] + start;
    if (rows.width < LONG_BYTES) {
        for (int flag = 0; flag < CAPABILITY_FLAGS; flag++)
            memset(flags[flag] + start, 0, rows.count);
        return;
    }
    for (size_t first = 0; first < rows.count; first += BLOCK_ROWS) {
        packed_rows block = modescrc_block_of(rows, first, buffer);
        for (size_t i = first; i < first + block.count; i++, block.data += LONG_BYTES) {
            const uint8_t *frame = block.data;
            uint8_t found = (frame[0] >> 4 == 20 >> 1) & (frame[4] == REPORT_REGISTER);
            is_report[i] = found;
            occ[i] = found & bit_of(frame, OCC_BIT);
            scs[i] = found & bit_of(frame, SCS_BIT);
            sic[i] = found & bit_of(frame, SIC_BIT);
        }
    }
}

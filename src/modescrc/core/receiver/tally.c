#include "tally.h"

#include "../parity/formats.h"
#include "status.h"

INLINE uint16_t cell_of(uint8_t df, uint8_t status)
{
    return (uint16_t)(df % 32 * STATUS_COUNT + status);
}

size_t modescrc_tally(receptions results, size_t count, uint64_t *counts, uint8_t *aircraft)
{
    uint16_t cells[BLOCK_ROWS];
    uint32_t vouched[BLOCK_ROWS];
    size_t zeroed = 0;
    for (size_t start = 0; start < count; start += BLOCK_ROWS) {
        const uint8_t *df = results.df + start, *status = results.status + start;
        size_t rows = smaller(BLOCK_ROWS, count - start);
        uint8_t any_corrupt = 0;
        for (size_t i = 0; i < rows; i++) {
            cells[i] = cell_of(df[i], status[i]);
            bool vouches = (status[i] == STATUS_VALID) & vouches_for_address((uint8_t)(df[i] << 3));
            vouched[i] = results.address[start + i] & MASK24 & -(uint32_t)vouches;
            any_corrupt |= (status[i] == STATUS_CORRUPT) & (df[i] != 11);
        }
        for (size_t i = 0; i < rows; i++) {
            counts[cells[i]]++;
            if (UNLIKELY(!(aircraft[vouched[i] >> 3] >> (vouched[i] & 7) & 1)))
                aircraft[vouched[i] >> 3] |= (uint8_t)(1 << (vouched[i] & 7));
        }
        for (size_t i = 0; any_corrupt && i < rows; i++)
            if (UNLIKELY(field_of(results.frames + (start + i) * LONG_BYTES, LONG_BYTES) == 0 &&
                         status[i] == STATUS_CORRUPT))
                zeroed += df[i] != 11;
    }
    aircraft[0] &= 0xFE; /* 000000 stood in for the frames that vouch for no one */
    aircraft[ADDRESS_BITMAP_BYTES - 1] &= 0x7F;
    return zeroed;
}

/* Frames that are already rows of bytes, of any width and strides. */
#include "../parity/repair.h"
#include "pack.h"

size_t modescrc_find_cut_off(frame_rows rows, uint8_t *malformed)
{
    if (rows.width > SHORT_BYTES || rows.bits == SHORT_BITS ||
        (rows.bits == BY_FIRST_BIT && !modescrc_any_long(rows)))
        return 0;
    size_t count = 0;
    for (size_t i = 0; i < rows.count; i++)
        count += malformed[i] = is_long_frame(rows.data + (ptrdiff_t)i * rows.row_stride, rows.bits);
    return count;
}

void modescrc_copy_rows(frame_rows rows, const uint8_t *malformed, uint8_t *out)
{
    uint8_t buffer[BLOCK_ROWS * LONG_BYTES];
    for (size_t start = 0; start < rows.count; start += BLOCK_ROWS) {
        packed_rows block = modescrc_block_of(rows, start, buffer);
        uint8_t *target = out + start * LONG_BYTES;
        if (block.width == LONG_BYTES) {
            if (target != block.data)
                modescrc_copy_frames(target, block.data, block.count);
            continue;
        }
        for (size_t i = 0; i < block.count; i++, target += LONG_BYTES) {
            memcpy(target, block.data + i * SHORT_BYTES, SHORT_BYTES);
            memset(target + SHORT_BYTES, 0, SHORT_BYTES);
        }
    }
    for (size_t i = 0; malformed && i < rows.count; i++)
        if (malformed[i])
            memset(out + i * LONG_BYTES, 0, LONG_BYTES);
}

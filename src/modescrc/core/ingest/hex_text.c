/* One frame from hex, and rows to hex. */
#include "../parity/hex_digits.h"
#include "pack.h"

uint32_t modescrc_hex_syndrome(const uint8_t *text, size_t size, bool by_first_bit)
{
    uint8_t frame[LONG_BYTES];
    if (size == 2 * LONG_BYTES && decode_hex(text, LONG_BYTES, frame))
        return modescrc_checksum(frame, by_first_bit && !(frame[0] >> 7) ? SHORT_BITS : LONG_BITS);
    if (size == 2 * SHORT_BYTES && decode_hex(text, SHORT_BYTES, frame) &&
        !(by_first_bit && frame[0] >> 7))
        return modescrc_checksum(frame, SHORT_BITS);
    return MODESCRC_INVALID;
}

void modescrc_write_hex(frame_rows rows, uint32_t *characters)
{
    uint8_t buffer[BLOCK_ROWS * LONG_BYTES];
    for (size_t start = 0; start < rows.count; start += BLOCK_ROWS) {
        packed_rows block = modescrc_block_of(rows, start, buffer);
        for (size_t i = 0; i < block.count; i++, characters += 2 * LONG_BYTES) {
            const uint8_t *row = block.data + i * block.width;
            size_t size = is_long_frame(row, block.bits) ? LONG_BYTES : SHORT_BYTES;
            memset(characters + 2 * SHORT_BYTES, 0, 2 * SHORT_BYTES * sizeof *characters);
            for (size_t k = 0; k < size; k++) {
                characters[2 * k] = (uint8_t)"0123456789ABCDEF"[row[k] >> 4];
                characters[2 * k + 1] = (uint8_t)"0123456789ABCDEF"[row[k] & 0xF];
            }
        }
    }
}

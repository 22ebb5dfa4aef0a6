/* Decoding, encoding and verifying batches in any memory layout. AP, DP, PI and
 * uplink parity are one operation with different overlays. */
#ifndef MODESCRC_CODEC_H
#define MODESCRC_CODEC_H

#include "column.h"
#include "kernels/kernel.h"

/* Rows of 7 or 14 bytes, or of the 4 or 11 data bytes alone. Rows of 4 or 7 bytes
 * are read as short frames: see modescrc_any_long(). */
typedef struct {
    const uint8_t *data;
    size_t count, width;
    ptrdiff_t row_stride, byte_stride;
    int bits;
} frame_rows;

bool modescrc_any_long(frame_rows rows);

INLINE bool is_packed(frame_rows rows)
{
    return (rows.width == LONG_BYTES || rows.width == SHORT_BYTES) && rows.byte_stride == 1 &&
           rows.row_stride == (ptrdiff_t)rows.width;
}

INLINE packed_rows as_packed(frame_rows rows)
{
    bool wide = rows.width > SHORT_BYTES;
    return (packed_rows){rows.data, rows.count, wide ? LONG_BYTES : SHORT_BYTES,
                         wide ? rows.bits : SHORT_BITS};
}

void modescrc_gather_block(const frame_rows *source, packed_rows block, uint8_t buffer[]);

/* Up to BLOCK_ROWS rows from `start`: where they lie if already packed, else in `buffer`. */
INLINE packed_rows modescrc_block_of(frame_rows rows, size_t start, uint8_t buffer[])
{
    packed_rows block = as_packed(rows);
    block.data += (ptrdiff_t)start * rows.row_stride;
    block.count = smaller(BLOCK_ROWS, rows.count - start);
    if (UNLIKELY(!is_packed(rows))) {
        const frame_rows copy = rows;
        modescrc_gather_block(&copy, block, buffer);
        block.data = buffer;
    }
    return block;
}

/* These three take their structs by pointer: copying one stalls for longer than a row takes. */

/* A register in `bds` is taken off each syndrome. `bds` and `heads` may be NULL. */
void modescrc_decode_rows(const modescrc_kernel *kernel, const frame_rows *rows,
                          enum reading_as as, const column *bds, uint32_t *out, uint32_t *heads);

/* `out` gets packed rows of 7 or 14 bytes. */
void modescrc_encode_rows(const modescrc_kernel *kernel, const frame_rows *rows,
                          const column *address, const column *bds, bool uplink, uint8_t *out);

/* A register of -1 means that none was asked for. */
void modescrc_verify_rows(const modescrc_kernel *kernel, const frame_rows *rows,
                          const column *address, const column *bds, const column *commanded,
                          uint8_t *verdicts, int16_t *pointed_to);

#endif

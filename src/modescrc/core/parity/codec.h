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

/* Up to BLOCK_ROWS rows from `start`: where they lie if already packed, else in `buffer`. */
packed_rows modescrc_block_of(frame_rows rows, size_t start, uint8_t buffer[]);

/* A register in `bds` is taken off each syndrome. `heads` may be NULL. */
void modescrc_decode_rows(const modescrc_kernel *kernel, frame_rows rows, enum reading_as as,
                          column bds, uint32_t *out, uint32_t *heads);

/* `out` gets packed rows of 7 or 14 bytes. */
void modescrc_encode_rows(const modescrc_kernel *kernel, frame_rows rows, column address,
                          column bds, bool uplink, uint8_t *out);

/* A register of -1 means that none was asked for. */
void modescrc_verify_rows(const modescrc_kernel *kernel, frame_rows rows, column address,
                          column bds, column commanded, uint8_t *verdicts, int16_t *pointed_to);

#endif

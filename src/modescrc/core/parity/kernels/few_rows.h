/* Rows one at a time: for calls too small to fill a vector, and for what vectors leave over. */
#ifndef MODESCRC_FEW_ROWS_H
#define MODESCRC_FEW_ROWS_H

#include "kernel.h"

/* Below this, a block of the narrowest kernel takes longer than its rows one by one. */
enum { FEW_ROWS = 8 };

divide_fn modescrc_divide_few;

/* As patch_fn, for rows `from` to `to`. */
INLINE void patch_singly(const uint8_t *rows, size_t width, size_t from, size_t to,
                         const uint32_t *changes, uint8_t *out)
{
    for (size_t i = from; i < to; i++) {
        uint32_t change = changes[i], word, flips;
        size_t place = i * width + SHORT_BYTES - 4 + (change >> 31) * SHORT_BYTES;
        uint8_t bytes[4] = {0, (uint8_t)(change >> 16), (uint8_t)(change >> 8), (uint8_t)change};
        memcpy(&flips, bytes, 4);
        memcpy(&word, rows + place, 4);
        word ^= flips;
        if (out != rows)
            memcpy(out + i * width, rows + i * width, width);
        memcpy(out + place, &word, 4);
    }
}

#endif

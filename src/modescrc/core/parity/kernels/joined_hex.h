/* Texts of mixed lengths that lie end to end, as Arrow's do: they are parsed as one stream, and
 * the frames are then moved into rows. Each kernel compiles this for its own instruction set. */
#ifndef MODESCRC_JOINED_HEX_H
#define MODESCRC_JOINED_HEX_H

#include "kernel.h"

#if defined(__GNUC__) || defined(__clang__)
typedef uint64_t row_bits __attribute__((vector_size(16)));
#else
typedef uint64_t row_bits; /* half a row at a time */
#endif

/* Stores 16 bytes for a frame of `bytes`. A short one's first bit is added to `too_long`. */
INLINE void spread_frame(const uint8_t *frame, size_t bytes, uint8_t *row, row_bits *too_long)
{
    /* Found at eight times the length, which takes no instruction of its own. */
    enum { SHORT = 8 * SHORT_BYTES, LONG = 8 * LONG_BYTES };
#define SEVEN_KEPT 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF
    static const _Alignas(16) uint8_t masks[LONG + 32] = {
        [SHORT] = SEVEN_KEPT, [SHORT + 16] = 0x80, [LONG] = SEVEN_KEPT, SEVEN_KEPT};
    for (size_t part = 0; part < 16; part += sizeof(row_bits)) {
        row_bits bits, kept, forbidden;
        memcpy(&bits, frame + part, sizeof bits);
        memcpy(&kept, masks + 8 * bytes + part, sizeof bits);
        memcpy(&forbidden, masks + 8 * bytes + 16 + part, sizeof bits);
        *too_long |= bits & forbidden;
        bits &= kept;
        memcpy(row + part, &bits, sizeof bits);
    }
}

INLINE bool parse_joined_with(parse_stream_fn *parse_stream, const uint8_t *text, size_t size,
                              const uint32_t *sizes, size_t count, uint8_t *rows)
{
    uint32_t odd = 0, total = 0, bytes[BLOCK_ROWS];
    for (size_t i = 0; i < count; i++) {
        bytes[i] = sizes[i] / 2;
        odd |= (uint32_t)(sizes[i] != 2 * SHORT_BYTES) & (uint32_t)(sizes[i] != 2 * LONG_BYTES);
        total += sizes[i];
    }
    if (odd || total != size)
        return false;
    if (size == 2 * LONG_BYTES * count)
        return parse_stream(text, size / 2, rows);

    uint8_t frames[BLOCK_ROWS * LONG_BYTES + 16], last[16], firsts[sizeof(row_bits)];
    memset(frames + size / 2, 0, 16);
    if (!parse_stream(text, size / 2, frames))
        return false;
    row_bits too_long = {0};
    const uint8_t *frame = frames;
    const uint32_t *next = bytes;
    UNROLL_BY_4
    for (; next != bytes + count - 1; rows += LONG_BYTES) {
        const size_t length = *next++;
        spread_frame(frame, length, rows, &too_long);
        frame += length;
    }
    spread_frame(frame, *next, last, &too_long);
    memcpy(rows, last, LONG_BYTES);
    memcpy(firsts, &too_long, sizeof firsts);
    return !firsts[0];
}

#endif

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

/* Stores 16 bytes for a frame of `bytes`. What a short one loses, which includes its first bit,
 * is added to `dropped`. */
INLINE void spread_frame(const uint8_t *frame, size_t bytes, uint8_t *row, row_bits *dropped)
{
    /* Found at eight times the length, which takes no instruction of its own. */
#define SIX_KEPT 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF
    static const _Alignas(16) uint8_t masks[8 * LONG_BYTES + 16] = {
        [8 * SHORT_BYTES] = 0x7F, SIX_KEPT, [8 * LONG_BYTES] = 0xFF, 0xFF, SIX_KEPT, SIX_KEPT};
    for (size_t part = 0; part < 16; part += sizeof(row_bits)) {
        row_bits bits, kept;
        memcpy(&bits, frame + part, sizeof bits);
        memcpy(&kept, masks + 8 * bytes + part, sizeof bits);
        kept &= bits;
        if (part == 0)
            *dropped |= bits ^ kept;
        memcpy(row + part, &kept, sizeof kept);
    }
}

INLINE bool parse_joined_with(parse_stream_fn *parse_stream, const uint8_t *text, size_t size,
                              const uint32_t *sizes, size_t count, uint8_t *rows)
{
    uint32_t odd = 0, total = 0, bytes[BLOCK_ROWS];
    for (size_t i = 0; i < count; i++) {
        bytes[i] = sizes[i] / 2;
        const uint32_t over = sizes[i] - 2 * SHORT_BYTES, under = sizes[i] - 2 * LONG_BYTES;
        odd |= over < under ? over : under;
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
    row_bits dropped = {0};
    const uint8_t *frame = frames;
    const uint32_t *next = bytes;
    UNROLL_BY_4
    for (; next != bytes + count - 1; rows += LONG_BYTES) {
        const size_t length = *next++;
        spread_frame(frame, length, rows, &dropped);
        frame += length;
    }
    spread_frame(frame, *next, last, &dropped);
    memcpy(rows, last, LONG_BYTES);
    memcpy(firsts, &dropped, sizeof firsts);
    return !firsts[0];
}

#endif

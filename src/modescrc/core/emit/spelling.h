/* A block of rows' digits, worked out in loops that compilers vectorise. What is left for each
 * row is a few copies of fixed size, and sums that say where the next one goes. */
#ifndef MODESCRC_EMIT_SPELLING_H
#define MODESCRC_EMIT_SPELLING_H

#include "../parity/kernels/kernel.h"
#include "lines.h"

enum { SPELT_ROWS = 64, MOST_PLACES = 16 };
enum { SPELL_TIMES = 1, SPELL_ADDRESSES = 2, SPELL_STAMPS = 4 };

/* What times within one whole second have in common. */
typedef struct {
    uint64_t whole_bits, whole_mask; /* of the double */
    uint64_t power, reach, padding;  /* 10^p; 2^-s / 2 on the remainder's scale; 10^(15 - p) */
    int shift;
    uint8_t size, text[LONGEST_TIME]; /* up to the point, and that */
} whole_second;

/* Start with zeros. */
typedef struct {
    uint8_t frames[SPELT_ROWS * 2 * LONG_BYTES + 32];
    uint8_t addresses[SPELT_ROWS * 8 + 32]; /* two digits to skip, then six */
    uint8_t stamps[SPELT_ROWS * 16];        /* twelve digits, then the signal's two */
    /* A time is its head and then its places. One that is not finite has neither. */
    uint8_t heads[SPELT_ROWS][32], places[SPELT_ROWS * MOST_PLACES];
    uint8_t head_sizes[SPELT_ROWS], place_counts[SPELT_ROWS];
    uint32_t eights[2 * SPELT_ROWS]; /* the places as numbers */
    whole_second second;
} spelt_block;

/* The frames of up to SPELT_ROWS rows from `first`, and what else is `wanted`. */
void modescrc_spell_block(const emitted_rows *rows, size_t first, size_t count, unsigned wanted,
                          spelt_block *block);

/* The first bit of a frame tells its length. */
INLINE size_t bytes_in_frame(const uint8_t *frame)
{
    return SHORT_BYTES + (SHORT_BYTES & -(size_t)(frame[0] >> 7));
}

/* The stamp, the signal, and a byte to spare. */
INLINE void put_stamp(uint64_t stamp, uint8_t signal, uint8_t *out)
{
    const uint64_t word = stamp << 16 | (uint64_t)signal << 8;
#if defined(__BYTE_ORDER__) && __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
    memcpy(out, &(uint64_t){__builtin_bswap64(word)}, 8);
#else
    for (int k = 0; k < 8; k++)
        out[k] = (uint8_t)(word >> (56 - 8 * k));
#endif
}

INLINE uint8_t *emit_time(const spelt_block *block, size_t row, uint8_t *out)
{
    const size_t head_size = block->head_sizes[row], place_count = block->place_counts[row];
    memcpy(out, block->heads[row], LONGEST_TIME);
    memcpy(out + head_size, block->places + row * MOST_PLACES, MOST_PLACES);
    return out + head_size + place_count;
}

INLINE uint8_t *emit_frame(const spelt_block *block, size_t row, const uint8_t *frame, uint8_t *out)
{
    const size_t size = 2 * bytes_in_frame(frame);
    memcpy(out, block->frames + row * 2 * LONG_BYTES, 32);
    return out + size;
}

#endif

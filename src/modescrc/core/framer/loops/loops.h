/* The framer's inner loops, of which each instruction set has its own.
 *
 * A stream has one element for each bit, and a frame's bits lie `phases` elements apart. Make
 * the nibble that starts at every element, and nibble k of a vector's worth of neighbouring
 * frames is one unaligned load: no transpose is needed. A byte shuffle then looks up what
 * that nibble adds to one byte of each syndrome. The 112 bits at an offset are the 56 there
 * times x^56, plus the 56 that follow, so long syndromes come from short ones. */
#ifndef MODESCRC_FRAMER_LOOPS_H
#define MODESCRC_FRAMER_LOOPS_H

#include "../../parity/formats.h"
#include "../../parity/kernels/vectorised.h"

enum {
    TILE_OFFSETS = 4096,
    MASK_OFFSETS = 64,
    MOST_PHASES = 64,
    PREAMBLE_BITS = 8,
    /* A loop may work on this many elements past the last that matters, whatever they hold. */
    TILE_SLACK = 4 * MASK_OFFSETS,
    SAMPLE_PHASES = 8,
    USUAL_TAPS = 11, /* at 2.4 MHz, where the filter is worth unrolling in full */
    POSITION_BITS = 17, /* of fraction, in a position among the samples */
    SAMPLE_STEP_BITS = 5, /* a filter is placed to 1/32 of a sample */
    SAMPLE_STEPS = 1 << SAMPLE_STEP_BITS
};

/* Working space for up to TILE_OFFSETS offsets, and what screening says of them. */
typedef struct {
    uint8_t nibbles[TILE_OFFSETS + (PREAMBLE_BITS + LONG_BITS) * MOST_PHASES + TILE_SLACK];
    /* The bytes of the short syndromes, highest first. */
    uint8_t planes[FIELD_BYTES][TILE_OFFSETS + SHORT_BITS * MOST_PHASES + TILE_SLACK];
    /* The low 16 bits of the syndrome, at the length that the first bit gives. Zero for a
     * DF17 with one wrong bit in its format. */
    uint16_t keys[TILE_OFFSETS];
    /* A bit for each offset, lowest first. The last two are made only on request. */
    uint64_t framed[TILE_OFFSETS / MASK_OFFSETS];     /* has a format with usable parity */
    uint64_t announcing[TILE_OFFSETS / MASK_OFFSETS]; /* and its address in clear */
    uint64_t preambled[TILE_OFFSETS / MASK_OFFSETS];  /* and 11x00 where a preamble would be */
} offset_tile;

/* The nibble at the tile's first offset. Those of its preamble come before. */
INLINE const uint8_t *first_nibble(const offset_tile *tile, size_t phases)
{
    return tile->nibbles + PREAMBLE_BITS * phases;
}

/* Makes SAMPLE_PHASES levels a microsecond from I, Q, I, Q... */
typedef struct {
    const int16_t *weights; /* [SAMPLE_STEPS][taps][SAMPLE_PHASES], each twice; 32768 is 1 */
    size_t taps;
    uint32_t step; /* one microsecond */
} sample_filter;

INLINE const int16_t *weights_at(const sample_filter *filter, uint32_t position)
{
    const size_t row = (position >> (POSITION_BITS - SAMPLE_STEP_BITS)) % SAMPLE_STEPS;
    return filter->weights + row * filter->taps * 2 * SAMPLE_PHASES;
}

/* Every product is rounded to a whole number, as x86's pmulhrsw and ARM's vqrdmulh both do. A
 * magnitude is the higher of two straight lines through the larger and the smaller of |I| and |Q|,
 * which is within 1.3% of the truth. */
enum { SHALLOW_SMALLER = 5120, STEEP_LARGER = 27623, STEEP_SMALLER = 18383 };

/* Takes an even number of microseconds. */
typedef void filter_fn(const sample_filter *filter, const int16_t *samples, uint32_t position,
                       size_t microseconds, int16_t *levels);

typedef struct {
    /* `bits` points at the tile's first offset, and has a preamble's worth before it. */
    void (*slide)(offset_tile *tile, const uint8_t *bits, size_t count, int length,
                  uint32_t *syndromes); /* one phase; writes whole masks' worth */
    void (*screen)(offset_tile *tile, const uint8_t *bits, size_t count, size_t phases,
                   bool all_masks);
    filter_fn *filter;
} framer_loops;

/* The kernel is never NULL: dispatch.c tries these loops before it names a best kernel. */
const framer_loops *modescrc_loops_of(const modescrc_kernel *kernel);

/* Runs the kernel's loops on a few offsets, beside the portable ones. */
bool modescrc_loops_agree_with_portable(const modescrc_kernel *kernel);

extern const framer_loops modescrc_portable_loops;
#ifdef HAVE_X86_KERNELS
extern const framer_loops modescrc_avx2_loops, modescrc_avx512_loops;
filter_fn modescrc_avx2_filter;
#endif
#ifdef HAVE_NEON_KERNEL
extern const framer_loops modescrc_neon_loops;
#endif

/* [k][plane][nibble]: one byte of the syndrome of a nibble that has k more after it. The
 * first eight serve a short frame's data, and the rest a short syndrome times x^56. */
enum { DATA_NIBBLES = 8, FIELD_NIBBLES = 6, TABLE_NIBBLES = DATA_NIBBLES + FIELD_NIBBLES };
extern const _Alignas(4) uint8_t modescrc_nibble_syndromes[TABLE_NIBBLES][FIELD_BYTES][16];

/* By a frame's first nibble. A class has one bit for each value of the fifth bit, so AND it
 * with the FIFTH_BIT row, by the second nibble. */
enum { FRAMED_CLASS = 0x03, ANNOUNCING_CLASS = 0x0C };
enum { CLASSES, FIFTH_BIT, DF17_ERROR_MIDDLE, DF17_ERROR_LOW, PREAMBLE_START, FORMAT_TABLES };
extern const uint8_t modescrc_format_tables[FORMAT_TABLES][16];

#endif

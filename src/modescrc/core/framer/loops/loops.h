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
#include "../../parity/kernels/kernel.h"

enum {
    TILE_OFFSETS = 4096,
    MASK_OFFSETS = 64,
    MOST_PHASES = 64,
    PREAMBLE_BITS = 8,
    /* A loop may work on this many elements past the last that matters, whatever they hold. */
    TILE_SLACK = 4 * MASK_OFFSETS,
    SAMPLE_PHASES = 8,
    TAP_GROUP = 4,
    USUAL_TAPS = 11, /* at 2 to 2.4 MHz, where the filter is worth unrolling in full */
    BLOCK_SAMPLES = 32,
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

/* Even phases interpolate I and Q, and odd phases the magnitude. Laid out like this, each half of
 * a sample holds the inputs of two neighbouring phases. */
typedef struct {
    float i, magnitude, q, zero;
} wide_sample;

/* Makes SAMPLE_PHASES points a microsecond. Positions are in samples, with 32 bits of fraction. */
typedef struct {
    /* [SAMPLE_STEPS][taps][SAMPLE_PHASES], and again with the even phases before the odd. */
    const float *weights, *sorted_weights;
    size_t used_taps, taps; /* the second is padded with zeros to a multiple of TAP_GROUP */
    uint64_t step;          /* one microsecond */
} sample_filter;

/* Where in either table the weights for a microsecond start. */
INLINE size_t weights_at(const sample_filter *filter, uint64_t position)
{
    return ((uint32_t)position >> (32 - SAMPLE_STEP_BITS)) * filter->taps * SAMPLE_PHASES;
}

/* Every factor is cut to 12 significant bits, so that every product is exact. A fused
 * multiply-add then equals a product and a sum, and all machines give the same levels. */
#define TWELVE_BITS 0xFFFFF000u
/* A float outside 2^-40 to 2^40, NaN included, is read as 0. Nothing can then overflow, or
 * underflow into the slow subnormal numbers. */
#define LEAST_FLOAT ((127u - 40) << 23)
#define FLOAT_SPAN (80u << 23)

/* `count` values of I or Q become floats with a full scale of 1. Exactly those are read. */
typedef void convert_fn(const uint8_t *values, size_t count, float *out);

typedef struct {
    /* `bits` points at the tile's first offset, and has a preamble's worth before it. */
    void (*slide)(offset_tile *tile, const uint8_t *bits, size_t count, int length,
                  uint32_t *syndromes); /* one phase; writes whole masks' worth */
    void (*screen)(offset_tile *tile, const uint8_t *bits, size_t count, size_t phases,
                   bool all_masks);
    convert_fn *convert[3]; /* by modescrc_stream_format */
    /* The sum of the squares of one block's values: in 8 lanes, which are then folded in half
     * three times. Any other order would round otherwise. */
    float (*power)(const float *samples);
    void (*widen)(const float *samples, size_t count, wide_sample *out); /* whole blocks */
    /* Writes SAMPLE_PHASES levels for each microsecond. */
    void (*demodulate)(const sample_filter *filter, const wide_sample *samples, uint64_t position,
                       size_t microseconds, float *levels);
    /* A bit is 1 if the level half a microsecond before its own is the higher. */
    void (*slice)(const float *levels, size_t count, uint8_t *bits);
} framer_loops;

/* The kernel is never NULL: dispatch.c tries these loops before it names a best kernel. */
const framer_loops *modescrc_loops_of(const modescrc_kernel *kernel);

INLINE const framer_loops *modescrc_framer_loops(const modescrc_kernel *kernel)
{
    return modescrc_loops_of(kernel ? kernel : modescrc_kernel_at(0));
}

/* Runs the kernel's `slide` and `screen` on a few offsets, beside the portable ones. */
bool modescrc_loops_agree_with_portable(const modescrc_kernel *kernel);

extern const framer_loops modescrc_portable_loops;
#ifdef HAVE_X86_KERNELS
extern const framer_loops modescrc_avx2_loops, modescrc_avx512_loops;
#endif
#if defined(HAVE_NEON_KERNEL) && !defined(NEON_IS_32_BIT)
extern const framer_loops modescrc_neon_loops;
#endif

/* Leftover values, and all sample work under AVX-512, go to narrower loops. */
convert_fn modescrc_portable_cu8, modescrc_portable_cs16, modescrc_portable_cf32;
#ifdef HAVE_X86_KERNELS
convert_fn modescrc_avx2_cu8, modescrc_avx2_cs16, modescrc_avx2_cf32;
float modescrc_avx2_power(const float *samples);
void modescrc_avx2_widen(const float *samples, size_t count, wide_sample *out);
void modescrc_avx2_demodulate(const sample_filter *filter, const wide_sample *samples,
                              uint64_t position, size_t microseconds, float *levels);
void modescrc_avx2_slice(const float *levels, size_t count, uint8_t *bits);
#endif

/* [k][plane][nibble]: one byte of the syndrome of a nibble that has k more after it. The
 * first eight serve a short frame's data, and the rest a short syndrome times x^56. */
enum { DATA_NIBBLES = 8, FIELD_NIBBLES = 6 };
extern const uint8_t modescrc_nibble_syndromes[DATA_NIBBLES + FIELD_NIBBLES][FIELD_BYTES][16];

/* By a frame's first nibble. A class has one bit for each value of the fifth bit, so AND it
 * with the FIFTH_BIT row, by the second nibble. */
enum { FRAMED_CLASS = 0x03, ANNOUNCING_CLASS = 0x0C };
enum { CLASSES, FIFTH_BIT, DF17_ERROR_MIDDLE, DF17_ERROR_LOW, PREAMBLE_START, FORMAT_TABLES };
extern const uint8_t modescrc_format_tables[FORMAT_TABLES][16];

#endif

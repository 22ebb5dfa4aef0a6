/* Radio samples are searched a window of 2 ms at a time, and each window by itself.
 *
 * A window has its own gain, DC offset and noise level, so nothing that a radio does can harm more
 * than one, and where the stream was cut into calls cannot matter. Windows overlap by two long
 * replies, so that any two replies that overlap each other lie within one.
 *
 * Samples and levels are 16-bit integers, which every kernel works on alike. */
#ifndef MODESCRC_FRAMER_WINDOW_H
#define MODESCRC_FRAMER_WINDOW_H

#include "../loops/loops.h"

enum {
    LEAST_RATE = 2000000,
    LEAST_REAL_RATE = 4000000,
    MOST_RATE = 20000000,
    FASTEST_WINDOW = 8, /* samples a microsecond: faster ones are added up in groups first */

    /* Time within a window is counted in blocks, or in levels. */
    BLOCK_MICROSECONDS = 8,
    BLOCK_LEVELS = BLOCK_MICROSECONDS * SAMPLE_PHASES,
    CHIP_LEVELS = SAMPLE_PHASES / 2, /* a chip is half of a bit: one pulse, or one gap */
    PREAMBLE_LEVELS = PREAMBLE_BITS * SAMPLE_PHASES,
    REPLY_BLOCKS = 16, /* that a long reply can touch */
    LEAD_BLOCKS = 2,   /* of silence, before the first sample */
    HOP_BLOCKS = 256,  /* from one window to the next */
    WINDOW_BLOCKS = LEAD_BLOCKS + HOP_BLOCKS + 2 * REPLY_BLOCKS + 2,

    CELL_SAMPLES = 16, /* power is summed over cells, and a block has one or more of them */
    WINDOW_CELLS = WINDOW_BLOCKS * BLOCK_MICROSECONDS * FASTEST_WINDOW / CELL_SAMPLES + 1,
    MARGIN_SAMPLES = 2 * CELL_SAMPLES, /* of silence at either end, for the filter */
    MOST_VALUES = 2 *
        (MOST_RATE / 1000000 * WINDOW_BLOCKS * BLOCK_MICROSECONDS + 8 * MARGIN_SAMPLES)
};

/* What follows from the format and the rate. */
typedef struct {
    modescrc_stream_format format;
    size_t width,
        group; /* bytes in one of the radio's samples; how many make one of the window's */
    double rate;         /* of the window's samples, in millions a second */
    double first_time;   /* that its first sample stands for, in seconds */
    size_t lead, hop,
        span; /* in the window's samples: before the first, to the next window, in all */
    uint16_t cell_of[WINDOW_BLOCKS + 1]; /* each block's first */
    float cell_share[WINDOW_BLOCKS];     /* one over the number of samples in its cells */
} window_layout;

typedef struct {
    window_layout layout;
    int blocks;        /* that hold samples: all, but at the end of a stream */
    double full_scale; /* in the units of `values` */
    float noise;       /* the mean power of a sample of noise */
    float flutter;     /* the part of that which is not a steady carrier, such as a spur */
    float power[WINDOW_BLOCKS + REPLY_BLOCKS]; /* the mean of each block's samples */
    int16_t values[MOST_VALUES];               /* I, Q, I, Q..., after a margin */
} sample_window;

INLINE int16_t *samples_of(sample_window *window) { return window->values + 2 * MARGIN_SAMPLES; }

INLINE int16_t distance(int16_t a, int16_t b)
{
    const int16_t difference = (int16_t)(a - b);
    return (int16_t)(difference < 0 ? -difference : difference);
}

/* 1 / sqrt(square), to 5 parts in a million. The library needs no libm. */
INLINE float inverse_root(float square)
{
    uint32_t pattern;
    float inverse;
    memcpy(&pattern, &square, sizeof pattern);
    pattern = 0x5F3759DF - (pattern >> 1);
    memcpy(&inverse, &pattern, sizeof inverse);
    for (int step = 0; step < 2; step++)
        inverse *= 1.5f - 0.5f * square * inverse * inverse;
    return inverse;
}

INLINE float square_root(float square) { return square > 0 ? square * inverse_root(square) : 0; }

INLINE bool is_real_format(modescrc_stream_format format)
{
    return format == MODESCRC_RU16 || format == MODESCRC_RS16;
}

void modescrc_lay_out_window(window_layout *layout, modescrc_stream_format format, double rate);

/* Fills the window from `count` of the radio's samples, and removes their DC offset. */
void modescrc_load_window(const modescrc_kernel *kernel, sample_window *window,
                          const uint8_t *bytes, size_t count);

/* Takes the power of these blocks again, once their samples have changed. */
void modescrc_measure_blocks(const modescrc_kernel *kernel, sample_window *window, int from,
                             int to);

#endif

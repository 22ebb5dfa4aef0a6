/* Levels: magnitudes through a filter that is matched to a pulse, eight times a microsecond. Level
 * t is that of a pulse which starts t / 8 microseconds into the window. Every decision about a bit
 * is taken from these, and never from a phase. */
#ifndef MODESCRC_FRAMER_LEVELS_H
#define MODESCRC_FRAMER_LEVELS_H

#include "window.h"

enum { MOST_TAPS = 24 };

/* To filter I and Q and then take the magnitude hears fainter replies. To take it first does not
 * mind a carrier that is far off centre. */
enum detector { FILTER_FIRST, MAGNITUDE_FIRST, DETECTORS };

typedef struct {
    sample_filter filter;
    filter_fn *run_filter; /* the kernel's */
    int lead;         /* taps before a microsecond's start */
    float noise_gain; /* the filter's, in power */
    int16_t weights[SAMPLE_STEPS * MOST_TAPS * 2 * SAMPLE_PHASES];
    uint8_t made[WINDOW_BLOCKS]; /* a bit for each detector */
    int16_t levels[DETECTORS][(WINDOW_BLOCKS + REPLY_BLOCKS) * BLOCK_LEVELS];
} window_levels;

#define LEVEL_GAIN 0.875 /* of a steady signal: no weight may reach 1 */

/* A low-pass filter's answer to an impulse, `x` samples later: Lanczos's, with `lobes` lobes. */
double modescrc_lanczos(double x, int lobes);

void modescrc_design_filter(window_levels *levels, const window_layout *layout);

/* Makes those of these blocks that have not been made. Most blocks are noise, and never are. */
void modescrc_make_levels(const modescrc_kernel *kernel, window_levels *levels,
                          sample_window *window, enum detector detector, int from, int to);

/* The better one for the signal from this block on. */
void modescrc_choose_detector(const modescrc_kernel *kernel, sample_window *window, int block,
                              enum detector *detector);

#endif

#include "levels.h"

enum { MOST_LOBES = 8, RUN_BLOCKS = 16 };

/* sin(pi x) / (pi x) for x up to a few, by its series: the library needs no libm. */
static double sinc_of(double x)
{
    const double angle = 3.14159265358979323846 * x;
    double term = 1, sum = 1;
    for (int n = 2; n < 70 && (term > 1e-9 || term < -1e-9); n += 2)
        sum += term *= -angle * angle / (n * (n + 1));
    return sum;
}

double modescrc_lanczos(double x, int lobes)
{
    return x > -lobes && x < lobes ? sinc_of(x) * sinc_of(x / lobes) : 0;
}

static int nearest(double value)
{
    return (int)(value < 0 ? value - 0.5 : value + 0.5);
}

/* Times here are in steps of 1/32 of a sample. */
void modescrc_design_filter(window_levels *levels, const window_layout *layout)
{
    const double microsecond = layout->rate * SAMPLE_STEPS;
    /* A sample already stands for its own interval, so average over the rest of a pulse, which
     * a radio has widened a little. */
    const double rest = 0.6 * microsecond - SAMPLE_STEPS;
    const int spread = rest > 0 ? (int)(rest / 2) : 0;
    /* The nearer the rate is to the chips', the more a sample between two others depends on far
     * ones. */
    const int lobes = layout->rate < 2.2 ? MOST_LOBES : layout->rate < 3 ? 4 : 3;
    const int lobe_steps = lobes * SAMPLE_STEPS, reach = lobe_steps + spread;
    double lanczos[MOST_LOBES * SAMPLE_STEPS],
        matched[(MOST_LOBES + FASTEST_WINDOW) * SAMPLE_STEPS] = {0};
    double squares = 0;
    for (int step = 0; step < lobe_steps; step++)
        lanczos[step] = modescrc_lanczos((double)step / SAMPLE_STEPS, lobes);
    for (int step = 0; step < reach; step++) {
        for (int k = step - spread; k <= step + spread; k++)
            matched[step] += k > -lobe_steps && k < lobe_steps ? lanczos[k < 0 ? -k : k] : 0;
        matched[step] *= LEVEL_GAIN / (2 * spread + 1);
        squares += (step ? 2 : 1) * matched[step] * matched[step];
    }
    levels->noise_gain = (float)(squares / SAMPLE_STEPS);

    int centres[SAMPLE_PHASES]; /* a pulse's middle is two levels after its start */
    for (int phase = 0; phase < SAMPLE_PHASES; phase++)
        centres[phase] = nearest(microsecond * (phase + 2) / SAMPLE_PHASES);
    const int lead = levels->lead = (reach - centres[0] - 1) / SAMPLE_STEPS;
    const int taps =
        lead + (centres[SAMPLE_PHASES - 1] + reach + SAMPLE_STEPS - 2) / SAMPLE_STEPS + 1;
    int16_t *weight = levels->weights;
    for (int row = 0; row < SAMPLE_STEPS; row++)
        for (int tap = 0; tap < taps; tap++)
            for (int phase = 0; phase < SAMPLE_PHASES; phase++, weight += 2) {
                int away = (tap - lead) * SAMPLE_STEPS - row - centres[phase];
                away = away < 0 ? -away : away;
                weight[0] = weight[1] =
                    (int16_t)(away < reach ? nearest(32768 * matched[away]) : 0);
            }
    levels->filter = (sample_filter){levels->weights, (size_t)taps,
                                     (uint32_t)(layout->rate * (1 << POSITION_BITS) + 0.5)};
}

/* The same two lines as the filter's own magnitude has, with 5 bits of fraction. */
INLINE void take_magnitudes(const int16_t *restrict samples, int count, int16_t *restrict out)
{
    for (int n = 0; n < count; n++) {
        const int i = samples[2 * n], q = samples[2 * n + 1], x = i < 0 ? -i : i,
                  y = q < 0 ? -q : q;
        const int larger = x > y ? x : y, lesser = x > y ? y : x;
        const int shallow = 32 * larger + 5 * lesser, steep = 27 * larger + 18 * lesser;
        out[2 * n] = (int16_t)((shallow > steep ? shallow : steep) >> 5), out[2 * n + 1] = 0;
    }
}

INLINE void filter_blocks(window_levels *levels, sample_window *window, enum detector detector,
                          int from, int to)
{
    int16_t magnitudes[2 * (RUN_BLOCKS * BLOCK_MICROSECONDS * FASTEST_WINDOW + MOST_TAPS + 1)];
    const int microseconds = (to - from) * BLOCK_MICROSECONDS;
    /* In samples, and half a step late, since a row of weights is chosen by rounding down. */
    const double start = from * BLOCK_MICROSECONDS * window->layout.rate + 0.5 / SAMPLE_STEPS;
    const int16_t *samples = samples_of(window) + 2 * ((int)start - levels->lead);
    if (detector == MAGNITUDE_FIRST) {
        const int count = (int)(microseconds * window->layout.rate) + (int)levels->filter.taps + 1;
        take_magnitudes(samples, count, magnitudes);
        samples = magnitudes;
    }
    levels->run_filter(&levels->filter, samples,
                       (uint32_t)((start - (int)start) * (1 << POSITION_BITS)),
                       (size_t)microseconds, levels->levels[detector] + from * BLOCK_LEVELS);
}

INLINE void make_levels(window_levels *levels, sample_window *window, enum detector detector,
                        int from, int to)
{
    const uint8_t flag = (uint8_t)(1 << detector);
    to = to < WINDOW_BLOCKS ? to : WINDOW_BLOCKS;
    for (int block = from < 0 ? 0 : from, end; block < to; block = end + (end == block)) {
        for (end = block; end < to && end < block + RUN_BLOCKS && !(levels->made[end] & flag);
             end++)
            levels->made[end] |= flag;
        if (end > block)
            filter_blocks(levels, window, detector, block, end);
    }
}

ON_EACH_KERNEL(modescrc_make_levels, make_levels,
               (window_levels * levels, sample_window *window, enum detector detector, int from,
                int to),
               (levels, window, detector, from, to))

/* The filter starts to lose where the carrier turns by an eighth of a circle in 0.4 microseconds,
 * which is 300 kHz off centre. */
INLINE void choose_detector(sample_window *window, int block, enum detector *detector)
{
    enum { SAMPLES = 64 };
    const size_t lag = 2 * (size_t)(window->layout.rate / 2.4 + 0.5);
    const int16_t *now =
        samples_of(window) + 2 * CELL_SAMPLES * (size_t)window->layout.cell_of[block];
    int16_t small[2 * SAMPLES + 8], turned[2 * SAMPLES];
    for (size_t k = 0; k < 2 * SAMPLES + 8; k++)
        small[k] = now[k] >> 4; /* so that the sums fit */
    for (size_t n = 0; n < SAMPLES; n++)
        turned[2 * n] = (int16_t)-small[2 * n + 1], turned[2 * n + 1] = small[2 * n];
    int32_t along = 0, across = 0;
    for (size_t k = 0; k < 2 * SAMPLES; k++)
        along += small[k] * small[k + lag], across += turned[k] * small[k + lag];
    *detector = (across < 0 ? -across : across) > along ? MAGNITUDE_FIRST : FILTER_FIRST;
}

ON_EACH_KERNEL(modescrc_choose_detector, choose_detector,
               (sample_window * window, int block, enum detector *detector),
               (window, block, detector))

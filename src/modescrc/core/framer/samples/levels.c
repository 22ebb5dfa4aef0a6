#include "levels.h"

enum { MOST_LOBES = 6 };
#define LOBES ((int)3)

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
    /* A sample already stands for its own interval, so average over the rest of a pulse. */
    const double rest = 0.5 * microsecond - 1 * SAMPLE_STEPS;
    const int spread = rest > 0 ? (int)(rest / 2) : 0;
    const int lobe_steps = LOBES * SAMPLE_STEPS, reach = lobe_steps + spread;
    double lanczos[MOST_LOBES * SAMPLE_STEPS], matched[(MOST_LOBES + FASTEST_WINDOW) * SAMPLE_STEPS] = {0};
    double squares = 0;
    for (int step = 0; step < lobe_steps; step++)
        lanczos[step] = modescrc_lanczos((double)step / SAMPLE_STEPS, LOBES);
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
    const int taps = lead + (centres[SAMPLE_PHASES - 1] + reach + SAMPLE_STEPS - 2) / SAMPLE_STEPS + 1;
    int16_t *weight = levels->weights;
    for (int row = 0; row < SAMPLE_STEPS; row++)
        for (int tap = 0; tap < taps; tap++)
            for (int phase = 0; phase < SAMPLE_PHASES; phase++, weight += 2) {
                int away = (tap - lead) * SAMPLE_STEPS - row - centres[phase];
                away = away < 0 ? -away : away;
                weight[0] = weight[1] = (int16_t)(away < reach ? nearest(32768 * matched[away]) : 0);
            }
    levels->filter = (sample_filter){levels->weights, (size_t)taps,
                                     (uint32_t)(layout->rate * (1 << POSITION_BITS) + 0.5)};
}

void modescrc_make_levels(const modescrc_kernel *kernel, window_levels *levels,
                          sample_window *window, int from, int to)
{
    to = to < WINDOW_BLOCKS ? to : WINDOW_BLOCKS;
    for (int block = from < 0 ? 0 : from, end; block < to; block = end + 1) {
        for (end = block; end < to && !levels->made[end]; end++)
            levels->made[end] = true;
        if (end == block)
            continue;
        /* In samples, and half a step late, since a row of weights is chosen by rounding down. */
        const double start = block * BLOCK_MICROSECONDS * window->layout.rate + 0.5 / SAMPLE_STEPS;
        const int whole = (int)start;
        modescrc_loops_of(kernel)->filter(
            &levels->filter, samples_of(window) + 2 * (whole - levels->lead),
            (uint32_t)((start - whole) * (1 << POSITION_BITS)),
            (size_t)(end - block) * BLOCK_MICROSECONDS, levels->levels + block * BLOCK_LEVELS);
    }
}

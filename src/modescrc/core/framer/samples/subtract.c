/* This is built once for all kernels, so its floats round alike on each. Sums are kept in lanes,
 * which lets a compiler vectorise them without changing their order. */
#include "subtract.h"

#include "../../neon.h"
#include "levels.h"

enum {
    LANES = 8,
    EDGE_CHIPS = 12, /* of silence before and after, at most */
    MOST_CHIPS = 2 * (PREAMBLE_BITS + LONG_BITS + EDGE_CHIPS),
    MOST_SAMPLES = MOST_CHIPS * FASTEST_WINDOW / 2 + 2 * LANES,
    MOST_GROUPS = MOST_SAMPLES / LANES,
    EARLY_COPIES = 2,
    COPIES = 7,
    COPY_ROOM = 16 /* samples: the furthest that a copy is moved */
};

typedef struct {
    float re, im;
} phasor;

INLINE phasor times(phasor a, phasor b)
{
    return (phasor){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}
INLINE phasor mirrored(phasor a) { return (phasor){a.re, -a.im}; }
INLINE phasor scaled(phasor a, float by) { return (phasor){a.re * by, a.im * by}; }
INLINE phasor plus(phasor a, phasor b) { return (phasor){a.re + b.re, a.im + b.im}; }

static phasor direction_of(phasor a)
{
    const float square = a.re * a.re + a.im * a.im;
    return square > 1e-20f ? scaled(a, inverse_root(square)) : (phasor){1, 0};
}

void modescrc_draw_shapes(pulse_shapes *shapes, const window_layout *layout)
{
    /* A radio passes a band as wide as its rate, and a transponder's edges fill about 6 MHz. */
    enum { HALF = (SHAPE_CHIPS / 2 + 1) * SHAPE_STEPS };
    const double band = (layout->rate < 6 ? layout->rate : 6) / 2 / SHAPE_STEPS;
    double step[2 * HALF + 1] = {0}; /* the answer to a rising edge at HALF */
    for (int k = 1; k <= 2 * HALF; k++)
        step[k] = step[k - 1] + modescrc_lanczos((k - HALF - 0.5) * band, 3);
    for (int place = 0; place < SHAPE_STEPS; place++)
        for (int chip = 0; chip < SHAPE_CHIPS; chip++) { /* the latest first */
            const int since = HALF + place + (chip - 2) * SHAPE_STEPS;
            const float pulse = (float)((step[since] - step[since - SHAPE_STEPS]) / step[2 * HALF]);
            for (int k = 0; k < 1 << chip; k++)
                shapes->samples[place][(1 << chip) + k] = shapes->samples[place][k] + pulse;
        }
}

typedef float dot_fn(const float *a, const float *b, int count);

typedef struct {
    dot_fn *dot;
    int count; /* of samples: a multiple of LANES */
    float re[MOST_SAMPLES], im[MOST_SAMPLES];
    float padded[MOST_SAMPLES + 2 * COPY_ROOM], *pulses;
    float probe[MOST_SAMPLES]; /* the pulses less their mean */
    float carrier_re[MOST_SAMPLES], carrier_im[MOST_SAMPLES];
} reply_fit;

static float plain_dot(const float *a, const float *b, int count)
{
    float lanes[LANES] = {0};
    for (int n = 0; n < count; n += LANES) {
        NO_UNROLL
        for (int k = 0; k < LANES; k++)
            lanes[k] += a[n + k] * b[n + k];
    }
    return ((lanes[0] + lanes[4]) + (lanes[1] + lanes[5])) +
           ((lanes[2] + lanes[6]) + (lanes[3] + lanes[7]));
}

#ifdef NEON_IS_32_BIT
/* There a compiler vectorises no floats. The sums are in the same order. */
NEON_TARGET static float neon_dot(const float *a, const float *b, int count)
{
    float32x4_t low = vdupq_n_f32(0), high = low;
    for (const float *end = a + count; a < end; a += LANES, b += LANES) {
        low = vmlaq_f32(low, vld1q_f32(a), vld1q_f32(b));
        high = vmlaq_f32(high, vld1q_f32(a + 4), vld1q_f32(b + 4));
    }
    const float32x4_t four = vaddq_f32(low, high);
    const float32x2_t two = vpadd_f32(vget_low_f32(four), vget_high_f32(four));
    return vget_lane_f32(two, 0) + vget_lane_f32(two, 1);
}
#endif

static dot_fn *dot_of(const modescrc_kernel *kernel)
{
#ifdef NEON_IS_32_BIT
    if (kernel->instructions == WITH_NEON)
        return neon_dot;
#endif
    (void)kernel;
    return plain_dot;
}

/* `chip` is the place of the first sample, in chips from the start of the silence before. */
static void draw_reply(const pulse_shapes *shapes, const uint8_t *frame, double chip, double step,
                       reply_fit *fit)
{
    const int bits = SHORT_BITS << (frame[0] >> 7), data = EDGE_CHIPS + 2 * PREAMBLE_BITS;
    uint8_t around[MOST_CHIPS + 4 * LANES] = {
        0}; /* each chip, with two after it and three before */
    uint32_t chips = 0;
    for (int k = 0; k < data - EDGE_CHIPS; k++)
        around[EDGE_CHIPS + k - 2] = (uint8_t)(chips = chips << 1 | (0x285 >> k & 1));
    for (int k = 0; k < bits + 4; k++) {
        chips = chips << 2 | (k < bits ? 1u << (frame[k / 8] >> (7 - k % 8) & 1) : 0);
        around[data + 2 * k - 2] = (uint8_t)(chips >> 1), around[data + 2 * k - 1] = (uint8_t)chips;
    }
    fit->pulses = fit->padded + COPY_ROOM;
    memset(fit->padded, 0, COPY_ROOM * sizeof(float));
    memset(fit->pulses + fit->count, 0, COPY_ROOM * sizeof(float));
    uint32_t position = (uint32_t)((chip * SHAPE_STEPS + 0.5) * 65536);
    const uint32_t stride = (uint32_t)(step * SHAPE_STEPS * 65536 + 0.5);
    for (int n = 0; n < fit->count; n++, position += stride)
        fit->pulses[n] =
            shapes->samples[(position >> 16) % SHAPE_STEPS]
                           [around[(position >> 16) / SHAPE_STEPS] % (1 << SHAPE_CHIPS)];
    const int ends[] = {(int)((EDGE_CHIPS - 1 - chip) / step), (int)((data - 3 - chip) / step),
                        (int)((data - chip) / step + 1), (int)((data + 2 * bits - chip) / step + 1),
                        fit->count};
    const float means[] = {0, 4.0f / 14, 0, 0.5f, 0};
    for (int part = 0, n = 0; part < 5; part++)
        for (; n < ends[part]; n++)
            fit->probe[n] = fit->pulses[n] - means[part];
}

/* The carrier's turn from one sample to the next, roughly. */
static phasor find_turn(const reply_fit *fit)
{
    float re[MOST_SAMPLES + LANES], im[MOST_SAMPLES + LANES];
    for (int n = 0; n < fit->count; n++)
        re[n] = fit->re[n] * fit->pulses[n], im[n] = fit->im[n] * fit->pulses[n];
    re[fit->count] = im[fit->count] = 0;
    const int count = fit->count;
    dot_fn *const dot = fit->dot;
    return direction_of((phasor){dot(re + 1, re, count) + dot(im + 1, im, count),
                                 dot(im + 1, re, count) - dot(re + 1, im, count)});
}

/* Sums the samples times the probe over each group of LANES, with the carrier's turn undone. The
 * groups start at `from`. */
static void sum_groups(const reply_fit *fit, phasor turn, int from, int groups, phasor *sums,
                       float *weights)
{
    float back_re[LANES], back_im[LANES];
    phasor back = {1, 0};
    for (int k = 0; k < LANES; k++, back = times(back, mirrored(turn)))
        back_re[k] = back.re, back_im[k] = back.im;
    dot_fn *const dot = fit->dot;
    phasor start = {1, 0};
    for (int g = 0, n = from; g < groups; g++, n += LANES, start = times(start, back)) {
        float re[LANES], im[LANES];
        NO_UNROLL
        for (int k = 0; k < LANES; k++) {
            re[k] = fit->re[n + k] * back_re[k] - fit->im[n + k] * back_im[k];
            im[k] = fit->re[n + k] * back_im[k] + fit->im[n + k] * back_re[k];
        }
        sums[g] =
            times(start, (phasor){dot(re, fit->probe + n, LANES), dot(im, fit->probe + n, LANES)});
        weights[g] = dot(fit->pulses + n, fit->probe + n, LANES);
    }
}

/* Solves `size` equations for complex unknowns. The matrix is real, and close to positive. */
static void solve(float matrix[COPIES][COPIES], phasor *values, int size)
{
    for (int row = 0; row < size; row++) {
        const float inverse = matrix[row][row] > 1e-6f ? 1 / matrix[row][row] : 0;
        for (int k = row; k < size; k++)
            matrix[row][k] *= inverse;
        values[row] = scaled(values[row], inverse);
        for (int other = 0; other < size; other++) {
            const float factor = other == row ? 0 : -matrix[other][row];
            for (int k = row; k < size; k++)
                matrix[other][k] += factor * matrix[row][k];
            values[other] = plus(values[other], scaled(values[row], factor));
        }
    }
}

/* Fits the gain of some groups by a polynomial of so many terms, and lays the carrier over them. */
static void fit_carrier(reply_fit *fit, phasor turn, int from, int groups, int terms)
{
    phasor sums[MOST_GROUPS], gains[COPIES] = {{0}};
    float weights[MOST_GROUPS], moments[2 * COPIES] = {0}, matrix[COPIES][COPIES];
    sum_groups(fit, turn, from, groups, sums, weights);
    for (int g = 0; g < groups; g++) {
        const float x = (float)(2 * g + 1 - groups) / (float)groups;
        float power = 1;
        for (int k = 0; k < 2 * terms - 1; k++, power *= x) {
            moments[k] += weights[g] * power;
            if (k < terms)
                gains[k] = plus(gains[k], scaled(sums[g], power));
        }
    }
    for (int row = 0; row < terms; row++)
        for (int k = 0; k < terms; k++)
            matrix[row][k] = moments[row + k];
    solve(matrix, gains, terms);

    float on_re[LANES], on_im[LANES];
    phasor on = {1, 0}, start = {1, 0};
    for (int k = 0; k < LANES; k++, on = times(on, turn))
        on_re[k] = on.re, on_im[k] = on.im;
    for (int g = 0, n = from; g < groups; g++, n += LANES, start = times(start, on)) {
        const float x = (float)(2 * g + 1 - groups) / (float)groups;
        phasor gain = {0, 0};
        for (int k = terms; k-- > 0;)
            gain = plus(scaled(gain, x), gains[k]);
        gain = times(gain, start);
        NO_UNROLL
        for (int k = 0; k < LANES; k++) {
            fit->carrier_re[n + k] = gain.re * on_re[k] - gain.im * on_im[k];
            fit->carrier_im[n + k] = gain.re * on_im[k] + gain.im * on_re[k];
        }
    }
}

/* What is left of the turn shows from one group to the next. */
static phasor refine_turn(const reply_fit *fit, phasor turn, int from, int groups)
{
    phasor sums[MOST_GROUPS], rest = {0, 0}, far = {0, 0};
    float weights[MOST_GROUPS];
    sum_groups(fit, turn, from, groups, sums, weights);
    for (int g = 1; g < groups; g++)
        rest = plus(rest, times(sums[g], mirrored(sums[g - 1])));
    for (int g = 4; g < groups; g++)
        far = plus(far, times(sums[g], mirrored(sums[g - 4])));
    rest = direction_of(rest);
    const phasor twice = times(rest, rest);
    far = direction_of(times(direction_of(far), mirrored(times(twice, twice))));
    for (int halving = 0; halving < 2; halving++)
        far = direction_of(plus(far, (phasor){1, 0}));
    rest = times(rest, far);
    for (int left = LANES; left > 1; left /= 2)
        rest = direction_of(plus(rest, (phasor){1, 0}));
    return times(turn, rest);
}

/* Leaves in `re` and `im` the reply without its carrier: the sum of the copies. */
static void fit_copies(reply_fit *fit, int apart)
{
    const int count = fit->count;
    dot_fn *const dot = fit->dot;
    float *restrict re = fit->re, *restrict im = fit->im;
    const float *pulses = fit->pulses;
    for (int n = 0; n < count; n++) {
        const float x = fit->carrier_re[n], y = fit->carrier_im[n],
                    inverse = 1 / (x * x + y * y + 1);
        const float real = (re[n] * x + im[n] * y) * inverse - pulses[n];
        im[n] = (im[n] * x - re[n] * y) * inverse, re[n] = real;
    }
    float likeness[2 * COPIES - 1], matrix[COPIES][COPIES];
    float padded[MOST_SAMPLES + 2 * COPY_ROOM], *probe = padded + COPY_ROOM;
    memset(padded, 0, COPY_ROOM * sizeof(float));
    memcpy(probe, fit->probe, (size_t)count * sizeof(float));
    memset(probe + count, 0, COPY_ROOM * sizeof(float));
    for (int k = 0; k < COPIES; k++)
        likeness[COPIES - 1 - k] = likeness[COPIES - 1 + k] = dot(probe, pulses + k * apart, count);
    phasor shares[COPIES];
    for (int row = 0; row < COPIES; row++) {
        const float *moved = probe - (row - EARLY_COPIES) * apart;
        shares[row] = (phasor){dot(re, moved, count), dot(im, moved, count)};
        for (int k = 0; k < COPIES; k++)
            matrix[row][k] = likeness[COPIES - 1 + row - k];
        matrix[row][row] *= 1.15f; /* holds down what the pulses leave undecided */
    }
    solve(matrix, shares, COPIES);
    shares[EARLY_COPIES].re += 1;
    for (int n = 0; n < count; n++) {
        float real = 0, imaginary = 0;
        UNROLL
        for (int k = 0; k < COPIES; k++) {
            const float pulse = pulses[n - (k - EARLY_COPIES) * apart];
            real += shares[k].re * pulse, imaginary += shares[k].im * pulse;
        }
        re[n] = real, im[n] = imaginary;
    }
}

INLINE int16_t less_by(int16_t value, float part)
{
    const float most = 1 << 14, rest = (float)value - part, low = rest < most ? rest : most;
    return (int16_t)(int32_t)(low > -most ? low : -most);
}

void modescrc_subtract_reply(const modescrc_kernel *kernel, const pulse_shapes *shapes,
                             sample_window *window, double start, const uint8_t *frame)
{
    const double rate = window->layout.rate, step = 2 / rate;
    const int bits = SHORT_BITS << (frame[0] >> 7);
    /* The data's groups begin in the silence that ends the preamble. */
    const int data = (int)((start + 6.5) * rate), before = (int)(7.5 * rate) / LANES + 1;
    const int first = data - before * LANES, groups = (int)((bits + 3.5) * rate) / LANES + 1;
    reply_fit fit;
    fit.dot = dot_of(kernel);
    fit.count = (before + groups) * LANES;
    const double chip = EDGE_CHIPS + 2 * (first / rate - start);
    draw_reply(shapes, frame, chip, step, &fit);
    int16_t *values = samples_of(window) + 2 * first;
    for (int n = 0; n < fit.count; n++)
        fit.re[n] = values[2 * n], fit.im[n] = values[2 * n + 1];

    const phasor turn = refine_turn(&fit, find_turn(&fit), before * LANES, groups);
    fit_carrier(&fit, turn, 0, before, 1);
    fit_carrier(&fit, turn, before * LANES, groups, bits == LONG_BITS ? 4 : 3);
    fit_copies(&fit, rate < 4.5 ? 1 : 2);
    for (int n = 0; n < fit.count; n++) {
        const float x = fit.carrier_re[n], y = fit.carrier_im[n];
        values[2 * n] = less_by(values[2 * n], fit.re[n] * x - fit.im[n] * y);
        values[2 * n + 1] = less_by(values[2 * n + 1], fit.re[n] * y + fit.im[n] * x);
    }
}

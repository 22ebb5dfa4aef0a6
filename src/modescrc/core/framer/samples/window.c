#include "window.h"

enum {
    PEAK_BITS = 13, /* values are scaled to this, which leaves room for a DC offset and a filter */
    NOISE_GROUP = 4, /* blocks */
    MOST_DC_GROUPS = 16,
    MOST_DC_ROUNDS = 4
};

void modescrc_lay_out_window(window_layout *layout, modescrc_stream_format format, double rate)
{
    static const uint8_t widths[] = {
        [MODESCRC_CU8] = 2, [MODESCRC_CS16] = 4, [MODESCRC_CF32] = 8, [MODESCRC_CS8] = 2,
        [MODESCRC_RU16] = 2, [MODESCRC_RS16] = 2, [MODESCRC_MAGNITUDES] = 2};
    const size_t of_complex = rate < 8e6 ? 1 : (size_t)(rate / 4e6), of_real = rate < 8e6 ? 2 : 4;
    layout->format = format, layout->width = widths[format];
    layout->group = is_real_format(format) ? of_real : of_complex;
    layout->rate = rate / 1e6 / (double)layout->group;
    /* A sample stands for the middle of its interval. */
    layout->first_time = (is_real_format(format) ? 2.5 : (double)layout->group / 2) / rate;
    const double block = BLOCK_MICROSECONDS * layout->rate;
    layout->lead = (size_t)(LEAD_BLOCKS * block + 0.5);
    layout->hop = (size_t)(HOP_BLOCKS * block);
    for (int b = 0; b <= WINDOW_BLOCKS; b++)
        layout->cell_of[b] = (uint16_t)(b * block / CELL_SAMPLES + 0.5);
    for (int b = 0; b < WINDOW_BLOCKS; b++)
        layout->cell_share[b] =
            1.0f / (float)(CELL_SAMPLES * (layout->cell_of[b + 1] - layout->cell_of[b]));
    layout->span = (size_t)layout->cell_of[WINDOW_BLOCKS] * CELL_SAMPLES;
}

INLINE int32_t word_at(const uint8_t *bytes, size_t i, int32_t flip, int32_t zero)
{
    uint16_t word;
    memcpy(&word, bytes + 2 * i, sizeof word);
#if defined(__BYTE_ORDER__) && __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
    word = (uint16_t)(word << 8 | word >> 8);
#endif
    return (word ^ flip) - zero;
}

/* A float outside 2^-40 to 2^40, NaN included, is read as 0. This gives its bits. */
INLINE int32_t usable_float(const uint8_t *bytes, size_t i)
{
    uint32_t pattern;
    memcpy(&pattern, bytes + 4 * i, sizeof pattern);
#if defined(__BYTE_ORDER__) && __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
    pattern = load_le32(bytes + 4 * i);
#endif
    const bool usable = (pattern & 0x7FFFFFFF) - ((127u - 40) << 23) < 80u << 23;
    return (int32_t)(pattern & -(uint32_t)usable);
}

/* Each of the next three scales `count` values by a power of two to fit `bits`, and gives what the
 * format's full scale has become. */
INLINE double scale_bytes(const uint8_t *restrict bytes, size_t count, bool is_signed, int bits,
                          int16_t *restrict out)
{
    const int16_t flip = is_signed ? 0x80 : 0, zero = is_signed ? 256 : 255;
    const int16_t gain = (int16_t)(1 << (bits - 8));
    for (size_t i = 0; i < count; i++)
        out[i] = (int16_t)((bytes[i] ^ flip) * 2 * gain - zero * gain);
    return 256.0 * gain;
}

INLINE double scale_words(const uint8_t *restrict bytes, size_t count, int32_t flip, int32_t zero,
                          int bits, int16_t *restrict out)
{
    int32_t sizes = 0;
    for (size_t i = 0; i < count; i++)
        sizes |= word_at(bytes, i, flip, zero) ^ word_at(bytes, i, flip, zero) >> 31;
    int up = 0;
    while (up < 14 && sizes << up < 1 << 15)
        up++;
    for (size_t i = 0; i < count; i++)
        out[i] = (int16_t)((word_at(bytes, i, flip, zero) * (1 << up) + (1 << (15 - bits))) >>
                           (16 - bits));
    return (double)(1 << up) / (1 << (16 - bits));
}

INLINE double scale_floats(const uint8_t *restrict bytes, size_t count, int bits,
                           int16_t *restrict out)
{
    int32_t peak = 0;
    for (size_t i = 0; i < count; i++) {
        const int32_t size = usable_float(bytes, i) & 0x7FFFFFFF;
        peak = size > peak ? size : peak;
    }
    const uint32_t pattern = (uint32_t)(2 * 127 - 1 + bits - (peak ? peak >> 23 : 127)) << 23;
    float gain;
    memcpy(&gain, &pattern, sizeof gain);
    for (size_t i = 0; i < count; i++) {
        const int32_t usable = usable_float(bytes, i);
        float value;
        memcpy(&value, &usable, sizeof value);
        out[i] = (int16_t)(int32_t)(value * gain);
    }
    return gain;
}

INLINE double scale_values(modescrc_stream_format format, const uint8_t *bytes, size_t count,
                           int bits, int16_t *out)
{
    switch (format) {
    case MODESCRC_CU8:
    case MODESCRC_CS8: return scale_bytes(bytes, 2 * count, format == MODESCRC_CS8, bits, out);
    case MODESCRC_CF32: return scale_floats(bytes, 2 * count, bits, out);
    case MODESCRC_RU16: return 2048 * scale_words(bytes, count, 0, 2048, bits, out);
    case MODESCRC_MAGNITUDES: return 65535 * scale_words(bytes, count, 0, 0, bits, out);
    default:
        return 32768 *
               scale_words(bytes, count << (format == MODESCRC_CS16), 0x8000, 0x8000, bits, out);
    }
}

/* Real samples have their carrier at a quarter of the rate. This brings it to zero, with a filter
 * that has nulls at its image and at what was the DC offset. It may work in place. */
static void mix_down(int16_t *values, size_t count, size_t group)
{
    int16_t next[5];
    memcpy(next, values, sizeof next);
    for (size_t n = 0; n < count; n++) {
        const int sign = n * group % 4 ? -1 : 1;
        const int i = (next[0] + next[4]) / 2 - next[2], q = next[3] - next[1];
        memcpy(next, values + (n + 1) * group, sizeof next);
        values[2 * n] = (int16_t)(sign * i), values[2 * n + 1] = (int16_t)(sign * q);
    }
}

static void add_groups(int16_t *values, size_t count, size_t group)
{
    for (size_t n = 0; n < count; n++) {
        int i = 0, q = 0;
        for (size_t k = n * group; k < (n + 1) * group; k++)
            i += values[2 * k], q += values[2 * k + 1];
        values[2 * n] = (int16_t)i, values[2 * n + 1] = (int16_t)q;
    }
}

/* Gives the number of the window's samples. */
INLINE size_t fill_values(sample_window *window, const uint8_t *bytes, size_t count)
{
    const window_layout *layout = &window->layout;
    int16_t *values = samples_of(window) + 2 * layout->lead;
    const bool real = is_real_format(layout->format);
    const size_t gain = real ? 2 : layout->group, made = count / layout->group;
    const int bits = PEAK_BITS - (gain > 1) - (gain > 2);
    window->full_scale = (double)gain * scale_values(layout->format, bytes, count, bits, values);
    for (size_t n = count; layout->format == MODESCRC_MAGNITUDES && n-- > 0;)
        values[2 * n] = values[n], values[2 * n + 1] = 0;
    if (real) {
        for (size_t n = count; n < count + 8; n++)
            values[n] = values[count - 1];
        mix_down(values, made, layout->group);
    } else if (layout->group > 1) {
        add_groups(values, made, layout->group);
    }
    memset(samples_of(window), 0, 2 * layout->lead * sizeof *values);
    memset(values + 2 * made, 0,
           2 * (layout->span + MARGIN_SAMPLES - layout->lead - made) * sizeof *values);
    return made;
}

INLINE void measure_blocks(sample_window *window, int from, int to)
{
    enum { MOST = (1 << PEAK_BITS) - 1 }; /* so that a cell's squares fit 31 bits */
    const window_layout *layout = &window->layout;
    const int16_t *values = samples_of(window) + 2 * CELL_SAMPLES * (size_t)layout->cell_of[from];
    const int cells = layout->cell_of[to] - layout->cell_of[from];
    uint64_t totals[WINDOW_CELLS + 1], total = totals[0] = 0;
    for (int cell = 0; cell < cells; cell++, values += 2 * CELL_SAMPLES) {
        int32_t sum = 0;
        NO_UNROLL
        for (int k = 0; k < 2 * CELL_SAMPLES; k++) {
            const int16_t low = values[k] < MOST ? values[k] : MOST,
                          value = low > -MOST ? low : -MOST;
            sum += value * value;
        }
        totals[cell + 1] = total += (uint32_t)sum;
    }
    const uint16_t *cell_of = layout->cell_of, first = cell_of[from];
    for (int b = from; b < to; b++) {
        const uint64_t sum = totals[cell_of[b + 1] - first] - totals[cell_of[b] - first];
        window->power[b] = (float)(int32_t)(sum >> 3) * 8 * layout->cell_share[b];
    }
}

/* Lists the groups of blocks that hold only noise, and sets its power. Crowded air has none, but
 * even there some single block is quiet, and the quietest has a third of the mean at the least. */
static int find_noise(sample_window *window, int quiet[WINDOW_BLOCKS / NOISE_GROUP])
{
    const int first = LEAD_BLOCKS + 1, count = (window->blocks - 1 - first) / NOISE_GROUP;
    float groups[WINDOW_BLOCKS / NOISE_GROUP], least_group = 1e30f, least_block = 1e30f;
    for (int g = 0; g < count; g++) {
        const float *of = window->power + first + g * NOISE_GROUP;
        const float a = of[0] < of[1] ? of[0] : of[1], b = of[2] < of[3] ? of[2] : of[3];
        const float least = a < b ? a : b;
        groups[g] = ((of[0] + of[1]) + (of[2] + of[3])) / NOISE_GROUP;
        least_group = groups[g] < least_group ? groups[g] : least_group;
        least_block = least < least_block ? least : least_block;
    }
    const float most = 3.5f * least_block;
    float noise = least_group * 1.3f < most ? least_group * 1.3f : most;
    int listed = 0;
    for (int round = 0; round < 2; round++) {
        float sum = 0;
        listed = 0;
        for (int g = 0; g < count; g++) {
            const int is_quiet = groups[g] <= 1.3f * noise;
            quiet[listed] = first + g * NOISE_GROUP;
            sum += groups[g] * (float)is_quiet, listed += is_quiet;
        }
        noise = listed ? sum / (float)listed : least_block;
    }
    window->noise = count < 1 ? 0 : noise;
    return listed;
}

/* Noise makes the power of a group of n samples vary by 1 / sqrt(n) of itself, and a carrier adds
 * power but little of that. The factor leaves room for the error of a few dozen groups. */
static float find_flutter(const sample_window *window, const int *quiet, int listed)
{
    float misses = 0;
    for (int g = 0; g < listed; g++) {
        const float *of = window->power + quiet[g];
        const float miss = ((of[0] + of[1]) + (of[2] + of[3])) / NOISE_GROUP - window->noise;
        misses += miss * miss;
    }
    const float samples = (float)(NOISE_GROUP * BLOCK_MICROSECONDS * window->layout.rate);
    const float flutter =
        listed < 8 ? window->noise : 1.5f * square_root(samples * misses / (float)listed);
    return flutter < window->noise ? flutter : window->noise;
}

/* Subtracts the mean of the quiet groups, and gives its power. A reply's carrier is no DC
 * offset. */
INLINE float remove_mean(sample_window *window, size_t count, const int *quiet, int listed)
{
    int16_t *values = samples_of(window);
    int32_t lanes[2 * CELL_SAMPLES] = {0}, sums[2] = {0}, samples = 0;
    for (int g = 0; g < listed; g += 1 + listed / MOST_DC_GROUPS) {
        const size_t end = window->layout.cell_of[quiet[g] + NOISE_GROUP];
        for (size_t cell = window->layout.cell_of[quiet[g]]; cell < end;
             cell++, samples += CELL_SAMPLES)
            for (size_t k = 0; k < 2 * CELL_SAMPLES; k++)
                lanes[k] += values[2 * CELL_SAMPLES * cell + k];
    }
    for (int k = 0; k < 2 * CELL_SAMPLES; k += 2)
        sums[0] += lanes[k], sums[1] += lanes[k + 1];
    const int16_t i = (int16_t)(sums[0] / samples), q = (int16_t)(sums[1] / samples);
    const float power = (float)i * i + (float)q * q;
    values += 2 * window->layout.lead;
    count = power > window->flutter / 256 ? count : 0;
    for (size_t n = 0; n < count; n++)
        values[2 * n] = (int16_t)(values[2 * n] - i),
                   values[2 * n + 1] = (int16_t)(values[2 * n + 1] - q);
    return power;
}

INLINE void load_window(sample_window *window, const uint8_t *bytes, size_t count)
{
    const window_layout *layout = &window->layout;
    const size_t made = fill_values(window, bytes, count);
    const double blocks = (double)(layout->lead + made) / (BLOCK_MICROSECONDS * layout->rate);
    window->blocks = blocks < WINDOW_BLOCKS ? (int)blocks : WINDOW_BLOCKS;
    /* A large offset hides which blocks are quiet, so they are chosen again once it has gone. */
    for (int round = 1;; round++) {
        int quiet[WINDOW_BLOCKS / NOISE_GROUP];
        measure_blocks(window, 0, WINDOW_BLOCKS);
        const int listed = find_noise(window, quiet);
        window->flutter = find_flutter(window, quiet, listed);
        if (!listed || layout->format == MODESCRC_MAGNITUDES || round == MOST_DC_ROUNDS ||
            remove_mean(window, made, quiet, listed) <= window->flutter / 16)
            break;
    }
}

ON_EACH_KERNEL(modescrc_load_window, load_window,
               (sample_window *window, const uint8_t *bytes, size_t count), (window, bytes, count))

ON_EACH_KERNEL(modescrc_measure_blocks, measure_blocks, (sample_window *window, int from, int to),
               (window, from, to))

#include "samples.h"

/* Times are in steps of 1/32 of a sample. The interpolator is Lanczos's, with four lobes. */
enum { LOBES = 4, LOBE_STEPS = LOBES * SAMPLE_STEPS, UNIT_WEIGHT = 2048 };
enum { TAIL_BITS = SHORT_BITS - 8 };

static int nearest(double value)
{
    return (int)(value < 0 ? value - 0.5 : value + 0.5);
}

/* sin(pi x) / (pi x) for x from 0 to LOBES, by its series: the library needs no libm. */
static double sinc_of(double x)
{
    const double angle = 3.14159265358979323846 * x;
    double term = 1, sum = 1;
    for (int n = 2; n < 70; n += 2)
        sum += term *= -angle * angle / (n * (n + 1));
    return sum;
}

void modescrc_start_front_end(sample_front_end *front, modescrc_stream_format format, double rate)
{
    const double microsecond = rate / 1e6 * SAMPLE_STEPS;
    /* A sample already stands for its own interval, so average over the rest of a pulse. */
    const int spread = (int)((microsecond / 2 - SAMPLE_STEPS) / 2), reach = LOBE_STEPS + spread;
    int lanczos[LOBE_STEPS], matched[LOBE_STEPS + MOST_RATE / 1000000 * SAMPLE_STEPS / 4] = {0};
    for (int step = 0; step < LOBE_STEPS; step++) {
        double x = (double)step / SAMPLE_STEPS;
        lanczos[step] = nearest(UNIT_WEIGHT * sinc_of(x) * sinc_of(x / LOBES));
    }
    for (int step = 0; step < reach; step++) {
        for (int k = step - spread; k <= step + spread; k++)
            matched[step] += k > -LOBE_STEPS && k < LOBE_STEPS ? lanczos[k < 0 ? -k : k] : 0;
        matched[step] = nearest((double)matched[step] / (2 * spread + 1));
    }

    /* A level is taken in the middle of the second half of the bit that starts at its element. */
    int centres[SAMPLE_PHASES];
    for (int phase = 0; phase < SAMPLE_PHASES; phase++)
        centres[phase] = nearest(microsecond * (phase + 6) / SAMPLE_PHASES);
    const int lead = (reach - centres[0] - 1) / SAMPLE_STEPS; /* taps before the microsecond */
    const int needed =
        lead + (centres[SAMPLE_PHASES - 1] + reach + SAMPLE_STEPS - 2) / SAMPLE_STEPS + 1;
    const int taps = (needed + TAP_GROUP - 1) / TAP_GROUP * TAP_GROUP;
    int start = 0;
    for (int row = 0; row < SAMPLE_STEPS; row++)
        for (int tap = 0; tap < taps; tap++, start += SAMPLE_PHASES)
            for (int phase = 0; phase < SAMPLE_PHASES; phase++) {
                int away = (tap - lead) * SAMPLE_STEPS - row - centres[phase];
                away = away < 0 ? -away : away;
                const float weight = away < reach ? (float)matched[away] / UNIT_WEIGHT : 0;
                front->weights[0][start + phase] = weight;
                front->weights[1][start + phase / 2 + phase % 2 * (SAMPLE_PHASES / 2)] = weight;
            }
    front->format = format;
    front->squelched = rate <= MOST_SQUELCHED_RATE;
    front->filter = (sample_filter){front->weights[0], front->weights[1], (size_t)needed,
                                    (size_t)taps, (uint64_t)(rate / 1e6 * 4294967296.0)};
    if (lead >= 0)
        front->held = (size_t)lead;
    else
        front->position = (uint64_t)-lead << 32;
}

size_t modescrc_take_samples(sample_front_end *front, const framer_loops *loops,
                             const uint8_t *bytes, size_t size)
{
    const size_t width = (size_t)2 << front->format;
    float *to = front->samples + 2 * front->held;
    if (front->cut || size < width) {
        size = smaller(size, width - front->cut);
        memcpy(front->cut_sample + front->cut, bytes, size);
        front->cut = (front->cut + size) % width;
        if (!front->cut) {
            loops->convert[front->format](front->cut_sample, 2, to);
            front->held++;
        }
        return size;
    }
    size_t count = smaller(size / width, SAMPLE_ROOM - front->held);
    loops->convert[front->format](bytes, 2 * count, to);
    front->held += count;
    return count * width;
}

void modescrc_end_samples(sample_front_end *front)
{
    const size_t end =
        ((front->held + BLOCK_SAMPLES - 1) / BLOCK_SAMPLES + BLOCKS_AHEAD) * BLOCK_SAMPLES;
    memset(front->samples + 2 * front->held, 0, 2 * (end - front->held) * sizeof(float));
    front->held = end;
}

/* A frame's faint ends may lie in the blocks beside its loud ones. */
static bool is_quiet_block(const sample_front_end *front, size_t block)
{
    return !(front->loud[block] | front->loud[block + 1] | front->loud[block + 2]);
}

static void drop_blocks(sample_front_end *front, size_t blocks)
{
    front->measured -= blocks;
    front->held -= blocks * BLOCK_SAMPLES;
    front->position -= (uint64_t)(blocks * BLOCK_SAMPLES) << 32;
    memmove(front->loud, front->loud + blocks, (front->measured + 1) * sizeof *front->loud);
    memmove(front->samples, front->samples + 2 * blocks * BLOCK_SAMPLES,
            2 * front->held * sizeof(float));
}

bool modescrc_make_bits(sample_front_end *front, const framer_loops *loops, bit_stream *stream)
{
    for (; front->measured < front->held / BLOCK_SAMPLES; front->measured++) {
        const float *block = front->samples + 2 * BLOCK_SAMPLES * front->measured;
        front->loud[front->measured + 1] =
            !front->squelched || is_loud(&front->squelch, loops->power(block));
    }
    /* A microsecond belongs to the block of its first tap. */
    const size_t first = (size_t)(front->position >> 32) / BLOCK_SAMPLES;
    if (first + BLOCKS_AHEAD >= front->measured) {
        drop_blocks(front, first);
        return false;
    }
    const bool quiet = is_quiet_block(front, first);
    size_t end = first + 1;
    while (end + BLOCKS_AHEAD < front->measured && is_quiet_block(front, end) == quiet)
        end++;
    const uint64_t span = ((uint64_t)(end * BLOCK_SAMPLES) << 32) - front->position;
    const size_t microseconds =
        smaller((size_t)((span - 1) / front->filter.step + 1),
                (STREAM_ROOM - stream->end) / SAMPLE_PHASES);
    const size_t count = microseconds * SAMPLE_PHASES;

    float *levels = stream->levels + stream->end;
    if (quiet) {
        memset(levels, 0, count * sizeof *levels);
        memset(stream->bits + stream->end, 0, count);
    } else {
        const size_t from = first * BLOCK_SAMPLES, to = (end + BLOCKS_AHEAD) * BLOCK_SAMPLES;
        loops->widen(front->samples + 2 * from, to - from, front->wide);
        const uint64_t position = front->position - ((uint64_t)from << 32);
        loops->demodulate(&front->filter, front->wide, position, microseconds, levels);
    }
    loops->slice(levels, quiet ? SAMPLE_PHASES : count, stream->bits + stream->end);
    /* No frame starts just before a quiet stretch either: it would run into it. */
    const size_t made = stream->end / SAMPLE_PHASES, back = quiet ? smaller(made, TAIL_BITS) : 0;
    memset(stream->quiet + made - back, quiet, back + microseconds);
    front->position += microseconds * front->filter.step;
    stream->end += count;
    return true;
}

#include "framer.h"

#include <stdlib.h>

#include "bits.h"
#include "samples/search.h"

enum { CACHE_LINE = 64 };
enum { LONGEST_WAIT = 1000000 }; /* seconds: any more is the same, as the queue fills first */
#define LONGEST_STREAM ((uint64_t)1 << 52) /* a double still counts so many samples exactly */

struct modescrc_framer {
    union { /* first, so that their vectors lie within cache lines */
        bit_stream bits;
        sample_stream samples;
    };
    frame_finder finder;
    void *memory; /* to free */
    bool finished;
};

modescrc_framer_settings modescrc_framer_defaults(modescrc_stream_format format)
{
    if (format == MODESCRC_BITS)
        return (modescrc_framer_settings){format, 0, 1, 2.0, MODESCRC_EFFORT_HIGH};
    const double rate = is_real_format(format) ? 12e6 : 2.4e6;
    return (modescrc_framer_settings){format, rate, SAMPLE_PHASES, 0.02, MODESCRC_EFFORT_HIGH};
}

static bool are_framer_settings_in_range(const modescrc_framer_settings *settings)
{
    if ((unsigned)settings->format > MODESCRC_MAGNITUDES || !(settings->wait >= 0))
        return false;
    if (settings->format == MODESCRC_BITS)
        return settings->phases >= 1 && settings->phases <= MOST_PHASES;
    return settings->rate >= (is_real_format(settings->format) ? LEAST_REAL_RATE : LEAST_RATE) &&
           settings->rate <= MOST_RATE && (unsigned)settings->effort <= MODESCRC_EFFORT_LOW;
}

modescrc_result modescrc_framer_new(const modescrc_framer_settings *settings,
                                    modescrc_receiver *rx, modescrc_framer **made)
{
    const modescrc_framer_settings chosen =
        settings ? *settings : modescrc_framer_defaults(MODESCRC_BITS);
    if (!rx || !are_framer_settings_in_range(&chosen))
        return MODESCRC_BAD_ARGUMENT;
    const bool of_bits = chosen.format == MODESCRC_BITS;
    const size_t room = of_bits ? 0 : modescrc_sample_room(chosen.format, chosen.rate);
    uint8_t *memory = calloc(1, CACHE_LINE + sizeof(modescrc_framer) + room);
    if (!memory)
        return MODESCRC_NO_MEMORY;
    modescrc_framer *framer = (void *)(memory + (0 - (uintptr_t)memory) % CACHE_LINE);
    framer->memory = memory;

    frame_finder *finder = &framer->finder;
    candidate_queue *queue = &finder->queue;
    const double wait = chosen.wait < LONGEST_WAIT ? chosen.wait : LONGEST_WAIT;
    queue->rx = rx, queue->roster = &finder->roster, queue->frames_seen = rx->frames_seen;
    queue->of_bits = of_bits, queue->phases = of_bits ? (size_t)chosen.phases : SAMPLE_PHASES;
    queue->wait = (uint64_t)(wait * 1e6) * queue->phases;
    modescrc_start_priors(&finder->priors);
    modescrc_start_roster(&finder->roster, rx, queue->phases);
    if (of_bits)
        modescrc_start_bits(&framer->bits, finder, queue->phases);
    else
        modescrc_start_samples(&framer->samples, finder, &chosen, (uint8_t *)(framer + 1));
    *made = framer;
    return MODESCRC_OK;
}

void modescrc_replace_receiver(modescrc_framer *framer, receiver *rx)
{
    framer->finder.roster.rx = framer->finder.queue.rx = rx;
    framer->finder.queue.frames_seen = rx->frames_seen - 1;
}

void modescrc_framer_free(modescrc_framer *framer)
{
    if (framer)
        free(framer->memory);
}

static bool begin_call(modescrc_framer *framer, const modescrc_kernel *kernel,
                       modescrc_found_fn *on_frame, void *context)
{
    frame_finder *finder = &framer->finder;
    candidate_queue *queue = &finder->queue;
    if (framer->finished || !on_frame)
        return false;
    finder->kernel = kernel ? kernel : modescrc_kernel_at(0);
    queue->on_frame = on_frame, queue->context = context;
    if (queue->frames_seen != queue->rx->frames_seen)
        modescrc_catch_up_roster(&finder->roster);
    queue->frames_seen = queue->rx->frames_seen;
    return true;
}

modescrc_result modescrc_framer_feed_bits(modescrc_framer *framer, const modescrc_kernel *kernel,
                                          const uint8_t *bits, size_t count,
                                          const float *confidence, modescrc_found_fn *on_frame,
                                          void *context)
{
    if (!framer->finder.queue.of_bits || !begin_call(framer, kernel, on_frame, context))
        return MODESCRC_BAD_ARGUMENT;
    modescrc_take_bits(&framer->bits, bits, confidence, count);
    return MODESCRC_OK;
}

modescrc_result modescrc_framer_feed_samples(modescrc_framer *framer,
                                             const modescrc_kernel *kernel, const void *samples,
                                             size_t size, modescrc_found_fn *on_frame,
                                             void *context)
{
    if (framer->finder.queue.of_bits || !begin_call(framer, kernel, on_frame, context))
        return MODESCRC_BAD_ARGUMENT;
    modescrc_take_samples(&framer->samples, samples, size);
    return MODESCRC_OK;
}

modescrc_result modescrc_framer_skip(modescrc_framer *framer, const modescrc_kernel *kernel,
                                     uint64_t count, modescrc_found_fn *on_frame, void *context)
{
    const bool of_bits = framer->finder.queue.of_bits;
    const uint64_t position = of_bits ? framer->bits.offset : framer->samples.position;
    if (count > LONGEST_STREAM || position + count > LONGEST_STREAM ||
        !begin_call(framer, kernel, on_frame, context))
        return MODESCRC_BAD_ARGUMENT;
    if (count && of_bits)
        modescrc_break_bits(&framer->bits, count);
    else if (count)
        modescrc_break_samples(&framer->samples, count);
    return MODESCRC_OK;
}

double modescrc_framer_noise(const modescrc_framer *framer)
{
    if (framer->finder.queue.of_bits || framer->samples.noise_power <= 0)
        return 0;
    return square_root((float)framer->samples.noise_power);
}

void modescrc_framer_finish(modescrc_framer *framer, const modescrc_kernel *kernel,
                            modescrc_found_fn *on_frame, void *context)
{
    if (!begin_call(framer, kernel, on_frame, context))
        return;
    if (framer->finder.queue.of_bits)
        modescrc_break_bits(&framer->bits, 0);
    else
        modescrc_break_samples(&framer->samples, 0);
    modescrc_release_frames(&framer->finder.queue, UINT64_MAX);
    framer->finished = true;
}

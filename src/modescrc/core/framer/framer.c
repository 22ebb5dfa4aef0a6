/* The search over a stream, and the framer's public calls. */
#include "framer.h"

#include <float.h>
#include <stdlib.h>

enum { CACHE_LINE = 64 };
enum { LONGEST_WAIT = 1000000 }; /* seconds: any more is the same, as the queue fills first */

/* Searches or passes over the next offsets, up to `count` of them. */
static void advance(modescrc_framer *framer, size_t count)
{
    bit_stream *stream = &framer->stream;
    const uint8_t *quiet = stream->quiet + stream->next / SAMPLE_PHASES;
    if (stream->kind == MAGNITUDES) {
        const uint8_t *change = memchr(quiet, !*quiet, count / SAMPLE_PHASES);
        count = change ? (size_t)(change - quiet) * SAMPLE_PHASES : count;
    }
    if (!*quiet)
        modescrc_search_tile(framer, count);
    stream->next += count, stream->offset += count;
}

static void renew_watch(modescrc_framer *framer, bool expired_too)
{
    const candidate_queue *queue = &framer->queue;
    modescrc_renew_watch(&framer->roster, framer->rx, framer->stream.offset, expired_too);
    for (uint64_t k = queue->head; k < queue->tail; k++)
        watch(&framer->roster.watched, queue->entries[k % QUEUE_ROOM].sender);
    framer->frames_seen = framer->rx->frames_seen;
    framer->renew_at = queue->tail + QUEUE_ROOM;
}

/* Searches the offsets that have `bits` bits after them. Unless `to_the_last`, whole tiles only. */
static void search(modescrc_framer *framer, size_t bits, bool to_the_last)
{
    bit_stream *stream = &framer->stream;
    const size_t span = (bits - 1) * stream->phases;
    while (stream->end >= stream->next + span + (to_the_last ? 1 : TILE_OFFSETS))
        advance(framer, smaller(stream->end - stream->next - span, TILE_OFFSETS));
    modescrc_release_frames(framer, stream->offset);
    if (framer->queue.head > framer->renew_at)
        renew_watch(framer, false);
    if (stream->end + TILE_OFFSETS > STREAM_ROOM) {
        const size_t history = PREAMBLE_BITS * stream->phases + SAMPLE_PHASES;
        const size_t from = stream->next - history, kept = stream->end - from;
        memmove(stream->bits, stream->bits + from, kept);
        if (stream->kind != NO_LEVELS)
            memmove(stream->levels, stream->levels + from, kept * sizeof(float));
        if (stream->kind == MAGNITUDES)
            memmove(stream->quiet, stream->quiet + from / SAMPLE_PHASES, kept / SAMPLE_PHASES);
        stream->next = history, stream->end = kept;
    }
}

static void begin_call(modescrc_framer *framer, const modescrc_kernel *kernel,
                       modescrc_found_fn *on_frame, void *context)
{
    framer->loops = modescrc_framer_loops(kernel);
    framer->on_frame = on_frame, framer->context = context;
    /* Someone else has used the receiver, and a clock that steps back can revive anyone. */
    if (framer->frames_seen != framer->rx->frames_seen)
        renew_watch(framer, true);
}

modescrc_framer_settings modescrc_framer_defaults(modescrc_stream_format format)
{
    if (format == MODESCRC_BITS)
        return (modescrc_framer_settings){format, 0, 1, 2.0};
    return (modescrc_framer_settings){format, 2.4e6, SAMPLE_PHASES, 0.02};
}

modescrc_result modescrc_framer_new(const modescrc_framer_settings *settings,
                                    modescrc_receiver *rx, modescrc_framer **made)
{
    const modescrc_framer_settings chosen =
        settings ? *settings : modescrc_framer_defaults(MODESCRC_BITS);
    const bool of_bits = chosen.format == MODESCRC_BITS;
    if (!rx || (unsigned)chosen.format > MODESCRC_BITS || !(chosen.wait >= 0) ||
        (of_bits ? chosen.phases < 1 || chosen.phases > MOST_PHASES
                 : !(chosen.rate >= LEAST_RATE && chosen.rate <= MOST_RATE)))
        return MODESCRC_BAD_ARGUMENT;
    uint8_t *memory = calloc(1, sizeof(modescrc_framer) + CACHE_LINE);
    if (!memory)
        return MODESCRC_NO_MEMORY;
    modescrc_framer *framer = (void *)(memory + (0 - (uintptr_t)memory) % CACHE_LINE);
    framer->memory = memory;
    bit_stream *stream = &framer->stream;
    stream->phases = of_bits ? (size_t)chosen.phases : SAMPLE_PHASES;
    stream->kind = of_bits ? NO_LEVELS : MAGNITUDES;
    stream->next = stream->end = PREAMBLE_BITS * stream->phases + SAMPLE_PHASES;
    const double wait = chosen.wait < LONGEST_WAIT ? chosen.wait : LONGEST_WAIT;
    framer->wait = (uint64_t)(wait * 1e6) * stream->phases;
    if (!of_bits) {
        modescrc_start_front_end(&framer->front_end, chosen.format, chosen.rate);
        framer->first_time = 0.5 / chosen.rate; /* a sample stands for the middle of its interval */
    }
    modescrc_start_roster(&framer->roster, rx, stream->phases);
    modescrc_replace_receiver(framer, rx);
    *made = framer;
    return MODESCRC_OK;
}

void modescrc_replace_receiver(modescrc_framer *framer, receiver *rx)
{
    framer->rx = rx;
    renew_watch(framer, true);
}

void modescrc_framer_free(modescrc_framer *framer)
{
    if (framer)
        free(framer->memory);
}

static void copy_confidence(float *restrict to, const float *restrict from, size_t count)
{
    for (size_t i = 0; !from && i < count; i++)
        to[i] = 1;
    for (size_t i = 0; from && i < count; i++) {
        float positive = from[i] > 0 ? from[i] : 0;
        to[i] = positive < FLT_MAX ? positive : FLT_MAX;
    }
}

modescrc_result modescrc_framer_feed_bits(modescrc_framer *framer, const modescrc_kernel *kernel,
                                          const uint8_t *bits, size_t count,
                                          const float *confidence, modescrc_found_fn *on_frame,
                                          void *context)
{
    bit_stream *stream = &framer->stream;
    if (framer->finished || stream->kind == MAGNITUDES || !on_frame)
        return MODESCRC_BAD_ARGUMENT;
    begin_call(framer, kernel, on_frame, context);
    if (confidence && stream->kind == NO_LEVELS) {
        copy_confidence(stream->levels, NULL, stream->end);
        stream->kind = CONFIDENCES;
    }
    for (size_t done = 0, some; done < count; done += some) {
        some = smaller(count - done, TILE_OFFSETS);
        copy_bits(stream->bits + stream->end, bits + done, some);
        if (stream->kind == CONFIDENCES)
            copy_confidence(stream->levels + stream->end, confidence ? confidence + done : NULL,
                            some);
        stream->end += some;
        search(framer, LONG_BITS, done + some == count);
    }
    return MODESCRC_OK;
}

static void search_samples(modescrc_framer *framer)
{
    while (modescrc_make_bits(&framer->front_end, framer->loops, &framer->stream))
        search(framer, LONG_BITS, false);
}

modescrc_result modescrc_framer_feed_samples(modescrc_framer *framer,
                                             const modescrc_kernel *kernel, const void *samples,
                                             size_t size, modescrc_found_fn *on_frame,
                                             void *context)
{
    if (framer->finished || framer->stream.kind != MAGNITUDES || !on_frame)
        return MODESCRC_BAD_ARGUMENT;
    begin_call(framer, kernel, on_frame, context);
    for (size_t done = 0; done < size; search_samples(framer))
        done += modescrc_take_samples(&framer->front_end, framer->loops,
                                      (const uint8_t *)samples + done, size - done);
    search(framer, LONG_BITS, true);
    return MODESCRC_OK;
}

void modescrc_framer_finish(modescrc_framer *framer, const modescrc_kernel *kernel,
                            modescrc_found_fn *on_frame, void *context)
{
    if (framer->finished)
        return;
    begin_call(framer, kernel, on_frame, context);
    if (framer->stream.kind == MAGNITUDES) {
        modescrc_end_samples(&framer->front_end);
        search_samples(framer);
    }
    search(framer, SHORT_BITS, true);
    modescrc_release_frames(framer, UINT64_MAX);
    framer->finished = true;
}

/* The search over a stream, and the framer's public calls. */
#include "framer.h"

#include <float.h>
#include <stdlib.h>

#include "evidence.h"

enum { LONGEST_WAIT = 1000000 }; /* seconds: any more is the same, as the queue fills first */

INLINE size_t lowest_offset(uint64_t mask)
{
#if defined(__GNUC__) || defined(__clang__)
    return (size_t)(unsigned)__builtin_ctzll(mask);
#else
    unsigned place = 0;
    while (!(mask >> place & 1))
        place++;
    return place;
#endif
}

/* Of the `offsets` in one mask, those whose key is watched. The result is volatile so that a hit
 * stays a branch: it is rare, and conditional moves would lengthen the loop by half. */
NOINLINE static uint64_t with_watched_key(uint64_t offsets, const uint16_t *keys,
                                          const uint64_t *watched)
{
    volatile uint64_t found = 0;
    for (; offsets; offsets &= offsets - 1)
        if (UNLIKELY(is_watched(watched, keys[lowest_offset(offsets)])))
            found = found | (uint64_t)1 << lowest_offset(offsets);
    return found;
}

/* The same for the address in clear, whose last 16 bits are a frame's nibbles 4 to 7. */
NOINLINE static uint64_t with_watched_address(uint64_t offsets, const uint8_t *nibbles,
                                              size_t apart, const uint64_t *watched)
{
    const uint8_t *a = nibbles + 4 * apart, *b = a + apart, *c = b + apart, *d = c + apart;
    volatile uint64_t found = 0;
    for (; offsets; offsets &= offsets - 1) {
        const size_t i = lowest_offset(offsets);
        if (UNLIKELY(is_watched(watched, (size_t)(a[i] << 12 | b[i] << 8 | c[i] << 4 | d[i]))))
            found = found | (uint64_t)1 << i;
    }
    return found;
}

INLINE uint64_t watched_offsets(const modescrc_framer *framer, size_t word, uint64_t wanted,
                                bool by_address)
{
    const offset_tile *tile = &framer->tile;
    const uint64_t *watched = framer->roster.watched;
    const size_t first = word * MASK_OFFSETS, phases = framer->stream.phases;
    uint64_t found = with_watched_key(tile->framed[word] & wanted, tile->keys + first, watched);
    if (by_address)
        found |= with_watched_address(tile->announcing[word] & wanted,
                                      first_nibble(tile, phases) + first, 4 * phases, watched);
    return found;
}

static uint64_t preambled_offsets(const modescrc_framer *framer, size_t word, uint64_t wanted)
{
    const size_t at = framer->stream.next + word * MASK_OFFSETS;
    uint64_t found = 0;
    for (uint64_t left = framer->tile.preambled[word] & wanted; left; left &= left - 1)
        found |= left & (0 - left) &
            -(uint64_t)modescrc_has_preamble(&framer->stream, at + lowest_offset(left));
    return found;
}

static void search_tile(modescrc_framer *framer, size_t count)
{
    bit_stream *stream = &framer->stream;
    const bool has_levels = stream->kind != NO_LEVELS;
    const bool by_address = has_levels || framer->rx->settings.max_bits > 1;
    framer->loops->screen(&framer->tile, stream->bits + stream->next, count, stream->phases,
                          by_address);
    for (size_t word = 0, first = 0; first < count; word++, first += MASK_OFFSETS) {
        uint64_t wanted = UINT64_MAX >> (MASK_OFFSETS - smaller(count - first, MASK_OFFSETS));
        const uint64_t preambled = has_levels ? preambled_offsets(framer, word, wanted) : 0;
        uint64_t chosen = preambled | watched_offsets(framer, word, wanted, by_address);
        while (chosen) {
            const size_t place = lowest_offset(chosen);
            const size_t on_roster = framer->roster.count;
            modescrc_examine(framer, first + place, preambled >> place & 1);
            wanted &= UINT64_MAX << place << 1;
            chosen &= wanted;
            if (framer->roster.count != on_roster) /* one more address is watched */
                chosen |= watched_offsets(framer, word, wanted, by_address);
        }
    }
}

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
        search_tile(framer, count);
    stream->next += count, stream->offset += count;
}

static void renew_watch(modescrc_framer *framer, bool expired_too)
{
    const candidate_queue *queue = &framer->queue;
    modescrc_renew_watch(&framer->roster, framer->rx, expired_too);
    for (uint64_t k = queue->head; k < queue->tail; k++)
        watch_key(framer->roster.watched, queue->entries[k % QUEUE_ROOM].sender);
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
    modescrc_framer *framer = calloc(1, sizeof *framer);
    if (!framer)
        return MODESCRC_NO_MEMORY;
    bit_stream *stream = &framer->stream;
    stream->phases = of_bits ? (size_t)chosen.phases : SAMPLE_PHASES;
    stream->kind = of_bits ? NO_LEVELS : MAGNITUDES;
    stream->next = stream->end = PREAMBLE_BITS * stream->phases + SAMPLE_PHASES;
    const double wait = chosen.wait < LONGEST_WAIT ? chosen.wait : LONGEST_WAIT;
    framer->wait = (uint64_t)(wait * 1e6) * stream->phases;
    if (!of_bits)
        modescrc_start_front_end(&framer->front_end, chosen.format, chosen.rate);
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
    free(framer);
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

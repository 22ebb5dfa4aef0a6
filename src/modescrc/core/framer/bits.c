#include "bits.h"

#include <float.h>

enum {
    SUREST_BIT = 16 * NAT,
    /* A bit that parity alone would flip is given odds of 112 to 1 at most: those that pick it out
     * from the others of a long frame, and so the odds stay honest. */
    SUSPECTED_BIT = 4832,
    NO_PREAMBLE = -21 * NAT / 2 /* the odds that an offset starts a frame: 1 to 36,000 */
};

/* The log odds of a frame here, from the 8 elements before it. A preamble reads 11x00xxx, where
 * each x has no confidence. `usual` and `variance` are those of the frame's own confidences. */
static int32_t weigh_preamble(const bit_stream *stream, size_t at, double usual, double variance)
{
    static const int8_t pulses[PREAMBLE_BITS] = {1, 1, 0, -1, -1, 0, 0, 0};
    const double spread = variance + usual * usual / 4.5, of_anything = variance + usual * usual;
    double log_odds = NO_PREAMBLE + 4 * -modescrc_cost_of(of_anything / spread);
    at -= PREAMBLE_BITS * stream->phases;
    for (int k = 0; k < PREAMBLE_BITS; k++, at += stream->phases) {
        const double value = stream->bits[at] ? stream->confidence[at] : -stream->confidence[at];
        const double miss = value - pulses[k] * usual;
        log_odds += NAT * (value * value / of_anything - miss * miss / spread) / 2;
    }
    return log_odds < NO_PREAMBLE ? NO_PREAMBLE : log_odds > 0 ? 0 : (int32_t)log_odds;
}

/* Confidence comes on any scale. If a bit is `usual` plus noise, its log odds are twice its
 * confidence times `usual`, over the variance. Gives the mean confidence. */
static double read_confidence(const bit_stream *stream, size_t at, frame_reading *reading)
{
    const size_t bits = (size_t)reading->bits, step = stream->phases;
    const float *confidence = stream->confidence + at;
    double sums[2] = {0}, squares[2] = {0};
    for (size_t k = 0; k < bits; k += 2)
        for (size_t lane = 0; lane < 2; lane++) {
            const double value = confidence[(k + lane) * step];
            sums[lane] += value, squares[lane] += value * value;
        }
    const double usual = (sums[0] + sums[1]) / reading->bits;
    if (usual <= 0)
        return 0;
    const double measured = (squares[0] + squares[1]) / reading->bits - usual * usual;
    const double variance = measured > usual * usual / 8 ? measured : usual * usual / 8;
    const double scale = 2 * NAT * usual / variance;
    for (size_t k = 0; k < bits; k++) {
        const double weight = 1 + confidence[k * step] * scale;
        const int32_t size = weight < SUREST_BIT ? (int32_t)weight : SUREST_BIT;
        reading->leanings[k] = (2 * stream->bits[at + k * step] - 1) * size;
    }
    reading->preamble = weigh_preamble(stream, at, usual, measured > 0 ? measured : 0);
    return usual;
}

static void suspect_flipped_bits(const offset_lead *lead, frame_reading *reading)
{
    for (int k = 0; k < reading->bits; k++) {
        int32_t *leaning = reading->leanings + k;
        if ((lead->row[k / 8] ^ lead->plain.frame[k / 8]) & 0x80 >> k % 8)
            *leaning = *leaning > SUSPECTED_BIT    ? SUSPECTED_BIT
                       : *leaning < -SUSPECTED_BIT ? -SUSPECTED_BIT : *leaning;
    }
}

/* With no confidence there is nothing to weigh. A sound squitter or all-call reply is half of the
 * proof that its aircraft needs, and whatever else parity explains must be expected. */
static bool is_believed_as_it_is(address_roster *roster, const frame_verdict *plain,
                                 uint64_t offset)
{
    if (has_address_parity(plain->frame[0]))
        return true;
    if (plain->flipped && !modescrc_is_expected(roster, plain->sender, offset))
        return false;
    modescrc_note_sighting(roster, plain->sender, offset, FULL_PROOF / 2 + 1);
    return true;
}

static void follow_lead(void *context, const offset_lead *lead)
{
    bit_stream *stream = context;
    frame_finder *finder = stream->finder;
    const size_t at = stream->next + lead->i;
    frame_reading reading;
    reading.bits = bits_of_lead(lead);
    reading.offset = stream->offset + lead->i;
    if (at + (size_t)(reading.bits - 1) * stream->phases >= stream->end)
        return;
    modescrc_release_frames(&finder->queue, reading.offset);
    if (reading.offset >= finder->roster.renew_at)
        modescrc_renew_roster(&finder->roster, reading.offset);

    frame_candidate candidate = {.verdict = lead->plain, .start = reading.offset, .score = 1};
    if (stream->has_confidence) {
        if ((candidate.score = read_confidence(stream, at, &reading)) == 0)
            return;
        if (lead->explained && lead->plain.flipped)
            suspect_flipped_bits(lead, &reading);
        if (!modescrc_judge(finder->kernel, &finder->priors, &finder->roster, &reading,
                            &candidate.verdict))
            return;
    } else if (!lead->explained ||
               !is_believed_as_it_is(&finder->roster, &lead->plain, reading.offset)) {
        return;
    }
    modescrc_queue_candidate(&finder->queue, candidate);
}

/* Searches the offsets that have `bits` bits after them. Unless `to_the_last`, whole tiles only. */
static void search_stream(bit_stream *stream, size_t bits, bool to_the_last)
{
    const size_t span = (bits - 1) * stream->phases, history = PREAMBLE_BITS * stream->phases;
    const bool by_address =
        stream->has_confidence || stream->finder->queue.rx->settings.max_bits > 1;
    while (stream->end >= stream->next + span + (to_the_last ? 1 : TILE_OFFSETS)) {
        const bit_tile tile = {
            stream->bits + stream->next,
            stream->has_confidence ? stream->confidence + stream->next : NULL,
            smaller(stream->end - stream->next - span, TILE_OFFSETS),
            stream->phases, stream->offset, by_address, follow_lead, stream};
        modescrc_sift(stream->finder, &stream->scratch, &tile);
        stream->next += tile.count, stream->offset += tile.count;
    }
    modescrc_release_frames(&stream->finder->queue, stream->offset);
    if (stream->end + TILE_OFFSETS > STREAM_ROOM) {
        const size_t from = stream->next - history, kept = stream->end - from;
        memmove(stream->bits, stream->bits + from, kept);
        if (stream->has_confidence)
            memmove(stream->confidence, stream->confidence + from, kept * sizeof(float));
        stream->next = history, stream->end = kept;
    }
}

INLINE void copy_bits(uint8_t *restrict to, const uint8_t *restrict from, size_t count)
{
    UNROLL_BY_4
    for (size_t i = 0; i < count; i++)
        to[i] = from[i] & 1;
}

ON_EACH_KERNEL(modescrc_copy_bits, copy_bits, (uint8_t *to, const uint8_t *from, size_t count),
               (to, from, count))

static void copy_confidence(float *restrict to, const float *restrict from, size_t count)
{
    for (size_t i = 0; !from && i < count; i++)
        to[i] = 1;
    for (size_t i = 0; from && i < count; i++) {
        float positive = from[i] > 0 ? from[i] : 0;
        to[i] = positive < FLT_MAX ? positive : FLT_MAX;
    }
}

void modescrc_start_bits(bit_stream *stream, frame_finder *finder, size_t phases)
{
    stream->finder = finder, stream->phases = phases;
    stream->next = stream->end = PREAMBLE_BITS * phases;
    memset(stream->bits, 0, stream->end);
    copy_confidence(stream->confidence, NULL, stream->end);
}

void modescrc_take_bits(bit_stream *stream, const uint8_t *bits, const float *confidence,
                        size_t count)
{
    if (confidence && !stream->has_confidence) {
        copy_confidence(stream->confidence, NULL, stream->end);
        stream->has_confidence = true;
    }
    for (size_t done = 0, some; done < count; done += some) {
        some = smaller(count - done, TILE_OFFSETS);
        modescrc_copy_bits(stream->finder->kernel, stream->bits + stream->end, bits + done, some);
        if (stream->has_confidence)
            copy_confidence(stream->confidence + stream->end, confidence ? confidence + done : NULL,
                            some);
        stream->end += some;
        search_stream(stream, LONG_BITS, done + some == count);
    }
}

void modescrc_break_bits(bit_stream *stream, uint64_t missing)
{
    search_stream(stream, SHORT_BITS, true);
    stream->offset += stream->end - stream->next + missing;
    modescrc_start_bits(stream, stream->finder, stream->phases);
    modescrc_release_frames(&stream->finder->queue, stream->offset);
}

/* Candidates wait here, in order, until nothing later can outdo them. */
#include "framer.h"

enum { OVERLAP_BITS = 8 }; /* two frames can both be read if they share no more than this */

INLINE frame_candidate *queued(modescrc_framer *framer, uint64_t index)
{
    return framer->queue.entries + index % QUEUE_ROOM;
}

INLINE int bits_of(const frame_candidate *candidate)
{
    return is_long_frame(candidate->frame, BY_FIRST_BIT) ? LONG_BITS : SHORT_BITS;
}

static uint64_t reach_of(const modescrc_framer *framer, const frame_candidate *candidate)
{
    return candidate->start + (uint64_t)(bits_of(candidate) - OVERLAP_BITS) * framer->stream.phases;
}

/* Parity that checks by itself is the better proof; then fewer repairs; then surer bits. */
static bool outranks(const frame_candidate *a, const frame_candidate *b)
{
    /* Parity cannot choose between two codes for one DF11. */
    if (is_all_call(a->frame[0]) && !memcmp(a->frame, b->frame, SHORT_BYTES - 1) &&
        a->frame[SHORT_BYTES - 1] != b->frame[SHORT_BYTES - 1])
        return a->score > b->score;
    if (a->self_checking != b->self_checking)
        return a->self_checking;
    return a->flipped != b->flipped ? a->flipped < b->flipped : a->score > b->score;
}

static void put_to_receiver(modescrc_framer *framer, const frame_candidate *candidate)
{
    const uint64_t offset = candidate->best + (candidate->last_best - candidate->best) / 2;
    const double time = (double)offset / (1e6 * (double)framer->stream.phases) + framer->first_time;
    modescrc_found found = {.offset = offset, .time = time, .bits = (uint8_t)bits_of(candidate),
                            .signal = candidate->signal};
    modescrc_reception *reception = &found.reception;
    modescrc_receiver_check_one(framer->rx, candidate->frame, LONG_BYTES, found.time, NULL,
                                reception);
    framer->frames_seen = framer->rx->frames_seen;
    if (reception->status != MODESCRC_STATUS_VALID && reception->status != MODESCRC_STATUS_KNOWN)
        return;
    if (candidate->flipped) {
        reception->status = MODESCRC_STATUS_CORRECTED;
        reception->corrected = (int8_t)candidate->flipped;
    }
    framer->queue.taken_until = reach_of(framer, candidate);
    framer->on_frame(framer->context, &found);
}

/* Settles the best of the candidates that overlap the first. False if it is too soon. */
static bool settle_one(modescrc_framer *framer, uint64_t offset)
{
    candidate_queue *queue = &framer->queue;
    frame_candidate *first = queued(framer, queue->head), *best = first;
    if (first->dropped || first->start < queue->taken_until) {
        queue->head++;
        return true;
    }
    const uint64_t reach = reach_of(framer, first);
    if (offset < reach + framer->stream.phases)
        return false;
    for (uint64_t k = queue->head + 1; k < queue->tail && queued(framer, k)->start < reach; k++)
        if (!queued(framer, k)->dropped && outranks(queued(framer, k), best))
            best = queued(framer, k);
    if (best->unsure)
        queue->taken_until = reach_of(framer, best);
    else if (!best->self_checking || modescrc_is_trusted(&framer->roster, framer->rx, best->sender))
        put_to_receiver(framer, best);
    else if (offset - first->start <= framer->wait)
        return false;
    best->dropped = true;
    return true;
}

void modescrc_release_frames(modescrc_framer *framer, uint64_t offset)
{
    while (framer->queue.head < framer->queue.tail && settle_one(framer, offset)) {
    }
}

void modescrc_queue_candidate(modescrc_framer *framer, frame_candidate candidate)
{
    candidate_queue *queue = &framer->queue;
    for (uint64_t k = queue->tail; k-- > queue->head;) {
        frame_candidate *same = queued(framer, k);
        if (candidate.start - same->start >= framer->stream.phases)
            break;
        if (memcmp(same->frame, candidate.frame, LONG_BYTES) != 0)
            continue;
        candidate.start = same->start;
        same->flipped = candidate.flipped = (uint8_t)smaller(same->flipped, candidate.flipped);
        same->unsure = candidate.unsure = same->unsure && candidate.unsure;
        if (candidate.score > same->score)
            *same = candidate;
        else if (candidate.score == same->score)
            same->last_best = candidate.best;
        return;
    }
    while (queue->tail - queue->head == QUEUE_ROOM)
        settle_one(framer, UINT64_MAX);
    *queued(framer, queue->tail++) = candidate;
}

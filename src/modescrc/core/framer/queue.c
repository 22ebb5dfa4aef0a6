#include "queue.h"

enum { OVERLAP_BITS = 8 }; /* two frames of bits can both be read if they share no more than this */

INLINE frame_candidate *queued(candidate_queue *queue, uint64_t index)
{
    return queue->entries + index % QUEUE_ROOM;
}

INLINE int bits_of(const frame_candidate *candidate)
{
    return SHORT_BITS << (candidate->verdict.frame[0] >> 7);
}

static uint64_t reach_of(const candidate_queue *queue, const frame_candidate *candidate)
{
    return candidate->start + (uint64_t)(bits_of(candidate) - OVERLAP_BITS) * queue->phases;
}

/* Parity that checks by itself is the better proof; then fewer repairs; then surer bits. */
static bool outranks(const frame_candidate *one, const frame_candidate *other)
{
    const frame_verdict *a = &one->verdict, *b = &other->verdict;
    /* Parity cannot choose between two codes for one DF11. */
    if (is_all_call(a->frame[0]) && !memcmp(a->frame, b->frame, SHORT_BYTES - 1))
        return one->score > other->score;
    if (has_address_parity(a->frame[0]) != has_address_parity(b->frame[0]))
        return has_address_parity(b->frame[0]);
    return a->flipped != b->flipped ? a->flipped < b->flipped : one->score > other->score;
}

/* The judge has vouched for an interrogator code or for Data Parity, which a receiver cannot. So
 * the receiver is shown the frame without it, and an all-call reply admits its aircraft. */
static bool is_received(receiver *rx, const frame_verdict *verdict, modescrc_found *found)
{
    modescrc_reception *reception = &found->reception;
    const uint32_t code =
        is_all_call(verdict->frame[0]) ? modescrc_checksum(verdict->frame, SHORT_BITS) : 0;
    uint8_t plain[LONG_BYTES];
    memcpy(plain, verdict->frame, LONG_BYTES);
    plain[SHORT_BYTES - 1] ^= (uint8_t)code;
    plain[LONG_BYTES - FIELD_BYTES] ^= (uint8_t)(verdict->bds < 0 ? 0 : verdict->bds);
    modescrc_receiver_check_one(rx, plain, LONG_BYTES, found->time, NULL, reception);
    if (reception->status != MODESCRC_STATUS_VALID && reception->status != MODESCRC_STATUS_KNOWN)
        return false;
    memcpy(reception->frame, verdict->frame, LONG_BYTES);
    reception->bds = verdict->bds;
    reception->corrected = (int8_t)verdict->flipped;
    if (code)
        reception->code = (int8_t)code, reception->status = MODESCRC_STATUS_KNOWN;
    if (verdict->flipped && verdict->bds < 0)
        reception->status = MODESCRC_STATUS_CORRECTED;
    return !code || modescrc_is_known(rx, verdict->sender);
}

static void put_to_receiver(candidate_queue *queue, const frame_candidate *candidate)
{
    const uint64_t offset = candidate->best + (candidate->last_best - candidate->best) / 2;
    const double microseconds = ((double)offset + candidate->lateness) / (double)queue->phases;
    modescrc_found found = {.offset = offset, .bits = (uint8_t)bits_of(candidate),
                            .signal = candidate->signal, .rms = candidate->rms};
    found.time = queue->of_bits ? (double)offset / (1e6 * (double)queue->phases)
                                : microseconds / 1e6 + queue->first_time;
    const bool received = is_received(queue->rx, &candidate->verdict, &found);
    queue->frames_seen = queue->rx->frames_seen;
    if (!received)
        return;
    modescrc_watch(queue->roster, candidate->verdict.sender);
    if (queue->of_bits)
        queue->taken_until = reach_of(queue, candidate);
    queue->on_frame(queue->context, &found);
}

/* Settles the first candidate, or in bits the best that overlaps it. False if it is too soon. */
static bool settle_one(candidate_queue *queue, uint64_t offset)
{
    frame_candidate *first = queued(queue, queue->head), *best = first;
    if (first->dropped || first->start < queue->taken_until) {
        queue->head++;
        return true;
    }
    const uint64_t reach = reach_of(queue, first);
    if (offset < reach + queue->phases)
        return false;
    for (uint64_t k = queue->head + 1; queue->of_bits && k < queue->tail; k++) {
        frame_candidate *other = queued(queue, k);
        if (other->start >= reach)
            break;
        best = !other->dropped && outranks(other, best) ? other : best;
    }
    if (best->trusted || has_address_parity(best->verdict.frame[0]) ||
        modescrc_is_trusted(queue->roster, best->verdict.sender))
        put_to_receiver(queue, best);
    else if (offset - first->start <= queue->wait)
        return false;
    best->dropped = true;
    return true;
}

void modescrc_release_frames(candidate_queue *queue, uint64_t offset)
{
    while (queue->head < queue->tail && settle_one(queue, offset)) {
    }
}

/* In bits, neighbouring phases give the same frame. */
static bool joins_phases(candidate_queue *queue, frame_candidate *same, frame_candidate candidate)
{
    if (candidate.start - same->start >= queue->phases ||
        memcmp(same->verdict.frame, candidate.verdict.frame, LONG_BYTES) != 0)
        return false;
    candidate.start = same->start;
    same->verdict.flipped = candidate.verdict.flipped =
        (uint8_t)smaller(same->verdict.flipped, candidate.verdict.flipped);
    if (candidate.score > same->score)
        *same = candidate;
    else if (candidate.score == same->score)
        same->last_best = candidate.best;
    return true;
}

/* In samples, a reply may be read twice: a transponder sends one at a time. */
static bool is_same_reply(const candidate_queue *queue, const frame_candidate *a,
                          const frame_candidate *b)
{
    return a->verdict.sender == b->verdict.sender && a->start < reach_of(queue, b) &&
           b->start < reach_of(queue, a);
}

void modescrc_queue_candidate(candidate_queue *queue, frame_candidate candidate)
{
    const uint64_t near = queue->of_bits ? queue->phases : LONG_BITS * queue->phases;
    candidate.best = candidate.last_best = candidate.start;
    candidate.trusted = modescrc_is_trusted(queue->roster, candidate.verdict.sender);
    for (uint64_t k = queue->tail;
         k-- > queue->head && queued(queue, k)->start + near > candidate.start;) {
        frame_candidate *other = queued(queue, k);
        if (queue->of_bits ? joins_phases(queue, other, candidate)
                           : is_same_reply(queue, other, &candidate))
            return;
    }
    while (queue->tail - queue->head == QUEUE_ROOM)
        settle_one(queue, UINT64_MAX);
    uint64_t at = queue->tail++;
    for (; at > queue->head && queued(queue, at - 1)->start > candidate.start; at--)
        *queued(queue, at) = *queued(queue, at - 1);
    *queued(queue, at) = candidate;
}

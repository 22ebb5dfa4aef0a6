/* The framer: frames found by their parity, at every offset of a stream.
 *
 * framer.c    takes the stream in, and hands it on a tile at a time
 * sift.c      screens a tile's offsets in vectors, and picks out the few that deserve a look
 * examine.c   reads the frame at one of those, repairs it, and queues it as a candidate
 * queue.c     chooses one candidate for each transmission, and puts it to the receiver
 * samples.c   turns radio samples into the bits and levels that framer.c takes */
#ifndef MODESCRC_FRAMER_H
#define MODESCRC_FRAMER_H

#include "roster.h"
#include "samples.h"
#include "stream.h"

enum { QUEUE_ROOM = 1 << 14 };

/* One reading of a transmission, which neighbouring phases may share. */
typedef struct {
    uint64_t start;           /* the first offset that gave it */
    uint64_t best, last_best; /* the first and last with the highest score */
    double score;
    uint32_t sender;
    uint8_t frame[LONG_BYTES], flipped, signal;
    bool self_checking; /* its syndrome is zero, so the receiver would believe any address */
    bool unsure;        /* a DF11 whose code may be misread: it stops worse readings, and no more */
    bool dropped;
} frame_candidate;

typedef struct {
    uint64_t head, tail; /* both only grow */
    uint64_t taken_until; /* what starts before this overlaps a frame that has come out */
    frame_candidate entries[QUEUE_ROOM];
} candidate_queue;

struct modescrc_framer {
    offset_tile tile; /* first, so that its vectors lie within cache lines */
    void *memory;     /* to free */
    receiver *rx;
    uint64_t frames_seen; /* by the receiver, when this framer last used it */
    uint64_t wait, renew_at; /* in elements */
    double first_time;       /* of element 0 */
    bool finished;
    /* For the length of one call. */
    const framer_loops *loops;
    modescrc_found_fn *on_frame;
    void *context;

    bit_stream stream;
    address_roster roster;
    candidate_queue queue;
    sample_front_end front_end;
};

/* Goes on with another receiver, which has the same settings and memory. */
void modescrc_replace_receiver(modescrc_framer *framer, receiver *rx);

/* Searches a tile of `count` offsets, from the stream's `next` on. */
void modescrc_search_tile(modescrc_framer *framer, size_t count);

/* Looks at the `i`th offset of that tile. */
void modescrc_examine(modescrc_framer *framer, size_t i, bool clear_preamble);

void modescrc_queue_candidate(modescrc_framer *framer, frame_candidate candidate);

/* Gives out all that no candidate from `offset` on could change. */
void modescrc_release_frames(modescrc_framer *framer, uint64_t offset);

#endif

/* Frames wait here, in order of time, until nothing later can outdo them and their senders are
 * trusted. Then the receiver has the last word. */
#ifndef MODESCRC_FRAMER_QUEUE_H
#define MODESCRC_FRAMER_QUEUE_H

#include "judge.h"

enum { QUEUE_ROOM = 1 << 14 };

typedef struct {
    frame_verdict verdict;
    uint64_t start;           /* the first offset that gave it */
    uint64_t best, last_best; /* the first and last with the highest score */
    double score;             /* chooses among the readings of one transmission */
    float lateness;           /* in offsets, beyond `best` */
    uint8_t signal, rms;
    bool trusted, dropped;
} frame_candidate;

typedef struct {
    receiver *rx;
    address_roster *roster;
    size_t phases;
    bool of_bits;      /* in which frames cannot overlap, as they can in samples */
    uint64_t wait;     /* in offsets */
    double first_time; /* of offset 0 */
    uint64_t frames_seen; /* by the receiver, when this queue last used it */
    modescrc_found_fn *on_frame;
    void *context;
    uint64_t head, tail;  /* both only grow */
    uint64_t taken_until; /* what starts before this overlaps a frame of bits that has come out */
    frame_candidate entries[QUEUE_ROOM];
} candidate_queue;

/* Give it a verdict, `start` and `score`, and for samples the rest of what is measured. */
void modescrc_queue_candidate(candidate_queue *queue, frame_candidate candidate);

/* Gives out all that no candidate from `offset` on could change. */
void modescrc_release_frames(candidate_queue *queue, uint64_t offset);

/* What the searches of bits and of samples both report to. */
typedef struct {
    const modescrc_kernel *kernel; /* for the length of one call */
    frame_priors priors;
    address_roster roster;
    candidate_queue queue;
} frame_finder;

#endif

/* Counts of what became of replies, by aircraft and register: the evidence for and against
 * a register swap. overlay/swaps.py weighs it. */
#ifndef MODESCRC_OUTCOMES_H
#define MODESCRC_OUTCOMES_H

#include "../platform.h"

/* A key is address << 24 | register asked << 16 | outcome << 8 | detail. The numbers are
 * those of _backend/interface/outcomes.py, which says what each means. */
enum outcome {
    OUTCOME_SENT = 1,
    OUTCOME_DAMAGED,
    OUTCOME_NEAR_DP,
    OUTCOME_NEAR_AP,
    OUTCOME_CAPABILITY,
    OUTCOME_WITHOUT_DP,
    OUTCOME_BROADCAST
};
enum { MOST_KEYS_A_REPLY = 3, VERDICT_MALFORMED = 4, VERDICT_COUNT };

typedef struct {
    uint64_t key /* 0: empty */, count;
} outcome_entry;

/* Open addressing over 2^bits zeroed entries, never more than half full. */
typedef struct {
    outcome_entry *entries;
    int bits;
    size_t used;
    uint64_t verdicts[VERDICT_COUNT];
} outcome_table;

typedef struct {
    const uint8_t *frames; /* 14 bytes each */
    const uint32_t *syndromes, *addresses;
    const int16_t *registers; /* -1: none */
    const uint8_t *commanded, *verdicts;
} judged_replies;

/* Gives the number of replies counted, which is less than `count` once the table is full. */
size_t modescrc_count_outcomes(outcome_table *table, judged_replies replies, size_t count);

#endif

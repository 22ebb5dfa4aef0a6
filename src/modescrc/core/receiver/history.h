/* What a strict receiver remembers of each aircraft, and how it judges replies by that.
 *
 * This is a second stage. It only turns KNOWN into IMPLAUSIBLE, and has no say in who is
 * known. docs/guides/receiver.md gives the rules. */
#ifndef MODESCRC_HISTORY_H
#define MODESCRC_HISTORY_H

#include "clock.h"
#include "fields.h"
#include "screen.h"

/* A squitter's altitude is kept apart, as it may come from another source on board. */
enum topic { REPLY_ALTITUDE, IDENTITY, SQUITTER_ALTITUDE, TOPICS };

/* A moment is the clock's reading, with each silence made long, and each frame that has no time
 * made to take a little. */
typedef struct {
    double moment;
    uint32_t frames;            /* how many have been believed; it may wrap */
    uint16_t believed, doubted; /* the last reading of each kind, or NO_READING */
} belief;

typedef struct {
    double moment;
    uint32_t parity;       /* of the frame, to tell a copy of it from another */
    uint32_t rival_frames; /* as rivals_lead() counts them */
    int support;
} doubt;

typedef struct {
    uint64_t reasons[REASON_COUNT];
    double untimed; /* the seconds allowed for the frames since the last that had a time */
    size_t end;     /* past the last entry in use. A full table starts again */
    uint16_t readings[2 << CODE_BITS]; /* of each altitude code, then of each identity code */
    uint16_t likely_entry[ENTRIES];    /* by the entry in the address table: saves a probe */
    uint16_t slots[ADDRESS_SLOTS];
    uint32_t address[ENTRIES];
    uint32_t neighbours[ENTRIES]; /* the bits that, flipped, give another entry's address */
    belief beliefs[ENTRIES][TOPICS];
    doubt doubts[ENTRIES][SQUITTER_ALTITUDE];
} history_table;

void modescrc_start_history(history_table *history);

/* The address's entry, which is made if there is none. */
size_t modescrc_history_entry(history_table *history, uint32_t address);

void modescrc_forget_history(history_table *history, uint32_t address);

/* For rows of one stretch, once parity has given each its status. */
void modescrc_judge_replies(history_table *history, const modescrc_kernel *kernel,
                            const heard_block *block, size_t from, size_t to,
                            const steady_clock *clock);

#endif

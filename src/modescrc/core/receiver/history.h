/* What a strict receiver remembers of each aircraft, and how it judges replies by that.
 *
 * Parity lets two kinds of false reply through: noise that lands on a known address, and a reply
 * whose bit error turns its address into that of a neighbour, an aircraft one bit away. Both
 * usually report an altitude or identity code that does not follow from the aircraft's last.
 *
 * So each aircraft has a belief on each topic: the last reading that was accepted. A reply that can
 * follow from it is accepted and replaces it. So is a first reading, unless it has unusual fields
 * or fits a neighbour. Any other reply is refused, and kept as a doubt. Later replies that agree
 * with the doubt lend it support, and with enough it becomes the belief, so that a true change
 * costs a frame or two and never the aircraft. history.c has the distances and the support.
 *
 * A belief lapses when its address expires, after a jump ahead in time, or when it is OUT_OF_DATE.
 *
 * This is a second stage. It only turns KNOWN into IMPLAUSIBLE, and has no say in who is known. */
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

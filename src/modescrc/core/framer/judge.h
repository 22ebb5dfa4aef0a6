/* One judgement for every reading of a frame: which frame is the likeliest, and at what odds.
 *
 * A reading is the log odds of each bit. Many stories can explain it: that it is a DF4 from this
 * aircraft, a squitter from that one or from a stranger, or no frame at all. Each story is weighed
 * by how often it is true, and by how well the bits that it fixes agree with those that were read.
 * Within a story, likeliest.h finds the frames that have the right parity. Such a frame weighs 2^24
 * times what its bits alone would, since that is how few words pass the check.
 *
 * The best frame's odds are its weight over that of all else: the other frames that were found,
 * the whole of every story, which stands for the frames that were not, and noise. So a random
 * reading reaches odds of n at most once in n tries, however wrong its log odds are. That holds
 * only while the stories come from outside the frame. They name addresses and fields that seldom
 * change, and never an altitude or a position. */
#ifndef MODESCRC_FRAMER_JUDGE_H
#define MODESCRC_FRAMER_JUDGE_H

#include "roster.h"

enum { OPENING_BITS = 32, FORMATS = 10 };

typedef struct {
    int bits;                   /* 56 or 112 */
    int32_t leanings[LONG_BITS]; /* ln(P(1) / P(0)), in the units of NAT */
    int32_t preamble; /* the log odds, from what lies before the bits, that a frame starts here */
    uint64_t offset;
} frame_reading;

typedef struct {
    uint8_t frame[LONG_BYTES], flipped;
    int16_t bds; /* of Data Parity, or -1 */
    uint32_t sender;
} frame_verdict;

/* What a format's first 32 bits are expected to be, and what it costs to expect that. */
typedef struct {
    int32_t leanings[OPENING_BITS], toll;
} format_prior;

typedef struct {
    format_prior formats[FORMATS];
    /* A station hears the same few radars all day, so interrogator codes are counted. */
    double codes[LAST_CODE + 1], code_total;
    int32_t code_tolls[LAST_CODE + 1];
} frame_priors;

void modescrc_start_priors(frame_priors *priors);

/* True if one frame has the odds to come out. Either way, the roster learns what the reading
 * proves of an address that it announces. */
bool modescrc_judge(const modescrc_kernel *kernel, frame_priors *priors, address_roster *roster,
                    const frame_reading *reading, frame_verdict *verdict);

#endif

/* The likeliest error, from how sure each bit is.
 *
 * A bit's weight is ln(P(right) / P(wrong)). An error costs the sum of the weights of its bits,
 * and its chance is exp(-cost) times the chance that every bit is right. So the likeliest repair
 * is the cheapest error that has the frame's syndrome.
 *
 * Any 24 bits whose syndromes are independent can explain every syndrome, each in one way. Take
 * the weakest such bits as the basis, and nearly all of an error lies among them. What remains is
 * to try each cheap choice among the other bits, and let the basis make up the difference. This
 * is ordered-statistics decoding (Fossorier and Lin, 1995), bounded by cost instead of by order.
 *
 * Some error always fits, so a repair means nothing without its odds. Weights are integers so that
 * every kernel reasons alike. */
#ifndef MODESCRC_LIKELIEST_H
#define MODESCRC_LIKELIEST_H

#include "kernels/vectorised.h"

enum {
    NAT = 1024,        /* the weight of odds of e to 1 */
    PARITY_BITS = 24,
    PARITY_WEIGHT = 17035, /* of 2^24 to 1 */
    CERTAIN = 1 << 22  /* a bit of this weight is never flipped */
};

typedef struct {
    /* An error in the basis is a word with a bit for each of these places in the frame. */
    uint8_t places[PARITY_BITS];
    uint32_t errors[FIELD_BYTES][256]; /* XOR them, by the bytes of a syndrome, for its error */
    int32_t costs[FIELD_BYTES][256];   /* add them, by the bytes of an error, for its cost */
    /* The other bits that are cheap enough to try, with the error that makes up for each. */
    int other_count;
    int32_t least_other;
    uint8_t other_places[LONG_BITS];
    int32_t other_weights[LONG_BITS];
    uint32_t other_errors[LONG_BITS];
} error_basis;

/* Several syndromes and bases may compete in one search. */
typedef struct {
    int32_t reach;   /* every error that costs less is found, unless the steps run out */
    int32_t horizon; /* so is the cheapest, if it costs less than this */
    int steps;       /* left to take */
    int32_t cost;    /* of the cheapest so far; CERTAIN if there is none */
    uint8_t error[LONG_BYTES];
    double rivals; /* the sum of exp(-cost) over the other errors that were found */
} error_search;

INLINE error_search start_error_search(int32_t reach, int32_t horizon, int steps)
{
    return (error_search){.reach = reach, .horizon = horizon, .steps = steps, .cost = CERTAIN};
}

/* exp(-cost / NAT), and its inverse. The library needs no libm. */
double modescrc_chance_of(int32_t cost);
int32_t modescrc_cost_of(double chance);

/* The cost of the chance that all 56 or 112 bits are right. Weights are from 0 to CERTAIN. */
int32_t modescrc_cost_of_doubt(const modescrc_kernel *kernel, const int32_t *weights, int bits);

/* Bits outside the basis are kept only if they weigh less than `heaviest`. */
void modescrc_find_basis(const modescrc_kernel *kernel, const int32_t *weights, int bits,
                         int32_t heaviest, error_basis *basis);

INLINE uint32_t error_in_basis(const error_basis *basis, uint32_t syndrome)
{
    return basis->errors[0][syndrome & 0xFF] ^ basis->errors[1][syndrome >> 8 & 0xFF] ^
           basis->errors[2][syndrome >> 16];
}

INLINE int32_t cost_in_basis(const error_basis *basis, uint32_t error)
{
    return basis->costs[0][error & 0xFF] + basis->costs[1][error >> 8 & 0xFF] +
           basis->costs[2][error >> 16];
}

/* Adds the errors that have this syndrome to the search, each dearer by `toll`. True if one of
 * them is now the cheapest. */
bool modescrc_explain(const error_basis *basis, uint32_t syndrome, int32_t toll,
                      error_search *search);

/* Adds one error that is already known. True if it is now the cheapest, and then the caller fills
 * in `search->error`. */
bool modescrc_enter_error(error_search *search, int32_t cost);

INLINE void flip_place(uint8_t *frame, int place)
{
    frame[place / 8] ^= (uint8_t)(0x80 >> place % 8);
}

/* XORs an error into a frame, and gives the number of bits that change. */
INLINE int apply_error(uint8_t frame[LONG_BYTES], const uint8_t error[LONG_BYTES])
{
    int count = 0;
    for (int k = 0; k < LONG_BYTES; k++) {
        frame[k] ^= error[k];
        for (unsigned left = error[k]; left; left &= left - 1)
            count++;
    }
    return count;
}

#endif

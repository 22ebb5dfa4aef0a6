/* What Data Parity and interrogations overlay on the parity. */
#ifndef MODESCRC_OVERLAYS_H
#define MODESCRC_OVERLAYS_H

#include "polynomial.h"

/* The uplink overlay is the top half of address x G. Counting bits from the top, that is a
 * product with g(z), the generator reversed, cut to 24 terms. G starts with thirteen ones, so
 * h = (1 + z) g has few terms, and none from z to z^12. That makes h its own inverse. */
enum { SPARSE_MULTIPLE = GENERATOR ^ GENERATOR << 1 };
_Static_assert(SPARSE_MULTIPLE >> 14 == 1 << 11, "h squared must be 1 in its first 24 terms");

INLINE uint32_t times_sparse_multiple(uint32_t value)
{
    uint32_t product = 0;
    UNROLL
    for (int k = 0; k < 24; k++)
        if (SPARSE_MULTIPLE >> (25 - k) & 1)
            product ^= value >> k;
    return product;
}

/* g = h / (1 + z), and that division is a running XOR. */
INLINE uint32_t times_generator(uint32_t value)
{
    UNROLL
    for (int doubling = 0; doubling < 5; doubling++)
        value ^= value >> (1 << doubling);
    return times_sparse_multiple(value);
}

INLINE uint32_t over_generator(uint32_t value)
{
    return times_sparse_multiple(value ^ value >> 1);
}

INLINE uint32_t with_register(uint32_t address, uint32_t bds)
{
    return address ^ bds << 16;
}

#endif

/* What Data Parity and interrogations overlay on the parity. */
#ifndef MODESCRC_OVERLAYS_H
#define MODESCRC_OVERLAYS_H

#include "polynomial.h"

/* The uplink overlay is the top half of address x G. Counting bits from the top, that
 * is a product with g(z), the generator reversed, cut to 24 terms. This multiplies by
 * g(z^step), which is g(z)^step when `step` is a power of two. */
INLINE uint32_t times_generator(uint32_t value, int step)
{
    uint32_t product = 0;
    UNROLL
    for (int k = 0; k < 24; k++)
        if (GENERATOR >> (24 - k) & 1 && k * step < 24)
            product ^= value >> k * step;
    return product;
}

/* g^32 is 1 in its first 32 terms, so dividing by g is multiplying by g^31. */
INLINE uint32_t over_generator(uint32_t value)
{
    value = times_generator(times_generator(times_generator(value, 1), 2), 4);
    return times_generator(times_generator(value, 8), 16);
}

INLINE uint32_t with_register(uint32_t address, uint32_t bds)
{
    return address ^ bds << 16;
}

#endif

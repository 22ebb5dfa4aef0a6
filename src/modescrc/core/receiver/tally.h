/* Running totals of a receiver's results. */
#ifndef MODESCRC_TALLY_H
#define MODESCRC_TALLY_H

#include "receiver.h"

/* Adds to `counts`, indexed [format][status] with 32 formats, and sets the bit in
 * `aircraft` of each address that a valid frame vouches for. Gives the number of
 * corrupt squitters that end in 000000. */
size_t modescrc_tally(receptions results, size_t count, uint64_t *counts, uint8_t *aircraft);

#endif

/* Numbers the distinct cells of a column, so that each spelling is parsed only once. */
#ifndef MODESCRC_DISTINCT_H
#define MODESCRC_DISTINCT_H

#include "../platform.h"

enum { DISTINCT_BYTES = 32 };

/* Open addressing over 2^bits zeroed slots, each of which holds a spelling's number plus 1.
 * `texts` has room for half as many spellings, and keeps them in order of first sight. */
typedef struct {
    uint32_t *slots;
    uint8_t *texts;
    int bits;
    size_t used;
} distinct_table;

/* Gives the number of cells done, which is less than `count` once the table is full. */
size_t modescrc_number_distinct(distinct_table *table, const uint8_t *cells, size_t count,
                                uint32_t *numbers);

#endif

/* The rows of a block that need more work, as a list.
 *
 * In mixed traffic a branch on each row is mispredicted often enough to cost more than
 * the work. So one pass flags rows, this lists them, and a loop over the list does the work. */
#ifndef MODESCRC_ROW_LIST_H
#define MODESCRC_ROW_LIST_H

#include "kernels/kernel.h"

typedef struct {
    size_t count;
    uint8_t rows[BLOCK_ROWS + 8]; /* written eight at a time */
} row_list;

/* Lists, in order, the rows from `from` up to `to` whose flag is 1. The rest must be 0. */
void modescrc_list_rows(row_list *list, const uint8_t *flags, size_t from, size_t to);

/* The same for a whole block whose flags are bits, lowest first. */
void modescrc_list_set_bits(row_list *list, const uint64_t masks[BLOCK_ROWS / 64]);

#endif

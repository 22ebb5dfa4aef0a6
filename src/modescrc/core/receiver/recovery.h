/* A second look at the frames that parity does not accept: repair, and Data Parity. */
#ifndef MODESCRC_RECOVERY_H
#define MODESCRC_RECOVERY_H

#include "state.h"

/* These take rows for which the same addresses are known as when they arrived. `failed` flags
 * all that claim no known address, and `misread` lists those whose first bit may be wrong. */
void modescrc_repair_rows(const receiver *rx, const modescrc_kernel *kernel, heard_block *block,
                          const uint8_t *failed, size_t from, size_t to, row_list *misread);

/* `replies` lists Comm-B replies that are still unverified. */
void modescrc_find_data_parity(const receiver *rx, heard_block *block, const row_list *replies);

#endif

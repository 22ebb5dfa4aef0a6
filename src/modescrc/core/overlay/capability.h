/* Register 10, the data link capability report. */
#ifndef MODESCRC_CAPABILITY_H
#define MODESCRC_CAPABILITY_H

#include "../parity/codec.h"

enum { IS_REPORT, HAS_OCC, HAS_SCS, HAS_SIC, CAPABILITY_FLAGS };

/* Writes a 0 or a 1 for each row to each of the flags' arrays, from `start` on. */
void modescrc_read_capability(frame_rows rows, uint8_t **flags, size_t start);

#endif

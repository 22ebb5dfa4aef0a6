/* Beast binary: the byte 1A, a type, and a body in which every 1A is written twice. */
#ifndef MODESCRC_BEAST_H
#define MODESCRC_BEAST_H

#include "scan.h"

enum {
    ESCAPE = 0x1A,
    MODE_AC = 0x31,
    SHORT_FRAME = 0x32,
    LONG_FRAME = 0x33,
    STAMP_BYTES = 7 /* the time and the signal */
};

/* Takes sound Mode S records, and gives the place of the first other thing, or of one near
 * the end. The rows get their counters, but no times yet. */
const uint8_t *modescrc_take_beast_frames(scanner *s, const modescrc_kernel *kernel,
                                          const uint8_t *p, const uint8_t *end);

#endif

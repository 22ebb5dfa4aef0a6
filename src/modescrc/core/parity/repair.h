/* From a syndrome back to the error that caused it. */
#ifndef MODESCRC_REPAIR_H
#define MODESCRC_REPAIR_H

#include "codec.h"

enum { NO_REPAIR = -1, MOST_UNCERTAIN = 24, ERROR_SLOT_BITS = 14 };

/* The code's distance is 6, so all 6,328 errors of one or two bits have syndromes of
 * their own. A bit is named by its power of x: its distance from the frame's end. */
typedef struct {
    uint32_t bit_syndromes[LONG_BITS];
    struct small_error {
        uint32_t syndrome;
        uint8_t high, low; /* equal for an error of one bit */
    } slots[1 << ERROR_SLOT_BITS];
} error_table;

void modescrc_fill_error_table(error_table *table);

/* Flips the at most `max_bits` bits of a frame of `bits` that explain a syndrome other
 * than zero. Gives their number, or NO_REPAIR. */
int modescrc_undo_error(const error_table *table, uint8_t *frame, int bits, uint32_t syndrome,
                        int max_bits);

typedef struct {
    const error_table *table;
    int bits, max_bits, max_uncertain;
    column overlay;
    const uint8_t *uncertain; /* NULL, or 14 bytes of marks a row */
    ptrdiff_t uncertain_stride;
} repair_job;

/* Repairs rows of 14 bytes in place. */
void modescrc_correct_rows(const modescrc_kernel *kernel, repair_job job, uint8_t *frames,
                           size_t count, int8_t *corrected);

#endif

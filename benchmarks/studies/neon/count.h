/* Each count_NAME.c here defines count_NAME(kernel), which sets its work up and wraps each piece
 * in COUNT. ../neon_counts.py runs it on `neon` and on `table`. */
#ifndef COUNT_H
#define COUNT_H

#include "modescrc.h"

/* Gives the instructions that `work` takes, divided by `units` of the kind that `unit` names. */
#define COUNT(label, units, unit, work) \
    do {                                \
        count_begin();                  \
        work;                           \
        count_end(label, units, unit);  \
    } while (0)

void count_begin(void);
void count_end(const char *label, size_t units, const char *unit);

/* Seeded, so that every run counts the same. */
void fill_at_random(void *bytes, size_t size);

typedef void count_fn(const modescrc_kernel *kernel);

#endif

/* Checks that take any bytes, shared by the C test and the fuzzers. */
#ifndef CHECK_H
#define CHECK_H

#include <stdio.h>
#include <stdlib.h>

#include "parity/codec.h"

#define CHECK(condition)                                                  \
    do {                                                                  \
        if (!(condition)) {                                               \
            fprintf(stderr, "%s:%d: %s\n", __FILE__, __LINE__, #condition); \
            abort();                                                      \
        }                                                                 \
    } while (0)

#define EACH_KERNEL(kernel) \
    for (size_t index_ = 0; ((kernel) = modescrc_kernel_at(index_)) != NULL; index_++)

/* Where a buffer's unmapped page is. On the heap, AddressSanitizer guards both ends. */
extern enum guard { ON_THE_HEAP, GUARD_BEFORE, GUARD_AFTER } guard;

/* A copy of `content`, or junk if that is NULL, until release_buffers(). */
void *buffer(const void *content, size_t size);
void release_buffers(void);

/* A copy of packed rows, laid out as a numpy view may be. Only the last parts a row's bytes. */
enum layout { PACKED, WITH_GAPS, BACKWARDS, BY_COLUMNS, LAYOUTS };
frame_rows laid_out(const uint8_t *rows, size_t count, size_t width, enum layout layout);

/* The values that each end with a comma, as text that is joined without those. Gives how many,
 * and `ends[i + 1]` is where value i ends. */
enum { MOST_VALUES = 600 };
size_t split_values(const uint8_t *data, size_t size, uint8_t **joined, uint32_t ends[]);

/* From 1, as the standard counts them. */
uint64_t bits_of(const uint8_t *frame, int first, int last);
uint32_t long_division(const uint8_t *frame, size_t size);
void seal(uint8_t *frame, size_t size, uint32_t overlay);

/* Seeded input. Each function fills `input` after a `first` byte, and gives the size. */
enum { INPUT_BYTES = 1 << 15 };
extern uint8_t input[INPUT_BYTES];
uint32_t next_random(void);
size_t random_bytes(uint8_t first, size_t size);
/* `count` frames in a form with one %s, and now and then a byte spoilt. */
size_t random_text(uint8_t first, size_t header, const char *form, size_t count);

/* Each check_NAME.c defines check_NAME, which the fuzzer calls, and exercise_NAME, which
 * calls that on likely input of about `count` items. */
typedef void check_fn(const uint8_t *data, size_t size);
typedef void exercise_fn(size_t count);

#endif

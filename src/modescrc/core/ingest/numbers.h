/* Addresses, registers and messages that are spelt in hex. */
#ifndef MODESCRC_NUMBERS_H
#define MODESCRC_NUMBERS_H

#include "pack.h"

#define UNREAD_NUMBER INT64_MIN /* text that is not such a number */
#define NULL_NUMBER (INT64_MIN + 1)

/* A number has exactly `digits` digits, from 1 to 15; with 0, no text is a number. White space
 * may surround them, 0x may come first, and a comma may part two. */
void modescrc_read_numbers(const span *values, size_t count, size_t digits, int64_t *numbers);

/* The array has four bytes a character if it HOLDS_TEXT. */
void modescrc_read_string_numbers(const modescrc_kernel *kernel, string_array strings,
                                  size_t count, size_t digits, int64_t *numbers);

#endif

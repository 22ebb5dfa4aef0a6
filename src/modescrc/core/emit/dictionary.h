/* Addresses as a dictionary and indices into it, as columnar files keep them. */
#ifndef MODESCRC_EMIT_DICTIONARY_H
#define MODESCRC_EMIT_DICTIONARY_H

#include "../platform.h"

typedef struct {
    size_t distinct, present;
} numbering;

/* Gives the `distinct` addresses in the order met, and an index for each row that has one: a
 * value over 24 bits is none. Both need room for `count`. `slots` is 2^slot_bits zeros, which
 * must be more than `count`. */
numbering modescrc_number_addresses(const uint32_t *addresses, size_t count, uint32_t *slots,
                                    unsigned slot_bits, uint32_t *distinct, uint32_t *indices);

#endif

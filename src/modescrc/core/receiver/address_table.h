/* The addresses that a receiver has heard, in fixed memory.
 *
 * Open addressing, never more than a quarter full, so the first probe nearly always
 * settles a look-up. Entry 0 stands for an empty slot and absorbs idle writes. */
#ifndef MODESCRC_ADDRESS_TABLE_H
#define MODESCRC_ADDRESS_TABLE_H

#include "../platform.h"

enum {
    ADDRESS_SLOT_BITS = 18,
    DETOUR_SLOT = 1 << ADDRESS_SLOT_BITS, /* no key's home; it always holds DETOUR */
    ENTRIES = 1 << 16,
    DETOUR = 1, /* an entry that matches no key: see modescrc_add_detour() */
    FIRST_ENTRY = 2,
    MOST_ADDRESSES = ENTRIES - FIRST_ENTRY,
    NOT_READY = 1 << 24
};

typedef struct {
    uint16_t slots[DETOUR_SLOT + 1];
    size_t end; /* past the last entry in use */
    uint32_t ready[ENTRIES]; /* the address once it has enough sightings, else NOT_READY */
    uint32_t address[ENTRIES], sightings[ENTRIES];
    uint64_t heard_frame[ENTRIES];
    double heard_clock[ENTRIES];
} address_table;

INLINE uint32_t home_slot(uint32_t key)
{
    return (uint32_t)(key * 0x9E3779B1u) >> (32 - ADDRESS_SLOT_BITS);
}

/* For a table in zeroed memory. */
void modescrc_start_addresses(address_table *table);

/* Makes the first probe for `key` inconclusive for good. Call before adding addresses. */
void modescrc_add_detour(address_table *table, uint32_t key);

/* The address's entry, or 0. */
size_t modescrc_find_address(const address_table *table, uint32_t address);

/* A new entry with no sightings. A full table first forgets the half heard longest ago. */
size_t modescrc_add_address(address_table *table, uint32_t address);

#endif

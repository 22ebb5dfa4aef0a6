/* The addresses that a receiver has heard, in fixed memory.
 *
 * Open addressing, never more than a quarter full, so the first probe nearly always decides a
 * look-up. Entry 0 stands for an empty slot. A small fleet uses only the first of the slots,
 * since probes all over them would miss the processor's caches.
 *
 * An address's home is the slot where its probe starts. Beside each slot is a memo: see memos.h. */
#ifndef MODESCRC_ADDRESS_TABLE_H
#define MODESCRC_ADDRESS_TABLE_H

#include "../platform.h"

enum {
    ADDRESS_SLOT_BITS = 18,
    ADDRESS_SLOTS = 1 << ADDRESS_SLOT_BITS,
    EMPTY_SLOT = ADDRESS_SLOTS, /* no address's home, for the frames that claim none */
    FIRST_ENTRY = 1,
    MOST_ADDRESSES = 65534,
    ENTRIES = FIRST_ENTRY + MOST_ADDRESSES,
    NOT_READY = 1 << 24
};

enum { VOID_MEMO = 1, MEMO_ENTRY_SHIFT = 16 };

/* When an address was heard: in which frame, and at what reading of the clock. */
typedef struct {
    uint64_t frame;
    double clock;
} sighting;

typedef struct {
    uint16_t slots[ADDRESS_SLOTS + 1];
    uint32_t memos[ADDRESS_SLOTS + 1];
    int slot_bits; /* of the slots in use */
    size_t end; /* past the last entry in use */
    uint32_t ready[ENTRIES]; /* the address once it has enough sightings, else NOT_READY */
    uint32_t address[ENTRIES], sightings[ENTRIES];
    sighting last[ENTRIES];
} address_table;

/* The product's top 24 bits are a permutation of the addresses, and those of them below the home
 * follow from the address's lowest bits. */
INLINE uint32_t home_slot(uint32_t address, int slot_bits)
{
    return (uint32_t)(address * 0x9E377900u) >> (32 - slot_bits);
}

/* Neither 0 nor VOID_MEMO. */
INLINE uint16_t memo_key(uint32_t address) { return (uint16_t)(address | 0x8000); }

INLINE void set_memo(address_table *table, size_t entry, bool vouches)
{
    const uint32_t address = table->address[entry];
    const uint32_t memo = (uint32_t)entry << MEMO_ENTRY_SHIFT | memo_key(address);
    table->memos[home_slot(address, table->slot_bits)] = vouches ? memo : VOID_MEMO;
}

/* The slot that holds the address's entry, or the empty one where that would go. */
INLINE size_t address_slot(const uint16_t *slots, int slot_bits, const uint32_t *addresses,
                           uint32_t address)
{
    size_t slot = home_slot(address, slot_bits);
    /* One branch serves for both: the product is zero at a match, and at an empty slot. */
    while (UNLIKELY((uint64_t)(addresses[slots[slot]] ^ address) * slots[slot] != 0))
        slot = (slot + 1) % ADDRESS_SLOTS;
    return slot;
}

/* The address's entry, or 0. */
INLINE size_t find_address(const address_table *table, uint32_t address)
{
    return table->slots[address_slot(table->slots, table->slot_bits, table->address, address)];
}

void modescrc_start_addresses(address_table *table);

/* Takes more slots into use if the table is getting crowded, which moves every home. Call it at
 * least once for every 256 addresses added. */
void modescrc_spread_addresses(address_table *table);

/* A new entry with no sightings. A full table first forgets the half heard longest ago. */
size_t modescrc_add_address(address_table *table, uint32_t address);

#endif

#include "address_table.h"

enum { SLOTS = 1 << ADDRESS_SLOT_BITS };

void modescrc_start_addresses(address_table *table)
{
    table->end = FIRST_ENTRY;
    table->ready[0] = table->ready[DETOUR] = table->address[DETOUR] = NOT_READY;
    table->slots[DETOUR_SLOT] = DETOUR;
}

void modescrc_add_detour(address_table *table, uint32_t key)
{
    table->slots[home_slot(key)] = DETOUR;
}

static size_t slot_of(const address_table *table, uint32_t address)
{
    size_t slot = home_slot(address);
    while (table->slots[slot] && table->address[table->slots[slot]] != address)
        slot = (slot + 1) % SLOTS;
    return slot;
}

size_t modescrc_find_address(const address_table *table, uint32_t address)
{
    return table->slots[slot_of(table, address)];
}

/* No two entries were heard in the same frame, so bisection finds an exact median. */
static uint64_t median_frame(const address_table *table)
{
    uint64_t low = 0, high = 0;
    for (size_t i = FIRST_ENTRY; i < table->end; i++)
        high = table->heard_frame[i] > high ? table->heard_frame[i] : high;
    while (low < high) {
        uint64_t middle = low + (high - low) / 2;
        size_t later = 0;
        for (size_t i = FIRST_ENTRY; i < table->end; i++)
            later += table->heard_frame[i] > middle;
        if (later > MOST_ADDRESSES / 2)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static void forget_older_half(address_table *table)
{
    uint64_t median = median_frame(table);
    for (size_t slot = 0; slot < SLOTS; slot++)
        table->slots[slot] = table->slots[slot] == DETOUR ? DETOUR : 0;
    size_t kept = FIRST_ENTRY;
    for (size_t i = FIRST_ENTRY; i < table->end; i++) {
        if (table->heard_frame[i] <= median)
            continue;
        table->ready[kept] = table->ready[i];
        table->address[kept] = table->address[i];
        table->sightings[kept] = table->sightings[i];
        table->heard_frame[kept] = table->heard_frame[i];
        table->heard_clock[kept] = table->heard_clock[i];
        table->slots[slot_of(table, table->address[kept])] = (uint16_t)kept;
        kept++;
    }
    table->end = kept;
}

size_t modescrc_add_address(address_table *table, uint32_t address)
{
    if (table->end == ENTRIES)
        forget_older_half(table);
    size_t entry = table->end++;
    table->slots[slot_of(table, address)] = (uint16_t)entry;
    table->address[entry] = address;
    table->ready[entry] = NOT_READY;
    table->sightings[entry] = 0;
    return entry;
}

#include "address_table.h"

#include <math.h>

enum { FEWEST_SLOT_BITS = 15, SLOTS_AN_ADDRESS = 64 };

/* Only these are ever cleared, so that a small fleet never touches the rest. A run of full slots
 * may reach past the last home, by no more than there are entries. */
static void clear_slots_in_use(address_table *table)
{
    const size_t homes = (size_t)1 << table->slot_bits;
    memset(table->slots, 0, smaller(homes + homes / 16, ADDRESS_SLOTS) * sizeof *table->slots);
    memset(table->memos, 0, homes * sizeof *table->memos);
}

void modescrc_start_addresses(address_table *table)
{
    table->slot_bits = FEWEST_SLOT_BITS;
    table->end = FIRST_ENTRY;
    clear_slots_in_use(table);
    table->memos[EMPTY_SLOT] = table->slots[EMPTY_SLOT] = 0;
    /* An empty slot matches no address, and never looks expired. */
    table->ready[0] = table->address[0] = NOT_READY;
    table->last[0] = (sighting){UINT64_MAX, INFINITY};
}

static void index_entry(address_table *table, size_t entry)
{
    const uint32_t address = table->address[entry];
    const size_t slot = address_slot(table->slots, table->slot_bits, table->address, address);
    table->slots[slot] = (uint16_t)entry;
    set_memo(table, entry, false);
}

void modescrc_spread_addresses(address_table *table)
{
    if (table->slot_bits == ADDRESS_SLOT_BITS ||
        table->end * SLOTS_AN_ADDRESS >> table->slot_bits == 0)
        return;
    table->slot_bits++;
    clear_slots_in_use(table);
    for (size_t entry = FIRST_ENTRY; entry < table->end; entry++)
        index_entry(table, entry);
}

/* No two entries were heard in the same frame, so bisection finds an exact median. */
static uint64_t median_frame(const address_table *table)
{
    uint64_t low = 0, high = 0;
    for (size_t i = FIRST_ENTRY; i < table->end; i++)
        high = table->last[i].frame > high ? table->last[i].frame : high;
    while (low < high) {
        uint64_t middle = low + (high - low) / 2;
        size_t later = 0;
        for (size_t i = FIRST_ENTRY; i < table->end; i++)
            later += table->last[i].frame > middle;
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
    clear_slots_in_use(table);
    size_t kept = FIRST_ENTRY;
    for (size_t i = FIRST_ENTRY; i < table->end; i++) {
        if (table->last[i].frame <= median)
            continue;
        table->ready[kept] = table->ready[i];
        table->address[kept] = table->address[i];
        table->sightings[kept] = table->sightings[i];
        table->last[kept] = table->last[i];
        index_entry(table, kept++);
    }
    table->end = kept;
}

size_t modescrc_add_address(address_table *table, uint32_t address)
{
    if (table->end == ENTRIES)
        forget_older_half(table);
    size_t entry = table->end++;
    table->address[entry] = address;
    index_entry(table, entry);
    table->ready[entry] = NOT_READY;
    table->sightings[entry] = 0;
    return entry;
}

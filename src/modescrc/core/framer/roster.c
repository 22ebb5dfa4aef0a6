#include "roster.h"

static size_t roster_slot(const address_roster *roster, uint32_t sender)
{
    size_t slot = (uint32_t)(sender * 0x9E3779B1u) >> (32 - ROSTER_SLOT_BITS);
    while (roster->entries[slot].used && roster->entries[slot].sender != sender)
        slot = (slot + 1) % (1 << ROSTER_SLOT_BITS);
    return slot;
}

static bool is_recent(const address_roster *roster, const roster_entry *entry, uint64_t offset)
{
    return entry->used && offset - entry->offset <= roster->lifetime;
}

void modescrc_start_roster(address_roster *roster, const receiver *rx, size_t phases)
{
    roster->lifetime = (uint64_t)ROSTER_SECONDS * 1000000 * phases;
    roster->apart = SHORT_BITS * phases;
    for (uint32_t code = 0; code <= LAST_CODE; code++)
        watch(&roster->always_watched, code);
    for (int power = 0; rx->settings.max_bits && power < LONG_BITS; power++)
        watch(&roster->always_watched, rx->settings.errors->bit_syndromes[power]);
    for (uint32_t first = 0; rx->settings.seeds && first <= MASK24; first += 64) {
        uint64_t seeds = load_le64(rx->settings.seeds + first / 8);
        for (uint32_t address = first; seeds; seeds >>= 1, address++)
            if (seeds & 1)
                watch(&roster->always_watched, address);
    }
}

void modescrc_renew_watch(address_roster *roster, const receiver *rx, uint64_t offset,
                          bool expired_too)
{
    roster->watched = roster->always_watched;
    for (size_t slot = 0; roster->count && slot < 1 << ROSTER_SLOT_BITS; slot++)
        if (is_recent(roster, roster->entries + slot, offset))
            watch(&roster->watched, roster->entries[slot].sender);
    for (size_t entry = FIRST_ENTRY; entry < rx->heard.end; entry++)
        if (expired_too || modescrc_is_known(rx, rx->heard.address[entry]))
            watch(&roster->watched, rx->heard.address[entry]);
}

bool modescrc_is_expected(const address_roster *roster, const receiver *rx, uint32_t sender,
                          uint64_t offset)
{
    return is_recent(roster, roster->entries + roster_slot(roster, sender), offset) ||
           (sender < NOT_ICAO && modescrc_is_known(rx, sender));
}

bool modescrc_is_trusted(const address_roster *roster, const receiver *rx, uint32_t sender)
{
    return roster->entries[roster_slot(roster, sender)].trusted ||
           (sender < NOT_ICAO && modescrc_is_known(rx, sender));
}

void modescrc_note_sighting(address_roster *roster, uint32_t sender, uint64_t offset,
                            bool convincing)
{
    roster_entry *entry = roster->entries + roster_slot(roster, sender);
    if (!entry->used && roster->count++ == MOST_ON_ROSTER) {
        memset(roster->entries, 0, sizeof roster->entries);
        roster->count = 1;
        entry = roster->entries + roster_slot(roster, sender);
    }
    bool seen_before = is_recent(roster, entry, offset) &&
                       (entry->trusted || offset - entry->offset >= roster->apart);
    *entry = (roster_entry){offset, sender, true, convincing || seen_before};
    roster->newcomers += !has_key(roster->watched.keys, sender & 0xFFFF);
    watch(&roster->watched, sender);
}

#include "roster.h"

enum { ROSTER_SECONDS = 60 };

static size_t roster_slot(const address_roster *roster, uint32_t sender)
{
    size_t slot = (uint32_t)(sender * 0x9E3779B1u) >> (32 - ROSTER_SLOT_BITS);
    while (roster->slots[slot] && roster->senders[roster->slots[slot] - 1] != sender)
        slot = (slot + 1) % (1 << ROSTER_SLOT_BITS);
    return slot;
}

static const roster_entry *entry_of(const address_roster *roster, uint32_t sender)
{
    const size_t number = roster->slots[roster_slot(roster, sender)];
    return number ? roster->entries + number - 1 : NULL;
}

static bool is_recent(const address_roster *roster, const roster_entry *entry, uint64_t offset)
{
    return entry && !entry->borrowed && offset <= entry->offset + ROSTER_SECONDS * roster->second;
}

static void add_to_list(watch_list *list, uint32_t value)
{
    const uint32_t low = value & 0xFFFF, high = value >> 8 & 0xFFFF;
    list->keys[low >> 5] |= (uint32_t)1 << (low & 31);
    list->high[high >> 5] |= (uint32_t)1 << (high & 31);
}

void modescrc_watch(address_roster *roster, uint32_t sender)
{
    roster->newcomers += !has_key(roster->watched.keys, sender & 0xFFFF);
    add_to_list(&roster->watched, sender);
}

static void empty_roster(address_roster *roster)
{
    memset(roster->slots, 0, sizeof roster->slots);
    roster->count = 0;
}

/* A full roster first forgets everyone: the receiver still knows the real aircraft. */
static void enrol(address_roster *roster, uint32_t sender, roster_entry entry)
{
    if (roster->count == MOST_ON_ROSTER && !entry_of(roster, sender))
        empty_roster(roster);
    uint16_t *slot = roster->slots + roster_slot(roster, sender);
    if (!*slot)
        *slot = (uint16_t)++roster->count;
    roster->senders[*slot - 1] = sender;
    roster->entries[*slot - 1] = entry;
    modescrc_watch(roster, sender);
}

void modescrc_borrow_address(address_roster *roster, uint32_t address)
{
    if (!is_watched(&roster->watched, address) || !modescrc_is_known(roster->rx, address))
        return;
    const roster_entry *entry = entry_of(roster, address);
    if (!entry || entry->proof < FULL_PROOF)
        enrol(roster, address, (roster_entry){0, FULL_PROOF, true});
}

void modescrc_start_roster(address_roster *roster, const receiver *rx, size_t phases)
{
    roster->rx = rx;
    roster->second = (uint64_t)1000000 * phases;
    roster->apart = SHORT_BITS * phases;
    for (uint32_t code = 0; code <= LAST_CODE; code++)
        add_to_list(&roster->always_watched, code);
    for (int power = 0; rx->settings.max_bits && power < LONG_BITS; power++)
        add_to_list(&roster->always_watched, rx->settings.errors->bit_syndromes[power]);
    for (uint32_t first = 0; rx->settings.seeds && first <= MASK24; first += 64) {
        uint64_t seeds = load_le64(rx->settings.seeds + first / 8);
        for (uint32_t address = first; seeds; seeds >>= 1, address++) {
            if (!(seeds & 1))
                continue;
            add_to_list(&roster->always_watched, address);
            if (roster->seed_count < sizeof roster->seeds / sizeof *roster->seeds)
                roster->seeds[roster->seed_count++] = address;
        }
    }
    modescrc_renew_roster(roster, 0);
    modescrc_catch_up_roster(roster);
}

static void borrow_heard(address_roster *roster, bool watch_expired)
{
    const receiver *rx = roster->rx;
    for (size_t entry = FIRST_ENTRY; entry < rx->heard.end; entry++) {
        const uint32_t address = rx->heard.address[entry];
        if (watch_expired || modescrc_is_known(rx, address))
            modescrc_watch(roster, address);
        if (roster->count < MOST_ON_ROSTER / 2)
            modescrc_borrow_address(roster, address);
    }
}

/* The next frame may step the receiver's clock back, which can revive anyone. */
void modescrc_catch_up_roster(address_roster *roster)
{
    borrow_heard(roster, true);
}

void modescrc_renew_roster(address_roster *roster, uint64_t offset)
{
    const size_t before = roster->count;
    roster->watched = roster->always_watched;
    empty_roster(roster);
    for (size_t k = 0; k < before; k++)
        if (is_recent(roster, roster->entries + k, offset))
            enrol(roster, roster->senders[k], roster->entries[k]);
    for (size_t k = 0; k < roster->seed_count && roster->count < MOST_ON_ROSTER / 2; k++)
        modescrc_borrow_address(roster, roster->seeds[k]);
    borrow_heard(roster, false);
    roster->renew_at = offset + roster->second;
}

static bool receiver_knows(const address_roster *roster, uint32_t sender)
{
    return sender < NOT_ICAO && modescrc_is_known(roster->rx, sender);
}

bool modescrc_is_expected(const address_roster *roster, uint32_t sender, uint64_t offset)
{
    return is_watched(&roster->watched, sender) &&
           (is_recent(roster, entry_of(roster, sender), offset) || receiver_knows(roster, sender));
}

bool modescrc_is_trusted(const address_roster *roster, uint32_t sender)
{
    const roster_entry *entry = entry_of(roster, sender);
    return (entry && entry->proof >= FULL_PROOF) || receiver_knows(roster, sender);
}

void modescrc_note_sighting(address_roster *roster, uint32_t sender, uint64_t offset, int32_t proof)
{
    const roster_entry *entry = entry_of(roster, sender);
    if (entry && (entry->borrowed || is_recent(roster, entry, offset))) {
        if (is_apart(roster, entry, offset))
            proof += entry->proof;
        proof = proof > entry->proof ? proof : entry->proof;
    }
    enrol(roster, sender, (roster_entry){offset, proof < FULL_PROOF ? proof : FULL_PROOF, false});
}

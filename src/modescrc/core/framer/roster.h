/* Who a framer expects to hear from, and how much proof it has of each.
 *
 * Chance can make a valid frame, and a receiver takes every valid frame at its word. So the framer
 * holds a new address back until the odds on it, from one frame or from several, are very high. */
#ifndef MODESCRC_FRAMER_ROSTER_H
#define MODESCRC_FRAMER_ROSTER_H

#include "../parity/likeliest.h"
#include "../receiver/receiver.h"

enum {
    ROSTER_SLOT_BITS = 13,
    MOST_ON_ROSTER = 1 << (ROSTER_SLOT_BITS - 1),
    NOT_ICAO = 1 << 24, /* marks a sender whose address is of another kind */
    WATCH_WORDS = (1 << 16) / 32
};

/* Proof is the logarithm of the odds that an aircraft is there. This is 50,000 to 1: of the garbled
 * all-call replies and squitters of strangers, fewer than one in as many can reach it wrongly. */
enum { FULL_PROOF = 11080 };

typedef struct {
    uint64_t offset; /* of the last sighting */
    int32_t proof;
    bool borrowed; /* the receiver knows it, but this framer has not lately heard it */
} roster_entry;

/* The syndromes and addresses that deserve a closer look: a bit for the low 16 bits of each, which
 * are its key, and a bit for the high 16. It may hold more, so it decides only the speed. */
typedef struct {
    uint32_t keys[WATCH_WORDS], high[WATCH_WORDS];
} watch_list;

typedef struct {
    const receiver *rx;
    uint64_t second, apart; /* in offsets; the latter is the least between two transmissions */
    uint64_t renew_at;
    uint64_t newcomers; /* how often a sighting has added to the watch list */
    size_t count, seed_count;
    uint32_t senders[MOST_ON_ROSTER], seeds[MOST_ON_ROSTER / 4];
    roster_entry entries[MOST_ON_ROSTER];
    uint16_t slots[1 << ROSTER_SLOT_BITS]; /* one more than the index */
    watch_list watched, always_watched;
} address_roster;

/* These give 0 or 1, to be combined without branches. */
INLINE uint32_t has_key(const uint32_t keys[WATCH_WORDS], size_t key)
{
    return keys[key >> 5] >> (key & 31) & 1;
}

INLINE uint32_t is_watched(const watch_list *list, uint32_t value)
{
    return has_key(list->keys, value & 0xFFFF) & has_key(list->high, value >> 8 & 0xFFFF);
}

INLINE uint32_t announced_sender(const uint8_t *frame)
{
    return (load_be32(frame) & MASK24) | (has_icao_address(frame) ? 0 : NOT_ICAO);
}

/* Whether a sighting at `offset` would be of another transmission than the entry's last. */
INLINE bool is_apart(const address_roster *roster, const roster_entry *entry, uint64_t offset)
{
    return offset - entry->offset + roster->apart >= 2 * roster->apart;
}

/* For a roster in zeroed memory. */
void modescrc_start_roster(address_roster *roster, const receiver *rx, size_t phases);

/* Forgets who has been silent for a minute, and borrows who the receiver knows. Call it once
 * `renew_at` has come. */
void modescrc_renew_roster(address_roster *roster, uint64_t offset);

/* Call this whenever someone else has used the receiver. */
void modescrc_catch_up_roster(address_roster *roster);

void modescrc_watch(address_roster *roster, uint32_t sender);

/* Whether a frame at `offset` could be from this sender: it is known, or was lately seen. */
bool modescrc_is_expected(const address_roster *roster, uint32_t sender, uint64_t offset);

/* Puts the address on the roster if the receiver knows it, as it may know more than fit. */
void modescrc_borrow_address(address_roster *roster, uint32_t address);

bool modescrc_is_trusted(const address_roster *roster, uint32_t sender);

void modescrc_note_sighting(address_roster *roster, uint32_t sender, uint64_t offset,
                            int32_t proof);

#endif

/* The addresses that a framer has seen announced, and whether it believes in each.
 *
 * Random bits make a valid frame about 6 times in 10^9 offsets, and a receiver takes every
 * valid frame at its word. So the framer holds a new address back until it has more proof. */
#ifndef MODESCRC_FRAMER_ROSTER_H
#define MODESCRC_FRAMER_ROSTER_H

#include "../receiver/receiver.h"

enum {
    ROSTER_SLOT_BITS = 13,
    MOST_ON_ROSTER = 1 << (ROSTER_SLOT_BITS - 1),
    ROSTER_SECONDS = 60,
    NOT_ICAO = 1 << 24, /* marks a sender whose address is of another kind */
    WATCH_WORDS = (1 << 16) / 32
};

typedef struct {
    uint64_t offset; /* of the last sighting */
    uint32_t sender;
    bool used, trusted;
} roster_entry;

/* The syndromes and addresses that deserve a closer look: a bit for the low 16 bits of each, which
 * are its key, and a bit for the high 16. It may hold more, so it decides only the speed. */
typedef struct {
    uint32_t keys[WATCH_WORDS], high[WATCH_WORDS];
} watch_list;

typedef struct {
    uint64_t lifetime, apart; /* in elements: until forgotten; between two transmissions */
    size_t count;
    uint64_t newcomers; /* how often a sighting has added to the watch list */
    roster_entry entries[1 << ROSTER_SLOT_BITS];
    watch_list watched, always_watched;
} address_roster;

/* These give 0 or 1, to be combined without branches. */
INLINE uint32_t has_key(const uint32_t keys[WATCH_WORDS], size_t key)
{
    return keys[key >> 5] >> (key & 31) & 1;
}

INLINE void add_key(uint32_t keys[WATCH_WORDS], size_t key)
{
    keys[key >> 5] |= (uint32_t)1 << (key & 31);
}

INLINE uint32_t is_watched(const watch_list *list, uint32_t value)
{
    return has_key(list->keys, value & 0xFFFF) & has_key(list->high, value >> 8 & 0xFFFF);
}

INLINE void watch(watch_list *list, uint32_t value)
{
    add_key(list->keys, value & 0xFFFF);
    add_key(list->high, value >> 8 & 0xFFFF);
}

/* For a roster in zeroed memory. */
void modescrc_start_roster(address_roster *roster, const receiver *rx, size_t phases);

/* Watches the roster's recent addresses, and the receiver's with or without the expired. */
void modescrc_renew_watch(address_roster *roster, const receiver *rx, uint64_t offset,
                          bool expired_too);

/* Whether a frame at `offset` could be from this sender: it is known, or was lately seen. */
bool modescrc_is_expected(const address_roster *roster, const receiver *rx, uint32_t sender,
                          uint64_t offset);

bool modescrc_is_trusted(const address_roster *roster, const receiver *rx, uint32_t sender);

/* A full roster first forgets everyone: the receiver still knows the real aircraft. */
void modescrc_note_sighting(address_roster *roster, uint32_t sender, uint64_t offset,
                            bool convincing);

#endif

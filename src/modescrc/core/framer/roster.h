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
    KEY_COUNT = 1 << 16
};

typedef struct {
    uint64_t offset; /* of the last sighting */
    uint32_t sender;
    bool used, trusted;
} roster_entry;

/* The syndromes and addresses that deserve a closer look. It may hold more, so it decides only
 * the speed. The low 16 bits of each are its key, which the search tries for a third of all
 * offsets: so a key has a whole byte. The high 16 bits have a bit, for the few that get further. */
typedef struct {
    bool keys[KEY_COUNT];
    uint8_t high[KEY_COUNT / 8];
} watch_list;

typedef struct {
    uint64_t lifetime, apart; /* in elements: until forgotten; between two transmissions */
    size_t count;
    uint64_t newcomers; /* how often a sighting has added to the watch list */
    roster_entry entries[1 << ROSTER_SLOT_BITS];
    watch_list watched, always_watched;
} address_roster;

INLINE bool is_watched(const watch_list *list, uint32_t value)
{
    return list->keys[value & 0xFFFF] & list->high[(value & MASK24) >> 11] >> (value >> 8 & 7);
}

INLINE void watch(watch_list *list, uint32_t value)
{
    list->keys[value & 0xFFFF] = true;
    list->high[(value & MASK24) >> 11] |= (uint8_t)(1 << (value >> 8 & 7));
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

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
    WATCH_WORDS = (1 << 16) / 64
};

typedef struct {
    uint64_t offset; /* of the last sighting */
    uint32_t sender;
    bool used, trusted;
} roster_entry;

typedef struct {
    uint64_t lifetime, apart; /* in elements: until forgotten; between two transmissions */
    size_t count;
    roster_entry entries[1 << ROSTER_SLOT_BITS];
    /* A bit for the low 16 bits of each syndrome or address that deserves a closer look. It
     * may hold more than that, so it decides only how fast the search goes. */
    uint64_t watched[WATCH_WORDS];
    uint64_t always_watched[WATCH_WORDS];
} address_roster;

INLINE uint64_t is_watched(const uint64_t *watched, size_t key)
{
    return watched[key >> 6] >> (key & 63) & 1;
}

INLINE void watch_key(uint64_t *watched, uint32_t value)
{
    watched[(value & 0xFFFF) >> 6] |= (uint64_t)1 << (value & 63);
}

/* For a roster in zeroed memory. */
void modescrc_start_roster(address_roster *roster, const receiver *rx, size_t phases);

/* Watches the roster's addresses and the receiver's, with or without the expired ones. */
void modescrc_renew_watch(address_roster *roster, const receiver *rx, bool expired_too);

/* Whether a frame at `offset` could be from this sender: it is known, or was lately seen. */
bool modescrc_is_expected(const address_roster *roster, const receiver *rx, uint32_t sender,
                          uint64_t offset);

bool modescrc_is_trusted(const address_roster *roster, const receiver *rx, uint32_t sender);

/* A full roster first forgets everyone: the receiver still knows the real aircraft. */
void modescrc_note_sighting(address_roster *roster, uint32_t sender, uint64_t offset,
                            bool convincing);

#endif

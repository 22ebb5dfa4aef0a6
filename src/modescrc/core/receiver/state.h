/* What a receiver holds, and whom it knows by that. Each of its stages reads this. */
#ifndef MODESCRC_STATE_H
#define MODESCRC_STATE_H

#include "../parity/repair.h"
#include "clock.h"
#include "history.h"

enum { ADDRESS_BITMAP_BYTES = 1 << 21 };

typedef struct {
    double ttl; /* infinite: nothing expires */
    int max_bits;
    uint32_t min_sightings;
    const uint8_t *seeds; /* NULL, or a bit for every address, lowest first */
    const uint8_t *registers;
    size_t register_count;
    const error_table *errors;
    bool strict;
} receiver_settings;

/* The memos vouch only for addresses last heard at or after both `clock` and `frame`. */
typedef struct {
    double clock; /* NaN while the memos are out of date */
    uint64_t frame;
    uint64_t next_renewal; /* the first frame at which that is worth its cost */
} memo_terms;

typedef struct modescrc_receiver {
    receiver_settings settings;
    uint64_t frames_seen;
    steady_clock clock;
    history_table *history; /* NULL unless strict */
    memo_terms memos;
    address_table heard; /* last, as it is not cleared with the rest */
} receiver;

INLINE bool is_seed(const receiver *rx, uint32_t address)
{
    return rx->settings.seeds && rx->settings.seeds[address >> 3] >> (address & 7) & 1;
}

/* A strict receiver keeps time even when nothing expires. */
INLINE bool has_expired(const receiver *rx, size_t entry, double now)
{
    bool fresh = (rx->heard.last[entry].frame >= rx->clock.gap_frame) &
                 (now - rx->heard.last[entry].clock <= rx->settings.ttl);
    return (rx->settings.ttl < INFINITY) & !fresh;
}

INLINE bool memos_hold(const receiver *rx) { return !isnan(rx->memos.clock); }

INLINE bool is_known_at(const receiver *rx, uint32_t address, double now)
{
    size_t entry = find_address(&rx->heard, address);
    bool heard = (rx->heard.ready[entry] == address) & !has_expired(rx, entry, now);
    return heard | is_seed(rx, address);
}

#endif

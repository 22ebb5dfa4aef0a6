/* Is each frame's address known? This is asked of every frame, so it has a fast form.
 *
 * The plain way, probe_table(), takes four loads that wait on each other or miss the cache: the
 * address's slot, then its entry's address, and when it was last heard, as a time and as a frame.
 * Yet for seconds on end the answer for an aircraft does not change. So it is written down beside
 * the slot, as a memo of 32 bits, and one load answers for a frame. A memo is one of:
 *
 *   0              no address has its home here, so the frame's is unknown
 *   entry and key  the address with this key and this home is known, and has this entry
 *   VOID_MEMO      ask the table
 *
 * A memo holds no time, so something else must keep it from outliving its address. All the memos
 * share one pair of terms: they vouch only for addresses last heard after a certain reading of the
 * clock, and after the last silence. Before each stretch of frames, review_memos() asks once
 * whether an address that meets the terms could expire in it. If so, it sets later terms and
 * rewrites every memo. That costs a step for each address, so if it was done too recently the
 * memos are set aside, and the plain way serves.
 *
 * A frame that no memo settles goes to look_up_fully(), which leaves one for next time if it can.
 * So memos change how soon an answer comes, and never what it is. */
#ifndef MODESCRC_MEMOS_H
#define MODESCRC_MEMOS_H

#include "state.h"

enum {
    FEW_LOOK_UPS = 16,        /* a pass over the memos does not pay for fewer */
    FRAMES_A_RENEWED_MEMO = 4 /* must go by for each address, between two rewritings */
};

/* The earliest reading at which an address can have been heard, to be known still at `last`.
 * It is a little late, so that rounding never hides an expiry. */
static double oldest_unexpired(const receiver *rx, double last)
{
    const double ttl = rx->settings.ttl;
    return ttl < INFINITY ? last - ttl + (fabs(last) + ttl) / 0x1p50 : -INFINITY;
}

INLINE bool deserves_memo(const receiver *rx, size_t entry)
{
    return (rx->heard.ready[entry] != NOT_READY) &
           (rx->heard.last[entry].frame >= rx->memos.frame) &
           (rx->heard.last[entry].clock >= rx->memos.clock);
}

/* The memos hold for a stretch with no reading later than `last` if no address that they vouch for
 * can expire in it, or be heard at a reading before their terms. */
SCALAR static void review_memos(receiver *rx, uint64_t frame, double last)
{
    const bool expires = rx->settings.ttl < INFINITY;
    const double oldest = oldest_unexpired(rx, last);
    const double earliest = last - 3 * stretch_reach(&rx->clock);
    const uint64_t gap_frame = expires ? rx->clock.gap_frame : 0;
    memo_terms *terms = &rx->memos;
    if (terms->frame == gap_frame && oldest <= terms->clock && terms->clock <= earliest)
        return;
    /* These terms last while the clock goes on by a fifth of the ttl, or back by a twentieth. */
    const double clock = last - 0.8 * rx->settings.ttl;
    terms->clock = NAN;
    if (frame < terms->next_renewal || !(oldest <= clock && clock <= earliest))
        return;
    *terms = (memo_terms){clock, gap_frame, frame + FRAMES_A_RENEWED_MEMO * rx->heard.end};
    for (size_t entry = FIRST_ENTRY; entry < rx->heard.end; entry++)
        set_memo(&rx->heard, entry, deserves_memo(rx, entry));
}

/* For a row that one load or probe did not decide. False if it may change who is known. */
SCALAR static bool look_up_fully(receiver *rx, heard_block *block, size_t i, double last)
{
    const uint32_t address = block->out.address[i];
    const size_t entry = find_address(&rx->heard, address);
    const bool teaches = block->teaches[i];
    const bool known = rx->heard.ready[entry] == address &&
                       !has_expired(rx, entry, teaches ? last : block->now[i]);
    block->entries[i] = (uint16_t)(known ? entry : 0);
    if (known && rx->heard.memos[block->slots[i]] == VOID_MEMO && deserves_memo(rx, entry))
        set_memo(&rx->heard, entry, true);
    return known || !teaches;
}

/* Fills in the entries from row `i`, and gives the first row that may change who is known.
 * No reading in the stretch is later than `last`. */
SCALAR static size_t probe_table(receiver *rx, heard_block *block, size_t i, size_t end,
                                   double last)
{
    const address_table *heard = &rx->heard;
    const uint32_t *addresses = block->out.address;
    const uint64_t gap_frame = rx->settings.ttl < INFINITY ? rx->clock.gap_frame : 0;
    const double oldest = oldest_unexpired(rx, last);
    UNROLL_BY_4
    for (; i < end; i++) {
        const uint64_t entry = heard->slots[block->slots[i]];
        block->entries[i] = (uint16_t)entry;
        /* Zero if the address is known, or if its slot is empty and the frame teaches nothing. */
        const uint64_t undecided = (heard->ready[entry] ^ addresses[i]) * (entry | block->teaches[i]);
        if (UNLIKELY(undecided || !(heard->last[entry].clock >= oldest) ||
                     heard->last[entry].frame < gap_frame) &&
            !look_up_fully(rx, block, i, last))
            break;
    }
    return i;
}

/* The pointers may overlap for all that the compiler knows, which keeps it from making a
 * vectorised gather of this. That would be slower. */
SCALAR static void gather_memos(const uint32_t *table, const uint32_t *slots, size_t count,
                                uint32_t *memos)
{
    for (; count >= 8; count -= 8, slots += 8, memos += 8) {
        UNROLL
        for (size_t i = 0; i < 8; i++)
            memos[i] = table[slots[i]];
    }
    for (size_t i = 0; i < count; i++)
        memos[i] = table[slots[i]];
}

/* Fills in the entries that the memos give, and flags the rows that they leave open. */
INLINE void read_memos(const address_table *restrict heard, heard_block *restrict block,
                       const uint32_t *restrict addresses, uint8_t *restrict open, size_t from,
                       size_t to)
{
    uint32_t memos[BLOCK_ROWS];
    gather_memos(heard->memos, block->slots + from, to - from, memos + from);
    for (size_t i = from; i < to; i++) {
        const uint16_t key = (uint16_t)memos[i], vouched = mask_if(key == memo_key(addresses[i]));
        block->entries[i] = (uint16_t)(memos[i] >> MEMO_ENTRY_SHIFT) & vouched;
        open[i] = (uint16_t)((key | block->teaches[i]) & ~vouched) != 0;
    }
}

/* probe_table(), by the memos where they pay. */
INLINE size_t look_up_run(receiver *rx, heard_block *block, size_t i, size_t end, double last,
                          bool after_change)
{
    if (!memos_hold(rx) || end - i < FEW_LOOK_UPS)
        return probe_table(rx, block, i, end, last);
    if (after_change) { /* they come in crowds, as when a stream begins */
        const size_t near = i + FEW_LOOK_UPS;
        if ((i = probe_table(rx, block, i, near, last)) < near)
            return i;
    }
    uint8_t open[BLOCK_ROWS];
    read_memos(&rx->heard, block, block->out.address, open, i, end);
    for (const uint8_t *flag; i < end && (flag = memchr(open + i, 1, end - i)) != NULL; i++)
        if (!look_up_fully(rx, block, i = (size_t)(flag - open), last))
            return i;
    return end;
}

#endif

/* A block takes three passes. The kernel divides, and screens each frame by its format.
 * One probe of the address table then settles nearly every frame without a branch. The
 * few that change who is known, or may need repair, are handled with care, in order. */
#include "receiver.h"

#include <math.h>
#include <stdlib.h>

#include "screen.h"

enum { WORTH_CARE_IF_UNKNOWN = 4 }; /* a plan bit, beside those of screen.h */

receiver *modescrc_new_receiver(receiver_settings settings)
{
    receiver *rx = calloc(1, sizeof *rx);
    if (!rx)
        return NULL;
    rx->settings = settings;
    modescrc_start_addresses(&rx->heard);
    /* A failed frame's key is its syndrome, so the same probe finds the 1-bit errors. */
    for (int power = 0; settings.max_bits && power < LONG_BITS; power++)
        modescrc_add_detour(&rx->heard, settings.errors->bit_syndromes[power]);
    return rx;
}

static bool is_seed(const receiver *rx, uint32_t address)
{
    return rx->settings.seeds && rx->settings.seeds[address >> 3] >> (address & 7) & 1;
}

static bool is_fresh(const receiver *rx, size_t entry)
{
    return rx->heard.heard_frame[entry] >= rx->clock.gap_frame &&
           clock_reading(&rx->clock) - rx->heard.heard_clock[entry] <= rx->settings.ttl;
}

bool modescrc_is_known(const receiver *rx, uint32_t address)
{
    size_t entry = modescrc_find_address(&rx->heard, address);
    return (entry && rx->heard.ready[entry] == address && is_fresh(rx, entry)) ||
           is_seed(rx, address);
}

void modescrc_restore_address(receiver *rx, uint32_t address, uint32_t sightings,
                              uint64_t heard_frame, double heard_clock)
{
    address_table *heard = &rx->heard;
    size_t entry = modescrc_find_address(heard, address);
    if (!entry)
        entry = modescrc_add_address(heard, address);
    bool enough = sightings >= rx->settings.min_sightings;
    heard->sightings[entry] = enough ? rx->settings.min_sightings : sightings;
    heard->ready[entry] = enough ? address : NOT_READY;
    heard->heard_frame[entry] = heard_frame;
    heard->heard_clock[entry] = heard_clock;
}

static void learn(receiver *rx, uint32_t address, uint64_t frame)
{
    size_t entry = modescrc_find_address(&rx->heard, address);
    uint32_t before = entry && is_fresh(rx, entry) ? rx->heard.sightings[entry] : 0;
    modescrc_restore_address(rx, address, before + 1, frame, clock_reading(&rx->clock));
}

static uint32_t announced_address(const uint8_t *frame)
{
    return load_be32(frame) & MASK24;
}

/* Tries the row as a squitter (112 bits) or an all-call reply (56), whatever its
 * format field says: that field may hold the error. */
static bool repair_as(const receiver *rx, int bits, uint32_t syndrome, receptions out, size_t i)
{
    uint8_t *row = out.frames + i * LONG_BYTES, fixed[LONG_BYTES];
    bool squitter = bits == LONG_BITS;
    if (is_long_frame(row, BY_FIRST_BIT) != squitter) {
        /* Not worth a second division if more of the format is wrong than can be repaired. */
        if (!may_have_wrong_length(row[0]) && (!squitter || rx->settings.max_bits < 2))
            return false;
        syndrome = modescrc_checksum(row, bits);
    }
    memcpy(fixed, row, LONG_BYTES);
    int count = modescrc_undo_error(rx->settings.errors, fixed, bits, syndrome,
                                    squitter ? rx->settings.max_bits : 1);
    if (count == NO_REPAIR || !(squitter ? is_squitter(fixed[0]) : is_all_call(fixed[0])))
        return false;
    uint32_t address = announced_address(fixed);
    bool believable = squitter && count == 1 && address == announced_address(row);
    if (!believable && !modescrc_is_known(rx, address))
        return false;
    memcpy(row, fixed, LONG_BYTES);
    out.status[i] = STATUS_CORRECTED;
    out.df[i] = format_of(fixed[0]);
    out.address[i] = address;
    out.code[i] = squitter ? -1 : 0;
    out.corrected[i] = (int8_t)count;
    return true;
}

static void look_for_data_parity(const receiver *rx, uint32_t syndrome, receptions out, size_t i)
{
    uint8_t first_of_mb = out.frames[i * LONG_BYTES + 4], found = 0;
    size_t explanations = 0;
    for (size_t k = 0; k < rx->settings.register_count; k++) {
        uint8_t bds = rx->settings.registers[k];
        bool names_itself = bds == 0x10 || bds == 0x20 || bds == 0x30;
        if ((!names_itself || first_of_mb == bds) &&
            modescrc_is_known(rx, modescrc_dp_overlay(syndrome, bds))) {
            found = bds;
            explanations++;
        }
    }
    if (explanations == 1) {
        out.status[i] = STATUS_DP_CANDIDATE;
        out.address[i] = modescrc_dp_overlay(syndrome, found);
        out.bds[i] = found;
    }
}

NOINLINE static void handle_with_care(receiver *rx, const screen_block *block,
                                      const receptions *out, size_t i)
{
    uint32_t key = block->keys[i], syndrome = block->syndromes[i];
    uint8_t status = out->status[i], first = (uint8_t)(block->heads[i] >> 24);
    if (block->plans[i] & TEACHES && is_aircraft_address(key))
        learn(rx, key, rx->frames_seen + i);
    if (status == STATUS_VALID || status == STATUS_KNOWN)
        return;
    if (status == STATUS_UNVERIFIED && modescrc_is_known(rx, key)) {
        out->status[i] = STATUS_KNOWN;
        return;
    }
    if (rx->settings.max_bits && out->code[i] < 0 &&
        (repair_as(rx, LONG_BITS, syndrome, *out, i) ||
         repair_as(rx, SHORT_BITS, syndrome, *out, i)))
        return;
    if (is_comm_b(first))
        look_for_data_parity(rx, syndrome, *out, i);
}

/* The screen plans for the default settings. */
static void adjust_plans(const receiver *rx, screen_block *block, size_t count)
{
    const receiver_settings *settings = &rx->settings;
    uint8_t *status = block->status;
    for (size_t i = 0; settings->seeds && i < count; i++)
        status[i] -= (status[i] == STATUS_UNVERIFIED) & is_seed(rx, block->keys[i]);
    for (size_t i = 0; settings->max_bits == 0 && i < count; i++)
        block->plans[i] &= (uint8_t)~NEEDS_CARE;
    for (size_t i = 0; settings->max_bits == 2 && i < count; i++)
        block->plans[i] |= choose(status[i] >= STATUS_CORRUPT, NEEDS_CARE, 0) |
                           choose(status[i] == STATUS_UNVERIFIED, WORTH_CARE_IF_UNKNOWN, 0);
    for (size_t i = 0; settings->register_count && i < count; i++)
        block->plans[i] |= choose(is_comm_b(block->heads[i] >> 24), WORTH_CARE_IF_UNKNOWN, 0);
}

/* Sends the frames that need care whatever their key to the slot where no probe settles. */
static void plan_detours(const receiver *rx, screen_block *block, const uint8_t *rows, size_t count)
{
    uint8_t any = 0, chosen[BLOCK_ROWS];
    size_t found = 0;
    for (size_t i = 0; i < count; i++)
        any |= block->plans[i];
    for (size_t i = 0; any & NEEDS_CARE && i < count; i++) {
        chosen[found] = (uint8_t)i;
        found += (block->plans[i] & NEEDS_CARE) != 0;
    }
    for (size_t k = 0; k < found; k++) {
        const uint8_t *row = rows + chosen[k] * LONG_BYTES;
        int other = is_long_frame(row, BY_FIRST_BIT) ? SHORT_BITS : LONG_BITS;
        /* If only one bit may be repaired and the length is wrong, it is the first. */
        if (rx->settings.max_bits > 1 ||
            modescrc_checksum(row, other) == rx->settings.errors->bit_syndromes[other - 1])
            block->slots[chosen[k]] = DETOUR_SLOT;
        else
            block->plans[chosen[k]] &= (uint8_t)~NEEDS_CARE;
    }
}

/* Settles frames from `i` on, and gives the index of the first that needs care. */
INLINE size_t settle(receiver *rx, const screen_block *block, size_t i, size_t count, bool ageing,
                     const double *times, uint16_t *restrict entries)
{
    address_table *heard = &rx->heard;
    const uint64_t first_frame = rx->frames_seen, gap_frame = rx->clock.gap_frame;
    const double ttl = rx->settings.ttl, longest_step = rx->clock.line_count ? ttl : -1;
    timeline line = rx->clock.lines[0];
    double now = clock_reading(&rx->clock);
    UNROLL_BY_4
    for (; i < count; i++) {
        uint64_t entry = heard->slots[block->slots[i]], plan = block->plans[i];
        /* Zero if the key is known, or if its slot is empty and the frame has no plan. */
        if (UNLIKELY((heard->ready[entry] ^ block->keys[i]) * (entry | plan) != 0))
            break;
        entries[i] = (uint16_t)entry;
        size_t taught = entry * (plan & TEACHES);
        if (ageing) {
            if (times && times[i] == times[i]) {
                if (UNLIKELY(!(fabs(times[i] - line.latest) <= longest_step)))
                    break;
                line.latest = times[i];
                now = line.offset + (line.latest - line.origin);
            }
            /* Idle writes keep entry 0 fresh, near enough: care is never wrong, only slow. */
            if (UNLIKELY(now - heard->heard_clock[entry] > ttl ||
                         heard->heard_frame[entry] < gap_frame))
                break;
            heard->heard_clock[taught] = now;
        }
        heard->heard_frame[taught] = first_frame + i;
    }
    rx->clock.lines[0].latest = line.latest;
    return i;
}

/* Each has the registers to itself. */
NOINLINE static size_t settle_timeless(receiver *rx, const screen_block *block, size_t i,
                                       size_t count, uint16_t *entries)
{
    return settle(rx, block, i, count, false, NULL, entries);
}

NOINLINE static size_t settle_ageing(receiver *rx, const screen_block *block, size_t i,
                                     size_t count, const double *times, uint16_t *entries)
{
    return settle(rx, block, i, count, true, times, entries);
}

static void mark_known(uint8_t *restrict status, const uint16_t *restrict entries, size_t count)
{
    for (size_t i = 0; i < count; i++)
        status[i] -= (entries[i] != 0) & (status[i] == STATUS_UNVERIFIED);
}

static void receive_block(receiver *rx, screen_block *block, size_t count, const double *times,
                          receptions out)
{
    uint16_t entries[BLOCK_ROWS];
    bool ageing = rx->clock.line_count;
    for (size_t i = 0; times && !ageing && i < count; i++)
        ageing = times[i] == times[i];
    for (size_t i = 0; i < count; i++) {
        i = ageing ? settle_ageing(rx, block, i, count, times, entries)
                   : settle_timeless(rx, block, i, count, entries);
        if (i == count)
            break;
        if (times)
            modescrc_set_clock(&rx->clock, times[i], rx->settings.ttl, rx->frames_seen + i);
        handle_with_care(rx, block, &out, i);
        rx->heard.heard_frame[0] = rx->frames_seen + i;
        rx->heard.heard_clock[0] = clock_reading(&rx->clock);
        entries[i] = 0;
    }
    mark_known(out.status, entries, count);
    rx->frames_seen += count;
}

void modescrc_receive(receiver *rx, const modescrc_kernel *kernel, frame_rows rows,
                      const double *times, receptions out)
{
    uint8_t buffer[BLOCK_ROWS * LONG_BYTES];
    screen_block block;
    if (isinf(rx->settings.ttl))
        times = NULL;
    memset(out.corrected, 0, rows.count);
    memset(out.bds, 0xFF, rows.count * sizeof *out.bds);
    for (size_t start = 0; start < rows.count; start += BLOCK_ROWS) {
        packed_rows frames = modescrc_block_of(rows, start, buffer);
        receptions part = {out.frames + start * LONG_BYTES, out.status + start, out.df + start,
                           out.address + start, out.code + start, out.corrected + start,
                           out.bds + start};
        kernel->divide(frames, false, block.syndromes, block.heads);
        if (part.frames != frames.data)
            memcpy(part.frames, frames.data, frames.count * LONG_BYTES);
        block.status = part.status;
        block.df = part.df;
        block.code = part.code;
        block.address = part.address;
        modescrc_screen(kernel, &block, frames.count);
        adjust_plans(rx, &block, frames.count);
        plan_detours(rx, &block, frames.data, frames.count);
        receive_block(rx, &block, frames.count, times ? times + start : NULL, part);
    }
}

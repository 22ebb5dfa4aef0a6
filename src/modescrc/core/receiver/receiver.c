/* Frames go through in blocks, a pass at a time, so that mixed traffic costs no branches.
 *
 * The kernel divides a block, and screen.h sorts its frames by format. The clock cuts it into
 * stretches that span little time, most often one. In a stretch, the addresses are looked up
 * until a frame changes who is known, which is rare. The run of frames before that one are
 * independent of each other, and are finished together. */
#include "receiver.h"

#include "memos.h"
#include "recovery.h"

bool modescrc_is_known(const receiver *rx, uint32_t address)
{
    return is_known_at(rx, address, clock_reading(&rx->clock));
}

static void store_address(receiver *rx, uint32_t address, uint32_t sightings, uint64_t heard_frame,
                          double heard_clock)
{
    address_table *heard = &rx->heard;
    size_t entry = find_address(heard, address);
    if (!entry)
        entry = modescrc_add_address(heard, address);
    bool enough = sightings >= rx->settings.min_sightings;
    heard->sightings[entry] = enough ? rx->settings.min_sightings : sightings;
    heard->ready[entry] = enough ? address : NOT_READY;
    heard->last[entry] = (sighting){heard_frame, heard_clock};
}

void modescrc_restore_address(receiver *rx, uint32_t address, uint32_t sightings,
                              uint64_t heard_frame, double heard_clock)
{
    modescrc_spread_addresses(&rx->heard);
    store_address(rx, address, sightings, heard_frame, heard_clock);
}

/* Counts a sighting. True if the address was heard before, and had expired. */
SCALAR static bool learn_address(receiver *rx, uint32_t address, uint64_t frame, double now)
{
    if (!is_aircraft_address(address))
        return false;
    size_t entry = find_address(&rx->heard, address);
    bool expired = entry && has_expired(rx, entry, now);
    uint32_t before = entry && !expired ? rx->heard.sightings[entry] : 0;
    store_address(rx, address, before + 1, frame, now);
    return expired;
}

SCALAR static void refresh_addresses(receiver *rx, const heard_block *block, size_t from,
                                       size_t to)
{
    row_list sightings;
    modescrc_list_rows(&sightings, block->teaches, from, to);
    const uint64_t first_frame = rx->frames_seen;
    UNROLL_BY_4
    for (size_t k = 0; k < sightings.count; k++) {
        const size_t i = sightings.rows[k];
        rx->heard.last[block->entries[i]] = (sighting){first_frame + i, block->now[i]};
    }
}

/* Gives known addresses their status, and says whether any row has failed. */
INLINE bool mark_known(uint8_t *restrict status, uint8_t *restrict failed,
                       const uint16_t *restrict entries, const int8_t *restrict code, size_t count)
{
    uint8_t any = 0;
    for (size_t i = 0; i < count; i++) {
        status[i] -= (entries[i] != 0) & (status[i] == STATUS_UNVERIFIED);
        failed[i] = (status[i] >= STATUS_UNVERIFIED) & (code[i] < 0);
        any |= failed[i];
    }
    return any;
}

INLINE void finish_run(receiver *rx, const modescrc_kernel *kernel, heard_block *block, size_t from,
                       size_t to)
{
    const receptions out = block->out;
    uint8_t failed[BLOCK_ROWS], flags[BLOCK_ROWS];
    row_list some;
    refresh_addresses(rx, block, from, to);
    if (!mark_known(out.status + from, failed + from, block->entries + from, out.code + from,
                    to - from))
        return;
    if (rx->settings.max_bits) {
        /* With a second bit to spare, almost any short format may be a squitter's. */
        const uint8_t any_short = rx->settings.max_bits == 2;
        for (size_t i = from; i < to; i++) {
            uint8_t first = (uint8_t)(block->heads[i] >> 24);
            flags[i] = failed[i] & (may_have_wrong_length(first) | (any_short & (first < 0x80)));
        }
        modescrc_list_rows(&some, flags, from, to);
        modescrc_repair_rows(rx, kernel, block, failed, from, to, &some);
    }
    if (rx->settings.register_count) {
        for (size_t i = from; i < to; i++)
            flags[i] = (out.status[i] == STATUS_UNVERIFIED) & is_comm_b((uint8_t)(out.df[i] << 3));
        modescrc_list_rows(&some, flags, from, to);
        modescrc_find_data_parity(rx, block, &some);
    }
}

/* Reads the clock for the next stretch, and gives its end. `last` gets a bound on its readings. */
INLINE size_t next_stretch(receiver *rx, heard_block *block, size_t from, size_t count, double *last)
{
    steady_clock *clock = &rx->clock;
    const double *restrict times = block->times, reach = stretch_reach(clock);
    double *restrict now = block->now;
    const timeline line = clock->lines[0];
    *last = clock_reading(clock);
    block->all_timed = false;
    if (!times) {
        for (size_t i = 0; i < count; i++)
            now[i] = reading_at(&line, line.latest);
        return count;
    }
    if (from == 0 && clock->line_count && is_within(times[count - 1], line.latest, reach)) {
        uint64_t near = 0;
        UNROLL_BY_4
        for (size_t i = 0; i < count; i++) {
            near += is_within(times[i], line.latest, reach);
            now[i] = reading_at(&line, times[i]);
        }
        if (near == count) {
            clock->lines[0].latest = times[count - 1];
            block->all_timed = true;
            *last += 1.5 * reach; /* with room for rounding */
            return count;
        }
    }
    size_t taken = modescrc_read_stretch(clock, times + from, count - from, rx->frames_seen + from,
                                         now + from);
    *last = now[from] + (taken > 1 ? 1.5 * reach : 0);
    return from + taken;
}

/* Sources with no clock give NaN for every time. */
INLINE bool are_all_missing(const double *times, size_t count)
{
    uint64_t missing = 0;
    if (times[0] == times[0])
        return false;
    for (size_t i = 0; i < count; i++)
        missing += times[i] != times[i];
    return missing == count;
}

INLINE void receive_block(receiver *rx, const modescrc_kernel *kernel, heard_block *block,
                          size_t count)
{
    const receptions out = block->out;
    modescrc_spread_addresses(&rx->heard);
    screen_frames(block, count, out.status, out.df, out.code, out.address, rx->heard.slot_bits);
    fill_defaults(out.corrected, out.bds, count);
    for (size_t i = 0; rx->settings.seeds && i < count; i++)
        out.status[i] -= (out.status[i] == STATUS_UNVERIFIED) & is_seed(rx, out.address[i] & MASK24);
    if (block->times && are_all_missing(block->times, count))
        block->times = NULL;

    for (size_t i = 0; i < count;) {
        double last;
        size_t end = next_stretch(rx, block, i, count, &last), judged = i;
        review_memos(rx, rx->frames_seen + i, last);
        for (const size_t start = i; i < end;) {
            size_t stop = look_up_run(rx, block, i, end, last, i > start);
            if (stop > i)
                finish_run(rx, kernel, block, i, stop);
            i = stop + (stop < end);
            if (stop < end &&
                learn_address(rx, out.address[stop], rx->frames_seen + stop, block->now[stop]) &&
                rx->history) {
                modescrc_judge_replies(rx->history, kernel, block, judged, stop, &rx->clock);
                modescrc_forget_history(rx->history, out.address[stop]);
                judged = stop;
            }
        }
        if (rx->history)
            modescrc_judge_replies(rx->history, kernel, block, judged, end, &rx->clock);
    }
    rx->frames_seen += count;
}

typedef void receive_fn(receiver *rx, const modescrc_kernel *kernel, heard_block *block,
                        size_t count);

static void receive_portably(receiver *rx, const modescrc_kernel *kernel, heard_block *block,
                             size_t count)
{
    receive_block(rx, kernel, block, count);
}

#ifdef VECTOR_TARGET
VECTOR_TARGET static void receive_vectored(receiver *rx, const modescrc_kernel *kernel,
                                           heard_block *block, size_t count)
{
    receive_block(rx, kernel, block, count);
}
#endif

void modescrc_receive(receiver *rx, const modescrc_kernel *kernel, frame_rows rows,
                      const double *times, const uint8_t *marks, ptrdiff_t mark_stride,
                      receptions out)
{
    receive_fn *receive = receive_portably;
#ifdef VECTOR_TARGET
    if (kernel->instructions != PORTABLE)
        receive = receive_vectored;
#endif
    if (rx->settings.ttl == INFINITY && !rx->history)
        times = NULL;
    uint8_t buffer[BLOCK_ROWS * LONG_BYTES];
    heard_block block;
    block.mark_stride = mark_stride;
    for (size_t start = 0; start < rows.count; start += BLOCK_ROWS) {
        packed_rows frames = modescrc_block_of(rows, start, buffer);
        block.out = (receptions){out.frames + start * LONG_BYTES, out.status + start,
                                 out.df + start, out.address + start, out.code + start,
                                 out.corrected + start, out.bds + start};
        block.times = times ? times + start : NULL;
        block.marks = marks ? marks + (ptrdiff_t)start * mark_stride : NULL;
        kernel->divide(frames, false, block.syndromes, block.heads);
        if (block.out.frames != frames.data)
            modescrc_copy_frames(block.out.frames, frames.data, frames.count);
        receive(rx, kernel, &block, frames.count);
        for (size_t line = 0; times && line < frames.count * sizeof *times; line += 64)
            PREFETCH((uintptr_t)(times + start + frames.count) + line); /* for the next block */
    }
}

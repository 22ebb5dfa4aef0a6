#include "history.h"

#include "../parity/row_list.h"

/* Distances between readings. */
enum {
    SAME_LEVEL = 50 / FEET_A_STEP,      /* believed with no more questions */
    VERY_NEAR = 100 / FEET_A_STEP,      /* the most for a reply with several unusual fields */
    SLACK = 300 / FEET_A_STEP,          /* allowed in no time at all */
    NEAR = 1000 / FEET_A_STEP,          /* the most for one unusual field, or to fit a neighbour */
    FAR = 3000 / FEET_A_STEP,           /* the most with no time, or to agree with a doubt */
    CLIMB_A_SECOND = 100 / FEET_A_STEP,
    ANY_DISTANCE = 1 << 16
};

/* Seconds. */
enum { OUT_OF_DATE = 600, A_SILENCE = 4096 };
static const double untimed_frame = 1.0 / 16, copy_delay = 0.09;

/* The support that a frame gives to a doubted reading, and what that needs to be believed. */
enum { FROM_A_COPY = 1, FROM_A_LIKELY_COPY = 2, FROM_A_FRAME = 4 };
enum { ENOUGH = 2 * FROM_A_FRAME, ENOUGH_AGAINST_A_NEIGHBOUR = 3 * FROM_A_FRAME };

void modescrc_start_history(history_table *history)
{
    history->end = FIRST_ENTRY;
    history->address[0] = NOT_READY;
    for (uint32_t code = 0; code <= CODE_MASK; code++) {
        history->readings[code] = modescrc_altitude_reading(code);
        history->readings[1 << CODE_BITS | code] = modescrc_identity_reading(code);
    }
}

INLINE size_t find_history(const history_table *history, uint32_t address)
{
    return history->slots[address_slot(history->slots, history->address, address)];
}

size_t modescrc_history_entry(history_table *history, uint32_t address)
{
    size_t entry = find_history(history, address);
    if (entry)
        return entry;
    if (history->end == ENTRIES) {
        memset(history->slots, 0, sizeof history->slots);
        history->end = FIRST_ENTRY;
    }
    entry = history->end++;
    history->slots[address_slot(history->slots, history->address, address)] = (uint16_t)entry;
    history->address[entry] = address;
    history->neighbours[entry] = 0;
    memset(history->beliefs[entry], 0, sizeof history->beliefs[entry]);
    for (uint32_t bit = 1; bit <= MASK24; bit <<= 1) {
        size_t neighbour = find_history(history, address ^ bit);
        if (neighbour) {
            history->neighbours[entry] |= bit;
            history->neighbours[neighbour] |= bit;
        }
    }
    return entry;
}

void modescrc_forget_history(history_table *history, uint32_t address)
{
    memset(history->beliefs[find_history(history, address)], 0, sizeof history->beliefs[0]);
}

typedef struct {
    enum topic topic;
    int reading;
    double moment;
    bool timed;
} report;

INLINE int distance_between(int a, int b)
{
    return a > b ? a - b : b - a;
}

/* Whether the aircraft may have gone from an earlier reading to this one, no further than `most`. */
INLINE bool can_follow(report new, int earlier, double earlier_at, int most)
{
    const int distance = distance_between(new.reading, earlier);
    if (new.topic == IDENTITY)
        return distance == 0;
    /* With no time, the frames may be far further apart than they seem. */
    const int slack = new.timed ? SLACK : NEAR;
    return distance <= most && (new.timed || distance <= FAR) &&
           distance - slack <= CLIMB_A_SECOND * fabs(new.moment - earlier_at);
}

INLINE bool is_current(report new, const belief *old)
{
    return old->believed != NO_READING &&
           !(new.timed && fabs(new.moment - old->believed_at) > OUT_OF_DATE);
}

/* How far the reading is from a belief that it can follow, else ANY_DISTANCE. */
INLINE int distance_if_fitting(report new, const belief *old, int most)
{
    bool fits = is_current(new, old) && can_follow(new, old->believed, old->believed_at, most);
    return fits ? distance_between(new.reading, old->believed) : ANY_DISTANCE;
}

/* The same for the nearer of an aircraft's beliefs. Of two altitudes, the older cannot vouch for
 * much of a change that the newer has not seen. */
INLINE int best_fit(report new, const belief *beliefs, int most)
{
    if (new.topic == IDENTITY)
        return distance_if_fitting(new, beliefs + IDENTITY, most);
    const belief *reply = beliefs + REPLY_ALTITUDE, *squitter = beliefs + SQUITTER_ALTITUDE;
    const bool reply_is_newer = !is_current(new, squitter) ||
                                (is_current(new, reply) && reply->believed_at > squitter->believed_at);
    const int for_older = most < NEAR ? most : NEAR;
    int to_reply = distance_if_fitting(new, reply, reply_is_newer ? most : for_older);
    int to_squitter = distance_if_fitting(new, squitter, reply_is_newer ? for_older : most);
    return to_reply < to_squitter ? to_reply : to_squitter;
}

static bool fits_a_neighbour_better(const history_table *history, size_t entry, report new,
                                    int own_fit)
{
    for (uint32_t bits = history->neighbours[entry]; bits; bits &= bits - 1) {
        size_t neighbour = find_history(history, history->address[entry] ^ (bits & (0 - bits)));
        if (best_fit(new, history->beliefs[neighbour], NEAR) < own_fit)
            return true;
    }
    return false;
}

/* Notes a doubted reading, and gives the support that it now has. */
INLINE int add_support(belief *own, report new, int most, const uint8_t *parity, bool suspect)
{
    int support = FROM_A_FRAME;
    if (own->support && can_follow(new, own->doubted, own->doubted_at, most < FAR ? most : FAR)) {
        /* Merged receivers deliver a frame twice, and it is no likelier for that. */
        if (!memcmp(parity, own->doubted_parity, FIELD_BYTES)) {
            if (new.timed && fabs(new.moment - own->doubted_at) <= copy_delay)
                support = FROM_A_COPY;
            else if (!new.timed && suspect)
                support = FROM_A_LIKELY_COPY;
        }
        support += own->support;
    }
    own->doubted = (uint16_t)new.reading;
    own->doubted_at = new.moment;
    own->support = (uint8_t)support;
    memcpy(own->doubted_parity, parity, FIELD_BYTES);
    return support;
}

/* For a reply that does not just repeat what the aircraft last said. */
NOINLINE static bool is_believed(history_table *history, const heard_block *block, size_t i,
                                 size_t entry, int reading, double moment)
{
    const uint32_t head = block->heads[i];
    const report new = {carries_identity(head) ? IDENTITY : REPLY_ALTITUDE, reading, moment,
                        block->times && isfinite(block->times[i])};
    belief *beliefs = history->beliefs[entry];
    const int unusual = count_unusual_fields(head);
    const int most = unusual > 1 ? VERY_NEAR : unusual ? NEAR : ANY_DISTANCE;
    const int own_fit = best_fit(new, beliefs, most);
    const bool neighbours = history->neighbours[entry] && own_fit > SAME_LEVEL &&
                            fits_a_neighbour_better(history, entry, new, own_fit);
    if (!neighbours) {
        if (own_fit < ANY_DISTANCE || (new.topic == IDENTITY && is_emergency_code(head)))
            return true;
        if (!unusual && !is_current(new, beliefs + new.topic) &&
            (new.topic == IDENTITY || !is_current(new, beliefs + SQUITTER_ALTITUDE)))
            return true; /* there is nothing to hold it to */
    }
    const uint8_t *parity = block->out.frames + i * LONG_BYTES + (SHORT_BYTES << (head >> 31)) - FIELD_BYTES;
    if (add_support(beliefs + new.topic, new, most, parity, unusual) >=
        (neighbours ? ENOUGH_AGAINST_A_NEIGHBOUR : ENOUGH))
        return true;
    const enum reason change = new.topic == IDENTITY ? REASON_CHANGED_IDENTITY : REASON_ALTITUDE_JUMP;
    history->reasons[neighbours ? REASON_NEIGHBOURS_REPLY : unusual ? REASON_UNUSUAL_FIELDS : change]++;
    block->out.status[i] = STATUS_IMPLAUSIBLE;
    return false;
}

/* What each row has to say: its topic, then its 13-bit code. */
typedef struct {
    uint16_t codes[BLOCK_ROWS];
    uint8_t has_code[BLOCK_ROWS], is_squitter[BLOCK_ROWS];
    double moments[BLOCK_ROWS];
} report_block;

NOINLINE static void follow_aircraft(history_table *history, const heard_block *block,
                                     report_block *reports, size_t from, size_t to)
{
    row_list list;
    modescrc_list_rows(&list, reports->is_squitter, from, to);
    for (size_t k = 0; k < list.count; k++) {
        const size_t i = list.rows[k];
        const uint32_t code = squitter_altitude_code(block->out.frames + i * LONG_BYTES);
        reports->codes[i] = (uint16_t)(SQUITTER_ALTITUDE << CODE_BITS | code);
        reports->has_code[i] = history->readings[code] != NO_READING;
    }

    modescrc_list_rows(&list, reports->has_code, from, to);
    const uint32_t *addresses = block->out.address;
    for (size_t k = 0; k < list.count; k++) {
        const size_t i = list.rows[k], code = reports->codes[i], topic = code >> CODE_BITS;
        const int reading = history->readings[code % (2 << CODE_BITS)];
        size_t entry = history->slots[block->slots[i]];
        if (UNLIKELY(history->address[entry] != addresses[i])) {
            if (!is_aircraft_address(addresses[i]))
                continue;
            entry = modescrc_history_entry(history, addresses[i]);
        }
        belief *own = history->beliefs[entry] + topic;
        /* A valid squitter is never doubted. */
        const unsigned is_reply = (unsigned)(topic >> 1) - 1;
        const unsigned offset = (unsigned)(reading - own->believed + SAME_LEVEL) & is_reply;
        if (UNLIKELY(offset > 2 * SAME_LEVEL) &&
            !is_believed(history, block, i, entry, reading, reports->moments[i]))
            continue;
        own->believed = (uint16_t)reading;
        own->believed_at = reports->moments[i];
        own->support = 0;
    }
}

/* Refuses the replies whose fields are enough for that. Has no branch. */
INLINE void read_fields(history_table *history, report_block *restrict reports,
                        const uint32_t *restrict heads, const uint8_t *restrict df,
                        uint8_t *restrict status, size_t from, size_t to)
{
    uint8_t impossible[BLOCK_ROWS], says_something[BLOCK_ROWS];
    for (size_t i = from; i < to; i++) {
        const uint16_t high = (uint16_t)(heads[i] >> 16), low = (uint16_t)heads[i];
        const uint16_t topic = (uint16_t)((high & HEAD_BITS(5, 5) >> 16) << 2);
        const uint16_t code = (uint16_t)(topic | (low & CODE_MASK));
        reports->codes[i] = code;
        says_something[i] = code != 0;
        impossible[i] = has_impossible_fields(high, low);
    }
    uint16_t impossible_count = 0, unreadable_count = 0;
    for (size_t i = from; i < to; i++) {
        const uint8_t known = status[i] == STATUS_KNOWN, no_fields = known & (df[i] == LAST_FORMAT);
        const uint8_t reply = known & (df[i] != 11) & (df[i] != LAST_FORMAT);
        const uint8_t refused = reply & impossible[i];
        reports->has_code[i] = (reply ^ refused) & says_something[i];
        reports->is_squitter[i] = (status[i] == STATUS_VALID) & (df[i] == 17);
        status[i] = choose(refused | no_fields, STATUS_IMPLAUSIBLE, status[i]);
        impossible_count += refused;
        unreadable_count += no_fields;
    }
    history->reasons[REASON_IMPOSSIBLE_FIELDS] += impossible_count;
    history->reasons[REASON_UNUSUAL_FIELDS] += unreadable_count;
}

INLINE void read_moments(history_table *history, const heard_block *block, double *restrict moments,
                         size_t from, size_t to, double silence)
{
    const double *times = block->times, *now = block->now + from;
    const int count = (int)(to - from);
    double untimed = history->untimed;
    moments += from;
    if (!times) {
        for (int i = 0; i < count; i++)
            moments[i] = now[i] + silence + (untimed + (i + 1) * untimed_frame);
        history->untimed = untimed + count * untimed_frame;
        return;
    }
    uint64_t timed = 0;
    for (int i = 0; i < count; i++) {
        moments[i] = now[i] + silence;
        timed += fabs(times[from + (size_t)i]) < INFINITY;
    }
    for (int i = 0; timed < (uint64_t)count && i < count; i++) {
        untimed = isfinite(times[from + (size_t)i]) ? 0 : untimed + untimed_frame;
        moments[i] += untimed;
    }
    history->untimed = timed < (uint64_t)count ? untimed : 0;
}

INLINE void judge_replies(history_table *history, const heard_block *block, size_t from, size_t to,
                          double silence)
{
    report_block reports;
    read_fields(history, &reports, block->heads, block->out.df, block->out.status, from, to);
    read_moments(history, block, reports.moments, from, to, silence);
    follow_aircraft(history, block, &reports, from, to);
}

#ifdef HAVE_X86_KERNELS
TARGET("avx2") static void judge_replies_on_avx2(history_table *history, const heard_block *block,
                                                 size_t from, size_t to, double silence)
{
    judge_replies(history, block, from, to, silence);
}
#endif

void modescrc_judge_replies(history_table *history, const modescrc_kernel *kernel,
                            const heard_block *block, size_t from, size_t to,
                            const steady_clock *clock)
{
    const double silence = (double)clock->silences * A_SILENCE;
    if (from == to)
        return;
#ifdef HAVE_X86_KERNELS
    if (kernel->instructions >= WITH_AVX2) {
        judge_replies_on_avx2(history, block, from, to, silence);
        return;
    }
#endif
    (void)kernel;
    judge_replies(history, block, from, to, silence);
}

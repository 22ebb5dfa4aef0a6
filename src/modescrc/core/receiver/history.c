#include "history.h"

#include "../parity/row_list.h"

/* Distances between readings.
 *
 * An altitude may differ from the last by SLACK, for coarse codes and rough air, plus
 * CLIMB_A_SECOND, which is 6,000 ft a minute and more than airliners climb. A reply with unusual
 * fields is likelier to be noise, so the more it has, the nearer it must be: with three, the same.
 * Metres are compared only with metres. The limits were tuned on real captures, with
 * benchmarks/studies/accuracy.py. */
enum {
    SAME_LEVEL = 50 / FEET_A_STEP,      /* believed with no more questions */
    VERY_NEAR = 100 / FEET_A_STEP,      /* the most for a reply with two unusual fields */
    SLACK = 300 / FEET_A_STEP,          /* allowed in no time at all */
    RIVAL_REACH = 500 / FEET_A_STEP,    /* the most to fit a neighbour: under one flight level */
    NEAR = 1000 / FEET_A_STEP,          /* the most for a reply with one unusual field */
    FAR = 3000 / FEET_A_STEP,           /* the most with no time, or to agree with a doubt */
    CLIMB_A_SECOND = 100 / FEET_A_STEP,
    ANY_DISTANCE = 1 << 16
};

/* Seconds. A silence counts as long enough to put every belief out of date. A frame with no time is
 * taken to follow the last by `untimed_frame`. The same frame within `copy_delay` is taken for a
 * copy from a merged receiver, and not for a second witness. */
enum { OUT_OF_DATE = 600, A_SILENCE = 4096 };
static const double untimed_frame = 1.0 / 16, copy_delay = 0.09;

/* The support that a frame gives to a doubted reading, and what that needs to be believed.
 *
 * A second frame that agrees settles an ordinary doubt. A reading that fits a neighbour needs more,
 * since each bit error in that neighbour's address repeats it. From the third such frame they are
 * accepted, but the reading is believed only at the tenth, or at once if the neighbour has no more
 * than FEW_FRAMES to show for it. The emergency codes are believed at first sight unless they fit a
 * neighbour. */
enum { FROM_A_COPY = 1, FROM_A_LIKELY_COPY = 2, FROM_A_FRAME = 4 };
enum {
    TO_BELIEVE = 2 * FROM_A_FRAME,
    TO_PASS_AGAINST_A_RIVAL = 3 * FROM_A_FRAME, /* the frame is accepted, but teaches nothing yet */
    TO_BELIEVE_AGAINST_A_RIVAL = 10 * FROM_A_FRAME
};
enum { RIVALS_AN_OWN_REPLY = 4, FEW_FRAMES = 1 };

static void forget_every_aircraft(history_table *history)
{
    memset(history->slots, 0, sizeof history->slots);
    memset(history->likely_entry, 0, sizeof history->likely_entry);
    history->end = FIRST_ENTRY;
}

void modescrc_start_history(history_table *history)
{
    memset(history->reasons, 0, sizeof history->reasons);
    history->untimed = 0;
    history->address[0] = NOT_READY;
    forget_every_aircraft(history);
    modescrc_fill_readings(history->readings);
}

INLINE size_t history_slot(const history_table *history, uint32_t address)
{
    return address_slot(history->slots, ADDRESS_SLOT_BITS, history->address, address);
}

INLINE size_t find_history(const history_table *history, uint32_t address)
{
    return history->slots[history_slot(history, address)];
}

size_t modescrc_history_entry(history_table *history, uint32_t address)
{
    size_t entry = find_history(history, address);
    if (entry)
        return entry;
    if (history->end == ENTRIES)
        forget_every_aircraft(history);
    entry = history->end++;
    history->slots[history_slot(history, address)] = (uint16_t)entry;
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

INLINE bool is_current(const history_table *history, size_t entry, enum topic topic, report new)
{
    return history->beliefs[entry][topic].believed != NO_READING &&
           !(new.timed && fabs(new.moment - history->beliefs[entry][topic].moment) > OUT_OF_DATE);
}

/* How far the reading is from a belief that it can follow, else ANY_DISTANCE. */
INLINE int fit_to(const history_table *history, size_t entry, enum topic topic, report new, int most)
{
    const int believed = history->beliefs[entry][topic].believed;
    bool fits = can_follow(new, believed, history->beliefs[entry][topic].moment, most) &&
                is_current(history, entry, topic, new);
    return fits ? distance_between(new.reading, believed) : ANY_DISTANCE;
}

/* The same for the nearer of an aircraft's beliefs. Of two altitudes, the older cannot vouch for
 * much of a change that the newer has not seen. */
INLINE int best_fit(const history_table *history, size_t entry, report new, int most)
{
    if (new.topic == IDENTITY)
        return fit_to(history, entry, IDENTITY, new, most);
    const belief *own = history->beliefs[entry];
    int for_reply = most, for_squitter = most;
    if (most > NEAR && is_current(history, entry, REPLY_ALTITUDE, new) &&
        is_current(history, entry, SQUITTER_ALTITUDE, new)) {
        if (own[REPLY_ALTITUDE].moment > own[SQUITTER_ALTITUDE].moment)
            for_squitter = NEAR;
        else
            for_reply = NEAR;
    }
    int to_reply = fit_to(history, entry, REPLY_ALTITUDE, new, for_reply);
    int to_squitter = fit_to(history, entry, SQUITTER_ALTITUDE, new, for_squitter);
    return to_reply < to_squitter ? to_reply : to_squitter;
}

/* The neighbours that a reading fits better than it fits its own aircraft. */
typedef struct {
    size_t count, entries[24];
} rival_list;

static void find_rivals(const history_table *history, size_t entry, report new, int own_fit,
                        rival_list *rivals)
{
    for (uint32_t bits = history->neighbours[entry]; bits; bits &= bits - 1) {
        size_t neighbour = find_history(history, history->address[entry] ^ (bits & (0 - bits)));
        if (best_fit(history, neighbour, new, RIVAL_REACH) < own_fit)
            rivals->entries[rivals->count++] = neighbour;
    }
}

/* The replies that the rivals have sent, less an allowance for the aircraft's own on the other
 * topic: one that is answering would also have sent a reading of its own, if it had another. */
static uint32_t rivals_lead(const history_table *history, size_t entry, enum topic topic,
                            const rival_list *rivals)
{
    const enum topic other = topic == IDENTITY ? REPLY_ALTITUDE : IDENTITY;
    uint32_t frames = 0;
    for (size_t k = 0; k < rivals->count; k++)
        frames += history->beliefs[rivals->entries[k]][topic].frames;
    return frames - RIVALS_AN_OWN_REPLY * history->beliefs[entry][other].frames;
}

/* If the rivals have little to show for the reading, it was their replies that strayed. Then this
 * takes it from them, and is true. */
static bool overrule_rivals(history_table *history, enum topic topic, const rival_list *rivals)
{
    for (size_t k = 0; k < rivals->count; k++) {
        const belief *theirs = history->beliefs[rivals->entries[k]];
        if (theirs[topic].frames > FEW_FRAMES ||
            (topic != IDENTITY && theirs[SQUITTER_ALTITUDE].believed != NO_READING))
            return false;
    }
    for (size_t k = 0; k < rivals->count; k++)
        history->beliefs[rivals->entries[k]][topic].believed = NO_READING;
    return true;
}

/* The support that an earlier doubt leaves to `latest`, if the two agree, and its own. */
INLINE int support_for(const history_table *history, size_t entry, report new, int most,
                       doubt latest, bool rivalled)
{
    const int doubted = history->beliefs[entry][new.topic].doubted;
    const doubt *before = history->doubts[entry] + new.topic;
    if (doubted == NO_READING || !can_follow(new, doubted, before->moment, most < FAR ? most : FAR))
        return FROM_A_FRAME;
    /* Bit errors take a small share of a neighbour's replies, so each that arrives whole meanwhile,
     * after the first, counts against the doubt. */
    const uint32_t meanwhile = rivalled ? latest.rival_frames - before->rival_frames : 0;
    const uint32_t against = meanwhile > 0 && meanwhile <= INT32_MAX ? meanwhile - 1 : 0;
    if (against >= (uint32_t)before->support)
        return FROM_A_FRAME;
    /* Merged receivers deliver a frame twice, and it is no likelier for that. With no time, a copy
     * cannot be told from a repeat, so only a frame with unusual fields is taken for one. */
    const int left = before->support - (int)against;
    if (latest.parity != before->parity)
        return left + FROM_A_FRAME;
    if (new.timed)
        return left + (fabs(new.moment - before->moment) <= copy_delay ? FROM_A_COPY : FROM_A_FRAME);
    return left + (most != ANY_DISTANCE ? FROM_A_LIKELY_COPY : FROM_A_FRAME);
}

INLINE uint32_t parity_field(const heard_block *block, size_t i)
{
    return field_of(block->out.frames + i * LONG_BYTES, SHORT_BYTES << (block->heads[i] >> 31));
}

INLINE void note_doubt(history_table *history, size_t entry, size_t topic, int reading, doubt latest)
{
    history->beliefs[entry][topic].doubted = (uint16_t)reading;
    history->doubts[entry][topic] = latest;
}

INLINE void refuse_reply(history_table *history, const heard_block *block, size_t i,
                         enum reason reason)
{
    history->reasons[reason]++;
    block->out.status[i] = STATUS_IMPLAUSIBLE;
}

/* For a reply that does not just repeat what the aircraft last said. */
NOINLINE static bool is_believed(history_table *history, const heard_block *block, size_t i,
                                 size_t entry, int reading, double moment)
{
    const uint32_t head = block->heads[i];
    const report new = {carries_identity(head) ? IDENTITY : REPLY_ALTITUDE, reading, moment,
                        block->times && isfinite(block->times[i])};
    const int unusual = count_unusual_fields(head);
    const int most = unusual > 2 ? 0 : unusual > 1 ? VERY_NEAR : unusual ? NEAR : ANY_DISTANCE;
    const int own_fit = best_fit(history, entry, new, most);
    doubt latest = {moment, parity_field(block, i), 0, 0};
    rival_list rivals;
    rivals.count = 0;
    if (own_fit > SAME_LEVEL)
        find_rivals(history, entry, new, own_fit, &rivals);
    const bool rivalled = rivals.count > 0;
    enum reason reason;
    if (rivalled)
        reason = REASON_NEIGHBOURS_REPLY;
    else if (own_fit < ANY_DISTANCE || (new.topic == IDENTITY && is_emergency_code(head)))
        return true;
    else if (unusual)
        reason = REASON_UNUSUAL_FIELDS;
    else if (is_current(history, entry, new.topic, new))
        reason = new.topic == IDENTITY ? REASON_CHANGED_IDENTITY : REASON_ALTITUDE_JUMP;
    else if (new.topic != IDENTITY && is_current(history, entry, SQUITTER_ALTITUDE, new))
        reason = REASON_ALTITUDE_JUMP;
    else
        return true; /* there is nothing to hold it to */

    if (rivalled)
        latest.rival_frames = rivals_lead(history, entry, new.topic, &rivals);
    latest.support = support_for(history, entry, new, most, latest, rivalled);
    if (latest.support >= (rivalled ? TO_BELIEVE_AGAINST_A_RIVAL : TO_BELIEVE) ||
        (latest.support >= TO_PASS_AGAINST_A_RIVAL && overrule_rivals(history, new.topic, &rivals)))
        return true;
    note_doubt(history, entry, new.topic, reading, latest);
    if (latest.support < TO_PASS_AGAINST_A_RIVAL)
        refuse_reply(history, block, i, reason);
    return false;
}

/* Whether nothing could speak for a reply with unusual fields, as is so of nearly all noise. */
INLINE bool is_far_from_everything(const history_table *history, size_t entry, size_t topic,
                                   int reading)
{
    const belief *beliefs = history->beliefs[entry];
    const unsigned top = (unsigned)reading + NEAR;
    return top - beliefs[topic].believed > 2 * NEAR && top - beliefs[topic].doubted > 2 * NEAR &&
           top - beliefs[SQUITTER_ALTITUDE].believed > 2 * NEAR && !history->neighbours[entry];
}

/* What each row has to say: its topic and its 13-bit code, under a flag that is set only where a
 * field is unusual, and nearly always where that is by chance. */
enum { UNUSUAL_FLAG = 1 << 15 };
typedef struct {
    uint16_t codes[BLOCK_ROWS];
    uint8_t has_code[BLOCK_ROWS];
    const double *moments;
} report_block;

INLINE void believe(belief *own, int reading, double moment)
{
    const uint16_t readings[2] = {(uint16_t)reading, NO_READING};
    own->moment = moment;
    own->frames++;
    memcpy((char *)own + offsetof(belief, believed), readings, sizeof readings); /* one store */
}

INLINE bool repeats_belief(const belief *own, size_t topic, int reading)
{
    /* A valid squitter is never doubted. */
    static const unsigned widest[4] = {2 * SAME_LEVEL, 2 * SAME_LEVEL, ~0u};
    return (unsigned)(reading - own->believed + SAME_LEVEL) <= widest[topic];
}

SCALAR static void judge_row(history_table *history, const heard_block *block,
                               const report_block *reports, size_t i)
{
    const size_t code = reports->codes[i] % UNUSUAL_FLAG, topic = code >> CODE_BITS;
    const int reading = history->readings[code % (2 << CODE_BITS)];
    const uint32_t address = block->out.address[i];
    if (!is_aircraft_address(address))
        return;
    uint16_t *likely = history->likely_entry + block->entries[i];
    if (history->address[*likely] != address)
        *likely = (uint16_t)modescrc_history_entry(history, address);
    const size_t entry = *likely;
    belief *own = history->beliefs[entry] + topic;
    if (repeats_belief(own, topic, reading) ||
        is_believed(history, block, i, entry, reading, reports->moments[i]))
        believe(own, reading, reports->moments[i]);
}

/* Refuses a reply with unusual fields if it is plainly noise, and says whether it did. */
INLINE bool refuse_as_noise(history_table *history, const heard_block *block,
                                     const report_block *reports, size_t i, size_t entry)
{
    const size_t code = reports->codes[i] % UNUSUAL_FLAG, topic = code >> CODE_BITS;
    const int reading = history->readings[code % (2 << CODE_BITS)];
    if (!is_far_from_everything(history, entry, topic, reading) ||
        is_emergency_code(block->heads[i]))
        return false;
    note_doubt(history, entry, topic, reading,
               (doubt){reports->moments[i], parity_field(block, i), 0, FROM_A_FRAME});
    refuse_reply(history, block, i, REASON_UNUSUAL_FIELDS);
    return true;
}

/* Does what judge_row() would, for as long as the answer is plain, and gives the row where it is
 * not. With no call left in it, this loop has the registers to itself. */
SCALAR static const uint8_t *judge_plain_rows(history_table *history, const heard_block *block,
                                              const report_block *reports, const uint8_t *row,
                                              const uint8_t *end)
{
    const uint32_t *addresses = block->out.address;
    const double *moments = reports->moments;
    for (; row < end; row++) {
        const size_t i = *row, code = reports->codes[i], topic = code >> CODE_BITS & 3;
        const size_t entry = history->likely_entry[block->entries[i]];
        const int reading = history->readings[code % (2 << CODE_BITS)];
        if (UNLIKELY(history->address[entry] != addresses[i]))
            break;
        if (UNLIKELY(code & UNUSUAL_FLAG) && refuse_as_noise(history, block, reports, i, entry))
            continue;
        belief *own = (belief *)(void *)history->beliefs + (TOPICS * entry + topic);
        if (UNLIKELY(!repeats_belief(own, topic, reading)))
            break;
        believe(own, reading, moments[i]);
    }
    return row;
}

/* Refuses the replies whose fields are enough for that. There is no branch, and each loop is small
 * enough to keep its constants in registers. */
INLINE void read_fields(history_table *history, report_block *restrict reports,
                        const uint32_t *restrict heads, const uint8_t *restrict frames,
                        const uint8_t *restrict df, uint8_t *restrict status, size_t from, size_t to)
{
    uint32_t messages[BLOCK_ROWS];
    uint16_t highs[BLOCK_ROWS], lows[BLOCK_ROWS], positions[BLOCK_ROWS], impossible[BLOCK_ROWS];
    uint8_t findings[BLOCK_ROWS];
    enum { IMPOSSIBLE = 1, HAS_READING = 2 };
    UNROLL_BY_4
    for (size_t i = from; i < to; i++)
        messages[i] = load_le32(frames + i * LONG_BYTES + 4);
    for (size_t i = from; i < to; i++)
        positions[i] = squitter_altitude_code((uint16_t)messages[i], (uint16_t)(messages[i] >> 16));
    for (size_t i = from; i < to; i++) {
        highs[i] = (uint16_t)(heads[i] >> 16);
        lows[i] = (uint16_t)heads[i];
        impossible[i] = has_impossible_fields(highs[i], lows[i]);
    }
    for (size_t i = from; i < to; i++) {
        const uint16_t reply = (uint16_t)((highs[i] & HIGH_BITS(5, 5)) << 2 | (lows[i] & CODE_MASK) |
                                          (is_plainly_unusual(highs[i]) & UNUSUAL_FLAG));
        const uint16_t squitter = positions[i] | SQUITTER_ALTITUDE << CODE_BITS;
        reports->codes[i] = (highs[i] & HIGH_BITS(1, 5)) == 17 << 11 ? squitter : reply;
    }
    for (size_t i = from; i < to; i++) {
        const uint16_t code = reports->codes[i], none = mask_if((uint16_t)(code << 2) == 0);
        const uint16_t illegal = is_illegal_code(code, all_set(code, IDENTITY << CODE_BITS));
        findings[i] = (uint8_t)((((illegal & ~none) | impossible[i]) & IMPOSSIBLE) |
                                (~illegal & HAS_READING));
    }
    uint16_t impossible_count = 0, unreadable_count = 0;
    for (size_t i = from; i < to; i++) {
        const uint8_t known = status[i] == STATUS_KNOWN, no_fields = known & (df[i] == LAST_FORMAT);
        const uint8_t reply = known & (df[i] != 11) & (df[i] != LAST_FORMAT);
        const uint8_t squitter = (status[i] == STATUS_VALID) & (df[i] == 17);
        const uint8_t refused = reply & findings[i] & IMPOSSIBLE;
        reports->has_code[i] = ((reply ^ refused) | squitter) & (findings[i] >= HAS_READING);
        status[i] = choose(refused | no_fields, STATUS_IMPLAUSIBLE, status[i]);
        impossible_count += refused;
        unreadable_count += no_fields;
    }
    history->reasons[REASON_IMPOSSIBLE_FIELDS] += impossible_count;
    history->reasons[REASON_UNUSUAL_FIELDS] += unreadable_count;
}

/* Sets the rows' moments. `room` holds them if they are not simply the clock's readings. */
INLINE void read_moments(history_table *history, const heard_block *block, report_block *reports,
                         double *restrict room, size_t from, size_t to, double silence)
{
    double untimed = history->untimed;
    reports->moments = block->all_timed && silence == 0 ? block->now : room;
    if (block->all_timed) {
        untimed = 0;
        for (size_t i = from; silence != 0 && i < to; i++)
            room[i] = block->now[i] + silence;
    } else if (!block->times) {
        for (int i = 0; i < (int)(to - from); i++)
            room[from + (size_t)i] =
                block->now[from] + (untimed + (i + 1) * untimed_frame) + silence;
        untimed += (int)(to - from) * untimed_frame;
    } else {
        for (size_t i = from; i < to; i++) {
            untimed = isfinite(block->times[i]) ? 0 : untimed + untimed_frame;
            room[i] = block->now[i] + untimed + silence;
        }
    }
    history->untimed = untimed;
}

INLINE void judge_replies(history_table *history, const heard_block *block, size_t from, size_t to,
                          double silence)
{
    report_block reports;
    read_fields(history, &reports, block->heads, block->out.frames, block->out.df,
                block->out.status, from, to);
    double room[BLOCK_ROWS];
    read_moments(history, block, &reports, room, from, to, silence);
    row_list list;
    modescrc_list_rows(&list, reports.has_code, from, to);
    const uint8_t *row = list.rows, *end = row + list.count;
    while ((row = judge_plain_rows(history, block, &reports, row, end)) < end)
        judge_row(history, block, &reports, *row++);
}

#ifdef VECTOR_TARGET
VECTOR_TARGET static void judge_replies_vectored(history_table *history, const heard_block *block,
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
#ifdef VECTOR_TARGET
    if (kernel->instructions != PORTABLE) {
        judge_replies_vectored(history, block, from, to, silence);
        return;
    }
#endif
    (void)kernel;
    judge_replies(history, block, from, to, silence);
}

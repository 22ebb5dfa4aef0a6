#include "search.h"

#include "reply.h"
#include "spotting.h"

enum {
    SHORT_BLOCKS = (PREAMBLE_BITS + SHORT_BITS) / BLOCK_MICROSECONDS,
    MOST_REPLIES = 64, /* in a window: twice as many as fit end to end */
    SIFT_BLOCKS = TILE_OFFSETS / BLOCK_LEVELS
};

/* Interference must not cost much more than busy air does. So each reading that gives nothing is
 * paid for from a credit, which every window and every frame adds to. As it runs out, the search
 * gives up its second tries, then asks for better preambles, then stops sifting by parity, and at
 * last passes over all that is no louder than the window's mean. */
enum {
    MOST_CREDIT = 256,
    AMPLE_CREDIT = MOST_CREDIT / 2,
    LEAST_TO_SIFT = MOST_CREDIT / 4,
    CREDIT_A_WINDOW = 12,
    CREDIT_A_HASTY_WINDOW = 5,
    CREDIT_A_FRAME = 8,
    BLOCKS_A_CREDIT = 16, /* that are sifted, or searched for a preamble */
    RESERVED_CREDIT = 32  /* for readings alone */
};

enum block_state { UNSEARCHED, UNEXPLAINED, SETTLED }; /* as the start of a reply */
enum outcome { HOPELESS, MISSED, FOUND };

typedef struct {
    sample_stream *stream;
    const modescrc_kernel *kernel;
    double offset;     /* of the first level */
    int end;           /* past the last block in which a reply may start */
    int last_level;    /* that has samples under it */
    float level_noise; /* RMS */
    float faintest;    /* about a third of the power that the faintest readable reply adds */
    int resume;        /* the first block that may be unsearched */
    int sifting;       /* the first level of the tile in hand */
    int unpaid;        /* blocks */
    enum detector detector; /* for the reply in hand */
    uint8_t states[WINDOW_BLOCKS + REPLY_BLOCKS];
    int16_t failures[REPLY_BLOCKS + WINDOW_BLOCKS];    /* the contrasts of fruitless preambles */
    float
        leftovers[WINDOW_BLOCKS + 2 * REPLY_BLOCKS]; /* the power that subtraction may have left */
    int reply_count;
    struct {
        int place;
        uint32_t sender;
    } replies[MOST_REPLIES];
} window_search;

INLINE float lower_of(float a, float b) { return a < b ? a : b; }
INLINE float higher_of(float a, float b) { return a > b ? a : b; }

/* A reply that starts in a block fills the six from the second after it. This gives their power
 * above the noise, or 0 if it is too little or too uneven for a reply: Mode A/C is over in
 * three. */
INLINE float power_of_reply(const window_search *search, int block)
{
    const sample_window *window = &search->stream->window;
    const float *of = window->power + block + 2;
    const float a = of[0] + of[1], b = of[2] + of[3], c = of[4] + of[5], low = lower_of(a, b);
    const float least = lower_of(low, c) / 2 - window->noise;
    const float middle = higher_of(low, lower_of(higher_of(a, b), c)) / 2 - window->noise;
    const float enough = 1.3f * search->faintest + search->leftovers[block + 4];
    const bool is_like_a_reply = (middle > enough) & (least > 0.36f * middle);
    return is_like_a_reply ? middle : 0;
}

/* The levels at `place`, made from a chip before it to `count` after. */
static const int16_t *levels_at(window_search *search, int place, int count)
{
    sample_stream *stream = search->stream;
    modescrc_make_levels(search->kernel, &stream->levels, &stream->window, search->detector,
                         (place - CHIP_LEVELS) / BLOCK_LEVELS,
                         (place + count - 1) / BLOCK_LEVELS + 1);
    return stream->levels.levels[search->detector] + place;
}

static const int16_t *levels_of_reply(window_search *search, int place, int bits)
{
    return levels_at(search, place, PREAMBLE_LEVELS + (bits + 2) * SAMPLE_PHASES);
}

static bool can_afford_more(const window_search *search)
{
    return search->stream->thorough && search->stream->credit > AMPLE_CREDIT;
}

static void pay_for_blocks(window_search *search, int count)
{
    search->unpaid += count;
    if (search->stream->credit > RESERVED_CREDIT)
        search->stream->credit -= search->unpaid / BLOCKS_A_CREDIT;
    search->unpaid %= BLOCKS_A_CREDIT;
}

static void set_states(window_search *search, int from, int to, enum block_state state)
{
    for (int block = from < 0 ? 0 : from; block < to; block++)
        search->states[block] = (uint8_t)state;
}

INLINE uint8_t as_signal(double share)
{
    const double level = 255 * share + 0.5;
    return level < 1 ? 1 : level < 255 ? (uint8_t)level : 255;
}

/* `start` is that of the preamble, in microseconds. */
static void queue_reply(window_search *search, const frame_verdict *verdict, double start,
                        float amplitude)
{
    sample_window *window = &search->stream->window;
    const double rate = window->layout.rate, data = start + PREAMBLE_BITS;
    const double exact = search->offset + data * SAMPLE_PHASES;
    const int16_t *values = samples_of(window) + 2 * (size_t)(data * rate + 0.5);
    const int count = (int)((SHORT_BITS << (verdict->frame[0] >> 7)) * rate);
    uint64_t squares = 0;
    for (int k = 0; k < 2 * count; k++)
        squares += (uint32_t)(values[k] * values[k]);
    frame_candidate candidate = {.verdict = *verdict,
                                 .start = exact > 0 ? (uint64_t)(exact + 0.5) : 0};
    candidate.lateness = (float)(exact - (double)candidate.start);
    candidate.signal = as_signal(amplitude / (LEVEL_GAIN * window->full_scale));
    candidate.rms = as_signal(square_root((float)squares / (float)count) / window->full_scale);
    modescrc_queue_candidate(&search->stream->finder->queue, candidate);
}

/* The reply lies in the blocks from `first` to `last`. */
static void search_under(window_search *search, const uint8_t *frame, double start, int first,
                         int last)
{
    sample_stream *stream = search->stream;
    const int from = first - 1, to = last + 2 < WINDOW_BLOCKS ? last + 2 : WINDOW_BLOCKS;
    for (int block = first + 1; block < last; block++) /* 17 dB down */
        search->leftovers[block] += 0.02f * stream->window.power[block];
    modescrc_subtract_reply(search->kernel, &stream->shapes, &stream->window, start, frame);
    modescrc_measure_blocks(search->kernel, &stream->window, from, to);
    memset(stream->levels.made + from, 0, (size_t)(to - from));
    const int earliest = first < REPLY_BLOCKS ? 0 : first - REPLY_BLOCKS + 1;
    set_states(search, earliest, to, UNSEARCHED);
    for (int block = earliest; block < to; block++)
        search->failures[REPLY_BLOCKS + block] = 0;
    search->resume = earliest < search->resume ? earliest : search->resume;
}

/* Whether a readable reply may lie under this one: it would show in its scatter, or beside it. */
static bool may_hide_another(const window_search *search, float amplitude, float scatter, int first,
                             int last)
{
    const sample_window *window = &search->stream->window;
    const float loud = window->noise + 2 * window->flutter;
    return search->stream->thorough && window->layout.format != MODESCRC_MAGNITUDES && first > 0 &&
           amplitude > 3.5f * search->level_noise &&
           (scatter > 3 || window->power[first - 1] > loud || window->power[last + 2] > loud);
}

/* A transponder sends one reply at a time, so a second is an echo, or what subtraction left. */
static bool is_new_reply(window_search *search, int place, uint32_t sender)
{
    for (int k = 0; k < search->reply_count; k++) {
        const int apart = search->replies[k].place - place, most = SHORT_BITS * SAMPLE_PHASES;
        if (search->replies[k].sender == sender && apart < most && apart > -most)
            return false;
    }
    if (search->reply_count == MOST_REPLIES)
        return false;
    search->replies[search->reply_count].place = place;
    search->replies[search->reply_count++].sender = sender;
    return true;
}

static void accept_reply(window_search *search, int place, const reply_reading *reply,
                         const frame_verdict *verdict)
{
    const int bits = reply->reading.bits, first = place / BLOCK_LEVELS;
    const int last = (place + PREAMBLE_LEVELS + bits * SAMPLE_PHASES) / BLOCK_LEVELS;
    if (!is_new_reply(search, place, verdict->sender)) {
        set_states(search, first, last - SHORT_BLOCKS + 2, SETTLED);
        return;
    }
    search->stream->credit += 1 + CREDIT_A_FRAME;
    reply_measures measures;
    modescrc_measure_reply(search->kernel, levels_of_reply(search, place, bits), verdict->frame,
                           &measures);
    const double start = ((double)place + measures.lateness) / SAMPLE_PHASES;
    queue_reply(search, verdict, start, measures.amplitude);
    if (may_hide_another(search, measures.amplitude, reply->scatter, first, last))
        search_under(search, verdict->frame, start, first, last);
    else
        set_states(search, first - SHORT_BLOCKS + 2, last - 1, SETTLED);
}

/* Reads and judges a reply, at the timing that fits best within half a bit of `place`. */
static enum outcome look_near(window_search *search, int place, int bits)
{
    sample_stream *stream = search->stream;
    frame_finder *finder = stream->finder;
    const int earliest = place - SAMPLE_PHASES / 2 + 1;
    if (stream->credit <= 0 || earliest < SAMPLE_PHASES ||
        place + PREAMBLE_LEVELS + bits * SAMPLE_PHASES > search->last_level)
        return HOPELESS;
    stream->credit--;
    int32_t fits[SAMPLE_PHASES];
    const int16_t *levels = levels_of_reply(search, earliest, bits + 1);
    modescrc_fit_timing(search->kernel, levels, bits, fits);
    int best = 0;
    for (int k = 1; k < SAMPLE_PHASES; k++)
        best = fits[k] > fits[best] ? k : best;

    const double offset = search->offset + earliest + best + PREAMBLE_LEVELS;
    reply_reading reply;
    frame_verdict verdict;
    reply.noise = search->level_noise;
    reply.reading.bits = bits, reply.reading.offset = offset > 0 ? (uint64_t)offset : 0;
    modescrc_read_reply(search->kernel, levels + best, &reply);
    if (!modescrc_judge(search->kernel, &finder->priors, &finder->roster, &reply.reading, &verdict))
        return reply.reading.preamble > 0 ? MISSED : HOPELESS;
    accept_reply(search, earliest + best, &reply, &verdict);
    return FOUND;
}

/* The two detectors hear the noise a little differently, so a near miss is worth the other's
 * look. */
static bool look_both_ways(window_search *search, int place, int bits)
{
    enum outcome outcome = look_near(search, place, bits);
    if (outcome == MISSED && can_afford_more(search)) {
        const enum detector chosen = search->detector;
        search->detector = chosen == FILTER_FIRST ? MAGNITUDE_FIRST : FILTER_FIRST;
        outcome = look_near(search, place, bits);
        search->detector = chosen;
    }
    return outcome == FOUND;
}

/* A reply is short if it falls silent after 56 bits. If it does not, that may be another's doing,
 * and its first bit decides. */
static bool look_after_preamble(window_search *search, int block, level_spot spot, float power)
{
    const int place = block * BLOCK_LEVELS + spot.place;
    if (power_of_reply(search, block + SHORT_BLOCKS - 1) < power / 4)
        return look_both_ways(search, place, SHORT_BITS);
    const int16_t *first = levels_of_reply(search, place, 0) + PREAMBLE_LEVELS;
    const int lean = first[0] - first[CHIP_LEVELS];
    const int bits = 2 * lean > -spot.contrast ? LONG_BITS : SHORT_BITS;
    const bool is_doubtful = 2 * lean < spot.contrast && lean > -spot.contrast;
    return look_both_ways(search, place, bits) ||
           (is_doubtful && can_afford_more(search) &&
            look_near(search, place, SHORT_BITS + LONG_BITS - bits) == FOUND);
}

/* Noise takes from a wary contrast, so that much is given back. */
static level_spot spot_in(window_search *search, int block)
{
    level_spot spot;
    const int16_t *levels = levels_at(search, block * BLOCK_LEVELS, 2 * BLOCK_LEVELS);
    modescrc_spot_preamble(search->kernel, levels, &spot);
    spot.contrast = (int16_t)(spot.contrast + (int)(0.3f * search->level_noise));
    return spot;
}

/* A spur that is stronger than the reply would be taken for its carrier, and needs the filter. */
static void choose_for_reply(window_search *search, int block)
{
    sample_window *window = &search->stream->window;
    search->detector = FILTER_FIRST;
    if (power_of_reply(search, block) > 4 * (window->noise - window->flutter))
        modescrc_choose_detector(search->kernel, window, block + 2, &search->detector);
}

/* A hole is under about two fifths of the pulses' height. */
static bool has_holes(window_search *search, int block, float power)
{
    enum { BLOCKS = 6, PLACES = BLOCKS * BLOCK_LEVELS };
    const int16_t *levels = levels_at(search, (block + 2) * BLOCK_LEVELS, PLACES + 2 * CHIP_LEVELS);
    int holes;
    modescrc_count_holes(search->kernel, levels, BLOCKS, (int16_t)(square_root(power) / 2), &holes);
    return holes > PLACES / 12;
}

/* A preamble must stand out for its reply's power, and outdo its rivals: the data of a reply holds
 * many likenesses of a preamble, but seldom one as good as its own. */
static bool is_worth_a_look(window_search *search, int block, level_spot spot, float power)
{
    const float spent = higher_of(0, 1 - (float)search->stream->credit / AMPLE_CREDIT);
    if (spot.contrast <= (0.33f + 0.5f * spent) * square_root(power))
        return false;
    int16_t best_failure = 0;
    for (int k = block; k < block + REPLY_BLOCKS; k++)
        best_failure = search->failures[k] > best_failure ? search->failures[k] : best_failure;
    return spot.contrast >= best_failure &&
           (spot.place <= BLOCK_LEVELS / 4 ||
            spot.contrast >= spot_in(search, block + 1).contrast) &&
           !has_holes(search, block, power);
}

static void follow_preambles(window_search *search)
{
    for (int chosen_at = -2; search->resume < search->end && search->stream->credit > 0;) {
        const int block = search->resume++;
        if (search->states[block] != UNSEARCHED)
            continue;
        const float power = power_of_reply(search, block);
        search->states[block] = power > 0 ? UNEXPLAINED : SETTLED;
        if (power <= 0)
            continue;
        pay_for_blocks(search, 1);
        if (block != chosen_at + 1) /* every other block will do */
            choose_for_reply(search, chosen_at = block);
        const level_spot spot = spot_in(search, block);
        if (is_worth_a_look(search, block, spot, power) &&
            !look_after_preamble(search, block, spot, power))
            search->failures[REPLY_BLOCKS + block] = spot.contrast;
    }
}

static void follow_parity(void *context, const offset_lead *lead)
{
    window_search *search = context;
    const int place = search->sifting + (int)lead->i;
    if (search->states[place / BLOCK_LEVELS] == UNEXPLAINED)
        look_near(search, place, bits_of_lead(lead));
}

static void sift_blocks(window_search *search, int from, int to)
{
    enum { BEYOND = (PREAMBLE_BITS + LONG_BITS) * SAMPLE_PHASES };
    sample_stream *stream = search->stream;
    uint8_t bits[TILE_OFFSETS + BEYOND + TILE_SLACK];
    const int count = (to - from) * BLOCK_LEVELS;
    const int16_t *levels = levels_at(search, from * BLOCK_LEVELS, count + BEYOND + CHIP_LEVELS);
    for (int k = 0; k < count + BEYOND; k++)
        bits[k] = levels[k] > levels[k + CHIP_LEVELS];
    memset(bits + count + BEYOND, 0, TILE_SLACK);
    const double offset = search->offset + from * BLOCK_LEVELS + PREAMBLE_LEVELS;
    const bit_tile tile = {.bits = bits + PREAMBLE_LEVELS,
                           .count = (size_t)count,
                           .phases = SAMPLE_PHASES,
                           .offset = offset > 0 ? (uint64_t)offset : 0,
                           .by_address = stream->thorough,
                           .follow = follow_parity,
                           .context = search};
    search->sifting = from * BLOCK_LEVELS;
    modescrc_sift(stream->finder, &stream->scratch, &tile);
}

/* A reply whose start was garbled may still have a clean end. */
static void follow_end(window_search *search, int block, int bits)
{
    enum { AROUND = 4 * CHIP_LEVELS };
    const int last = block + (PREAMBLE_BITS + bits) / BLOCK_MICROSECONDS;
    const float *power = search->stream->window.power;
    const float usual = power_of_reply(search, last - SHORT_BLOCKS);
    if (usual <= 0 || lower_of(power[last], power[last + 1]) > 0.8f * power[last - 1])
        return;
    level_spot spot;
    const int16_t *levels =
        levels_at(search, last * BLOCK_LEVELS - AROUND, BLOCK_LEVELS + 2 * AROUND);
    modescrc_spot_end(search->kernel, levels + AROUND, &spot);
    if (spot.contrast > higher_of(1.5f * search->level_noise, square_root(usual) / 2))
        look_near(search, block * BLOCK_LEVELS + spot.place + 1, bits);
}

static bool may_start_a_reply(window_search *search, int block)
{
    return block < search->end && search->states[block] == UNEXPLAINED &&
           !has_holes(search, block, power_of_reply(search, block));
}

static void follow_the_rest(window_search *search)
{
    for (int from = 0; from < search->end && search->stream->credit > LEAST_TO_SIFT; from++) {
        if (search->states[from] != UNEXPLAINED)
            continue;
        choose_for_reply(search, from);
        int to = from;
        while (to < from + SIFT_BLOCKS && may_start_a_reply(search, to))
            to++;
        pay_for_blocks(search, 1 + (to > from) * (to - from + SHORT_BLOCKS));
        if (to == from)
            continue;
        sift_blocks(search, from, to);
        for (; from < to; from++)
            for (int bits = LONG_BITS; bits; bits -= SHORT_BITS)
                if (search->states[from] == UNEXPLAINED && can_afford_more(search))
                    follow_end(search, from, bits);
        from--;
        follow_preambles(search);
    }
}

static float mean_power(const sample_window *window)
{
    float sum = 0;
    for (int block = 0; block < WINDOW_BLOCKS; block++)
        sum += window->power[block];
    return sum / WINDOW_BLOCKS;
}

void modescrc_search_window(sample_stream *stream, double offset, bool is_last)
{
    const sample_window *window = &stream->window;
    address_roster *roster = &stream->finder->roster;
    /* To subtract a reply of the next window's, this one must find it too. */
    const int end = LEAD_BLOCKS + HOP_BLOCKS + (stream->thorough ? REPLY_BLOCKS : 1);
    const int filled = window->blocks + 1 < WINDOW_BLOCKS ? window->blocks + 1 : WINDOW_BLOCKS - 1;
    window_search search = {.stream = stream, .kernel = stream->finder->kernel, .offset = offset};
    search.end = is_last ? WINDOW_BLOCKS - SHORT_BLOCKS : end;
    search.last_level = filled * BLOCK_LEVELS;
    search.level_noise = square_root(window->flutter * stream->levels.noise_gain);
    search.faintest = window->flutter / (float)window->layout.rate + 1;
    search.faintest *= stream->thorough ? 1 : 3; /* the faintest seldom repay their reading */
    if (stream->credit <= RESERVED_CREDIT + CREDIT_A_WINDOW)
        search.faintest = higher_of(search.faintest, mean_power(window) - window->noise);
    stream->levels.run_filter = modescrc_loops_of(search.kernel)->filter;
    memset(stream->levels.made, 0, sizeof stream->levels.made);
    if (offset >= (double)roster->renew_at)
        modescrc_renew_roster(roster, (uint64_t)offset);
    const int credit =
        stream->credit + (stream->thorough ? CREDIT_A_WINDOW : CREDIT_A_HASTY_WINDOW);
    stream->credit = credit < MOST_CREDIT ? credit : MOST_CREDIT;

    follow_preambles(&search);
    follow_the_rest(&search);
}

#include "search.h"

#include "reply.h"

enum {
    SHORT_BLOCKS = (PREAMBLE_BITS + SHORT_BITS) / BLOCK_MICROSECONDS,
    MOST_REPLIES = 64, /* in a window: twice as many as fit end to end */
    SIFT_BLOCKS = TILE_OFFSETS / BLOCK_LEVELS
};

enum block_state { UNSEARCHED, UNEXPLAINED, SETTLED };

typedef struct {
    sample_stream *stream;
    const modescrc_kernel *kernel;
    double offset;     /* of the first level */
    int end;           /* past the last block in which a reply may start */
    int last_level;    /* that has samples under it */
    float level_noise; /* RMS */
    float least_third, least_power;
    int resume;        /* the first block that may be unsearched */
    int sifting;       /* the first level of the tile in hand */
    uint8_t states[WINDOW_BLOCKS + REPLY_BLOCKS];
    int16_t failures[REPLY_BLOCKS + WINDOW_BLOCKS]; /* the contrast of a preamble that gave nothing */
    int reply_count;
    struct {
        int place;
        uint32_t sender;
    } replies[MOST_REPLIES];
} window_search;

INLINE float lower_of(float a, float b) { return a < b ? a : b; }

/* A reply that starts in a block fills the six from the second after it. This gives their power
 * above the noise, or 0 if it is too little or too uneven for a reply: Mode A/C is over in three. */
INLINE float power_of_reply(const window_search *search, int block)
{
    const sample_window *window = &search->stream->window;
    const float *of = window->power + block + 2;
    const float a = of[0] + of[1], b = of[2] + of[3], c = of[4] + of[5];
    const float least = lower_of(lower_of(a, b), c) / 2, mean = (a + b + c) / 6;
    if (least <= search->least_third || mean <= search->least_power)
        return 0;
    return lower_of(mean - window->noise, 1.5f * (least - window->noise));
}

static const int16_t *levels_from(window_search *search, int place, int bits)
{
    sample_stream *stream = search->stream;
    const int last = place + PREAMBLE_LEVELS + (bits + 1) * SAMPLE_PHASES + CHIP_LEVELS;
    modescrc_make_levels(search->kernel, &stream->levels, &stream->window,
                         (place - CHIP_LEVELS) / BLOCK_LEVELS, last / BLOCK_LEVELS + 1);
    return stream->levels.levels + place;
}

INLINE uint8_t as_signal(double share)
{
    const double level = 255 * share + 0.5;
    return level < 1 ? 1 : level < 255 ? (uint8_t)level : 255;
}

static double rms_of_reply(sample_window *window, double start, int bits)
{
    const int16_t *values = samples_of(window) + 2 * (size_t)((start + PREAMBLE_BITS) * window->layout.rate + 0.5);
    const int count = (int)(bits * window->layout.rate);
    int64_t sum = 0;
    for (int k = 0; k < 2 * count; k++)
        sum += values[k] * values[k];
    return square_root((float)sum / (float)count);
}

static void set_states(window_search *search, int from, int to, enum block_state state)
{
    for (int block = from < 0 ? 0 : from; block < to; block++)
        search->states[block] = (uint8_t)state;
}

static void search_under(window_search *search, double start, const uint8_t *frame, int block, int end)
{
    sample_stream *stream = search->stream;
    const int from = block - 1, to = end + 2 < WINDOW_BLOCKS ? end + 2 : WINDOW_BLOCKS;
    modescrc_subtract_reply(&stream->shapes, &stream->window, start, frame);
    modescrc_measure_blocks(search->kernel, &stream->window, from, to);
    memset(stream->levels.made + from, 0, (size_t)(to - from));
    const int earliest = block < REPLY_BLOCKS ? 0 : block - REPLY_BLOCKS + 1;
    set_states(search, earliest, to, UNSEARCHED);
    memset(search->failures + REPLY_BLOCKS + earliest, 0, (size_t)(to - earliest) * sizeof *search->failures);
    search->resume = earliest < search->resume ? earliest : search->resume;
}

/* Whether another reply may lie under this one: it would show in its scatter, or beside it. */
static bool may_hide_another(const window_search *search, const reply_reading *reply, int block, int end)
{
    const sample_window *window = &search->stream->window;
    const float *power = window->power, loud = (float)2 * window->noise;
    return search->stream->thorough && window->layout.format != MODESCRC_MAGNITUDES &&
           (reply->scatter > 0 || (block > 1 && power[block - 1] > loud) || power[end + 2] > loud);
}

static void accept_reply(window_search *search, int place, const reply_reading *reply,
                         const frame_verdict *verdict)
{
    sample_stream *stream = search->stream;
    sample_window *window = &stream->window;
    const int bits = reply->reading.bits, block = place / BLOCK_LEVELS;
    const int end = (place + PREAMBLE_LEVELS + bits * SAMPLE_PHASES) / BLOCK_LEVELS;
    bool is_new = search->reply_count < MOST_REPLIES;
    for (int k = 0; k < search->reply_count; k++) {
        const int apart = search->replies[k].place - place, most = SHORT_BITS * SAMPLE_PHASES;
        is_new &= search->replies[k].sender != verdict->sender || apart >= most || apart <= -most;
    }
    if (!is_new) { /* an echo, or what its subtraction left */
        stream->credit--;
        set_states(search, block, end - SHORT_BLOCKS + 2, SETTLED);
        return;
    }
    search->replies[search->reply_count].place = place;
    search->replies[search->reply_count++].sender = verdict->sender;

    const reply_measures measures = modescrc_measure_reply(stream->levels.levels + place, verdict->frame);
    const double start = ((double)place + measures.lateness) / SAMPLE_PHASES;
    const double exact = search->offset + start * SAMPLE_PHASES + PREAMBLE_LEVELS;
    frame_candidate candidate = {.verdict = *verdict, .start = exact > 0 ? (uint64_t)(exact + 0.5) : 0};
    candidate.lateness = (float)(exact - (double)candidate.start);
    candidate.signal = as_signal(measures.amplitude / (LEVEL_GAIN * window->full_scale));
    candidate.rms = as_signal(rms_of_reply(window, start, bits) / window->full_scale);
    modescrc_queue_candidate(&stream->finder->queue, candidate);

    if (measures.amplitude > 2.5 * search->level_noise && block > 0 && may_hide_another(search, reply, block, end))
        search_under(search, start, verdict->frame, block, end);
    else
        set_states(search, block - SHORT_BLOCKS + 2, end - 1, SETTLED);
}

enum outcome { HOPELESS, MISSED, FOUND };

static enum outcome look_at(window_search *search, int place, int bits)
{
    sample_stream *stream = search->stream;
    frame_finder *finder = stream->finder;
    if (stream->credit <= 0 || place < SAMPLE_PHASES ||
        place + PREAMBLE_LEVELS + bits * SAMPLE_PHASES > search->last_level)
        return HOPELESS;
    const double offset = search->offset + place + PREAMBLE_LEVELS;
    reply_reading reply;
    reply.noise = search->level_noise, reply.thorough = stream->thorough;
    reply.reading.bits = bits, reply.reading.offset = offset > 0 ? (uint64_t)offset : 0;
    modescrc_read_reply(search->kernel, levels_from(search, place, bits), &reply);
    frame_verdict verdict;
    if (!modescrc_judge(search->kernel, &finder->priors, &finder->roster, &reply.reading, &verdict)) {
        stream->credit--;
        return reply.reading.preamble > -1 * NAT ? MISSED : HOPELESS;
    }
    accept_reply(search, place, &reply, &verdict);
    return FOUND;
}

/* Tries the timing that fits best within half a bit, and then perhaps the next best. */
static bool look_near(window_search *search, int place, int bits)
{
    int32_t fits[SAMPLE_PHASES];
    const int first = place - SAMPLE_PHASES / 2 + 1;
    if (first < SAMPLE_PHASES)
        return false;
    modescrc_fit_timing(search->kernel, levels_from(search, first, bits + 1), bits, fits);
    int best = 0, second = -1;
    for (int k = 1; k < SAMPLE_PHASES; k++)
        best = fits[k] > fits[best] ? k : best;
    for (int k = 0; k < SAMPLE_PHASES; k++)
        second = k != best && (second < 0 || fits[k] > fits[second]) ? k : second;
    const enum outcome outcome = look_at(search, first + best, bits);
    return outcome == FOUND ||
           (outcome == MISSED && search->stream->thorough && fits[second] > 0.95 * fits[best] && look_at(search, first + second, bits) == FOUND);
}

/* A reply is short if it falls silent after 56 bits. If it does not, that may be another's doing,
 * and its first bit decides. */
static bool look_after_preamble(window_search *search, int place, int contrast, float power)
{
    const int block = place / BLOCK_LEVELS;
    const int16_t *first = search->stream->levels.levels + place + PREAMBLE_LEVELS;
    const int lean = first[0] - first[CHIP_LEVELS];
    if (power_of_reply(search, block + SHORT_BLOCKS - 1) < (float)0.25 * power)
        return look_near(search, place, SHORT_BITS);
    const int bits = 2 * lean > -contrast ? LONG_BITS : SHORT_BITS;
    return look_near(search, place, bits) ||
           (search->stream->thorough && 2 * lean < contrast && lean > -contrast &&
            look_near(search, place, SHORT_BITS + LONG_BITS - bits));
}

static preamble_spot spot_in(window_search *search, int block)
{
    sample_stream *stream = search->stream;
    preamble_spot spot;
    modescrc_make_levels(search->kernel, &stream->levels, &stream->window, block, block + 3);
    modescrc_spot_preamble(search->kernel, stream->levels.levels + block * BLOCK_LEVELS, &spot);
    spot.contrast = (int16_t)(spot.contrast + (int)(0.4 * search->level_noise));
    return spot;
}

/* The data of a reply holds many likenesses of a preamble, but seldom one as good as its own. */
static bool is_within_failure(const window_search *search, int block, int contrast)
{
    const int16_t *earlier = search->failures + block;
    int16_t best = 0;
    for (int k = 0; k < REPLY_BLOCKS; k++)
        best = earlier[k] > best ? earlier[k] : best;
    return contrast < 1 * best;
}

static void follow_preambles(window_search *search)
{
    while (search->resume < search->end) {
        const int block = search->resume++;
        if (search->states[block] != UNSEARCHED)
            continue;
        const float power = power_of_reply(search, block);
        search->states[block] = power > 0 ? UNEXPLAINED : SETTLED;
        if (power <= 0)
            continue;
        const preamble_spot spot = spot_in(search, block);
        const float least = (float)0.35 * (float)LEVEL_GAIN, contrast = spot.contrast;
        if (contrast <= 0 || contrast * contrast < least * least * 2 * power ||
            is_within_failure(search, block, spot.contrast) ||
            (spot.place > BLOCK_LEVELS / 4 && spot_in(search, block + 1).contrast > 1.2 * spot.contrast))
            continue;
        if (!look_after_preamble(search, block * BLOCK_LEVELS + spot.place, spot.contrast, power))
            search->failures[REPLY_BLOCKS + block] = spot.contrast;
    }
}

static void follow_parity(void *context, const offset_lead *lead)
{
    window_search *search = context;
    const int place = search->sifting + (int)lead->i, block = place / BLOCK_LEVELS;
    const int bits = SHORT_BITS << ((lead->explained ? lead->plain.frame : lead->row)[0] >> 7);
    if (search->states[block] != UNEXPLAINED)
        return;
    look_near(search, place, bits);
}

static void sift_blocks(window_search *search, int from, int to)
{
    enum { BEYOND = (PREAMBLE_BITS + LONG_BITS) * SAMPLE_PHASES };
    sample_stream *stream = search->stream;
    uint8_t bits[TILE_OFFSETS + BEYOND + TILE_SLACK];
    const int count = (to - from) * BLOCK_LEVELS;
    modescrc_make_levels(search->kernel, &stream->levels, &stream->window, from, to + REPLY_BLOCKS);
    const int16_t *levels = stream->levels.levels + from * BLOCK_LEVELS;
    for (int k = 0; k < count + BEYOND; k++)
        bits[k] = levels[k] > levels[k + CHIP_LEVELS];
    memset(bits + count + BEYOND, 0, TILE_SLACK);
    const double offset = search->offset + from * BLOCK_LEVELS + PREAMBLE_LEVELS;
    const bit_tile tile = {bits + PREAMBLE_LEVELS, NULL, (size_t)count, SAMPLE_PHASES,
                           offset > 0 ? (uint64_t)offset : 0, stream->thorough, follow_parity, search};
    search->sifting = from * BLOCK_LEVELS;
    modescrc_sift(stream->finder, &stream->scratch, &tile);
    stream->credit -= (to - from + 8) / 16;
}

void modescrc_search_window(sample_stream *stream, double offset, bool is_last)
{
    const sample_window *window = &stream->window;
    address_roster *roster = &stream->finder->roster;
    const int overlap = is_last ? WINDOW_BLOCKS - HOP_BLOCKS - LEAD_BLOCKS - SHORT_BLOCKS
                        : stream->thorough ? REPLY_BLOCKS : 1;
    /* The faintest reply that can be read adds 3 / rate to the power of the noise. */
    const float excess = window->noise / (float)window->layout.rate;
    window_search search = {
        .stream = stream, .kernel = stream->finder->kernel, .offset = offset,
        .end = LEAD_BLOCKS + HOP_BLOCKS + overlap,
        .last_level = (window->blocks < WINDOW_BLOCKS - 1 ? window->blocks + 1 : WINDOW_BLOCKS - 1) * BLOCK_LEVELS,
        .level_noise = square_root(window->noise * stream->levels.noise_gain),
        .least_third = window->noise + (float)0.5 * excess + 1,
        .least_power = window->noise + (float)1.4 * excess + 1};
    memset(stream->levels.made, 0, sizeof stream->levels.made);
    if (offset >= (double)roster->renew_at)
        modescrc_renew_roster(roster, (uint64_t)offset);
    const int allowance = stream->thorough ? (int)48 : (int)12;
    stream->credit = (stream->credit < 15 * allowance ? stream->credit : 15 * allowance) + allowance;

    follow_preambles(&search);
    for (int block = 0, end; block < search.end && stream->credit > 0 && 1; block = end + 1) {
        for (end = block; end < search.end && end < block + SIFT_BLOCKS && search.states[end] == UNEXPLAINED;)
            end++;
        if (end == block)
            continue;
        sift_blocks(&search, block, end);
        follow_preambles(&search);
        end--;
    }
}

#include "judge.h"

/* A frame comes out at these odds. They are wary: the true odds are several times higher. */
enum {
    LEAST_ODDS = 100,
    /* A reply with errors in bits 89 to 96 has the parity of one with Data Parity, and to say that
     * an aircraft sent the wrong register is to accuse it. */
    LEAST_DATA_PARITY_ODDS = 300,
    LEAST_SIGHTING_ODDS = 30,
    /* Noise has longer tails than log odds allow for. That matters only between frames a bit or two
     * apart, such as two interrogator codes, so the frames that were found count so many times. */
    RIVAL_FACTOR = 4
};

/* Costs, of odds of e to 1 for each NAT. */
enum {
    MOSTLY = 9 * NAT / 4,
    NEARLY_ALWAYS = 4 * NAT,
    SPARE_BIT = 6 * NAT,
    FIRM_BIT = 7 * NAT,         /* over LEAST_ODDS times RIVAL_FACTOR, with room for two rivals */
    STRANGER = 2 * NAT,         /* that an address in clear is not on the roster */
    UNTRUSTED = NAT,            /* that a sender on it is one with too little proof */
    UNLIKELY_FORMAT = 12 * NAT, /* of its five bits, beyond which a format is not tried */
    NEGLIGIBLE = 8 * NAT        /* more than the best frame's, beyond which a rival is not sought */
};

enum {
    ADDRESS_BITS = 24,
    NEAR_ADDRESSES = 3,
    MOST_STORIES = FORMATS * (1 + NEAR_ADDRESSES),
    STORY_STEPS = 1024,
    FEW_SENDERS = 32, /* for more, the bits outside the basis cost much and find little */
    CODES_REMEMBERED = 64
};

/* How often each format is sent, and its first bits. 0 and 1 are fixed; O and I are nearly always
 * so, o and i mostly, S is spare, and a bit marked - is either. */
static const struct {
    uint8_t format, per_cent;
    const char *bits;
} format_table[FORMATS] = {
    /*         DF      VS CC    SL      RI        AC, with its M and Q */
    {0, 10,  "00000" "Oi" "S" "---" "SS" "----" "SS" "------O-i----"},
    {16, 2,  "10000" "O" "SS" "---" "SS" "----" "SS" "------O-i----"},
    /*         DF      FS    DR      UM       AC or ID */
    {4, 15,  "00100" "Ooo" "OOooo" "oooooo" "------O-i----"},
    {20, 12, "10100" "Ooo" "OOooo" "oooooo" "------O-i----"},
    {5, 5,   "00101" "Ooo" "OOooo" "oooooo" "------S------"},
    {21, 8,  "10101" "Ooo" "OOooo" "oooooo" "------S------"},
    /*         DF      CA, CF or AF */
    {11, 23, "01011" "ioi"},
    {17, 23, "10001" "Ioi"},
    {18, 1,  "10010" "---"},
    {19, 1,  "10011" "000"}};

static int32_t leaning_of(char letter)
{
    switch (letter) {
    case '0': return -CERTAIN;
    case '1': return CERTAIN;
    case 'S': return -SPARE_BIT;
    case 'O': return -NEARLY_ALWAYS;
    case 'I': return NEARLY_ALWAYS;
    case 'o': return -MOSTLY;
    case 'i': return MOSTLY;
    default: return 0;
    }
}

/* The count that each code starts from. Squitters have code 0. */
INLINE double usual_count(int code) { return code ? 0.05 : 2; }

void modescrc_start_priors(frame_priors *priors)
{
    for (int f = 0; f < FORMATS; f++) {
        format_prior *prior = priors->formats + f;
        double gain = format_table[f].per_cent / 50.0; /* of the frames of its length */
        for (int k = 0; format_table[f].bits[k]; k++) {
            const int32_t leaning = prior->leanings[k] = leaning_of(format_table[f].bits[k]);
            gain *= 2 / (1 + modescrc_chance_of(leaning < 0 ? -leaning : leaning));
        }
        prior->toll = modescrc_cost_of(gain);
    }
    for (int code = 0; code <= LAST_CODE; code++) {
        priors->code_total += priors->codes[code] = usual_count(code);
        priors->code_tolls[code] = modescrc_cost_of(priors->codes[code]);
    }
}

/* Old counts fade, so that a code that has not been heard keeps a chance. */
static void count_code(frame_priors *priors, uint32_t code)
{
    priors->code_tolls[code] = modescrc_cost_of(++priors->codes[code]);
    if (++priors->code_total < CODES_REMEMBERED)
        return;
    priors->code_total = 0;
    for (int each = 0; each <= LAST_CODE; each++) {
        priors->codes[each] = (priors->codes[each] + usual_count(each)) / 2;
        priors->code_total += priors->codes[each];
        priors->code_tolls[each] = modescrc_cost_of(priors->codes[each]);
    }
}

/* One format, and for a format that announces its address, one sender or any stranger. */
typedef struct {
    uint8_t format;
    int32_t toll; /* the cost of its likeliest word, whatever the parity */
    int32_t mass; /* the cost of all of its words together */
    int32_t opening[OPENING_BITS]; /* the leanings, with what the story knows */
} frame_story;

typedef struct {
    const modescrc_kernel *kernel;
    frame_priors *priors;
    address_roster *roster;
    const frame_reading *reading;
    uint8_t row[LONG_BYTES];    /* as it was read */
    int32_t weights[LONG_BITS]; /* of the story in hand */
    int32_t doubt_of_opening, doubt_of_rest, roster_toll;
    size_t story_count, near_count;
    frame_story stories[MOST_STORIES];
    struct {
        size_t index;
        int32_t cost;
    } near[NEAR_ADDRESSES];
    error_search search;
    frame_verdict *best;
} frame_trial;

INLINE int32_t size_of(int32_t leaning) { return leaning < 0 ? -leaning : leaning; }
INLINE bool announces(uint8_t format) { return format == 11 || (format >= 17 && format <= 19); }

static void pack_leanings(const int32_t *leanings, int bits, uint8_t *bytes)
{
    uint8_t ones[LONG_BITS];
    for (int k = 0; k < bits; k++)
        ones[k] = leanings[k] > 0;
    for (int k = 0; k < bits / 8; k++)
        bytes[k] = (uint8_t)(load_le64(ones + 8 * k) * 0x8040201008040201u >> 56);
}

/* Adds what is expected to what was read, and gives the cost of their disagreement. */
static int32_t combine(int32_t *restrict sum, const int32_t *restrict read,
                       const int32_t *restrict expected)
{
    int32_t cost = 0;
    for (int k = 0; k < OPENING_BITS; k++) {
        const int32_t both = read[k] + expected[k];
        cost += size_of(read[k]) + size_of(expected[k]) - size_of(both);
        sum[k] = both;
    }
    return cost / 2;
}

static void take_weights(frame_trial *trial, const frame_story *story)
{
    for (int k = 0; k < OPENING_BITS; k++) {
        const int32_t weight = size_of(story->opening[k]);
        trial->weights[k] = weight > CERTAIN / 2 ? CERTAIN : weight;
    }
}

/* What a sender costs beyond its share of the roster: nothing if it is trusted. An address that
 * only this same transmission has suggested is no help in judging it. */
static int32_t toll_of_sender(const frame_trial *trial, size_t index)
{
    const roster_entry *entry = trial->roster->entries + index;
    if (entry->proof >= FULL_PROOF)
        return 0;
    return is_apart(trial->roster, entry, trial->reading->offset) ? UNTRUSTED : CERTAIN;
}

/* The expected senders whose addresses are nearest to bits 9 to 32. */
static void find_near_addresses(frame_trial *trial)
{
    int32_t costs[ADDRESS_BITS / 4][16];
    for (int nibble = 0; nibble < ADDRESS_BITS / 4; nibble++) {
        const int32_t *leanings = trial->reading->leanings + OPENING_BITS - 4 - 4 * nibble;
        costs[nibble][0] = 0;
        UNROLL
        for (int bit = 0; bit < 4; bit++)
            for (int k = 0; k < 1 << bit; k++)
                costs[nibble][(1 << bit) + k] = costs[nibble][k] + size_of(leanings[3 - bit]);
    }
    /* Beyond this, a stranger is the likelier sender. */
    int32_t most = PARITY_WEIGHT + STRANGER - trial->roster_toll;
    const uint32_t read = load_be32(trial->row);
    uint32_t firm = 0; /* two of these bits cannot both be wrong */
    for (int place = OPENING_BITS - ADDRESS_BITS; place < OPENING_BITS; place++)
        firm = firm << 1 | (2 * size_of(trial->reading->leanings[place]) >= most);
    trial->near_count = 0;
    for (size_t index = 0; index < trial->roster->count; index++) {
        const uint32_t wrong = read ^ trial->roster->senders[index];
        if (wrong & firm & ((wrong & firm) - 1))
            continue;
        int32_t cost = 0;
        UNROLL
        for (int nibble = 0; nibble < ADDRESS_BITS / 4; nibble++)
            cost += costs[nibble][wrong >> 4 * nibble & 15];
        if (cost >= most || toll_of_sender(trial, index) == CERTAIN)
            continue;
        size_t at = trial->near_count < NEAR_ADDRESSES ? trial->near_count++ : NEAR_ADDRESSES - 1;
        for (; at && trial->near[at - 1].cost > cost; at--)
            trial->near[at] = trial->near[at - 1];
        trial->near[at].index = index, trial->near[at].cost = cost;
        most = trial->near_count == NEAR_ADDRESSES ? trial->near[NEAR_ADDRESSES - 1].cost : most;
    }
}

static void add_story(frame_trial *trial, frame_story *story)
{
    take_weights(trial, story);
    story->mass = story->toll - trial->doubt_of_rest -
                  modescrc_cost_of_doubt(trial->kernel, trial->weights, OPENING_BITS);
    trial->story_count++;
}

static void add_stories_of_senders(frame_trial *trial, frame_story of_anyone)
{
    for (size_t n = 0; n < trial->near_count; n++) {
        frame_story *story = trial->stories + trial->story_count;
        *story = of_anyone;
        const uint32_t sender = trial->roster->senders[trial->near[n].index];
        if (sender >= NOT_ICAO && story->format != 18)
            continue;
        for (int k = 0; k < ADDRESS_BITS; k++)
            story->opening[OPENING_BITS - 1 - k] = sender >> k & 1 ? CERTAIN : -CERTAIN;
        story->toll += trial->near[n].cost - PARITY_WEIGHT + trial->roster_toll +
                       toll_of_sender(trial, trial->near[n].index);
        add_story(trial, story);
    }
}

/* Gives their weight together. */
static double gather_stories(frame_trial *trial)
{
    const frame_reading *reading = trial->reading;
    bool has_near = false;
    for (int f = 0; f < FORMATS; f++) {
        const uint8_t format = format_table[f].format;
        int32_t cost = 0;
        for (int k = 1; k < 5; k++)
            cost += ((trial->row[0] >> 3 ^ format) >> (4 - k) & 1) * size_of(reading->leanings[k]);
        if (SHORT_BITS << (format >> 4) != reading->bits || cost > UNLIKELY_FORMAT)
            continue;
        frame_story story = {.format = format};
        const format_prior *prior = trial->priors->formats + f;
        story.toll = prior->toll + trial->doubt_of_opening + trial->doubt_of_rest +
                     combine(story.opening, reading->leanings, prior->leanings);
        if (announces(format)) {
            if (!has_near)
                find_near_addresses(trial), has_near = true;
            add_stories_of_senders(trial, story);
            story.toll += STRANGER;
        }
        trial->stories[trial->story_count] = story;
        add_story(trial, trial->stories + trial->story_count);
    }
    double mass = 0;
    for (size_t s = 0; s < trial->story_count; s++)
        mass += modescrc_chance_of(trial->stories[s].mass);
    return mass;
}

/* The search of one story. Its word is what the story and the reading together lean to. */
typedef struct {
    frame_trial *trial;
    uint8_t word[LONG_BYTES];
    uint32_t syndrome;
    error_basis basis;
} story_search;

INLINE void try_overlay(story_search *own, uint32_t overlay, int32_t toll, int16_t bds)
{
    frame_trial *trial = own->trial;
    if (!modescrc_explain(&own->basis, own->syndrome ^ overlay, toll, &trial->search))
        return;
    frame_verdict *best = trial->best;
    memcpy(best->frame, own->word, LONG_BYTES);
    apply_error(best->frame, trial->search.error);
    best->bds = bds;
    best->sender = !has_address_parity(best->frame[0]) ? announced_sender(best->frame)
                   : overlay ^ (bds < 0 ? 0 : (uint32_t)bds << 16);
}

/* A quick test, which nearly every overlay fails. */
INLINE bool may_explain(const story_search *own, uint32_t overlay, int32_t toll)
{
    const error_basis *basis = &own->basis;
    const int32_t room = own->trial->search.reach - toll;
    return basis->least_other < room ||
           cost_in_basis(basis, error_in_basis(basis, own->syndrome ^ overlay)) < room + 2 * NAT;
}

static void try_addresses(story_search *own, int32_t toll, int16_t bds)
{
    const address_roster *roster = own->trial->roster;
    const uint32_t change = bds < 0 ? 0 : (uint32_t)bds << 16;
    for (size_t index = 0; index < roster->count; index++) {
        const uint32_t sender = roster->senders[index];
        if (UNLIKELY(may_explain(own, (sender & MASK24) ^ change, toll)) &&
            is_aircraft_address(sender))
            try_overlay(own, sender ^ change, toll + toll_of_sender(own->trial, index), bds);
    }
}

static void search_story(frame_trial *trial, const frame_story *story)
{
    const frame_priors *priors = trial->priors;
    const receiver_settings *settings = &trial->roster->rx->settings;
    const int bits = trial->reading->bits;
    int32_t toll = story->toll - PARITY_WEIGHT;
    if (story->format == 11)
        toll -= modescrc_cost_of(priors->code_total);
    else if (!announces(story->format))
        toll += trial->roster_toll;
    const int32_t least_toll = story->format == 11 ? story->toll - PARITY_WEIGHT : toll;
    if (least_toll >= trial->search.reach)
        return;

    story_search own;
    own.trial = trial;
    memcpy(own.word, trial->row, LONG_BYTES);
    pack_leanings(story->opening, OPENING_BITS, own.word);
    own.syndrome = modescrc_checksum(own.word, bits);
    take_weights(trial, story);
    const bool by_address = !announces(story->format);
    modescrc_find_basis(trial->kernel, trial->weights, bits, trial->search.reach - least_toll,
                        &own.basis);
    if (by_address && trial->roster->count > FEW_SENDERS)
        own.basis.least_other = CERTAIN;
    trial->search.steps = STORY_STEPS;

    if (story->format == 11) {
        for (uint32_t code = 0; code <= LAST_CODE; code++)
            if (may_explain(&own, code, toll + priors->code_tolls[code]))
                try_overlay(&own, code, toll + priors->code_tolls[code], -1);
    } else if (!by_address) {
        try_overlay(&own, 0, toll, -1);
    } else {
        try_addresses(&own, toll, -1);
        /* One Comm-B reply in ten is taken to have Data Parity, for any of the registers. */
        for (size_t r = 0; story->format >= 20 && r < settings->register_count; r++) {
            const uint8_t bds = settings->registers[r];
            const bool names_itself = bds == 0x10 || bds == 0x20 || bds == 0x30;
            if (bds && (!names_itself || own.word[4] == bds))
                try_addresses(&own, toll + modescrc_cost_of(0.1 / (double)settings->register_count),
                              bds);
        }
    }
}

/* Addresses are handed out in blocks, so a stranger's may differ from a known one in only a few
 * low bits. Its sound reply then looks like a damaged one of the known aircraft. This gives the
 * weight of such strangers, as a share of the best frame's. */
static double share_of_neighbours(const frame_trial *trial)
{
    enum { BLOCK_BITS = 12 };
    const int bits = trial->reading->bits;
    double share = 1.0 / (1 << BLOCK_BITS);
    for (int place = bits - BLOCK_BITS; place < bits; place++) {
        const int32_t leaning = trial->reading->leanings[place];
        const bool is_one = trial->best->frame[place / 8] >> (7 - place % 8) & 1;
        if ((is_one ? leaning : -leaning) < 3 * NAT)
            share *= 1 + modescrc_chance_of(is_one ? leaning : -leaning);
    }
    return share;
}

/* False if so many bits are in doubt that no frame could have the odds. */
static bool open_trial(frame_trial *trial)
{
    const frame_reading *reading = trial->reading;
    const int bits = reading->bits;
    for (int k = 0; k < bits; k++)
        trial->weights[k] = size_of(reading->leanings[k]);
    trial->doubt_of_rest =
        modescrc_cost_of_doubt(trial->kernel, trial->weights + OPENING_BITS, bits - OPENING_BITS);
    if (trial->doubt_of_rest > PARITY_WEIGHT - 3 * NAT)
        return false;
    trial->doubt_of_opening = modescrc_cost_of_doubt(trial->kernel, trial->weights, OPENING_BITS);
    memset(trial->row, 0, LONG_BYTES);
    pack_leanings(reading->leanings, bits, trial->row);
    modescrc_borrow_address(trial->roster, has_address_parity(trial->row[0])
                                               ? modescrc_checksum(trial->row, bits)
                                               : load_be32(trial->row) & MASK24);
    trial->roster_toll = -modescrc_cost_of((double)trial->roster->count + 1);
    trial->story_count = 0;
    return true;
}

/* Most replies are strong and whole. If a trusted sender explains one as it is, and even its
 * weakest bit is too firm for a rival to flip, there is nothing to search for. */
static bool is_beyond_doubt(frame_trial *trial)
{
    const frame_reading *reading = trial->reading;
    const frame_priors *priors = trial->priors;
    const uint8_t first = trial->row[0];
    int32_t weakest = CERTAIN;
    for (size_t k = 0; k < (size_t)reading->bits; k++)
        weakest = trial->weights[k] < weakest ? trial->weights[k] : weakest;
    if (weakest < FIRM_BIT || reading->preamble < 0 || SHORT_BITS << (first >> 7) != reading->bits)
        return false;
    const uint32_t syndrome = modescrc_checksum(trial->row, reading->bits);
    const bool by_address = has_address_parity(first) && format_of(first) != LAST_FORMAT;
    const bool is_sound =
        is_all_call(first)
            ? syndrome <= LAST_CODE && weakest >= FIRM_BIT + priors->code_tolls[syndrome] -
                                                      modescrc_cost_of(priors->code_total)
            : by_address || (is_squitter(first) && !syndrome);
    const uint32_t sender = by_address ? syndrome : announced_sender(trial->row);
    if (!is_sound || !modescrc_is_trusted(trial->roster, sender))
        return false;
    *trial->best = (frame_verdict){.bds = -1, .sender = sender};
    memcpy(trial->best->frame, trial->row, LONG_BYTES);
    if (!by_address)
        modescrc_note_sighting(trial->roster, sender, reading->offset, FULL_PROOF);
    if (is_all_call(first))
        count_code(trial->priors, syndrome);
    return true;
}

/* The weightiest story goes first. What it finds may leave the others nothing to add. */
static void search_stories(frame_trial *trial)
{
    error_search *search = &trial->search;
    for (size_t done = 0; done < trial->story_count; done++) {
        frame_story *next = trial->stories;
        for (size_t s = 1; s < trial->story_count; s++)
            next = trial->stories[s].mass < next->mass ? trial->stories + s : next;
        search_story(trial, next);
        next->mass = INT32_MAX;
        if (search->cost + NEGLIGIBLE < search->reach)
            search->reach = search->horizon = search->cost + NEGLIGIBLE;
    }
}

bool modescrc_judge(const modescrc_kernel *kernel, frame_priors *priors, address_roster *roster,
                    const frame_reading *reading, frame_verdict *verdict)
{
    frame_trial trial;
    trial.kernel = kernel, trial.priors = priors, trial.roster = roster;
    trial.reading = reading, trial.best = verdict;
    if (!open_trial(&trial))
        return false;
    if (is_beyond_doubt(&trial))
        return true;
    const double unfound = gather_stories(&trial) + modescrc_chance_of(reading->preamble);
    const int32_t reach = modescrc_cost_of(LEAST_SIGHTING_ODDS * unfound);
    trial.search = start_error_search(reach, reach, 0);
    search_stories(&trial);
    if (trial.search.cost >= reach)
        return false;

    uint8_t scratch[LONG_BYTES] = {0};
    apply_error(trial.row, verdict->frame);
    verdict->flipped = (uint8_t)apply_error(scratch, trial.row);
    if (verdict->flipped && !roster->rx->settings.max_bits)
        return false;
    const double weight = modescrc_chance_of(trial.search.cost);
    double rivals = trial.search.rivals;
    const bool all_call = is_all_call(verdict->frame[0]);
    if (has_address_parity(verdict->frame[0])) {
        rivals += weight * share_of_neighbours(&trial);
    } else {
        /* The rivals of an all-call reply differ in its code, and so speak for its address. */
        const double odds = all_call ? (weight + rivals) / unfound : weight / (rivals + unfound);
        if (odds >= LEAST_SIGHTING_ODDS)
            modescrc_note_sighting(roster, verdict->sender, reading->offset,
                                   -modescrc_cost_of(odds));
    }
    const double least = verdict->bds < 0 ? LEAST_ODDS : LEAST_DATA_PARITY_ODDS;
    if (weight < least * (RIVAL_FACTOR * rivals + unfound))
        return false;
    if (all_call)
        count_code(priors, modescrc_checksum(verdict->frame, SHORT_BITS));
    return true;
}

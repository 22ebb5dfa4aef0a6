/* From an offset to a candidate. Parity alone has picked the offset, so this must expect noise. */
#include "../receiver/fields.h"
#include "evidence.h"
#include "framer.h"

enum {
    FORMAT_BITS = 5,
    /* How many of the weakest bits a repair may flip. Each doubles the chance of an error. */
    SQUITTER_MARKS = 12,
    REPLY_MARKS = 5,
    NEW_ADDRESS_MARKS = 5,
    /* Few true errors have more bits than this, and 93% of a squitter's chance repairs do. */
    MOST_FLIPS = 3
};

typedef struct {
    modescrc_framer *framer;
    size_t at;
    uint64_t offset;
    bool clear_preamble;
    uint8_t row[LONG_BYTES];
    bit_weights weights; /* made when first needed */
} offset_view;

static const bit_weights *weights_of(offset_view *view, int bits)
{
    if (view->weights.bits != bits)
        modescrc_weigh(&view->framer->stream, view->at, bits, &view->weights);
    return &view->weights;
}

static bool fits(const offset_view *view, int bits)
{
    const bit_stream *stream = &view->framer->stream;
    return view->at + (size_t)(bits - 1) * stream->phases < stream->end;
}

static bool expects(const offset_view *view, uint32_t sender)
{
    const address_roster *roster = &view->framer->roster;
    return is_watched(&roster->watched, sender) &&
           modescrc_is_expected(roster, view->framer->rx, sender, view->offset);
}

static uint32_t announced_sender(const uint8_t *frame)
{
    return (load_be32(frame) & MASK24) | (has_icao_address(frame) ? 0 : NOT_ICAO);
}

static void flip_place(uint8_t *frame, int place)
{
    frame[place / 8] ^= (uint8_t)(0x80 >> place % 8);
}

static bool has_preamble(offset_view *view, int bits)
{
    const bit_stream *stream = &view->framer->stream;
    return stream->kind != NO_LEVELS &&
           modescrc_has_preamble(stream, view->at, weights_of(view, bits));
}

static bool is_convincing(offset_view *view, int bits)
{
    return has_preamble(view, bits) && modescrc_is_clean_signal(weights_of(view, bits));
}

/* Flips the bits that explain a syndrome, and gives their number. */
static int repair_blindly(const offset_view *view, uint8_t *frame, int bits, uint32_t syndrome,
                          int max_bits)
{
    memcpy(frame, view->row, LONG_BYTES);
    if (max_bits == 1 && !is_watched(&view->framer->roster.watched, syndrome))
        return NO_REPAIR; /* without a visit to the large table */
    return modescrc_undo_error(view->framer->rx->settings.errors, frame, bits, syndrome, max_bits);
}

static void offer(offset_view *view, const uint8_t *frame, uint32_t syndrome, int flipped)
{
    modescrc_framer *framer = view->framer;
    const int bits = is_long_frame(frame, BY_FIRST_BIT) ? LONG_BITS : SHORT_BITS;
    const bool announces = !has_address_parity(frame[0]);
    const bit_weights *weights = weights_of(view, bits);
    frame_candidate candidate = {
        .start = view->offset, .best = view->offset, .last_best = view->offset,
        .score = weights->total * weights->highest / bits,
        .sender = announces ? announced_sender(frame) : syndrome,
        .flipped = (uint8_t)flipped,
        .signal = modescrc_signal_level(&framer->stream, view->at, bits),
        .self_checking = announces && syndrome == 0,
        .unsure =
            is_all_call(frame[0]) && (syndrome || flipped) && !modescrc_has_firm_code(weights)};
    memcpy(candidate.frame, frame, (size_t)bits / 8);
    if (announces)
        modescrc_note_sighting(&framer->roster, candidate.sender, view->offset,
                               is_convincing(view, bits));
    modescrc_queue_candidate(framer, candidate);
}

/* Whether something other than parity says that a frame starts here. */
static bool is_worth_repair(offset_view *view, int bits)
{
    if (!has_address_parity(view->row[0]) && expects(view, announced_sender(view->row)))
        return true;
    return view->clear_preamble && modescrc_is_signal(weights_of(view, bits));
}

/* A stranger's repaired frame, or its DF11 with a code, is too little proof to come out. It
 * still counts as a first sighting, which may be all that a faint aircraft gets. */
static void note_glimpse(offset_view *view, const uint8_t *frame, int bits)
{
    if (has_preamble(view, bits) && modescrc_is_signal(weights_of(view, bits)))
        modescrc_note_sighting(&view->framer->roster, announced_sender(frame), view->offset, false);
}

static bool offer_repaired_squitter(offset_view *view, const uint8_t *fixed, int flipped)
{
    if (flipped <= 0 || flipped > MOST_FLIPS || !is_squitter(fixed[0]))
        return false;
    /* A new address may come from one wrong bit, if that bit was a doubtful one. */
    bool believed = expects(view, announced_sender(fixed));
    if (!believed && flipped == 1 && is_convincing(view, LONG_BITS)) {
        uint8_t places[NEW_ADDRESS_MARKS];
        int count = modescrc_weakest_bits(&view->weights, 1, LONG_BITS, NEW_ADDRESS_MARKS, places);
        for (int k = 0; k < count; k++)
            believed |= (fixed[places[k] / 8] ^ view->row[places[k] / 8]) & 0x80 >> places[k] % 8;
    }
    if (believed)
        offer(view, fixed, 0, flipped);
    else
        note_glimpse(view, fixed, LONG_BITS);
    return believed;
}

static bool repair_squitter_blindly(offset_view *view, uint32_t syndrome, int max_bits)
{
    uint8_t fixed[LONG_BYTES];
    int flipped = repair_blindly(view, fixed, LONG_BITS, syndrome, max_bits);
    return offer_repaired_squitter(view, fixed, flipped);
}

static void examine_squitter(offset_view *view, uint32_t syndrome)
{
    const receiver_settings *settings = &view->framer->rx->settings;
    if (syndrome == 0 && is_squitter(view->row[0]))
        offer(view, view->row, 0, 0);
    if (syndrome == 0 || !settings->max_bits || repair_squitter_blindly(view, syndrome, 1) ||
        !is_worth_repair(view, LONG_BITS))
        return;
    uint8_t places[SQUITTER_MARKS], marks[LONG_BYTES] = {0}, fixed[LONG_BYTES];
    int count =
        modescrc_weakest_bits(weights_of(view, LONG_BITS), 1, LONG_BITS, SQUITTER_MARKS, places);
    for (int k = 0; k < count; k++)
        flip_place(marks, places[k]);
    memcpy(fixed, view->row, LONG_BYTES);
    int flipped =
        modescrc_undo_marked(settings->errors, fixed, LONG_BITS, syndrome, marks, SQUITTER_MARKS);
    if (!offer_repaired_squitter(view, fixed, flipped) && settings->max_bits == 2)
        repair_squitter_blindly(view, syndrome, 2);
}

/* A reply's parity is overlaid with its address, or in DF11 with an interrogator's code. */
static bool is_explained(offset_view *view, const uint8_t *frame, uint32_t syndrome)
{
    if (!is_all_call(frame[0]))
        return is_aircraft_address(syndrome) && expects(view, syndrome);
    return syndrome <= LAST_CODE && expects(view, announced_sender(frame));
}

/* No syndrome to aim for is known, so this tries each choice among the weakest bits. */
static void repair_reply(offset_view *view, int bits, uint32_t syndrome)
{
    const uint32_t *bit_syndromes = view->framer->rx->settings.errors->bit_syndromes;
    const int end = is_all_call(view->row[0]) ? bits - UNCHECKED_CODE_BITS : bits;
    uint8_t places[REPLY_MARKS], frame[LONG_BYTES], fixed[LONG_BYTES];
    const int count =
        modescrc_weakest_bits(weights_of(view, bits), FORMAT_BITS, end, REPLY_MARKS, places);
    uint32_t syndromes[1 << REPLY_MARKS], overlay = 0;
    int explanations = 0, flipped = 0;
    syndromes[0] = syndrome;
    for (int k = 0; k < count; k++)
        for (int choice = 0; choice < 1 << k; choice++)
            syndromes[1 << k | choice] = syndromes[choice] ^ bit_syndromes[bits - 1 - places[k]];
    for (int choice = 1; choice < 1 << count; choice++) {
        if (!is_watched(&view->framer->roster.watched, syndromes[choice]))
            continue;
        int flips = 0;
        memcpy(frame, view->row, LONG_BYTES);
        for (int k = 0; k < count; k++)
            if (choice >> k & 1)
                flip_place(frame, places[k]), flips++;
        if (flips <= MOST_FLIPS && is_explained(view, frame, syndromes[choice])) {
            memcpy(fixed, frame, LONG_BYTES);
            explanations++, flipped = flips, overlay = syndromes[choice];
        }
    }
    if (explanations == 1)
        offer(view, fixed, overlay, flipped);
}

/* One wrong bit in an acquisition squitter. In the last seven, it would read as a code. */
static bool repair_all_call_blindly(offset_view *view, uint32_t syndrome)
{
    uint8_t fixed[LONG_BYTES];
    bool repaired = repair_blindly(view, fixed, SHORT_BITS, syndrome, 1) == 1 &&
                    is_all_call(fixed[0]) && expects(view, announced_sender(fixed));
    if (repaired)
        offer(view, fixed, 0, 1);
    return repaired;
}

static void examine_reply(offset_view *view, int bits, uint32_t syndrome)
{
    const bool all_call = is_all_call(view->row[0]);
    if ((all_call && syndrome == 0) || is_explained(view, view->row, syndrome))
        offer(view, view->row, syndrome, 0);
    else if (all_call && syndrome <= LAST_CODE)
        note_glimpse(view, view->row, SHORT_BITS);
    else if (!view->framer->rx->settings.max_bits || syndrome == 0)
        return;
    else if (!(all_call && repair_all_call_blindly(view, syndrome)) && is_worth_repair(view, bits))
        repair_reply(view, bits, syndrome);
}

void modescrc_examine(modescrc_framer *framer, size_t i, bool clear_preamble)
{
    const bit_stream *stream = &framer->stream;
    const uint8_t *nibbles = first_nibble(&framer->tile, stream->phases) + i;
    offset_view view;
    view.framer = framer, view.at = stream->next + i, view.offset = stream->offset + i;
    view.clear_preamble = clear_preamble, view.weights.bits = 0;
    for (int k = 0; k < LONG_BYTES; k++, nibbles += 8 * stream->phases)
        view.row[k] = (uint8_t)(nibbles[0] << 4 | nibbles[4 * stream->phases]);
    const uint8_t first = view.row[0], format = format_of(first);
    const int bits = first >> 7 ? LONG_BITS : SHORT_BITS;
    const uint32_t of_long = syndrome_of(view.row, LONG_BYTES);
    const uint32_t syndromes[] = {syndrome_of(view.row, SHORT_BYTES), of_long};
    const watch_list *watched = &framer->roster.watched;
    /* Most offsets are here because 16 bits matched by chance. */
    if (!(clear_preamble | is_watched(watched, syndromes[0]) | is_watched(watched, of_long) |
          is_watched(watched, load_be32(view.row))))
        return;
    modescrc_release_frames(framer, view.offset);

    const unsigned from_df17 = (first >> 3) ^ 17u;
    if (fits(&view, LONG_BITS)) {
        bool one_bit_off = from_df17 && !(from_df17 & (from_df17 - 1));
        if (format >= 17 && format <= 19)
            examine_squitter(&view, of_long);
        else if (one_bit_off && framer->rx->settings.max_bits) {
            uint8_t fixed[LONG_BYTES];
            memcpy(fixed, view.row, LONG_BYTES);
            fixed[0] ^= (uint8_t)(from_df17 << 3);
            if (syndrome_of(fixed, LONG_BYTES) == 0 && offer_repaired_squitter(&view, fixed, 1))
                return;
        }
    }
    if ((is_all_call(first) || has_address_parity(first)) && format != LAST_FORMAT &&
        fits(&view, bits))
        examine_reply(&view, bits, syndromes[first >> 7]);
}

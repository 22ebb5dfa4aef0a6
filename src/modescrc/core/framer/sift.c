/* Screening leaves the third of the offsets that have a usable format. No vector instruction looks
 * up a large table quickly, so the watch list is tried by scalar code. Walking each mask would cost
 * a mispredicted branch for every 64 offsets, so a block's offsets are listed first. */
#include "sift.h"

#include "../parity/row_list.h"

enum { BLOCK_MASKS = BLOCK_ROWS / MASK_OFFSETS, KEY_GROUP = 8 };

INLINE void pick_offset(uint64_t *chosen, size_t i)
{
    chosen[i / MASK_OFFSETS] |= (uint64_t)1 << i % MASK_OFFSETS;
}

NOINLINE static void pick_by_key(const uint64_t *masks, const uint16_t *keys,
                                 const uint32_t *watched, uint64_t *chosen)
{
    row_list list;
    modescrc_list_set_bits(&list, masks);
    /* Whole groups, filled up with the last offset again. */
    const uint8_t *rows = list.rows, *end = rows + list.count;
    memset(list.rows + list.count, list.count ? end[-1] : 0, KEY_GROUP);
    for (; rows < end; rows += KEY_GROUP) {
        UNROLL
        for (size_t k = 0; k < KEY_GROUP; k++)
            if (UNLIKELY(has_key(watched, keys[rows[k]])))
                pick_offset(chosen, ((const volatile uint8_t *)rows)[k]); /* saves a register */
    }
}

/* The key of the address in clear is a frame's nibbles 4 to 7. */
NOINLINE static void pick_by_address(const uint64_t *masks, const uint8_t *nibbles, size_t apart,
                                     const uint32_t *watched, uint64_t *chosen)
{
    const uint8_t *a = nibbles + 4 * apart, *b = a + apart, *c = b + apart, *d = c + apart;
    row_list list;
    modescrc_list_set_bits(&list, masks);
    for (size_t k = 0, count = list.count; k < count; k++) {
        const size_t i = list.rows[k];
        if (UNLIKELY(has_key(watched, (((size_t)a[i] * 16 + b[i]) * 16 + c[i]) * 16 + d[i])))
            pick_offset(chosen, i);
    }
}

typedef struct {
    address_roster *roster;
    const offset_tile *scratch;
    const bit_tile *tile;
} tile_search;

/* For the block that starts at the tile's offset `first`. */
static void pick_watched(const tile_search *search, size_t first, uint64_t chosen[BLOCK_MASKS])
{
    const offset_tile *scratch = search->scratch;
    const uint32_t *watched = search->roster->watched.keys;
    const size_t phases = search->tile->phases, word = first / MASK_OFFSETS;
    pick_by_key(scratch->framed + word, scratch->keys + first, watched, chosen);
    if (search->tile->by_address)
        pick_by_address(scratch->announcing + word, first_nibble(scratch, phases) + first,
                        4 * phases, watched, chosen);
}

/* Of the offsets whose preamble has the right bits, those whose four pulses stand well out from the
 * four quiet microseconds among them. Few offsets of noise pass. */
static void pick_preambled(const tile_search *search, size_t first, uint64_t chosen[BLOCK_MASKS])
{
    const uint64_t *masks = search->scratch->preambled + first / MASK_OFFSETS;
    const size_t step = search->tile->phases;
    const float *start = search->tile->confidence + first - PREAMBLE_BITS * step;
    for (size_t word = 0; word < BLOCK_MASKS; word++)
        for (uint64_t left = masks[word]; left; left &= left - 1) { /* too sparse to list */
            const size_t place = lowest_bit(left);
            const float *of = start + word * MASK_OFFSETS + place;
            const float pulses = (of[0] + of[step]) + (of[3 * step] + of[4 * step]);
            const float quiet = (of[2 * step] + of[5 * step]) + (of[6 * step] + of[7 * step]);
            chosen[word] |= (uint64_t)(pulses > 2 * quiet) << place;
        }
}

/* Tries the row as it is, and then with the flips that a receiver would make. */
static bool is_explained(const address_roster *roster, const uint8_t *row, uint64_t offset,
                         frame_verdict *verdict)
{
    const receiver_settings *settings = &roster->rx->settings;
    const int own = SHORT_BITS << (row[0] >> 7);
    const uint32_t syndrome = modescrc_checksum(row, own);
    *verdict = (frame_verdict){.bds = -1, .sender = syndrome};
    memcpy(verdict->frame, row, (size_t)own / 8);
    if (has_address_parity(row[0]) && format_of(row[0]) != LAST_FORMAT &&
        is_aircraft_address(syndrome) && modescrc_is_expected(roster, syndrome, offset))
        return true;
    verdict->sender = announced_sender(row);
    if (is_all_call(row[0]) ? syndrome <= LAST_CODE : is_squitter(row[0]) && !syndrome)
        return true;

    /* In the format field, only a DF17's wrong bit is screened for. */
    const unsigned from_df17 = (row[0] >> 3) ^ 17u;
    const bool may_be_squitter = !(from_df17 & (from_df17 - 1)) || (row[0] >> 4) == 9;
    for (int bits = LONG_BITS; bits && settings->max_bits; bits -= SHORT_BITS) {
        const bool is_long = bits == LONG_BITS;
        if (is_long ? !may_be_squitter : !is_all_call(row[0]))
            continue;
        const bool expected = modescrc_is_expected(roster, announced_sender(row), offset);
        const int most = is_long && expected && is_squitter(row[0]) ? settings->max_bits : 1;
        const uint32_t rest = bits == own ? syndrome : modescrc_checksum(row, bits);
        const small_error *error = find_error(settings->errors, rest, bits, most);
        if (!error)
            continue;
        memset(verdict->frame, 0, LONG_BYTES);
        memcpy(verdict->frame, row, (size_t)bits / 8);
        flip_error(verdict->frame, bits, error);
        verdict->flipped = error->count, verdict->sender = announced_sender(verdict->frame);
        const uint8_t first = verdict->frame[0];
        if (is_long ? is_squitter(first) && (first >> 3 == 17 || first >> 3 == row[0] >> 3)
                    : is_all_call(first))
            return true;
    }
    return false;
}

/* The watch list only says where to look. What is followed does not depend on it. */
static void examine(const tile_search *search, size_t i, bool preambled)
{
    const bit_tile *tile = search->tile;
    const address_roster *roster = search->roster;
    const uint8_t *nibbles = first_nibble(search->scratch, tile->phases) + i;
    offset_lead lead;
    for (int k = 0; k < LONG_BYTES; k++, nibbles += 8 * tile->phases)
        lead.row[k] = (uint8_t)(nibbles[0] << 4 | nibbles[4 * tile->phases]);
    /* Most offsets are here because 16 bits matched by chance. */
    const watch_list *watched = &roster->watched;
    if (!(preambled | is_watched(watched, syndrome_of(lead.row, SHORT_BYTES)) |
          is_watched(watched, syndrome_of(lead.row, LONG_BYTES)) |
          is_watched(watched, load_be32(lead.row))))
        return;
    lead.i = i, lead.preambled = preambled;
    lead.explained = is_explained(roster, lead.row, tile->offset + i, &lead.plain);
    const bool announces = is_all_call(lead.row[0]) || is_squitter(lead.row[0]);
    if (preambled || lead.explained ||
        (tile->by_address && announces &&
         modescrc_is_expected(roster, announced_sender(lead.row), tile->offset + i)))
        tile->follow(tile->context, &lead);
}

static void search_block(const tile_search *search, size_t first)
{
    uint64_t preambled[BLOCK_MASKS] = {0}, chosen[BLOCK_MASKS] = {0};
    if (search->tile->confidence)
        pick_preambled(search, first, preambled);
    pick_watched(search, first, chosen);
    for (size_t word = 0; word < BLOCK_MASKS; word++) {
        uint64_t ahead = UINT64_MAX, left;
        while ((left = (chosen[word] | preambled[word]) & ahead) != 0) {
            const size_t place = lowest_bit(left);
            const uint64_t newcomers = search->roster->newcomers;
            examine(search, first + word * MASK_OFFSETS + place, preambled[word] >> place & 1);
            ahead = UINT64_MAX << place << 1;
            if (search->roster->newcomers != newcomers)
                pick_watched(search, first, chosen);
        }
    }
}

/* Screening says nothing true of the offsets from `count` to the end of its block. */
static void clear_the_rest(uint64_t *masks, size_t count)
{
    size_t word = count / MASK_OFFSETS;
    if (count % MASK_OFFSETS)
        masks[word++] &= ((uint64_t)1 << count % MASK_OFFSETS) - 1;
    for (; word % BLOCK_MASKS; word++)
        masks[word] = 0;
}

void modescrc_sift(frame_finder *finder, offset_tile *scratch, const bit_tile *tile)
{
    const tile_search search = {&finder->roster, scratch, tile};
    modescrc_loops_of(finder->kernel)->screen(scratch, tile->bits, tile->count, tile->phases,
                                              tile->by_address);
    clear_the_rest(scratch->framed, tile->count);
    clear_the_rest(scratch->announcing, tile->count);
    clear_the_rest(scratch->preambled, tile->count);
    for (size_t first = 0; first < tile->count; first += BLOCK_ROWS)
        search_block(&search, first);
}

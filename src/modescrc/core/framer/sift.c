/* From a tile of offsets to the few that deserve a look.
 *
 * Screening leaves the third of them that have a usable format. No vector instruction looks up
 * a large table quickly, so the watch list is tried by scalar code. Walking each mask would cost
 * a mispredicted branch for every 64 offsets, so a block's offsets are listed first. */
#include "../parity/row_list.h"
#include "evidence.h"
#include "framer.h"

enum { BLOCK_MASKS = BLOCK_ROWS / MASK_OFFSETS, KEY_GROUP = 8 };

INLINE size_t lowest_offset(uint64_t mask)
{
#if defined(__GNUC__) || defined(__clang__)
    return (size_t)(unsigned)__builtin_ctzll(mask);
#else
    unsigned place = 0;
    while (!(mask >> place & 1))
        place++;
    return place;
#endif
}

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

/* For the block that starts at the tile's offset `first`. */
static void pick_watched(const modescrc_framer *framer, size_t first, bool by_address,
                         uint64_t chosen[BLOCK_MASKS])
{
    const offset_tile *tile = &framer->tile;
    const uint32_t *watched = framer->roster.watched.keys;
    const size_t phases = framer->stream.phases, word = first / MASK_OFFSETS;
    pick_by_key(tile->framed + word, tile->keys + first, watched, chosen);
    if (by_address)
        pick_by_address(tile->announcing + word, first_nibble(tile, phases) + first, 4 * phases,
                        watched, chosen);
}

static void pick_preambled(const modescrc_framer *framer, size_t first,
                           uint64_t chosen[BLOCK_MASKS])
{
    const uint64_t *masks = framer->tile.preambled + first / MASK_OFFSETS; /* too sparse to list */
    size_t at = framer->stream.next + first;
    for (size_t word = 0; word < BLOCK_MASKS; word++, at += MASK_OFFSETS)
        for (uint64_t left = masks[word]; left; left &= left - 1) {
            const size_t place = lowest_offset(left);
            const uint64_t is_clear = modescrc_has_clear_preamble(&framer->stream, at + place);
            chosen[word] |= is_clear << place;
        }
}

static void search_block(modescrc_framer *framer, size_t first, bool by_address)
{
    uint64_t preambled[BLOCK_MASKS] = {0}, chosen[BLOCK_MASKS] = {0};
    if (framer->stream.kind != NO_LEVELS)
        pick_preambled(framer, first, preambled);
    pick_watched(framer, first, by_address, chosen);
    for (size_t word = 0; word < BLOCK_MASKS; word++) {
        uint64_t ahead = UINT64_MAX, left;
        while ((left = (chosen[word] | preambled[word]) & ahead) != 0) {
            const size_t place = lowest_offset(left);
            const uint64_t newcomers = framer->roster.newcomers;
            modescrc_examine(framer, first + word * MASK_OFFSETS + place,
                             preambled[word] >> place & 1);
            ahead = UINT64_MAX << place << 1;
            if (framer->roster.newcomers != newcomers)
                pick_watched(framer, first, by_address, chosen);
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

void modescrc_search_tile(modescrc_framer *framer, size_t count)
{
    const bit_stream *stream = &framer->stream;
    offset_tile *tile = &framer->tile;
    const bool by_address = stream->kind != NO_LEVELS || framer->rx->settings.max_bits > 1;
    framer->loops->screen(tile, stream->bits + stream->next, count, stream->phases, by_address);
    clear_the_rest(tile->framed, count);
    clear_the_rest(tile->announcing, count);
    clear_the_rest(tile->preambled, count);
    for (size_t first = 0; first < count; first += BLOCK_ROWS)
        search_block(framer, first, by_address);
}

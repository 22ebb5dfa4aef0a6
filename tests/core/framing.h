/* What check_framer.c and check_samples.c share. */
#ifndef FRAMING_H
#define FRAMING_H

#include "check.h"

enum { RECIPE_BYTES = 6 };

/* Random bytes would never have sound parity, so they choose a frame instead. Gives its bits. */
static inline size_t make_damaged_frame(const uint8_t recipe[RECIPE_BYTES], uint8_t frame[14])
{
    static const uint8_t firsts[] = {0x8D, 0x5D, 0x20, 0xA0, 0x90, 0x98, 0x02, 0x8D};
    const uint32_t address = 0x4840D6 ^ (recipe[1] & 3u) << 8;
    const size_t size = firsts[recipe[0] % 8] >> 7 ? 14 : 7;
    const bool overlaid = (recipe[0] % 8 | 1) == 3 || recipe[0] % 8 == 6;
    memset(frame, 0, 14);
    memset(frame + 4, recipe[1] & 0xF0, size - 4);
    frame[0] = firsts[recipe[0] % 8];
    for (int k = 0; !overlaid && k < 3; k++)
        frame[3 - k] = (uint8_t)(address >> 8 * k);
    seal(frame, size, overlaid ? address : frame[0] == 0x5D ? recipe[1] & 12u : 0);
    for (int k = 2; k < 4; k++)
        if (recipe[k] < 8 * size)
            frame[recipe[k] / 8] ^= (uint8_t)(0x80 >> recipe[k] % 8);
    return 8 * size;
}

typedef struct {
    uint64_t digest, count, offset;
} findings;

/* Frames must come in order, and divide out. */
static inline void note_found(void *context, const modescrc_found *found)
{
    findings *all = context;
    const modescrc_reception *of = &found->reception;
    const uint32_t syndrome = long_division(of->frame, found->bits / 8u);
    CHECK(of->status <= MODESCRC_STATUS_KNOWN && found->bits == (of->df < 16 ? 56 : 112));
    CHECK((of->status == MODESCRC_STATUS_CORRECTED) == (of->corrected > 0));
    CHECK(syndrome == (of->df == 11 ? (uint32_t)of->code : of->df >= 17 && of->df <= 19 ? 0 :
                       of->address));
    CHECK(!all->count++ || found->offset > all->offset);
    all->offset = found->offset;
    const uint64_t parts[] = {found->offset, found->signal, (uint64_t)of->corrected,
                              load_le64(of->frame), load_le64(of->frame + 6)};
    for (size_t k = 0; k < sizeof parts / sizeof *parts; k++)
        all->digest = (all->digest ^ parts[k]) * 0x100000001B3u + 1;
}

static inline modescrc_receiver *new_receiver(uint8_t choices)
{
    modescrc_receiver_settings settings = modescrc_receiver_defaults();
    modescrc_receiver *rx;
    settings.strict = choices & 1;
    settings.max_bits = choices & 2 ? 1 : choices & 4 ? 2 : 0;
    CHECK(modescrc_receiver_new(&settings, &rx) == MODESCRC_OK);
    return rx;
}

#endif

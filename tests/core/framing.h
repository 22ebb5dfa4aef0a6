/* What check_framer.c and check_samples.c share. */
#ifndef FRAMING_H
#define FRAMING_H

#include "check.h"

enum { RECIPE_BYTES = 6, REGISTER = 0x40 };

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
    const uint32_t bds = frame[0] == 0xA0 && recipe[1] & 4 ? REGISTER : 0;
    seal(frame, size, overlaid ? address ^ bds << 16 : frame[0] == 0x5D ? recipe[1] & 12u : 0);
    for (int k = 2; k < 4; k++)
        if (recipe[k] < 8 * size)
            frame[recipe[k] / 8] ^= (uint8_t)(0x80 >> recipe[k] % 8);
    return 8 * size;
}

typedef struct {
    bool of_bits;
    uint64_t digest, count;
    modescrc_found first, last;
} findings;

static inline void add_to_digest(findings *all, uint64_t part)
{
    all->digest = (all->digest ^ part) * 0x100000001B3u + 1;
}

static inline uint64_t pattern_of(double value)
{
    uint64_t pattern;
    memcpy(&pattern, &value, sizeof pattern);
    return pattern;
}

/* Frames must divide out, and come in order. Only those of samples can share an offset. */
static inline void note_found(void *context, const modescrc_found *found)
{
    findings *all = context;
    const modescrc_reception *of = &found->reception;
    const uint32_t syndrome = long_division(of->frame, found->bits / 8u);
    const bool has_data_parity = of->bds >= 0;
    CHECK(of->status <= MODESCRC_STATUS_KNOWN && found->bits == (of->df < 16 ? 56 : 112));
    CHECK((of->status == MODESCRC_STATUS_CORRECTED) == (of->corrected > 0 && !has_data_parity));
    CHECK(!has_data_parity || ((of->df == 20 || of->df == 21) && of->status == MODESCRC_STATUS_KNOWN));
    CHECK(syndrome == (of->df == 11                   ? (uint32_t)of->code
                       : of->df >= 17 && of->df <= 19 ? 0
                       : has_data_parity              ? of->address ^ (uint32_t)of->bds << 16
                                                      : of->address));
    CHECK(all->of_bits ? !found->signal && !found->rms : found->signal && found->rms);
    CHECK(!all->count || found->offset >= all->last.offset + all->of_bits);
    if (!all->count++)
        all->first = *found;
    all->last = *found;
    const uint64_t parts[] = {found->offset, pattern_of(found->time), found->signal, found->rms,
                              (uint64_t)of->corrected, load_le64(of->frame), load_le64(of->frame + 6)};
    for (size_t k = 0; k < sizeof parts / sizeof *parts; k++)
        add_to_digest(all, parts[k]);
}

static inline modescrc_receiver *new_receiver(uint8_t choices)
{
    static const uint8_t registers[] = {REGISTER, 0x20};
    modescrc_receiver_settings settings = modescrc_receiver_defaults();
    modescrc_receiver *rx;
    settings.strict = choices & 1;
    settings.max_bits = choices & 2 ? 1 : choices & 4 ? 2 : 0;
    settings.registers = registers, settings.register_count = choices & 4 ? sizeof registers : 0;
    CHECK(modescrc_receiver_new(&settings, &rx) == MODESCRC_OK);
    return rx;
}

#endif

/* The Mode S rules that apply to every frame of a batch.
 *
 * Mixed traffic makes any branch on a frame unpredictable, so these loops have
 * none. Each kernel compiles them for its own instruction set. */
#ifndef MODESCRC_RULES_H
#define MODESCRC_RULES_H

#include "kernels/kernel.h"
#include "overlays.h"

typedef struct parity_block {
    uint32_t syndromes[BLOCK_ROWS], heads[BLOCK_ROWS];
    const uint32_t *addresses;
    const int16_t *registers /* -1: none */, *commanded;
} parity_block;

/* XORing a frame's syndrome into its last 24 bits leaves the bare parity there, so
 * encoding is one patch of syndrome XOR overlay. This turns the syndromes into those. */
INLINE void overlay_frames(uint32_t *restrict syndromes, const uint32_t *restrict heads,
                           const uint32_t *restrict addresses, const int16_t *restrict registers,
                           size_t count, int bits, bool uplink)
{
    const uint32_t first_bit = (uint32_t)(bits == BY_FIRST_BIT) << 31;
    const uint32_t always_long = (uint32_t)(bits == LONG_BITS) << 31;
    for (size_t i = 0; i < count; i++) {
        uint32_t wanted = uplink ? times_generator(addresses[i])
                                 : with_register(addresses[i], (uint16_t)registers[i]);
        syndromes[i] ^= wanted | (heads[i] & first_bit) | always_long;
    }
}

/* Reads syndromes as codes, as uplink addresses, or less their `registers` unless NULL. */
INLINE void interpret_syndromes(uint32_t *restrict values, size_t count, enum reading_as as,
                                const int16_t *restrict registers)
{
    for (size_t i = 0; registers && i < count; i++)
        values[i] = with_register(values[i], (uint16_t)registers[i]);
    for (size_t i = 0; as == AS_CODE && i < count; i++)
        values[i] |= 0 - (uint32_t)((int32_t)values[i] > LAST_CODE);
    for (size_t i = 0; as == AS_UPLINK_ADDRESS && i < count; i++)
        values[i] = over_generator(values[i]);
}

INLINE int16_t mask_of(bool condition) { return (int16_t)-(int)condition; }

INLINE void verify_replies(const parity_block *restrict block, size_t count,
                           uint8_t *restrict verdicts, int16_t *restrict bds)
{
    /* The rules are worked in 16 bits: the format's first four, then how the overlay differs
     * from the address, which is a register's number or else UNRELATED. */
    enum { UNRELATED = 0x100, FORMAT = 0xF000 };
    uint16_t digests[BLOCK_ROWS];
    for (size_t i = 0; i < count; i++) {
        uint32_t difference = block->syndromes[i] ^ block->addresses[i];
        uint32_t turned = difference >> 16 | difference << 16;
        digests[i] = (uint16_t)((turned < UNRELATED ? turned : UNRELATED) |
                                (block->heads[i] >> 16 & FORMAT));
    }
    for (size_t i = 0; i < count; i++) {
        int16_t sent = (int16_t)(digests[i] & ~FORMAT), asked = block->registers[i];
        int16_t dp = mask_of((digests[i] & FORMAT) == 20 << 11) & mask_of(asked >= 0) &
                     mask_of(block->commanded[i] != 0);
        int16_t ok = mask_of(sent == (int16_t)(asked & dp)), plain = mask_of(sent == 0);
        int16_t related = dp & mask_of(sent != UNRELATED);
        /* The masks are 0 or -1, and each takes one step down from MISMATCH. */
        verdicts[i] = (uint8_t)(~ok & (MODESCRC_VERDICT_MISMATCH + related + plain));
        bds[i] = (int16_t)(sent | ~(related & (ok | ~plain)));
    }
}

#endif

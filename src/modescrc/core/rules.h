/* The Mode S rules that apply to every frame of a batch.
 *
 * Mixed traffic makes any branch on a frame unpredictable, so these loops have
 * none. Each kernel compiles them for its own instruction set. */
#ifndef MODESCRC_RULES_H
#define MODESCRC_RULES_H

#include "address_table.h"
#include "kernels/kernel.h"
#include "overlays.h"

enum verdict { VERDICT_OK, VERDICT_NO_OVERLAY, VERDICT_SWAPPED, VERDICT_MISMATCH };

enum status {
    STATUS_VALID,
    STATUS_CORRECTED,
    STATUS_KNOWN,
    STATUS_UNVERIFIED,
    STATUS_DP_CANDIDATE,
    STATUS_CORRUPT,
    STATUS_UNSUPPORTED,
    STATUS_MALFORMED,
    STATUS_COUNT
};

/* Formats, by a frame's first byte. Every frame that starts 11 is format 24. */
enum { LAST_FORMAT = 24 };

INLINE uint8_t format_of(uint8_t first)
{
    uint8_t format = first >> 3;
    return format < LAST_FORMAT ? format : LAST_FORMAT;
}

INLINE bool is_all_call(uint8_t first) { return (first & 0xF8) == 11 << 3; }
INLINE bool is_comm_b(uint8_t first) { return (first & 0xF0) == 20 << 3; }

/* DF17, DF18, and DF19 with bits 6-8 zero, which are adjacent. */
INLINE bool is_squitter(uint8_t first) { return (uint8_t)(first - (17 << 3)) <= 16; }

/* DF0 and DF16; DF4, DF5, DF20 and DF21; DF24. */
INLINE bool has_address_parity(uint8_t first)
{
    return ((first & 0x78) == 0) | ((first & 0x70) == 4 << 3) | (first >= LAST_FORMAT << 3);
}

/* DF18 and DF19 do not come from a transponder, so they cannot vouch for its replies. */
INLINE bool vouches_for_address(uint8_t first)
{
    return is_all_call(first) | ((first & 0xF8) == 17 << 3);
}

/* 000000 and FFFFFF are never assigned. */
INLINE bool is_aircraft_address(uint32_t address) { return address - 1 < MASK24 - 1; }

/* The sender's and the interrogator's side */

typedef struct parity_block {
    uint32_t syndromes[BLOCK_ROWS], heads[BLOCK_ROWS];
    const uint32_t *addresses;
    const int16_t *registers /* -1: none */, *commanded;
} parity_block;

/* XORing a frame's syndrome into its last 24 bits leaves the bare parity there, so
 * encoding is one patch of syndrome XOR overlay. This turns the syndromes into those. */
INLINE void overlay_frames(parity_block *restrict block, size_t count, int bits, bool uplink)
{
    const uint32_t first_bit = (uint32_t)(bits == BY_FIRST_BIT) << 31;
    const uint32_t always_long = (uint32_t)(bits == LONG_BITS) << 31;
    uint32_t overlays[BLOCK_ROWS]; /* a local, so that the compiler fears no aliasing */
    for (size_t i = 0; uplink && i < count; i++)
        overlays[i] = times_generator(block->addresses[i], 1);
    for (size_t i = 0; !uplink && i < count; i++)
        overlays[i] = with_register(block->addresses[i], (uint16_t)block->registers[i]);
    for (size_t i = 0; i < count; i++)
        block->syndromes[i] ^= overlays[i] | (block->heads[i] & first_bit) | always_long;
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
        verdicts[i] = (uint8_t)(~ok & (VERDICT_MISMATCH + related + plain));
        bds[i] = (int16_t)(sent | ~(related & (ok | ~plain)));
    }
}

/* The listener's side: all that can be said of a frame before asking who is known */

enum {
    TEACHES = 1,    /* valid, and makes its address known */
    NEEDS_CARE = 2, /* may have a repair that its syndrome does not point to */
};

typedef struct screen_block {
    uint32_t syndromes[BLOCK_ROWS], heads[BLOCK_ROWS];
    /* The address that the frame claims; for a frame that fails, its syndrome. */
    uint32_t keys[BLOCK_ROWS], slots[BLOCK_ROWS];
    uint8_t plans[BLOCK_ROWS];
    uint8_t *status, *df;
    int8_t *code;
    uint32_t *address;
} screen_block;

/* A wrong first bit makes DF17-19 read as DF1-3, and DF11 as the start of DF24. */
INLINE bool may_have_wrong_length(uint8_t first)
{
    return ((uint8_t)(first - (1 << 3)) <= 16) | is_all_call(first ^ 0x80);
}

INLINE uint8_t choose(bool condition, uint8_t yes, uint8_t no)
{
    return (uint8_t)(no ^ ((yes ^ no) & -(int)condition));
}

INLINE void screen_frames(screen_block *restrict block, size_t count, uint8_t *restrict status,
                          uint8_t *restrict df, int8_t *restrict code, uint32_t *restrict address)
{
    /* The rules are worked on bytes, four times as many to a vector as words. */
    uint8_t firsts[BLOCK_ROWS], codes[BLOCK_ROWS];
    int8_t in_clear[BLOCK_ROWS];
    for (size_t i = 0; i < count; i++) {
        uint32_t syndrome = block->syndromes[i];
        firsts[i] = (uint8_t)(block->heads[i] >> 24);
        codes[i] = (uint8_t)(syndrome < 0xFF ? syndrome : 0xFF);
    }
    for (size_t i = 0; i < count; i++) {
        uint8_t first = firsts[i];
        bool all_call = is_all_call(first), self_checking = all_call | is_squitter(first);
        bool valid = self_checking & (codes[i] == 0);
        bool coded = all_call & (codes[i] <= LAST_CODE);
        uint8_t failure = choose(self_checking, STATUS_CORRUPT, STATUS_UNSUPPORTED);
        status[i] = choose(valid, STATUS_VALID,
                           choose(coded | has_address_parity(first), STATUS_UNVERIFIED, failure));
        df[i] = format_of(first);
        code[i] = (int8_t)choose(coded, codes[i], 0xFF);
        in_clear[i] = (int8_t)choose(valid | coded, 0xFF, 0);
        block->plans[i] = choose(valid & vouches_for_address(first), TEACHES, 0) |
                          choose(may_have_wrong_length(first), NEEDS_CARE, 0);
    }
    for (size_t i = 0; i < count; i++) {
        uint32_t syndrome = block->syndromes[i];
        uint32_t key = (syndrome ^ ((syndrome ^ block->heads[i]) & (uint32_t)in_clear[i])) & MASK24;
        block->keys[i] = key;
        block->slots[i] = home_slot(key);
        address[i] = key | -(uint32_t)(status[i] >= STATUS_CORRUPT);
    }
}

#endif

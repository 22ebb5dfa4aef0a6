/* The Mode S rules that apply to every frame of a batch.
 *
 * Mixed traffic makes any branch on a frame unpredictable, so these loops have
 * none. Each kernel compiles them for its own instruction set. */
#ifndef MODESCRC_RULES_H
#define MODESCRC_RULES_H

#include "kernels/kernel.h"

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

/* The interrogator's side */

typedef struct verify_block {
    uint32_t syndromes[BLOCK_ROWS], heads[BLOCK_ROWS];
    const uint32_t *addresses, *registers /* above 0xFF: none */, *commanded;
} verify_block;

INLINE void verify_replies(const verify_block *restrict block, size_t count,
                           uint8_t *restrict verdicts, int16_t *restrict bds)
{
    for (size_t i = 0; i < count; i++) {
        int32_t difference = (int32_t)(block->syndromes[i] ^ block->addresses[i]);
        uint32_t asked = block->registers[i];
        bool comm_b = block->heads[i] >> 28 == 20 >> 1;
        int32_t dp = -(int32_t)(comm_b & (asked >> 8 == 0) & (block->commanded[i] != 0));
        int32_t ok = -(int32_t)(difference == ((int32_t)(asked << 16) & dp));
        int32_t plain = -(int32_t)(difference == 0);
        int32_t related = dp & -(int32_t)((difference & 0xFFFF) == 0);
        /* The masks are 0 or -1, and each takes one step down from MISMATCH. */
        verdicts[i] = (uint8_t)(~ok & (VERDICT_MISMATCH + related + plain));
        bds[i] = (int16_t)(difference >> 16 | ~(related & (ok | ~plain)));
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
    uint32_t keys[BLOCK_ROWS];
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

INLINE void screen_into(screen_block *restrict block, size_t count, uint8_t *restrict status,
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
        address[i] = key | -(uint32_t)(status[i] >= STATUS_CORRUPT);
    }
}

INLINE void screen_frames(screen_block *block, size_t count)
{
    screen_into(block, count, block->status, block->df, block->code, block->address);
}

#endif

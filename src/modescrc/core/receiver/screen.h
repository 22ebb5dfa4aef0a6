/* A block of frames, and all that can be said of them before asking who is known. */
#ifndef MODESCRC_SCREEN_H
#define MODESCRC_SCREEN_H

#include "../parity/formats.h"
#include "../parity/kernels/kernel.h"
#include "address_table.h"
#include "status.h"

/* For a plain function that a vectorised one calls. If gcc can see which registers it uses, it
 * leaves the vectors' upper halves dirty over the call, and the change to SSE then stalls. */
#if defined(__GNUC__) && !defined(__clang__) && __GNUC__ >= 8
#define SCALAR __attribute__((noipa))
#else
#define SCALAR NOINLINE
#endif

typedef modescrc_receptions receptions;

typedef struct {
    uint32_t syndromes[BLOCK_ROWS], heads[BLOCK_ROWS];
    uint32_t slots[BLOCK_ROWS];   /* the home of the address that the frame claims */
    uint16_t entries[BLOCK_ROWS]; /* that address's entry if it is known, else 0 */
    uint8_t teaches[BLOCK_ROWS];  /* 1 if the frame is valid and makes its address known */
    double now[BLOCK_ROWS];       /* the clock's reading */
    receptions out;
    const double *times;  /* may be NULL */
    bool all_timed;       /* set only if every time is finite */
    const uint8_t *marks; /* may be NULL */
    ptrdiff_t mark_stride;
} heard_block;

/* A wrong first bit makes DF17-19 read as DF1-3, and DF11 as the start of DF24. */
INLINE bool may_have_wrong_length(uint8_t first)
{
    bool squitter = is_squitter(first ^ 0x80), all_call = is_all_call(first ^ 0x80);
    return squitter | all_call;
}

INLINE uint8_t choose(bool condition, uint8_t yes, uint8_t no)
{
    return (uint8_t)(no ^ ((yes ^ no) & -(int)condition));
}

/* What only a repair or Data Parity changes. */
INLINE void fill_defaults(int8_t *restrict corrected, int16_t *restrict bds, size_t count)
{
    /* If gcc knows that the size is small, it uses `rep stos`, which is slow to start. */
    const volatile size_t hidden = count;
    memset(corrected, 0, hidden);
    memset(bds, 0xFF, hidden * sizeof *bds);
}

/* Has no branch, so that the compiler vectorises it for each instruction set. */
INLINE void screen_frames(heard_block *restrict block, size_t count, uint8_t *restrict status,
                          uint8_t *restrict df, int8_t *restrict code, uint32_t *restrict address,
                          int slot_bits)
{
    /* The rules are worked on bytes, four times as many to a vector as words. */
    uint8_t firsts[BLOCK_ROWS], codes[BLOCK_ROWS];
    /* Where each address is. Widened, the first two are masks, and NOWHERE's is overruled. */
    enum { IN_CLEAR = -1, IN_PARITY, NOWHERE };
    int8_t places[BLOCK_ROWS];
    for (size_t i = 0; i < count; i++) {
        uint32_t syndrome = block->syndromes[i];
        firsts[i] = (uint8_t)(block->heads[i] >> 24);
        codes[i] = (uint8_t)(syndrome < 0xFF ? syndrome : 0xFF);
        df[i] = format_of(firsts[i]);
    }
    for (size_t i = 0; i < count; i++) {
        uint8_t first = firsts[i];
        bool all_call = is_all_call(first), self_checking = all_call | is_squitter(first);
        bool valid = self_checking & (codes[i] == 0);
        bool coded = all_call & (codes[i] <= LAST_CODE);
        bool claims = coded | has_address_parity(first);
        uint8_t failure = choose(self_checking, STATUS_CORRUPT, STATUS_UNSUPPORTED);
        status[i] = choose(valid, STATUS_VALID, choose(claims, STATUS_UNVERIFIED, failure));
        code[i] = (int8_t)choose(coded, codes[i], 0xFF);
        places[i] = (int8_t)choose(valid | coded, (uint8_t)IN_CLEAR, claims ? IN_PARITY : NOWHERE);
        block->teaches[i] = valid & vouches_for_address(first);
    }
    for (size_t i = 0; i < count; i++) {
        uint32_t syndrome = block->syndromes[i], in_clear = (uint32_t)places[i];
        uint32_t none = 0 - (in_clear == NOWHERE);
        uint32_t claimed = syndrome ^ ((syndrome ^ block->heads[i]) & in_clear);
        address[i] = (claimed & MASK24) | none;
        uint32_t slot = home_slot(claimed & MASK24, slot_bits) | none;
        block->slots[i] = slot < EMPTY_SLOT ? slot : EMPTY_SLOT;
    }
}

#endif

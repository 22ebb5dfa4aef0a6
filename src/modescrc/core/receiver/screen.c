#include "screen.h"

#include "address_table.h"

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

#ifdef HAVE_X86_KERNELS
TARGET("avx2") static void screen_on_avx2(screen_block *block, size_t count)
{
    screen_frames(block, count, block->status, block->df, block->code, block->address);
}
#endif

void modescrc_screen(const modescrc_kernel *kernel, screen_block *block, size_t count)
{
#ifdef HAVE_X86_KERNELS
    if (kernel->instructions >= WITH_AVX2) {
        screen_on_avx2(block, count);
        return;
    }
#endif
    (void)kernel;
    screen_frames(block, count, block->status, block->df, block->code, block->address);
}

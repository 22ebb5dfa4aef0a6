/* All that can be said of a frame before asking who is known. */
#ifndef MODESCRC_SCREEN_H
#define MODESCRC_SCREEN_H

#include "../parity/formats.h"
#include "../parity/kernels/kernel.h"
#include "status.h"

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

void modescrc_screen(const modescrc_kernel *kernel, screen_block *block, size_t count);

#endif

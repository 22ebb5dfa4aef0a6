/* Compiles the loops of rules.h for the instruction set that KERNEL names. */

KERNEL static void overlay(parity_block *block, size_t count, int bits, bool uplink)
{
    if (uplink)
        overlay_frames(block->syndromes, block->heads, block->addresses, NULL, count, bits, true);
    else
        overlay_frames(block->syndromes, block->heads, block->addresses, block->registers, count,
                       bits, false);
}

KERNEL static void interpret(uint32_t *values, size_t count, enum reading_as as, const int16_t *bds)
{
    interpret_syndromes(values, count, as, bds);
}

KERNEL static void verify(parity_block *block, size_t count, uint8_t *verdicts, int16_t *bds)
{
    verify_replies(block, count, verdicts, bds);
}

#define RULE_LOOPS overlay, interpret, verify

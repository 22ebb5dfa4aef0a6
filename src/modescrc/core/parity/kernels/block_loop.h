/* The loops that every vector kernel wraps around its divide_block(). They must be
 * compiled for the kernel's instruction set, so each kernel includes this file, having
 * defined LANES, PREFETCH_BYTES, its KERNEL attribute and its NARROWER kernel. */

KERNEL INLINE void divide_blocks(packed_rows rows, size_t width, int bits, bool parity,
                                 uint32_t *remainders, uint32_t *heads)
{
    for (size_t next = 0; next < rows.count; next += LANES) {
        /* The last block steps back over rows already done, so there is no tail. */
        size_t i = smaller(next, rows.count - LANES);
        const uint8_t *block = rows.data + i * width;
        UNROLL
        for (size_t line = 0; line < (PREFETCH_BYTES != 0) * LANES * width; line += 64)
            PREFETCH((uintptr_t)block + PREFETCH_BYTES + line);
        divide_block(block, width, bits, parity, remainders + i, heads ? heads + i : NULL);
    }
}

KERNEL static void divide(packed_rows rows, bool parity, uint32_t *remainders, uint32_t *heads)
{
    if (rows.count < LANES)
        NARROWER.divide(rows, parity, remainders, heads);
    else if (rows.width == SHORT_BYTES)
        divide_blocks(rows, SHORT_BYTES, SHORT_BITS, parity, remainders, heads);
    else if (rows.bits != BY_FIRST_BIT || parity)
        divide_blocks(rows, LONG_BYTES, rows.bits, parity, remainders, heads);
    else if (heads) /* the two busiest cases get loops with no choices left in them */
        divide_blocks(rows, LONG_BYTES, BY_FIRST_BIT, false, remainders, heads);
    else
        divide_blocks(rows, LONG_BYTES, BY_FIRST_BIT, false, remainders, NULL);
}

#include "rule_loops.h"

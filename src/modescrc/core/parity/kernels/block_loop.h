/* Long division of a block of frames at once, for every vector kernel.
 *
 * A transpose turns LANES rows into 14 columns, each holding one byte position of every frame.
 * Long division then goes as on paper, a byte a step: the leading column leaves a remainder in
 * the three after it. After 4 steps those are the syndromes of the short frames, and after 11 of
 * the long ones. A blend by first bit picks between them.
 *
 * This must be compiled for the kernel's instruction set, so each kernel includes it, having
 * defined its KERNEL attribute, `vector`, LANES, FEWEST_ROWS (below which its NARROWER kernel
 * does the work), PREFETCH_BYTES, and:
 *
 *   load_quads    a quarter of the rows, as four vectors of four byte positions each
 *   to_columns    the same four positions of every quarter, as four columns
 *   divide_step   one step of the division
 *   if_long       a blend by first bit
 *   store_words   four columns, as a word for each row
 *   exclusive_or, every_byte
 */

/* As a branch, the step back is off the path to each block's addresses, which gains a twentieth. */
#ifdef GNU_LIKE
#define KEEP_BRANCH() __asm__("")
#else
#define KEEP_BRANCH() ((void)0)
#endif

/* Divides columns `from` to `to` out of `rest`. Each step waits for the one before, so the
 * second half of the transpose is done between them. */
KERNEL INLINE void divide_columns(vector quads[4][4], vector columns[16], int from, int to,
                                  vector rest[3], bool parity, vector result[3])
{
    UNROLL
    for (int step = from; step < to; step++) {
        divide_step(rest, columns[step + FIELD_BYTES]);
        if (step % 4 == 0)
            to_columns(quads[step / 4 + 1], columns + step + 4);
    }
    UNROLL
    for (int k = 0; k < FIELD_BYTES; k++)
        result[k] = parity ? exclusive_or(rest[k], columns[to + k]) : rest[k];
}

/* A block of fewer than LANES rows has quarters that overlap. */
KERNEL INLINE void divide_block(const uint8_t *block, size_t count, size_t width, bool all_short,
                                vector all_long, bool parity, uint32_t *remainders, uint32_t *heads)
{
    vector quads[4][4], columns[16], rest[3], result[3];
    UNROLL
    for (size_t quarter = 0; quarter < 4; quarter++)
        load_quads(block + quarter_start(quarter, LANES, count) * width, width,
                   quarter == 3 || count < LANES, quads, quarter);
    to_columns(quads[0], columns);
    if (heads)
        store_words(heads, count, columns[0], columns + 1);

    rest[0] = columns[0], rest[1] = columns[1], rest[2] = columns[2];
    divide_columns(quads, columns, 0, SHORT_BYTES - FIELD_BYTES, rest, parity, result);
    if (!all_short) {
        vector longs[3];
        divide_columns(quads, columns, SHORT_BYTES - FIELD_BYTES, LONG_BYTES - FIELD_BYTES, rest,
                       parity, longs);
        UNROLL
        for (int k = 0; k < FIELD_BYTES; k++)
            result[k] = if_long(columns[0], all_long, longs[k], result[k]);
    }
    store_words(remainders, count, every_byte(0), result);
}

KERNEL INLINE void divide_blocks(packed_rows rows, size_t width, bool all_short, bool parity,
                                 uint32_t *remainders, uint32_t *heads)
{
    const vector all_long = every_byte(rows.bits == LONG_BITS ? 0x80 : 0);
    const size_t last = rows.count - LANES;
    for (size_t i = 0;; i += LANES) {
        if (UNLIKELY(i > last)) { /* the last block steps back to fit */
            i = last;
            KEEP_BRANCH();
        }
        const uint8_t *block = rows.data + i * width;
        UNROLL
        for (size_t line = 0; line < (PREFETCH_BYTES != 0) * LANES * width; line += 64)
            PREFETCH((uintptr_t)block + PREFETCH_BYTES + line);
        divide_block(block, LANES, width, all_short, all_long, parity, remainders + i,
                     heads ? heads + i : NULL);
        if (i == last)
            return;
    }
}

KERNEL NOINLINE static void divide_many(packed_rows rows, bool parity, uint32_t *remainders,
                                        uint32_t *heads)
{
    if (rows.width == SHORT_BYTES)
        divide_blocks(rows, SHORT_BYTES, true, parity, remainders, heads);
    else if (rows.bits == SHORT_BITS)
        divide_blocks(rows, LONG_BYTES, true, parity, remainders, heads);
    else if (parity)
        divide_blocks(rows, LONG_BYTES, false, true, remainders, heads);
    else if (heads) /* the two busiest cases get loops with no choices left in them */
        divide_blocks(rows, LONG_BYTES, false, false, remainders, heads);
    else
        divide_blocks(rows, LONG_BYTES, false, false, remainders, NULL);
}

KERNEL NOINLINE static void divide_part(packed_rows rows, bool parity, uint32_t *remainders,
                                        uint32_t *heads)
{
    const vector all_long = every_byte(rows.bits == LONG_BITS ? 0x80 : 0);
    const size_t count = smaller(rows.count, LANES - 1); /* tells the compiler so */
    if (rows.bits == SHORT_BITS)
        divide_block(rows.data, count, rows.width, true, all_long, parity, remainders, heads);
    else
        divide_block(rows.data, count, LONG_BYTES, false, all_long, parity, remainders, heads);
}

/* Not a KERNEL function, so that one row does not pay for a vector stack frame. */
static void divide(packed_rows rows, bool parity, uint32_t *remainders, uint32_t *heads)
{
    if (rows.count < FEW_ROWS)
        modescrc_divide_few(rows, parity, remainders, heads);
    else if (rows.count >= LANES)
        divide_many(rows, parity, remainders, heads);
    else if (rows.count >= FEWEST_ROWS)
        divide_part(rows, parity, remainders, heads);
    else
        NARROWER.divide(rows, parity, remainders, heads);
}

#include "rule_loops.h"

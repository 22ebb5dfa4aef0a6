/* The portable kernel: one table per byte position. */
#include "../hex_digits.h"
#include "../rules.h"
#include "few_rows.h"
#include "joined_hex.h"

INLINE uint32_t remainder_of(const uint8_t *frame, int bytes, bool parity)
{
    return parity ? parity_of(frame, bytes - FIELD_BYTES) : syndrome_of(frame, bytes);
}

INLINE void divide_alike(packed_rows rows, int bytes, bool parity, uint32_t *remainders)
{
    for (size_t i = 0; i < rows.count; i++)
        remainders[i] = remainder_of(rows.data + i * rows.width, bytes, parity);
}

/* A short frame is a long one with seven leading zeros, so there is no branch on the length. */
INLINE uint32_t remainder_of_either(const uint8_t *row, bool is_long, bool parity)
{
    size_t if_long = 0 - (size_t)is_long;
    uint32_t front = syndrome_of_bytes(row, SHORT_BYTES, SHORT_BYTES - FIELD_BYTES);
    return remainder_of(row + (SHORT_BYTES & if_long), SHORT_BYTES, parity) ^
           (front & (uint32_t)if_long);
}

INLINE void divide_mixed(packed_rows rows, bool parity, uint32_t *remainders)
{
    for (size_t i = 0; i < rows.count; i++) {
        const uint8_t *row = rows.data + i * LONG_BYTES;
        remainders[i] = remainder_of_either(row, row[0] >> 7, parity);
    }
}

INLINE void divide_rows(packed_rows rows, bool parity, uint32_t *remainders)
{
    if (rows.bits == SHORT_BITS) {
        divide_alike(rows, SHORT_BYTES, parity, remainders);
        return;
    }
    if (rows.bits == LONG_BITS) {
        divide_alike(rows, LONG_BYTES, parity, remainders);
        return;
    }
    while (rows.count) {
        /* A run of long frames needs no masks. Taking them in pairs halves the loop's own cost. */
        size_t done = 0;
        for (const uint8_t *row = rows.data;
             done + 1 < rows.count && row[0] & row[LONG_BYTES] & 0x80; row += 2 * LONG_BYTES) {
            remainders[done++] = remainder_of(row, LONG_BYTES, parity);
            remainders[done++] = remainder_of(row + LONG_BYTES, LONG_BYTES, parity);
        }
        packed_rows block = rows_after(rows, done);
        block.count = smaller(block.count, BLOCK_ROWS);
        divide_mixed(block, parity, remainders + done);
        rows = rows_after(rows, done + block.count);
        remainders += done + block.count;
    }
}

void modescrc_divide_few(packed_rows rows, bool parity, uint32_t *remainders, uint32_t *heads)
{
    for (size_t i = 0; i < rows.count; i++) {
        const uint8_t *row = rows.data + i * rows.width;
        remainders[i] = remainder_of_either(row, is_long_frame(row, rows.bits), parity);
        if (heads)
            heads[i] = load_be32(row);
    }
}

NOINLINE static void divide_many(packed_rows rows, bool parity, uint32_t *remainders,
                                 uint32_t *heads)
{
    if (parity)
        divide_rows(rows, true, remainders);
    else
        divide_rows(rows, false, remainders);
    for (size_t i = 0; heads && i < rows.count; i++)
        heads[i] = load_be32(rows.data + i * rows.width);
}

static void divide(packed_rows rows, bool parity, uint32_t *remainders, uint32_t *heads)
{
    (rows.count < FEW_ROWS ? modescrc_divide_few : divide_many)(rows, parity, remainders, heads);
}

static void patch(packed_rows rows, const uint32_t *changes, uint8_t *out)
{
    if (rows.width == LONG_BYTES)
        patch_singly(rows.data, LONG_BYTES, 0, rows.count, changes, out);
    else
        patch_singly(rows.data, SHORT_BYTES, 0, rows.count, changes, out);
}

static size_t parse_hex(const uint8_t *const *texts, const uint8_t *is_long, size_t count,
                        uint8_t *rows)
{
    for (size_t i = 0; i < count; i++, rows += LONG_BYTES) {
        memset(rows + SHORT_BYTES, 0, SHORT_BYTES);
        if (is_long[i] ? !decode_hex(texts[i], LONG_BYTES, rows)
                       : !decode_hex(texts[i], SHORT_BYTES, rows) || rows[0] >> 7)
            return i;
    }
    return count;
}

static bool parse_stream(const uint8_t *text, size_t bytes, uint8_t *out)
{
    for (size_t i = 0; i < bytes; i += BLOCK_ROWS)
        if (!decode_hex(text + 2 * i, smaller(BLOCK_ROWS, bytes - i), out + i))
            return false;
    return true;
}

static bool parse_joined(const uint8_t *text, size_t size, const uint32_t *sizes,
                         size_t count, uint8_t *rows)
{
    return parse_joined_with(parse_stream, text, size, sizes, count, rows);
}

#define KERNEL
#include "rule_loops.h"

const modescrc_kernel modescrc_table_kernel = {
    "table", PORTABLE,
    divide, patch, parse_hex, parse_stream, parse_joined, RULE_LOOPS,
};

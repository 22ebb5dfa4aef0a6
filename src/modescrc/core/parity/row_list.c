#include "row_list.h"

/* For each byte, the positions of its set bits, a byte each from the lowest. */
#define WITH_BIT(m, b, later) ((uint64_t)(later) << 8 * ((m) >> (b) & 1) | (b) * ((m) >> (b) & 1))
#define POSITIONS(m)                                                \
    WITH_BIT(m, 0, WITH_BIT(m, 1, WITH_BIT(m, 2, WITH_BIT(m, 3,     \
    WITH_BIT(m, 4, WITH_BIT(m, 5, WITH_BIT(m, 6, WITH_BIT(m, 7, 0))))))))
#define POSITIONS_4(m) POSITIONS(m), POSITIONS(m + 1), POSITIONS(m + 2), POSITIONS(m + 3)
#define POSITIONS_16(m) POSITIONS_4(m), POSITIONS_4(m + 4), POSITIONS_4(m + 8), POSITIONS_4(m + 12)
#define POSITIONS_64(m) \
    POSITIONS_16(m), POSITIONS_16(m + 16), POSITIONS_16(m + 32), POSITIONS_16(m + 48)
static const uint64_t set_bit_positions[256] = {POSITIONS_64(0u), POSITIONS_64(64u),
                                                POSITIONS_64(128u), POSITIONS_64(192u)};

#define BIT_COUNTS_4(n) n, n + 1, n + 1, n + 2
#define BIT_COUNTS_16(n) \
    BIT_COUNTS_4(n), BIT_COUNTS_4(n + 1), BIT_COUNTS_4(n + 1), BIT_COUNTS_4(n + 2)
#define BIT_COUNTS_64(n) \
    BIT_COUNTS_16(n), BIT_COUNTS_16(n + 1), BIT_COUNTS_16(n + 1), BIT_COUNTS_16(n + 2)
static const uint8_t set_bit_counts[256] = {BIT_COUNTS_64(0), BIT_COUNTS_64(1), BIT_COUNTS_64(1),
                                            BIT_COUNTS_64(2)};

INLINE void store_le64(uint8_t *to, uint64_t value)
{
    uint8_t in_memory[8];
    memcpy(in_memory, &value, sizeof value);
    value = load_le64(in_memory); /* a swap where the order is the other one, and else nothing */
    memcpy(to, &value, sizeof value);
}

void modescrc_list_set_bits(row_list *list, const uint64_t masks[BLOCK_ROWS / 64])
{
    uint8_t *end = list->rows;
    uint64_t firsts = 0;
    for (size_t word = 0; word < BLOCK_ROWS / 64; word++) {
        const uint64_t mask = masks[word];
        UNROLL
        for (size_t byte = 0; byte < 8; byte++, firsts += 0x0808080808080808) {
            const size_t eight = mask >> 8 * byte & 0xFF;
            store_le64(end, firsts + set_bit_positions[eight]);
            end += set_bit_counts[eight];
        }
    }
    list->count = (size_t)(end - list->rows);
}

void modescrc_list_rows(row_list *list, const uint8_t *flags, size_t from, size_t to)
{
    const uint64_t each_byte = 0x0101010101010101, bytes_to_bits = 0x0102040810204080;
    size_t count = 0, i = from;
    for (uint64_t firsts = from * each_byte; i + 8 <= to; i += 8, firsts += 8 * each_byte) {
        uint64_t eight = load_le64(flags + i);
        store_le64(list->rows + count, firsts + set_bit_positions[eight * bytes_to_bits >> 56]);
        count += (size_t)(eight * each_byte >> 56);
    }
    for (; i < to; i++) {
        list->rows[count] = (uint8_t)i;
        count += flags[i];
    }
    list->count = count;
}

#include "distinct.h"

INLINE uint64_t hash_of_cell(const uint8_t *cell)
{
    return load_le64(cell) * UINT64_C(0x9E3779B97F4A7C15) +
           load_le64(cell + 8) * UINT64_C(0xC2B2AE3D27D4EB4F) +
           load_le64(cell + 16) * UINT64_C(0xD6E8FEB86659FD93) +
           load_le64(cell + 24) * UINT64_C(0xA0761D6478BD642F);
}

size_t modescrc_number_distinct(distinct_table *table, const uint8_t *cells, size_t count,
                                uint32_t *numbers)
{
    uint32_t *const slots = table->slots;
    uint8_t *const texts = table->texts;
    const int bits = table->bits;
    const size_t last = ((size_t)1 << bits) - 1, room = (size_t)1 << (bits - 1);
    for (size_t i = 0; i < count; i++) {
        const uint8_t *cell = cells + i * DISTINCT_BYTES;
        size_t slot = (size_t)(hash_of_cell(cell) >> (64 - bits));
        while (slots[slot] &&
               memcmp(texts + (size_t)(slots[slot] - 1) * DISTINCT_BYTES, cell, DISTINCT_BYTES))
            slot = (slot + 1) & last;
        if (UNLIKELY(!slots[slot])) {
            if (table->used == room)
                return i;
            memcpy(texts + table->used * DISTINCT_BYTES, cell, DISTINCT_BYTES);
            slots[slot] = (uint32_t)++table->used;
        }
        numbers[i] = slots[slot] - 1;
    }
    return count;
}

/* Numbering cells. The first byte picks the table's size, and each two after it make a cell. */
#include "check.h"
#include "ingest/distinct.h"

void check_distinct(const uint8_t *data, size_t size)
{
    if (!size)
        return;
    const size_t count = smaller((size - 1) / 2, 600);
    uint8_t *cells = buffer(NULL, count * DISTINCT_BYTES);
    for (size_t i = 0; i < count; i++) {
        memset(cells + i * DISTINCT_BYTES, 0, DISTINCT_BYTES);
        cells[i * DISTINCT_BYTES + data[1 + 2 * i] % DISTINCT_BYTES] = data[2 + 2 * i] & 0x83;
    }
    const int bits = 1 + *data % 10;
    const size_t room = (size_t)1 << (bits - 1);
    distinct_table table = {buffer(NULL, 8 * room), buffer(NULL, room * DISTINCT_BYTES), bits, 0};
    memset(table.slots, 0, 8 * room);
    uint32_t *numbers = buffer(NULL, 4 * count);
    const size_t done = modescrc_number_distinct(&table, cells, count, numbers);

    size_t distinct = 0;
    for (size_t i = 0; i < count && i <= done; i++) {
        size_t first = 0;
        while (memcmp(cells + first * DISTINCT_BYTES, cells + i * DISTINCT_BYTES, DISTINCT_BYTES))
            first++;
        if (i == done) {
            CHECK(first == i && distinct == room);
        } else {
            CHECK(numbers[i] == (first == i ? distinct++ : numbers[first]));
            CHECK(!memcmp(table.texts + numbers[i] * DISTINCT_BYTES, cells + i * DISTINCT_BYTES,
                          DISTINCT_BYTES));
        }
    }
    CHECK(table.used == distinct);
    release_buffers();
}

void exercise_distinct(size_t count)
{
    check_distinct(input, random_bytes(9, 2 * count));
    check_distinct(input, random_bytes((uint8_t)next_random(), 2 * count));
}

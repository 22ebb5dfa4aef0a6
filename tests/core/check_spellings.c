/* Numbering cells. The first byte picks the table's size, and each two after it make a cell. */
#include "check.h"
#include "ingest/spellings.h"

void check_spellings(const uint8_t *data, size_t size)
{
    if (!size)
        return;
    const size_t count = smaller((size - 1) / 2, 600);
    uint8_t *cells = buffer(NULL, count * SPELLING_BYTES);
    for (size_t i = 0; i < count; i++) {
        memset(cells + i * SPELLING_BYTES, 0, SPELLING_BYTES);
        cells[i * SPELLING_BYTES + data[1 + 2 * i] % SPELLING_BYTES] = data[2 + 2 * i] & 0x83;
    }
    const int bits = 1 + *data % 10;
    const size_t room = (size_t)1 << (bits - 1);
    spelling_table table = {buffer(NULL, 8 * room), buffer(NULL, room * SPELLING_BYTES), bits, 0};
    memset(table.slots, 0, 8 * room);
    uint32_t *numbers = buffer(NULL, 4 * count);
    const size_t done = modescrc_number_spellings(&table, cells, count, numbers);

    size_t distinct = 0;
    for (size_t i = 0; i < count && i <= done; i++) {
        size_t first = 0;
        while (memcmp(cells + first * SPELLING_BYTES, cells + i * SPELLING_BYTES, SPELLING_BYTES))
            first++;
        if (i == done) {
            CHECK(first == i && distinct == room);
        } else {
            CHECK(numbers[i] == (first == i ? distinct++ : numbers[first]));
            CHECK(!memcmp(table.texts + numbers[i] * SPELLING_BYTES, cells + i * SPELLING_BYTES,
                          SPELLING_BYTES));
        }
    }
    CHECK(table.used == distinct);
    release_buffers();
}

void exercise_spellings(size_t count)
{
    check_spellings(input, random_bytes(9, 2 * count));
    check_spellings(input, random_bytes((uint8_t)next_random(), 2 * count));
}

/* Counting outcomes. The first byte picks the table's size. Each 8 after it make a reply: its
 * sender and request, and an error of some shape at some place, whose kind is then known. */
#include "check.h"
#include "swaps/outcomes.h"

static uint64_t total_of(const outcome_table *table, enum outcome outcome, int detail)
{
    uint64_t total = 0;
    size_t used = 0;
    for (size_t slot = 0; slot < (size_t)1 << table->bits; slot++) {
        const outcome_entry entry = table->entries[slot];
        used += entry.key != 0;
        if ((entry.key >> 8 & 0xFF) == outcome && (detail < 0 || (int)(entry.key & 0xFF) == detail))
            total += entry.count;
    }
    CHECK(used == table->used && used <= (size_t)1 << (table->bits - 1));
    return total;
}

void check_outcomes(const uint8_t *data, size_t size)
{
    if (!size)
        return;
    const size_t count = (size - 1) / 8;
    uint8_t *frames = buffer(NULL, count * LONG_BYTES), *near = buffer(NULL, count);
    uint8_t *commanded = buffer(NULL, count), *verdicts = buffer(NULL, count);
    uint32_t *syndromes = buffer(NULL, 4 * count), *addresses = buffer(NULL, 4 * count);
    int16_t *registers = buffer(NULL, 2 * count);
    for (size_t i = 0; i < count; i++) {
        const uint8_t *bytes = data + 1 + 8 * i;
        uint8_t error[LONG_BYTES] = {0};
        const int shape = bytes[5] | 1, lowest = bytes[6] % 48;
        int highest = 0;
        for (int bit = 0; bit < 8; bit++)
            if (shape >> bit & 1) {
                highest = lowest + bit;
                error[LONG_BYTES - 1 - highest / 8] |= (uint8_t)(1 << highest % 8);
            }
        near[i] = lowest < 16 || (highest >= 24 && highest < 40);
        addresses[i] = bytes[0] == 0xFF ? MASK24 : (uint32_t)bytes[0] << 16 | bytes[1];
        registers[i] = bytes[2] == 0xFF ? -1 : bytes[2];
        commanded[i] = bytes[3] % 8, verdicts[i] = bytes[4] < 0xF0 ? bytes[4] % 4 : bytes[4];
        frames[i * LONG_BYTES] = bytes[7] < 0xC0 ? 0xA0 : bytes[6];
        frames[i * LONG_BYTES + 4] = bytes[2], frames[i * LONG_BYTES + 5] = bytes[7];
        syndromes[i] = addresses[i] ^ (uint32_t)bytes[2] << 16 ^ long_division(error, LONG_BYTES);
    }

    outcome_table table = {.bits = 3 + *data % 9};
    table.entries = buffer(NULL, sizeof(outcome_entry) << table.bits);
    memset(table.entries, 0, sizeof(outcome_entry) << table.bits);
    const judged_replies replies = {frames, syndromes, addresses, registers, commanded, verdicts};
    const size_t done = modescrc_count_outcomes(&table, replies, count);
    CHECK(done == count || table.used + MOST_KEYS_A_REPLY > (size_t)1 << (table.bits - 1));

    uint64_t with_dp = 0, near_misses = 0, judged = 0;
    for (size_t i = 0; i < done; i++) {
        const bool counts = addresses[i] != MASK24 && verdicts[i] < 4 && registers[i] >= 0 &&
                            commanded[i] && frames[i * LONG_BYTES] >> 4 == 0xA;
        with_dp += counts, near_misses += counts && near[i];
    }
    for (int verdict = 0; verdict < VERDICT_COUNT; verdict++)
        judged += table.verdicts[verdict];
    CHECK(judged + total_of(&table, OUTCOME_BROADCAST, 0) == done);
    CHECK(total_of(&table, OUTCOME_SENT, -1) + total_of(&table, OUTCOME_DAMAGED, 0) == with_dp);
    CHECK(total_of(&table, OUTCOME_NEAR_DP, -1) == near_misses);
    CHECK(with_dp + total_of(&table, OUTCOME_WITHOUT_DP, 0) ==
          judged - table.verdicts[VERDICT_MALFORMED]);
    release_buffers();
}

void exercise_outcomes(size_t count)
{
    check_outcomes(input, random_bytes(8, 8 * count));
    check_outcomes(input, random_bytes((uint8_t)next_random(), 8 * count));
}

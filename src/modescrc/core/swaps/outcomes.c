#include "outcomes.h"

#include "../parity/formats.h"
#include "../parity/overlays.h"

enum { REPORT_REGISTER = 0x10, OCC_BYTE = 5, OCC_MASK = 0x02 /* bit 47 */ };

INLINE void count_key(outcome_table *table, uint64_t request, enum outcome outcome, uint32_t detail)
{
    const uint64_t key = request | (uint64_t)outcome << 8 | detail;
    const size_t last = ((size_t)1 << table->bits) - 1;
    size_t slot = (size_t)(key * UINT64_C(0x9E3779B97F4A7C15) >> (64 - table->bits));
    while (UNLIKELY(table->entries[slot].key != key)) {
        if (table->entries[slot].key) {
            slot = (slot + 1) & last;
        } else {
            table->entries[slot].key = key;
            table->used++;
        }
    }
    table->entries[slot].count++;
}

/* [byte]: byte / x^8 mod G. Division by x undoes a step of long division, and so moves an
 * error one bit towards the end of the frame. */
static void fill_steps_back(uint32_t steps[256])
{
    for (uint32_t byte = 0; byte < 256; byte++) {
        uint32_t value = byte;
        for (int bit = 0; bit < 8; bit++)
            value = (value ^ (GENERATOR & (0 - (value & 1)))) >> 1;
        steps[byte] = value;
    }
}

INLINE uint32_t lowest_one(uint32_t value) { return value & (0 - value); }

/* Whether the set bits lie within 8 places. False for zero. */
INLINE bool is_narrow(uint32_t value) { return value >> 8 < lowest_one(value); }

/* Counts an error that spans 8 bits or fewer, and either ends in bits 97-112 or starts in
 * bits 73-88. Errors in the last 24 bits are their own syndromes, so the first kind shows as
 * it is, and the second once it has been moved 16 bits along. */
INLINE void count_if_near(outcome_table *table, const uint32_t steps[256], uint64_t request,
                          enum outcome outcome, uint32_t error)
{
    uint32_t moved = error >> 8 ^ steps[error & 0xFF];
    moved = moved >> 8 ^ steps[moved & 0xFF];
    if (is_narrow(error))
        count_key(table, request, outcome, error / lowest_one(error));
    else if (is_narrow(moved) && moved > 0xFF)
        count_key(table, request, outcome, moved / lowest_one(moved));
}

size_t modescrc_count_outcomes(outcome_table *shared, judged_replies replies, size_t count)
{
    outcome_table table = *shared; /* a local, so that the compiler fears no aliasing */
    const size_t room = (size_t)1 << (table.bits - 1);
    uint32_t steps[256];
    fill_steps_back(steps);

    size_t i = 0;
    for (; i < count && table.used + MOST_KEYS_A_REPLY <= room; i++) {
        const uint8_t *frame = replies.frames + i * LONG_BYTES;
        const uint32_t address = replies.addresses[i] & MASK24;
        const uint64_t aircraft = (uint64_t)address << 24;
        if (UNLIKELY(replies.addresses[i] == MASK24)) {
            count_key(&table, aircraft, OUTCOME_BROADCAST, 0);
            continue;
        }
        table.verdicts[smaller(replies.verdicts[i], VERDICT_MALFORMED)]++;
        if (UNLIKELY(replies.verdicts[i] >= VERDICT_MALFORMED))
            continue;

        const bool comm_b = is_comm_b(frame[0]) & (replies.registers[i] >= 0);
        const uint32_t asked = (uint8_t)replies.registers[i];
        const uint32_t overlay = (replies.syndromes[i] & MASK24) ^ address;
        const uint64_t request = aircraft | asked << 16;
        const bool commanded = comm_b & (replies.commanded[i] != 0);
        if (!commanded) {
            count_key(&table, aircraft, OUTCOME_WITHOUT_DP, 0);
        } else if (!(overlay & 0xFFFF)) {
            count_key(&table, request, OUTCOME_SENT, overlay >> 16);
        } else {
            count_key(&table, request, OUTCOME_DAMAGED, 0);
            count_if_near(&table, steps, request, OUTCOME_NEAR_DP, with_register(overlay, asked));
            if (asked)
                count_if_near(&table, steps, request, OUTCOME_NEAR_AP, overlay);
        }
        if (UNLIKELY(comm_b & (asked == REPORT_REGISTER) & (frame[4] == REPORT_REGISTER)) &&
            (!overlay || (commanded && !with_register(overlay, asked))))
            count_key(&table, request, OUTCOME_CAPABILITY, (frame[OCC_BYTE] & OCC_MASK) != 0);
    }
    *shared = table;
    return i;
}

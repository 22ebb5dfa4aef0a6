#include "repair.h"

static size_t slot_of(const error_table *table, uint32_t syndrome)
{
    size_t slot = (uint32_t)(syndrome * 0x9E3779B1u) >> (32 - ERROR_SLOT_BITS);
    while (table->slots[slot].syndrome && table->slots[slot].syndrome != syndrome)
        slot = (slot + 1) % (1 << ERROR_SLOT_BITS);
    return slot;
}

void modescrc_fill_error_table(error_table *table)
{
    memset(table, 0, sizeof *table);
    uint32_t power = 1;
    for (uint8_t high = 0; high < LONG_BITS; high++, power = TIMES_X(power)) {
        table->bit_syndromes[high] = power;
        for (uint8_t low = 0; low <= high; low++) {
            uint32_t syndrome = low == high ? power : power ^ table->bit_syndromes[low];
            table->slots[slot_of(table, syndrome)] = (struct small_error){syndrome, high, low};
        }
    }
}

static void flip(uint8_t *frame, int bits, int power)
{
    frame[(bits - 1 - power) / 8] ^= (uint8_t)(1 << power % 8);
}

int modescrc_undo_error(const error_table *table, uint8_t *frame, int bits, uint32_t syndrome,
                        int max_bits)
{
    struct small_error error = table->slots[slot_of(table, syndrome)];
    int count = error.high == error.low ? 1 : 2;
    if (!error.syndrome || error.high >= bits || count > max_bits)
        return NO_REPAIR;
    flip(frame, bits, error.high);
    if (count == 2)
        flip(frame, bits, error.low);
    return count;
}

enum { AMBIGUOUS = -2 };

/* Gaussian elimination. Each equation is a syndrome in its low 24 bits, and above them
 * the set of marked bits that XOR to it. */
static int undo_marked(const repair_job *job, uint8_t *frame, int bits, uint32_t syndrome,
                       const uint8_t *marks, bool first_is_settled)
{
    int powers[MOST_UNCERTAIN], count = 0, marked = 0;
    for (int byte = 0; byte < bits / 8; byte++)
        for (int bit = 0; marks[byte] >> bit; bit++) {
            int power = bits - 8 - 8 * byte + bit;
            if (!(marks[byte] >> bit & 1))
                continue;
            if (++marked > job->max_uncertain)
                return NO_REPAIR;
            if (!(first_is_settled && power == bits - 1))
                powers[count++] = power;
        }

    uint64_t equations[MOST_UNCERTAIN], pivots[MOST_UNCERTAIN], goal = syndrome;
    bool independent = true;
    for (int i = 0; i < count; i++) {
        uint64_t equation = job->table->bit_syndromes[powers[i]] | (uint64_t)1 << (24 + i);
        for (int k = 0; k < i; k++)
            equation ^= equation & pivots[k] ? equations[k] : 0;
        equations[i] = equation;
        pivots[i] = equation & (0 - equation) & MASK24;
        independent &= pivots[i] != 0;
        goal ^= goal & pivots[i] ? equation : 0;
    }
    if (goal & MASK24)
        return NO_REPAIR;
    if (!independent)
        return AMBIGUOUS;
    int flipped = 0;
    for (int i = 0; i < count; i++)
        if (goal >> (24 + i) & 1) {
            flip(frame, bits, powers[i]);
            flipped++;
        }
    return flipped;
}

/* Where the first bit gives the length, a repair at that length must leave it alone. */
static int undo(const repair_job *job, uint8_t *frame, int bits, uint32_t syndrome,
                const uint8_t *marks, int max_bits)
{
    bool first_is_settled = job->bits == BY_FIRST_BIT;
    if (marks)
        return undo_marked(job, frame, bits, syndrome, marks, first_is_settled);
    uint8_t first = frame[0];
    int count = syndrome ? modescrc_undo_error(job->table, frame, bits, syndrome, max_bits) : 0;
    return first_is_settled && (first ^ frame[0]) >> 7 ? NO_REPAIR : count;
}

static int correct_row(const repair_job *job, uint8_t *row, uint32_t syndrome, uint32_t overlay,
                       const uint8_t *marks)
{
    uint8_t own[LONG_BYTES], other[LONG_BYTES];
    int bits = is_long_frame(row, job->bits) ? LONG_BITS : SHORT_BITS;
    memcpy(own, row, LONG_BYTES);
    int own_count = undo(job, own, bits, syndrome, marks, job->max_bits), other_count = NO_REPAIR;

    /* The first bit may itself be wrong, and the frame of the other length. */
    if (job->bits == BY_FIRST_BIT && (marks ? marks[0] >> 7 : job->max_bits > 0)) {
        bits = SHORT_BITS + LONG_BITS - bits;
        memcpy(other, row, LONG_BYTES);
        other[0] ^= 0x80;
        other_count = undo(job, other, bits, modescrc_checksum(other, bits) ^ overlay, marks,
                           job->max_bits - 1);
        other_count += other_count >= 0;
    }
    bool both = own_count >= 0 && other_count >= 0;
    if (own_count == AMBIGUOUS || other_count == AMBIGUOUS ||
        (both && (marks || own_count == other_count)))
        return NO_REPAIR;
    bool use_other = both ? other_count < own_count : other_count >= 0;
    if (use_other || own_count >= 0)
        memcpy(row, use_other ? other : own, LONG_BYTES);
    return use_other ? other_count : own_count;
}

void modescrc_correct_rows(const modescrc_kernel *kernel, repair_job job, uint8_t *frames,
                           size_t count, int8_t *corrected)
{
    uint32_t syndromes[BLOCK_ROWS], buffer[BLOCK_ROWS];
    memset(corrected, 0, count);
    for (size_t start = 0; start < count; start += BLOCK_ROWS) {
        packed_rows block = {frames + start * LONG_BYTES, smaller(BLOCK_ROWS, count - start),
                             LONG_BYTES, job.bits};
        kernel->divide(block, false, syndromes, NULL);
        const uint32_t *overlays = modescrc_read_words(job.overlay, start, block.count, buffer);
        for (size_t i = 0, row = start; i < block.count; i++, row++) {
            if (syndromes[i] == overlays[i])
                continue;
            const uint8_t *marks =
                job.uncertain ? job.uncertain + (ptrdiff_t)row * job.uncertain_stride : NULL;
            corrected[row] = (int8_t)correct_row(&job, frames + row * LONG_BYTES,
                                                 syndromes[i] ^ overlays[i], overlays[i], marks);
        }
    }
}

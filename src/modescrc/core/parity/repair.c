#include "repair.h"

static void add_error(error_table *table, uint8_t high, uint8_t low)
{
    bool single = high == low;
    uint32_t syndrome = table->bit_syndromes[high] ^ (single ? 0 : table->bit_syndromes[low]);
    table->slots[error_slot(table, syndrome)] = (small_error){syndrome, high, low, single ? 1 : 2};
    table->one_bit_sieve[syndrome_hash(syndrome, ONE_BIT_SIEVE_BITS)] |= single;
    table->two_bit_sieve[syndrome_hash(syndrome, TWO_BIT_SIEVE_BITS)] = 1;
}

void modescrc_fill_error_table(error_table *table)
{
    memset(table, 0, sizeof *table);
    table->one_bit_sieve[0] = table->two_bit_sieve[0] = 1;
    /* Errors of one bit are the commonest, so they have the first choice of slots. */
    uint32_t power = 1;
    for (uint8_t bit = 0; bit < LONG_BITS; bit++, power = TIMES_X(power)) {
        table->bit_syndromes[bit] = power;
        add_error(table, bit, bit);
    }
    for (uint8_t high = 0; high < LONG_BITS; high++)
        for (uint8_t low = 0; low < high; low++)
            add_error(table, high, low);
}

int modescrc_undo_error(const error_table *table, uint8_t *frame, int bits, uint32_t syndrome,
                        int max_bits)
{
    const small_error *error = find_error(table, syndrome, bits, max_bits);
    if (!error)
        return NO_REPAIR;
    flip_error(frame, bits, error);
    return error->count;
}

enum { SEVERAL_REPAIRS = -2 };

/* Gaussian elimination. Each equation is a syndrome in its low 24 bits, and above them
 * the set of marked bits that XOR to it. */
int modescrc_undo_marked(const error_table *table, uint8_t *frame, int bits, uint32_t syndrome,
                         const uint8_t *marks, int max_uncertain)
{
    int powers[MOST_UNCERTAIN + 8], count = 0;
    for (int byte = 0; byte < bits / 8; byte++) {
        if (!marks[byte])
            continue;
        for (int bit = 0; bit < 8; bit++) {
            powers[count] = bits - 8 - 8 * byte + bit;
            count += marks[byte] >> bit & 1;
        }
        if (count > max_uncertain)
            return NO_REPAIR;
    }

    uint64_t equations[MOST_UNCERTAIN], goal = syndrome;
    bool independent = true;
    for (int i = 0; i < count; i++)
        equations[i] = table->bit_syndromes[powers[i]] | (uint64_t)1 << (24 + i);
    for (int i = 0; i < count; i++) {
        uint64_t equation = equations[i], pivot = equation & (0 - equation) & MASK24;
        for (int k = i + 1; k < count; k++)
            equations[k] ^= equation & (0 - (uint64_t)((equations[k] & pivot) != 0));
        goal ^= equation & (0 - (uint64_t)((goal & pivot) != 0));
        independent &= pivot != 0;
    }
    if (goal & MASK24)
        return NO_REPAIR;
    if (!independent)
        return SEVERAL_REPAIRS;
    int flipped = 0;
    for (int i = 0; i < count; i++) {
        int wrong = goal >> (24 + i) & 1;
        frame[(bits - 1 - powers[i]) / 8] ^= (uint8_t)(wrong << powers[i] % 8);
        flipped += wrong;
    }
    return flipped;
}

INLINE uint8_t passes_sieve(const error_table *table, uint32_t syndrome, int max_bits)
{
    if (max_bits == 2)
        return table->two_bit_sieve[syndrome_hash(syndrome, TWO_BIT_SIEVE_BITS)];
    return max_bits ? table->one_bit_sieve[syndrome_hash(syndrome, ONE_BIT_SIEVE_BITS)] : !syndrome;
}

INLINE void sieve_by_row(const error_table *table, row_list *list, const uint32_t *syndromes,
                         int max_bits)
{
    /* The look-ups come first, so that none waits to learn where a store will go. */
    uint8_t passes[BLOCK_ROWS];
    const size_t count = list->count;
    UNROLL_BY_4
    for (size_t k = 0; k < count; k++)
        passes[k] = passes_sieve(table, syndromes[list->rows[k]], max_bits);
    row_list kept;
    modescrc_list_rows(&kept, passes, 0, count);
    for (size_t k = 0; k < kept.count; k++)
        list->rows[k] = list->rows[kept.rows[k]];
    list->count = kept.count;
}

void modescrc_sieve_rows(const error_table *table, row_list *list, const uint32_t *syndromes,
                         int max_bits)
{
    if (max_bits == 2) /* a loop for each constant */
        sieve_by_row(table, list, syndromes, 2);
    else
        sieve_by_row(table, list, syndromes, 1);
}

void modescrc_sieve_other_length(const error_table *table, const modescrc_kernel *kernel,
                                 row_list *list, const uint8_t *frames, const uint32_t *overlays,
                                 int max_bits)
{
    uint8_t flipped[BLOCK_ROWS * LONG_BYTES];
    uint32_t syndromes[BLOCK_ROWS];
    const size_t count = list->count;
    if (!count)
        return;
    for (size_t k = 0; k < count; k++) {
        const uint8_t *row = frames + list->rows[k] * LONG_BYTES;
        memcpy(flipped + k * LONG_BYTES, row, LONG_BYTES);
        flipped[k * LONG_BYTES] = row[0] ^ 0x80;
    }
    kernel->divide((packed_rows){flipped, count, LONG_BYTES, BY_FIRST_BIT}, false, syndromes, NULL);
    list->count = 0;
    for (size_t k = 0; k < count; k++) {
        uint8_t row = list->rows[k];
        if (UNLIKELY(passes_sieve(table, syndromes[k] ^ (overlays ? overlays[row] : 0),
                                  max_bits - 1)))
            list->rows[list->count++] = row;
    }
}

void modescrc_copy_frames(uint8_t *out, const uint8_t *frames, size_t count)
{
    /* From about 2 KB, glibc copies with `rep movsb`, which crawls on AMD processors at
     * some alignments. The size is hidden so that the compiler does not pick it either. */
    static const volatile size_t piece = 128 * LONG_BYTES;
    for (size_t done = 0, size = count * LONG_BYTES; done < size; done += piece)
        memcpy(out + done, frames + done, smaller(piece, size - done));
}

#include "repair.h"

static void add_error(error_table *table, uint8_t high, uint8_t low)
{
    bool single = high == low;
    uint32_t syndrome = table->bit_syndromes[high] ^ (single ? 0 : table->bit_syndromes[low]);
    table->slots[error_slot(table, syndrome)] = (small_error){syndrome, high, low, single ? 1 : 2};
    if (single)
        table->one_bit_sieve[syndrome_hash(syndrome, ONE_BIT_SIEVE_BITS)] = syndrome;
    const uint32_t place = syndrome_hash(syndrome, TWO_BIT_SIEVE_BITS);
    table->two_bit_sieve[place / 32] |= (uint32_t)1 << place % 32;
}

void modescrc_fill_error_table(error_table *table, int max_bits)
{
    memset(table, 0, sizeof *table);
    /* Errors of one bit are the commonest, so they have the first choice of slots. */
    uint32_t power = 1;
    for (uint8_t bit = 0; bit < LONG_BITS; bit++, power = TIMES_X(power)) {
        table->bit_syndromes[bit] = power;
        add_error(table, bit, bit);
    }
    for (uint8_t high = 0; max_bits == 2 && high < LONG_BITS; high++)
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

/* The look-ups have a loop to themselves, so that the rest is vectorised. */
INLINE void sieve_rows(const error_table *table, row_list *list, const uint8_t *flags,
                       const uint32_t *syndromes, size_t from, size_t to, int max_bits)
{
    uint32_t places[BLOCK_ROWS], words[BLOCK_ROWS];
    uint8_t passes[BLOCK_ROWS];
    const uint32_t *sieve = max_bits == 2 ? table->two_bit_sieve : table->one_bit_sieve;
    const int place_bits = max_bits == 2 ? TWO_BIT_SIEVE_BITS - 5 : ONE_BIT_SIEVE_BITS;
    for (size_t i = from; i < to; i++)
        places[i] = syndrome_hash(syndromes[i], place_bits);
    UNROLL_BY_4
    for (size_t i = from; i < to; i++)
        words[i] = sieve[places[i]];
    for (size_t i = from; max_bits == 1 && i < to; i++)
        passes[i] = flags[i] & (words[i] == syndromes[i]);
    for (size_t i = from; max_bits != 1 && i < to; i++)
        passes[i] = flags[i] & words[i] >> syndrome_hash(syndromes[i], TWO_BIT_SIEVE_BITS) % 32;
    modescrc_list_rows(list, passes, from, to);
}

#ifdef VECTOR_TARGET
VECTOR_TARGET static void sieve_vectored(const error_table *table, row_list *list,
                                         const uint8_t *flags, const uint32_t *syndromes,
                                         size_t from, size_t to, int max_bits)
{
    sieve_rows(table, list, flags, syndromes, from, to, max_bits);
}
#endif

void modescrc_sieve_rows(const error_table *table, const modescrc_kernel *kernel, row_list *list,
                         const uint8_t *flags, const uint32_t *syndromes, size_t from, size_t to,
                         int max_bits)
{
#ifdef VECTOR_TARGET
    if (kernel->instructions != PORTABLE) {
        sieve_vectored(table, list, flags, syndromes, from, to, max_bits);
        return;
    }
#endif
    (void)kernel;
    sieve_rows(table, list, flags, syndromes, from, to, max_bits);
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
        const uint8_t row = list->rows[k];
        const uint32_t rest = syndromes[k] ^ (overlays ? overlays[row] : 0);
        const uint32_t place = syndrome_hash(rest, ONE_BIT_SIEVE_BITS);
        if (UNLIKELY(rest == (max_bits == 2 ? table->one_bit_sieve[place] : 0)))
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

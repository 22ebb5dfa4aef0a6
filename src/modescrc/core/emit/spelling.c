#include "seconds.h"

INLINE uint8_t spelt_digit(uint8_t value)
{
    return (uint8_t)(value + '0' + (value > 9 ? 'A' - '9' - 1 : 0));
}

INLINE void spell_bytes(const uint8_t *restrict bytes, size_t size, uint8_t *restrict out)
{
    for (size_t i = 0; i < size; i++) {
        out[2 * i] = spelt_digit(bytes[i] >> 4);
        out[2 * i + 1] = spelt_digit(bytes[i] & 0xF);
    }
}

/* Each step halves all the numbers at once, in lanes that compilers vectorise. */
INLINE void split_into_digits(const uint32_t *eights, size_t count, uint8_t *restrict digits)
{
    uint16_t fours[4 * SPELT_ROWS], twos[8 * SPELT_ROWS];
    for (size_t i = 0; i < count; i++) {
        const uint32_t high = eights[i] / 10000;
        fours[2 * i] = (uint16_t)high;
        fours[2 * i + 1] = (uint16_t)(eights[i] - 10000 * high);
    }
    for (size_t i = 0; i < 2 * count; i++) {
        const uint16_t high = fours[i] / 100;
        twos[2 * i] = high;
        twos[2 * i + 1] = (uint16_t)(fours[i] - 100 * high);
    }
    for (size_t i = 0; i < 4 * count; i++) {
        const uint16_t high = twos[i] / 10;
        digits[2 * i] = (uint8_t)('0' + high);
        digits[2 * i + 1] = (uint8_t)('0' + twos[i] - 10 * high);
    }
}

INLINE size_t zero_bytes_at_end(uint64_t word)
{
#if defined(__GNUC__) || defined(__clang__)
    return (size_t)__builtin_ctzll(word) / 8;
#else
    size_t count = 0;
    for (int place = 1; place < 8; place++)
        count += !(word << 8 * place);
    return count;
#endif
}

/* Without the zeros at the end, but at least 1. */
INLINE size_t places_needed(const uint8_t *digits)
{
    const uint64_t zeros = 0x3030303030303030;
    const uint64_t first = load_be64(digits) ^ zeros, last = load_be64(digits + 8) ^ zeros;
    const uint64_t is_long = -(uint64_t)(last != 0);
    return 8 + (size_t)(8 & is_long) - zero_bytes_at_end(last | (first & ~is_long) | 1ull << 63);
}

/* True if the time is left to be spelt as one of a whole second. */
static NOINLINE bool start_second(double time, uint64_t bits, rare_time_fn *rare, size_t row,
                                  spelt_block *block)
{
    const int point = 1075 - (int)(bits >> 52 & 0x7FF);
    if (point >= 1 && point <= 52) {
        block->second = second_of(bits, point);
        return true;
    }
    uint8_t *head = block->heads[row];
    const bool is_small = (point > 52 && point < 64) || !(bits << 1);
    block->head_sizes[row] =
        (uint8_t)(is_small ? spell_under_one(bits, point, head) : rare(time, head));
    return false;
}

INLINE void spell_times(const double *times, size_t count, rare_time_fn *rare,
                        spelt_block *restrict block)
{
    const whole_second *second = &block->second;
    memset(block->head_sizes, 0, sizeof block->head_sizes);
    memset(block->place_counts, 0, sizeof block->place_counts);
    block->second.whole_bits |= !second->whole_mask; /* so that at first no time matches */
    for (size_t i = 0; i < count; i++) {
        uint64_t bits;
        memcpy(&bits, times + i, sizeof bits);
        if (UNLIKELY((bits & second->whole_mask) != second->whole_bits) &&
            ((bits >> 52 & 0x7FF) == 0x7FF || !start_second(times[i], bits, rare, i, block)))
            continue;
        const uint64_t places =
            shortest_places(bits << second->shift, second->power, second->reach) * second->padding;
        block->eights[2 * i] = (uint32_t)(places / 100000000);
        block->eights[2 * i + 1] = (uint32_t)(places % 100000000);
        memcpy(block->heads[i], second->text, LONGEST_TIME);
        block->head_sizes[i] = second->size;
        block->place_counts[i] = 0xFF;
    }
    if (!second->whole_mask)
        return;
    split_into_digits(block->eights, 2 * count, block->places);
    for (size_t i = 0; i < count; i++)
        block->place_counts[i] &= (uint8_t)places_needed(block->places + i * MOST_PLACES);
}

INLINE void spell_rows(const emitted_rows *rows, size_t first, size_t count, unsigned wanted,
                       spelt_block *restrict block)
{
    uint8_t bytes[8 * SPELT_ROWS];
    spell_bytes(rows->frames + first * LONG_BYTES, count * LONG_BYTES, block->frames);
    if (wanted & SPELL_TIMES)
        spell_times(rows->time + first, count, rows->rare_time, block);
    if (wanted & SPELL_ADDRESSES) {
        const uint32_t *address = rows->address + first;
        for (size_t i = 0; i < count; i++)
            for (size_t k = 0; k < 4; k++)
                bytes[4 * i + k] = (uint8_t)(address[i] >> (24 - 8 * k));
        spell_bytes(bytes, 4 * count, block->addresses);
    }
    if (wanted & SPELL_STAMPS) {
        for (size_t i = 0; i < count; i++)
            put_stamp(rows->stamp[first + i], rows->signal[first + i], bytes + 8 * i);
        spell_bytes(bytes, 8 * count, block->stamps);
    }
}

#ifdef HAVE_X86_KERNELS
TARGET("avx2")
static void spell_on_avx2(const emitted_rows *rows, size_t first, size_t count, unsigned wanted,
                          spelt_block *block)
{
    spell_rows(rows, first, count, wanted, block);
}
#endif

void modescrc_spell_block(const emitted_rows *rows, size_t first, size_t count, unsigned wanted,
                          spelt_block *block)
{
#ifdef HAVE_X86_KERNELS
    if (rows->kernel->instructions >= WITH_AVX2) {
        spell_on_avx2(rows, first, count, wanted, block);
        return;
    }
#endif
    spell_rows(rows, first, count, wanted, block);
}

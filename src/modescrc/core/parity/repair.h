/* From a syndrome back to the error that caused it. */
#ifndef MODESCRC_REPAIR_H
#define MODESCRC_REPAIR_H

#include "codec.h"
#include "row_list.h"

enum {
    NO_REPAIR = -1,
    MOST_UNCERTAIN = 24,
    USUAL_UNCERTAIN = 12, /* a wrong repair then has a chance of 2^-12 */
    ERROR_SLOT_BITS = 14,
    ONE_BIT_SIEVE_BITS = 9,
    TWO_BIT_SIEVE_BITS = 19
};

/* A bit is named by its power of x: its distance from the frame's end. */
typedef struct {
    uint32_t syndrome;
    uint8_t high, low; /* equal for an error of one bit */
    uint8_t count;     /* 0 in an empty slot */
} small_error;

/* The code's distance is 6, so all 6,328 errors of one or two bits have syndromes of
 * their own. Most syndromes are none of them, and a sieve says so in one look-up. The first holds
 * zero and the syndromes of one bit, each at a hash that none of them share. The second has a bit set
 * at the hash of each error, and so lets one in 80 other syndromes through. */
typedef struct modescrc_corrector {
    uint32_t bit_syndromes[LONG_BITS];
    uint32_t one_bit_sieve[1 << ONE_BIT_SIEVE_BITS];
    uint32_t two_bit_sieve[(1 << TWO_BIT_SIEVE_BITS) / 32];
    small_error slots[1 << ERROR_SLOT_BITS];
} error_table;

/* With `max_bits` under 2, it finds no error of two bits, and is far quicker to fill. */
void modescrc_fill_error_table(error_table *table, int max_bits);

/* The factor is one that a search found to keep the first sieve's syndromes apart. */
INLINE uint32_t syndrome_hash(uint32_t syndrome, int bits)
{
    return (uint32_t)(syndrome * 0xD82A5EB7u) >> (32 - bits);
}

INLINE size_t error_slot(const error_table *table, uint32_t syndrome)
{
    size_t slot = syndrome_hash(syndrome, ERROR_SLOT_BITS);
    while (table->slots[slot].syndrome != syndrome && table->slots[slot].count)
        slot = (slot + 1) % (1 << ERROR_SLOT_BITS);
    return slot;
}

/* The error of 1 to `max_bits` bits, in a frame of `bits`, that has this syndrome; or NULL. */
INLINE const small_error *find_error(const error_table *table, uint32_t syndrome, int bits,
                                     int max_bits)
{
    const small_error *error = table->slots + error_slot(table, syndrome);
    bool fits = (error->count != 0) & (error->count <= max_bits) & (error->high < bits);
    return fits ? error : NULL;
}

INLINE void flip_error(uint8_t *frame, int bits, const small_error *error)
{
    uint8_t *last = frame + (unsigned)bits / 8 - 1;
    *(last - error->high / 8) ^= (uint8_t)(1 << error->high % 8);
    *(last - error->low / 8) ^= (uint8_t)((error->count - 1) << error->low % 8);
}

/* Flips the at most `max_bits` bits of a frame of `bits` that explain a syndrome other
 * than zero. Gives their number, or NO_REPAIR. */
int modescrc_undo_error(const error_table *table, uint8_t *frame, int bits, uint32_t syndrome,
                        int max_bits);

/* The same for the one error among the marked bits. Negative if there is none, if there
 * are several, or if more than `max_uncertain` (MOST_UNCERTAIN at most) are marked. */
int modescrc_undo_marked(const error_table *table, uint8_t *frame, int bits, uint32_t syndrome,
                         const uint8_t *marks, int max_uncertain);

/* Lists the flagged rows whose syndromes 1 or 2 `max_bits` may explain, and a few more. */
void modescrc_sieve_rows(const error_table *table, const modescrc_kernel *kernel, row_list *list,
                         const uint8_t *flags, const uint32_t *syndromes, size_t from, size_t to,
                         int max_bits);

/* Keeps the listed rows of which that is so if their first bit is wrong, which means dividing each
 * frame at its other length. `overlays` may be NULL. */
void modescrc_sieve_other_length(const error_table *table, const modescrc_kernel *kernel,
                                 row_list *list, const uint8_t *frames, const uint32_t *overlays,
                                 int max_bits);

typedef struct {
    const error_table *table;
    int bits, max_bits, max_uncertain;
    column overlay;
    const uint8_t *uncertain; /* NULL, or 14 bytes of marks a row */
    ptrdiff_t uncertain_stride;
} repair_job;

/* Repairs rows of 14 bytes in place. */
void modescrc_correct_rows(const modescrc_kernel *kernel, repair_job job, uint8_t *frames,
                           size_t count, int8_t *corrected);

/* memcpy for rows of 14 bytes, as fast at any alignment. */
void modescrc_copy_frames(uint8_t *out, const uint8_t *frames, size_t count);

#endif

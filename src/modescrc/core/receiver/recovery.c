#include "recovery.h"

#include "fields.h"

/* Judges a repair of `count` bits that gives a frame of `bits` which starts with `head`.
 * True if parity accepts it, though a strict receiver may not. */
INLINE bool is_believable(const receiver *rx, const heard_block *block, size_t i, int bits,
                          uint32_t head, int count, bool *known)
{
    const uint8_t first = (uint8_t)(head >> 24);
    const bool squitter = (bits == LONG_BITS) & is_squitter(first);
    const bool all_call = (bits == SHORT_BITS) & is_all_call(first);
    *known = is_known_at(rx, head & MASK24, block->now[i]);
    bool address_untouched = ((head ^ block->heads[i]) & MASK24) == 0;
    return (squitter & (count == 1) & address_untouched) | ((squitter | all_call) & *known);
}

INLINE void accept_repair(const receptions *out, size_t i, uint32_t head, int count)
{
    out->status[i] = STATUS_CORRECTED;
    out->df[i] = format_of((uint8_t)(head >> 24));
    out->address[i] = head & MASK24;
    out->code[i] = (int8_t)-(int)(head >> 31);
    out->corrected[i] = (int8_t)count;
}

/* `fixed` is the row after a repair of `count` bits, at the length `bits`. */
static bool offer_repair(const receiver *rx, heard_block *block, size_t i, const uint8_t *fixed,
                         int bits, int count)
{
    const uint32_t head = load_be32(fixed);
    bool known;
    if (count <= 0 || !is_believable(rx, block, i, bits, head, count, &known))
        return false;
    if (rx->history && !(known && has_icao_address(fixed))) {
        block->out.status[i] = STATUS_IMPLAUSIBLE;
        block->out.address[i] = head & MASK24;
        rx->history->reasons[REASON_UNSUPPORTED_REPAIR]++;
    } else {
        memcpy(block->out.frames + i * LONG_BYTES, fixed, LONG_BYTES);
        accept_repair(&block->out, i, head, count);
    }
    return true;
}

INLINE int blind_limit(const receiver *rx, int bits)
{
    return bits == LONG_BITS ? rx->settings.max_bits : 1;
}

/* Tries the row as a squitter (112 bits) or an all-call reply (56), whatever its format field
 * says: that field may hold the error. The likeliest error goes first: one bit, then the
 * marked bits, then two. */
static bool repair_as(const receiver *rx, heard_block *block, size_t i, int bits,
                      const uint8_t *marks)
{
    const uint8_t *row = block->out.frames + i * LONG_BYTES;
    const bool own_length = is_long_frame(row, BY_FIRST_BIT) == (bits == LONG_BITS);
    const uint32_t syndrome = own_length ? block->syndromes[i] : modescrc_checksum(row, bits);
    const error_table *errors = rx->settings.errors;
    const small_error *error = find_error(errors, syndrome, bits, blind_limit(rx, bits));
    uint8_t fixed[LONG_BYTES], usable[LONG_BYTES];
    memcpy(fixed, row, LONG_BYTES);
    if (marks && !(error && error->count == 1) && (own_length || marks[0] >> 7)) {
        memcpy(usable, marks, LONG_BYTES);
        if (bits == SHORT_BITS) /* parity cannot tell a damaged interrogator code from another */
            usable[SHORT_BYTES - 1] &= 0x80;
        int count = modescrc_undo_marked(errors, fixed, bits, syndrome, usable, USUAL_UNCERTAIN);
        if (offer_repair(rx, block, i, fixed, bits, count))
            return true;
        memcpy(fixed, row, LONG_BYTES);
    }
    if (!error)
        return false;
    flip_error(fixed, bits, error);
    return offer_repair(rx, block, i, fixed, bits, error->count);
}

static void repair_at_either_length(const receiver *rx, heard_block *block, size_t i,
                                    const uint8_t *marks)
{
    if (!repair_as(rx, block, i, LONG_BITS, marks))
        repair_as(rx, block, i, SHORT_BITS, marks);
}

/* What the bit at `power` changes in a frame's first four bytes. */
INLINE uint32_t in_head(int bits, uint8_t power)
{
    unsigned place = (unsigned)bits - 1 - power;
    return (uint32_t)((uint64_t)1 << 31 >> (place < 32 ? place : 32));
}

/* repair_as() at the row's own length with no marks, which is nearly every repair. Squitters and
 * all-call replies come mixed, so it does not branch on which. */
INLINE void repair_at_own_length(const receiver *rx, heard_block *block, size_t i)
{
    const uint32_t is_long = block->heads[i] >> 31;
    const int bits = SHORT_BITS << is_long, limit = 1 + ((rx->settings.max_bits - 1) & (int)is_long);
    const small_error *error = find_error(rx->settings.errors, block->syndromes[i], bits, limit);
    if (!error)
        return;
    const uint32_t head = block->heads[i] ^ (in_head(bits, error->high) | in_head(bits, error->low));
    bool known;
    if (!is_believable(rx, block, i, bits, head, error->count, &known))
        return;
    if (rx->history && UNLIKELY(!(known & vouches_for_address((uint8_t)(head >> 24))))) {
        repair_as(rx, block, i, bits, NULL);
        return;
    }
    flip_error(block->out.frames + i * LONG_BYTES, bits, error);
    accept_repair(&block->out, i, head, error->count);
}

INLINE bool is_still_failed(const heard_block *block, size_t i)
{
    return block->out.status[i] != STATUS_CORRECTED && block->out.status[i] != STATUS_IMPLAUSIBLE;
}

void modescrc_repair_rows(const receiver *rx, const modescrc_kernel *kernel, heard_block *block,
                          row_list *failed, row_list *misread)
{
    const receiver_settings *settings = &rx->settings;
    modescrc_sieve_other_length(settings->errors, kernel, misread, block->out.frames, NULL,
                                settings->max_bits);
    for (size_t k = 0; block->marks && k < failed->count; k++) {
        size_t i = failed->rows[k];
        const uint8_t *marks = block->marks + (ptrdiff_t)i * block->mark_stride;
        if (load_le64(marks) | load_le64(marks + LONG_BYTES - 8))
            repair_at_either_length(rx, block, i, marks);
    }
    for (size_t k = 0; k < misread->count; k++)
        if (is_still_failed(block, misread->rows[k]))
            repair_at_either_length(rx, block, misread->rows[k], NULL);
    modescrc_sieve_rows(settings->errors, failed, block->syndromes, settings->max_bits);
    for (size_t k = 0; k < failed->count; k++)
        if (is_still_failed(block, failed->rows[k]))
            repair_at_own_length(rx, block, failed->rows[k]);
}

void modescrc_find_data_parity(const receiver *rx, heard_block *block, const row_list *replies)
{
    for (size_t k = 0; k < replies->count; k++) {
        const size_t i = replies->rows[k];
        const uint8_t first_of_mb = block->out.frames[i * LONG_BYTES + 4];
        uint8_t found = 0;
        size_t explanations = 0;
        for (size_t r = 0; r < rx->settings.register_count; r++) {
            uint8_t bds = rx->settings.registers[r];
            bool names_itself = bds == 0x10 || bds == 0x20 || bds == 0x30;
            if ((!names_itself || first_of_mb == bds) &&
                is_known_at(rx, modescrc_dp_overlay(block->syndromes[i], bds), block->now[i])) {
                found = bds;
                explanations++;
            }
        }
        if (explanations == 1) {
            block->out.status[i] = STATUS_DP_CANDIDATE;
            block->out.address[i] = modescrc_dp_overlay(block->syndromes[i], found);
            block->out.bds[i] = found;
        }
    }
}

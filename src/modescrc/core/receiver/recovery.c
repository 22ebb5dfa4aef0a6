#include "recovery.h"

#include "fields.h"

INLINE void accept_repair(const receptions *out, size_t i, uint32_t head, int count)
{
    out->status[i] = STATUS_CORRECTED;
    out->df[i] = (uint8_t)(head >> 27);
    out->address[i] = head & MASK24;
    out->code[i] = (int8_t)-(int)(head >> 31);
    out->corrected[i] = (int8_t)count;
}

/* A repair of noise gives a random address. So only a squitter's one wrong bit outside its address
 * may stand alone; every other repair must give an address that is known. Replies with
 * Address/Parity are never repaired, as nearly any syndrome is near some known address.
 *
 * `fixed` is the row after a repair of `count` bits at the length `bits`, and starts with `head`.
 * True if parity accepts that, though a strict receiver may not. */
INLINE bool offer_repair(const receiver *rx, heard_block *block, size_t i, const uint8_t *fixed,
                         uint32_t head, int bits, int count)
{
    const uint8_t first = (uint8_t)(head >> 24);
    const bool squitter = (bits == LONG_BITS) & is_squitter(first);
    const bool all_call = (bits == SHORT_BITS) & is_all_call(first);
    if (count <= 0 || !(squitter | all_call))
        return false;
    const bool known = is_known_at(rx, head & MASK24, block->now[i]);
    const bool address_untouched = ((head ^ block->heads[i]) & MASK24) == 0;
    if (!(known | (squitter & (count == 1) & address_untouched)))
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

/* What the bit at `power` changes in a frame's first four bytes. */
INLINE uint32_t in_head(int bits, uint8_t power)
{
    unsigned place = (unsigned)bits - 1 - power;
    return (uint32_t)((uint64_t)1 << 31 >> (place < 32 ? place : 32));
}

INLINE uint32_t head_without(const small_error *error, int bits, uint32_t head)
{
    return head ^ (in_head(bits, error->high) | in_head(bits, error->low));
}

NOINLINE static bool offer_error(const receiver *rx, heard_block *block, size_t i, int bits,
                                 const small_error *error)
{
    uint8_t fixed[LONG_BYTES];
    memcpy(fixed, block->out.frames + i * LONG_BYTES, LONG_BYTES);
    flip_error(fixed, bits, error);
    return offer_repair(rx, block, i, fixed, head_without(error, bits, block->heads[i]), bits,
                        error->count);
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
    if (marks && !(error && error->count == 1) && (own_length || marks[0] >> 7)) {
        uint8_t fixed[LONG_BYTES], usable[LONG_BYTES];
        memcpy(fixed, row, LONG_BYTES);
        memcpy(usable, marks, LONG_BYTES);
        if (bits == SHORT_BITS) /* parity cannot tell a damaged interrogator code from another */
            usable[SHORT_BYTES - 1] &= 0x80;
        int count = modescrc_undo_marked(errors, fixed, bits, syndrome, usable, USUAL_UNCERTAIN);
        if (offer_repair(rx, block, i, fixed, load_be32(fixed), bits, count))
            return true;
    }
    return error && offer_error(rx, block, i, bits, error);
}

static void repair_at_either_length(const receiver *rx, heard_block *block, size_t i,
                                    const uint8_t *marks)
{
    if (!repair_as(rx, block, i, LONG_BITS, marks))
        repair_as(rx, block, i, SHORT_BITS, marks);
}

INLINE bool is_still_failed(const heard_block *block, size_t i)
{
    return block->out.status[i] != STATUS_CORRECTED && block->out.status[i] != STATUS_IMPLAUSIBLE;
}

/* repair_as() at each row's own length with no marks. Nearly every repair gives a DF11 or DF17
 * whose address has a memo; they come mixed, so this does not branch on which. */
static void repair_at_own_length(const receiver *rx, heard_block *block, const row_list *list)
{
    const receptions out = block->out;
    const error_table *errors = rx->settings.errors;
    const int max_bits = rx->settings.max_bits, slot_bits = rx->heard.slot_bits;
    const uint16_t unless_memos_hold = memos_hold(rx) ? 0 : 0xFFFF;
    for (size_t k = 0, count = list->count; k < count; k++) {
        const size_t i = list->rows[k];
        const uint32_t is_long = block->heads[i] >> 31;
        const int bits = SHORT_BITS << is_long, limit = 1 + ((max_bits - 1) & (int)is_long);
        const small_error *found = find_error(errors, block->syndromes[i], bits, limit);
        if (!found || UNLIKELY(!is_still_failed(block, i)))
            continue;
        const small_error error = *found;
        const uint32_t head = head_without(&error, bits, block->heads[i]);
        const uint16_t key = (uint16_t)rx->heard.memos[home_slot(head, slot_bits)];
        const uint32_t other_format = head >> 27 ^ (11 + (17 - 11) * is_long);
        if (UNLIKELY((key ^ memo_key(head)) | unless_memos_hold | other_format)) {
            offer_error(rx, block, i, bits, found);
            continue;
        }
        flip_error(out.frames + i * LONG_BYTES, bits, &error);
        accept_repair(&out, i, head, error.count);
    }
}

void modescrc_repair_rows(const receiver *rx, const modescrc_kernel *kernel, heard_block *block,
                          const uint8_t *failed, size_t from, size_t to, row_list *misread)
{
    const receiver_settings *settings = &rx->settings;
    row_list list;
    modescrc_sieve_other_length(settings->errors, kernel, misread, block->out.frames, NULL,
                                settings->max_bits);
    modescrc_list_rows(&list, failed, from, block->marks ? to : from);
    for (size_t k = 0; k < list.count; k++) {
        size_t i = list.rows[k];
        const uint8_t *marks = block->marks + (ptrdiff_t)i * block->mark_stride;
        if (load_le64(marks) | load_le64(marks + LONG_BYTES - 8))
            repair_at_either_length(rx, block, i, marks);
    }
    for (size_t k = 0; k < misread->count; k++)
        if (is_still_failed(block, misread->rows[k]))
            repair_at_either_length(rx, block, misread->rows[k], NULL);
    modescrc_sieve_rows(settings->errors, kernel, &list, failed, block->syndromes, from, to,
                        settings->max_bits);
    repair_at_own_length(rx, block, &list);
}

/* A reply is a candidate if exactly one listed register and known address explain it. Registers 10,
 * 20 and 30 name themselves in their first byte, so they explain only a reply that agrees. */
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

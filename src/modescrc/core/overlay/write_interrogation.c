/* From what interrogations should ask to the bits that ask it: a block at a time, and a field
 * at a time, in loops that the compiler vectorises. */
#include "subfields.h"

enum { DEFAULT_REGISTER = 0x40 };

typedef int16_t block_values[BLOCK_ROWS];

typedef struct {
    size_t count;
    uint64_t given;
    block_values values[FIELD_MA]; /* SD's are its 16 bits, and `has_sd` says where it is given */
    block_values has_sd, forms, wrong;
} request_block;

INLINE bool has(const request_block *block, int field)
{
    return block->given >> field & 1;
}

static void read_values(const request *asked, size_t start, request_block *block)
{
    block->given = asked->given;
    for (int field = 0; field < FIELD_MA; field++) {
        if (field == FIELD_ADDRESS || !has(block, field))
            continue;
        column values = column_from(asked->values[field], start);
        int16_t *target = block->values[field];
        if (field == FIELD_SD) {
            uint32_t buffer[BLOCK_ROWS];
            const uint32_t *words = modescrc_read_words(values, 0, block->count, buffer);
            for (size_t i = 0; i < block->count; i++)
                block->has_sd[i] = !(words[i] >> 16), target[i] = (int16_t)(uint16_t)words[i];
            continue;
        }
        const int16_t *shorts = modescrc_read_shorts(values, 0, block->count, target);
        if (shorts != target)
            memcpy(target, shorts, block->count * sizeof *target);
    }
}

/* Gives a subfield the values that another argument implies. Those stated must agree. */
static void derive(request_block *restrict block, int field, const int16_t *restrict implied)
{
    int16_t *stated = block->values[field];
    if (!has(block, field))
        memcpy(stated, implied, block->count * sizeof *stated);
    for (size_t i = 0; has(block, field) && i < block->count; i++) {
        block->wrong[i] |= (stated[i] >= 0) & (implied[i] >= 0) & (stated[i] != implied[i]);
        stated[i] = stated[i] > implied[i] ? stated[i] : implied[i];
    }
    block->given |= UINT64_C(1) << field;
}

static void derive_digits(request_block *block, int whole, int high, int16_t offset, int low)
{
    block_values digits[2];
    for (size_t i = 0; i < block->count; i++) {
        int16_t value = block->values[whole][i], if_absent = (int16_t)-(value < 0);
        digits[0][i] = (int16_t)((((uint16_t)value >> 4) + offset) | if_absent);
        digits[1][i] = (int16_t)((value & 15) | if_absent);
    }
    derive(block, high, digits[0]);
    derive(block, low, digits[1]);
}

/* Turns the register, the overlay and the interrogator code into their subfields. */
static void spell_out(const request *asked, request_block *block)
{
    for (size_t i = 0; asked->default_register && i < block->count; i++)
        block->values[FIELD_BDS][i] = block->forms[i] & ANY_DI ? DEFAULT_REGISTER : -1;
    if (asked->default_register || has(block, FIELD_BDS))
        derive_digits(block, FIELD_BDS, FIELD_RR, FIRST_COMM_B_REQUEST, FIELD_RRS);
    const bool by_default = asked->default_overlay && has(block, FIELD_RR);
    for (size_t i = 0; by_default && i < block->count; i++)
        block->values[FIELD_OVERLAY][i] = block->values[FIELD_RR][i] >= FIRST_COMM_B_REQUEST;
    if (by_default || has(block, FIELD_OVERLAY)) {
        block_values commanded;
        memcpy(commanded, block->values[FIELD_OVERLAY], block->count * sizeof *commanded);
        derive(block, FIELD_OVC, commanded);
    }
    if (has(block, FIELD_CODE))
        derive_digits(block, FIELD_CODE, FIELD_CL, 0, FIELD_IC);
}

/* Leaves each row one form that can carry all of it, and DI's values to match. */
static void choose_forms(request_block *block)
{
    int16_t *di = block->values[FIELD_DI];
    const size_t count = block->count;
    for (size_t i = 0; !has(block, FIELD_DI) && i < count; i++)
        di[i] = -1;
    for (size_t i = 0; has(block, FIELD_DI) && i < count; i++)
        block->forms[i] &= (int16_t)(di[i] < 0 ? -1 : ~ANY_DI | 1 << di[i]);
    for (size_t i = 0; has(block, FIELD_SD) && i < count; i++) {
        block->wrong[i] |= block->has_sd[i] & (di[i] < 0);
        block->values[FIELD_SD][i] &= (int16_t)-block->has_sd[i];
        block->forms[i] &= block->values[FIELD_SD][i] ? ANY_DI : -1;
    }
    for (int field = FIELD_PC; field < FIELD_MA; field++) {
        const int16_t able = (int16_t)(places[field][0].forms | places[field][1].forms);
        for (size_t i = 0; has(block, field) && field != FIELD_SD && i < count; i++)
            block->forms[i] &= block->values[field][i] > 0 ? able : -1;
    }
    for (size_t i = 0; i < count; i++) {
        /* DI 0 is liked best, then 7, 3, 1 and 2. */
        int16_t able = block->forms[i], form = able, best = di[i];
        form = able & DI2 ? DI2 : form, best = able & DI2 ? 2 : best;
        form = able & DI1 ? DI1 : form, best = able & DI1 ? 1 : best;
        form = able & DI3 ? DI3 : form, best = able & DI3 ? 3 : best;
        form = able & DI7 ? DI7 : form, best = able & DI7 ? 7 : best;
        form = able & DI0 ? DI0 : form, best = able & DI0 ? 0 : best;
        block->forms[i] = form, di[i] = best;
        block->wrong[i] |= !able;
    }
    block->given |= UINT64_C(1) << FIELD_DI;
}

static void put_subfield(request_block *restrict block, int field, place at,
                         uint32_t *restrict heads)
{
    const int shift = shift_of(at);
    const int16_t *values = block->values[field], forms = (int16_t)at.forms;
    const uint32_t mask = highest_at(at) << shift;
    for (size_t i = 0; i < block->count; i++) {
        int16_t here = ((values[i] > 0) & ((block->forms[i] & forms) != 0)) ? values[i] : 0;
        heads[i] |= (uint32_t)(uint16_t)here << shift;
    }
    if (!has(block, FIELD_SD) || field < FIELD_IIS || field > FIELD_OVC)
        return;
    for (size_t i = 0; i < block->count; i++) {
        bool is_stated = (values[i] > 0) & ((block->forms[i] & forms) != 0);
        uint32_t in_sd = (uint16_t)block->values[FIELD_SD][i] & mask;
        block->wrong[i] |= is_stated & block->has_sd[i] & (in_sd != (uint32_t)values[i] << shift);
    }
}

static void put_heads(request_block *block, uint8_t *rows)
{
    uint32_t heads[BLOCK_ROWS];
    for (size_t i = 0; i < block->count; i++)
        heads[i] = (uint32_t)block->values[FIELD_UF][i] << 27;
    for (size_t i = 0; has(block, FIELD_SD) && i < block->count; i++)
        heads[i] |= (uint16_t)block->values[FIELD_SD][i];
    for (int field = FIELD_PC; field < FIELD_MA; field++)
        for (int k = 0; k < 2 && has(block, field) && field != FIELD_SD; k++)
            if (places[field][k].forms)
                put_subfield(block, field, places[field][k], heads);
    memset(rows, 0, block->count * LONG_BYTES);
    for (size_t i = 0; i < block->count; i++) {
        const uint32_t head = heads[i];
        const uint8_t bytes[4] = {(uint8_t)(head >> 24), (uint8_t)(head >> 16),
                                  (uint8_t)(head >> 8), (uint8_t)head};
        memcpy(rows + i * LONG_BYTES, bytes, 4);
    }
}

static void put_messages(column values, int field, request_block *block, uint8_t *rows)
{
    for (size_t i = 0; i < block->count; i++) {
        int64_t message;
        memcpy(&message, values.data + (ptrdiff_t)i * values.stride, 8);
        if (message <= 0)
            continue;
        block->wrong[i] |= !carries_message(field, block->values[FIELD_UF][i]);
        for (size_t k = 0; k < SHORT_BYTES; k++)
            rows[i * LONG_BYTES + 4 + k] = (uint8_t)(message >> (48 - 8 * k));
    }
}

size_t modescrc_write_interrogations(const modescrc_kernel *kernel, const request *asked,
                                     size_t count, uint8_t *rows)
{
    request_block block;
    const column no_register = {0};
    for (size_t start = 0; start < count; start += BLOCK_ROWS) {
        uint8_t *out = rows + start * LONG_BYTES;
        block.count = smaller(BLOCK_ROWS, count - start);
        read_values(asked, start, &block);
        int16_t all_formats = 0, any_wrong = 0;
        for (size_t i = 0; i < block.count; i++) {
            all_formats |= block.values[FIELD_UF][i];
            block.forms[i] = (int16_t)forms_of(block.values[FIELD_UF][i]);
            block.wrong[i] = 0;
        }
        spell_out(asked, &block);
        choose_forms(&block);
        put_heads(&block, out);
        for (int field = FIELD_MA; field < FIELD_COUNT; field++)
            if (has(&block, field))
                put_messages(column_from(asked->values[field], start), field, &block, out);
        for (size_t i = 0; i < block.count; i++)
            any_wrong |= block.wrong[i];
        for (size_t i = 0; any_wrong; i++)
            if (block.wrong[i])
                return start + i;
        frame_rows written = {out, block.count, LONG_BYTES, LONG_BYTES, 1,
                              all_formats < 16 ? SHORT_BITS : BY_FIRST_BIT};
        const column address = column_from(asked->values[FIELD_ADDRESS], start);
        modescrc_encode_rows(kernel, &written, &address, &no_register, true, out);
    }
    return count;
}

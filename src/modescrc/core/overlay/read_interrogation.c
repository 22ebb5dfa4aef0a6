/* Formats mix, so no loop here branches on a row. */
#include "subfields.h"

void modescrc_read_interrogations(const modescrc_kernel *kernel, frame_rows rows,
                                  const uint8_t *malformed, interrogations out)
{
    uint8_t buffer[BLOCK_ROWS * LONG_BYTES];
    modescrc_decode_rows(kernel, &rows, AS_UPLINK_ADDRESS, NULL, out.address, out.head);
    for (size_t start = 0; start < rows.count; start += BLOCK_ROWS) {
        packed_rows block = modescrc_block_of(rows, start, buffer);
        const bool are_long = block.bits != SHORT_BITS;
        for (size_t i = 0, row = start; i < block.count; i++, row++) {
            int uf = (int)(out.head[row] >> 27);
            unsigned form = forms_of(uf) & (~ANY_DI | 1u << (out.head[row] >> 16 & 7));
            bool to_all = out.address[row] == ALL_CALL_ADDRESS;
            bool is_broadcast = to_all & carries_message(FIELD_MA, uf);
            out.form[row] = (uint16_t)((is_broadcast | !form) ? NO_SUBFIELDS : form);
            uint64_t eight = are_long ? load_be64(block.data + i * LONG_BYTES + 4) : 0;
            out.message[row] = (int64_t)(eight >> 8);
        }
    }
    for (size_t row = 0; malformed && row < rows.count; row++)
        if (malformed[row])
            out.address[row] = MODESCRC_INVALID, out.form[row] = 0;
}

static void read_subfield(interrogations read, size_t count, int field, int32_t *restrict values)
{
    for (size_t i = 0; i < count; i++)
        values[i] = -1;
    for (const place *at = places[field]; at < places[field] + 2 && at->forms; at++) {
        const uint32_t highest = highest_at(*at), forms = at->forms;
        const int shift = shift_of(*at);
        for (size_t i = 0; i < count; i++)
            values[i] &= (int32_t)(read.head[i] >> shift & highest) | -!(read.form[i] & forms);
    }
}

static void read_block(interrogations read, size_t count, int field, int32_t *restrict values)
{
    int32_t low[BLOCK_ROWS];
    switch (field) {
    case FIELD_UF:
        for (size_t i = 0; i < count; i++) {
            int32_t uf = (int32_t)(read.head[i] >> 27);
            values[i] = (uf < LAST_FORMAT ? uf : LAST_FORMAT) | -!read.form[i];
        }
        break;
    case FIELD_BDS:
        read_subfield(read, count, FIELD_RR, values);
        read_subfield(read, count, FIELD_RRS, low);
        for (size_t i = 0; i < count; i++) {
            int32_t high = values[i] - FIRST_COMM_B_REQUEST;
            values[i] = (high * 16 + (low[i] < 0 ? 0 : low[i])) | -(high < 0);
        }
        break;
    case FIELD_OVERLAY:
        read_subfield(read, count, FIELD_OVC, values);
        for (size_t i = 0; i < count; i++)
            values[i] = values[i] == 1;
        break;
    case FIELD_CODE:
        read_subfield(read, count, FIELD_CL, values);
        read_subfield(read, count, FIELD_IC, low);
        for (size_t i = 0; i < count; i++)
            values[i] = values[i] * 16 | low[i];
        break;
    default: read_subfield(read, count, field, values);
    }
}

void modescrc_read_field(interrogations read, size_t count, int field, size_t size, void *out)
{
    int32_t values[BLOCK_ROWS];
    if (field >= FIELD_MA) {
        for (size_t i = 0; i < count; i++) {
            bool is_there = carries_message(field, (int)(read.head[i] >> 27)) & (read.form[i] != 0);
            ((int64_t *)out)[i] = read.message[i] | -(int64_t)!is_there;
        }
        return;
    }
    for (size_t start = 0; start < count; start += BLOCK_ROWS) {
        const size_t some = smaller(BLOCK_ROWS, count - start);
        const interrogations block = {NULL, read.head + start, read.form + start, NULL};
        read_block(block, some, field, values);
#define STORE_AS(type)                                          \
    for (size_t i = 0; size == sizeof(type) && i < some; i++)   \
    ((type *)out)[start + i] = (type)values[i]
        STORE_AS(int8_t);
        STORE_AS(int16_t);
        STORE_AS(int32_t);
        STORE_AS(int64_t);
    }
}

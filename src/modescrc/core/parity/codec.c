#include "codec.h"

#include "rules.h"

uint32_t modescrc_uplink_overlay(uint32_t address)
{
    return address > MASK24 ? MODESCRC_INVALID : times_generator(address);
}

uint32_t modescrc_uplink_address(uint32_t overlay)
{
    return overlay > MASK24 ? MODESCRC_INVALID : over_generator(overlay);
}

uint32_t modescrc_dp_overlay(uint32_t address, uint8_t bds)
{
    return address > MASK24 ? MODESCRC_INVALID : with_register(address, bds);
}

bool modescrc_any_long(frame_rows rows)
{
    uint8_t firsts = 0;
    UNROLL
    for (size_t i = 0; i < rows.count; i++)
        firsts |= rows.data[(ptrdiff_t)i * rows.row_stride];
    return firsts >> 7;
}

INLINE void gather_rows(frame_rows rows, size_t width, packed_rows block, uint8_t *buffer)
{
    for (size_t i = 0; i < block.count; i++, buffer += block.width) {
        const uint8_t *row = block.data + (ptrdiff_t)i * rows.row_stride;
        if (rows.byte_stride == 1)
            memcpy(buffer, row, width);
        else
            for (size_t k = 0; k < width; k++)
                buffer[k] = row[(ptrdiff_t)k * rows.byte_stride];
        if (width % SHORT_BYTES)
            memset(buffer + width, 0, FIELD_BYTES);
    }
}

void modescrc_gather_block(const frame_rows *source, packed_rows block, uint8_t buffer[])
{
    const frame_rows rows = *source;
    switch (rows.width) { /* a constant width lets the copies be inlined */
    case 4: gather_rows(rows, 4, block, buffer); break;
    case 7: gather_rows(rows, 7, block, buffer); break;
    case 11: gather_rows(rows, 11, block, buffer); break;
    default: gather_rows(rows, 14, block, buffer);
    }
}

NOINLINE static void decode_blocks(const modescrc_kernel *kernel, const frame_rows *rows,
                                   enum reading_as as, const column *bds, uint32_t *out,
                                   uint32_t *heads)
{
    uint8_t buffer[BLOCK_ROWS * LONG_BYTES];
    int16_t register_buffer[BLOCK_ROWS];
    for (size_t start = 0; start < rows->count; start += BLOCK_ROWS) {
        packed_rows block = modescrc_block_of(*rows, start, buffer);
        uint32_t *values = out + start;
        kernel->divide(block, as == AS_PARITY, values, heads ? heads + start : NULL);
        kernel->interpret(values, block.count, as,
                          bds ? modescrc_read_shorts(*bds, start, block.count, register_buffer)
                              : NULL);
    }
}

void modescrc_decode_rows(const modescrc_kernel *kernel, const frame_rows *rows,
                          enum reading_as as, const column *bds, uint32_t *out, uint32_t *heads)
{
    if (bds && !bds->data && !bds->value)
        bds = NULL;
    if (is_packed(*rows) && as <= AS_PARITY && !bds)
        kernel->divide(as_packed(*rows), as == AS_PARITY, out, heads);
    else
        decode_blocks(kernel, rows, as, bds, out, heads);
}

void modescrc_encode_rows(const modescrc_kernel *kernel, const frame_rows *rows,
                          const column *address, const column *bds, bool uplink, uint8_t *out)
{
    uint8_t buffer[BLOCK_ROWS * LONG_BYTES];
    uint32_t address_buffer[BLOCK_ROWS];
    int16_t register_buffer[BLOCK_ROWS];
    parity_block work;
    for (size_t start = 0; start < rows->count; start += BLOCK_ROWS) {
        packed_rows block = modescrc_block_of(*rows, start, buffer);
        kernel->divide(block, false, work.syndromes, work.heads);
        work.addresses = modescrc_read_words(*address, start, block.count, address_buffer);
        work.registers = modescrc_read_shorts(*bds, start, block.count, register_buffer);
        kernel->overlay(&work, block.count, block.bits, uplink);
        kernel->patch(block, work.syndromes, out + start * block.width);
    }
}

void modescrc_verify_rows(const modescrc_kernel *kernel, const frame_rows *rows,
                          const column *address, const column *bds, const column *commanded,
                          uint8_t *verdicts, int16_t *pointed_to)
{
    uint8_t buffer[BLOCK_ROWS * LONG_BYTES];
    uint32_t address_buffer[BLOCK_ROWS];
    int16_t register_buffer[BLOCK_ROWS], command_buffer[BLOCK_ROWS];
    parity_block work;
    for (size_t start = 0; start < rows->count; start += BLOCK_ROWS) {
        packed_rows block = modescrc_block_of(*rows, start, buffer);
        kernel->divide(block, false, work.syndromes, work.heads);
        work.addresses = modescrc_read_words(*address, start, block.count, address_buffer);
        work.registers = modescrc_read_shorts(*bds, start, block.count, register_buffer);
        work.commanded = modescrc_read_shorts(*commanded, start, block.count, command_buffer);
        kernel->verify(&work, block.count, verdicts + start, pointed_to + start);
    }
}

/* The public batch functions */

static modescrc_result check_rows(frame_rows rows)
{
    if ((rows.width != SHORT_BYTES && rows.width != LONG_BYTES) ||
        (rows.bits != BY_FIRST_BIT && rows.bits != SHORT_BITS && rows.bits != LONG_BITS))
        return MODESCRC_BAD_SHAPE;
    if (rows.width == SHORT_BYTES && rows.bits != SHORT_BITS &&
        (rows.bits == LONG_BITS || modescrc_any_long(rows)))
        return MODESCRC_CUT_OFF;
    return MODESCRC_OK;
}

modescrc_result modescrc_syndromes(const modescrc_kernel *kernel, const uint8_t *frames,
                                   size_t count, size_t width, int bits, uint32_t *syndromes)
{
    frame_rows rows = {frames, count, width, (ptrdiff_t)width, 1, bits};
    modescrc_result result = check_rows(rows);
    if (result == MODESCRC_OK && count)
        (kernel ? kernel : modescrc_kernel_at(0))->divide(as_packed(rows), false, syndromes, NULL);
    return result;
}

modescrc_result modescrc_encode(const modescrc_kernel *kernel, const uint8_t *frames,
                                size_t count, size_t width, int bits, const uint32_t *overlays,
                                uint8_t *out)
{
    frame_rows rows = {frames, count, width, (ptrdiff_t)width, 1, bits};
    modescrc_result result = check_rows(rows);
    if (result != MODESCRC_OK)
        return result;
    uint32_t all_bits = 0;
    for (size_t i = 0; i < count; i++)
        all_bits |= overlays[i];
    if (all_bits > MASK24)
        return MODESCRC_BAD_OVERLAY;
    column addresses = {(const char *)overlays, 4, 4, false, 0}, no_register = {0};
    modescrc_encode_rows(kernel ? kernel : modescrc_kernel_at(0), &rows, &addresses, &no_register,
                         false, out);
    return MODESCRC_OK;
}

modescrc_result modescrc_verify(const modescrc_kernel *kernel, const uint8_t *frames,
                                size_t count, size_t width, int bits, const uint32_t *addresses,
                                const int16_t *registers, uint8_t *verdicts, int16_t *sent)
{
    frame_rows rows = {frames, count, width, (ptrdiff_t)width, 1, bits};
    modescrc_result result = check_rows(rows);
    if (result != MODESCRC_OK)
        return result;
    uint32_t all_bits = 0, unknown = 0;
    for (size_t i = 0; i < count; i++) {
        all_bits |= addresses[i];
        unknown |= (uint32_t)(registers[i] + 1) > 256;
    }
    if (all_bits > MASK24 || unknown)
        return unknown ? MODESCRC_BAD_ARGUMENT : MODESCRC_BAD_OVERLAY;
    column address = {(const char *)addresses, 4, 4, false, 0};
    column bds = {(const char *)registers, 2, 2, true, 0}, commanded = {.value = 1};
    modescrc_verify_rows(kernel ? kernel : modescrc_kernel_at(0), &rows, &address, &bds, &commanded,
                         verdicts, sent);
    return MODESCRC_OK;
}

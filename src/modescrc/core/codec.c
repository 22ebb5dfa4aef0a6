#include "codec.h"

#include "rules.h"

/* The uplink overlay is the top half of address x G. Counting bits from the top, that
 * is a product with g(z), the generator reversed, cut to 24 terms. This multiplies by
 * g(z^step), which is g(z)^step when `step` is a power of two. */
INLINE uint32_t times_generator(uint32_t value, int step)
{
    uint32_t product = 0;
    UNROLL
    for (int k = 0; k < 24; k++)
        if (GENERATOR >> (24 - k) & 1 && k * step < 24)
            product ^= value >> k * step;
    return product;
}

/* g^32 is 1 in its first 32 terms, so dividing by g is multiplying by g^31. */
INLINE uint32_t over_generator(uint32_t value)
{
    value = times_generator(times_generator(times_generator(value, 1), 2), 4);
    return times_generator(times_generator(value, 8), 16);
}

INLINE uint32_t with_register(uint32_t address, uint32_t bds)
{
    return address ^ bds << 16;
}

uint32_t modescrc_uplink_overlay(uint32_t address)
{
    return address > MASK24 ? MODESCRC_INVALID : times_generator(address, 1);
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

INLINE bool is_packed(frame_rows rows)
{
    return rows.width % SHORT_BYTES == 0 && rows.byte_stride == 1 &&
           rows.row_stride == (ptrdiff_t)rows.width;
}

INLINE packed_rows as_packed(frame_rows rows)
{
    bool wide = rows.width > SHORT_BYTES;
    return (packed_rows){rows.data, rows.count, wide ? LONG_BYTES : SHORT_BYTES,
                         wide ? rows.bits : SHORT_BITS};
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

packed_rows modescrc_block_of(frame_rows rows, size_t start, uint8_t buffer[])
{
    packed_rows block = as_packed(rows);
    block.data += (ptrdiff_t)start * rows.row_stride;
    block.count = smaller(BLOCK_ROWS, rows.count - start);
    if (is_packed(rows))
        return block;
    switch (rows.width) { /* a constant width lets the copies be inlined */
    case 4: gather_rows(rows, 4, block, buffer); break;
    case 7: gather_rows(rows, 7, block, buffer); break;
    case 11: gather_rows(rows, 11, block, buffer); break;
    default: gather_rows(rows, 14, block, buffer);
    }
    block.data = buffer;
    return block;
}

#define READ_AS(type)                                                       \
    if (values.stride == sizeof(type))                                      \
        for (size_t i = 0; i < count; i++)                                  \
            out[i] = (uint32_t)((const type *)first)[i];                    \
    else                                                                    \
        for (size_t i = 0; i < count; i++)                                  \
            out[i] = (uint32_t)*(const type *)(first + (ptrdiff_t)i * values.stride)

void modescrc_read_column(column values, size_t start, size_t count, uint32_t *restrict out)
{
    if (!values.data) {
        for (size_t i = 0; i < count; i++)
            out[i] = (uint32_t)values.value;
        return;
    }
    const char *first = values.data + (ptrdiff_t)start * values.stride;
    switch (values.is_signed ? -values.size : values.size) {
    case 1: READ_AS(uint8_t); break;
    case -1: READ_AS(int8_t); break;
    case 2: READ_AS(uint16_t); break;
    case -2: READ_AS(int16_t); break;
    case 4: case -4: READ_AS(uint32_t); break;
    default: READ_AS(uint64_t);
    }
}

/* As modescrc_read_column(), but words that already lie in a row are not copied. */
static const uint32_t *column_block(column values, size_t start, size_t count, uint32_t *buffer)
{
    if (values.data && values.size == 4 && values.stride == 4)
        return (const uint32_t *)(const void *)values.data + start;
    if (values.data || start == 0)
        modescrc_read_column(values, start, count, buffer);
    return buffer;
}

void modescrc_decode_rows(const modescrc_kernel *kernel, frame_rows rows, enum reading_as as,
                          column bds, uint32_t *out, uint32_t *heads)
{
    bool has_register = bds.data || bds.value;
    if (is_packed(rows) && as <= AS_PARITY && !has_register) {
        kernel->divide(as_packed(rows), as == AS_PARITY, out, heads);
        return;
    }
    uint8_t buffer[BLOCK_ROWS * LONG_BYTES];
    uint32_t register_buffer[BLOCK_ROWS];
    for (size_t start = 0; start < rows.count; start += BLOCK_ROWS) {
        packed_rows block = modescrc_block_of(rows, start, buffer);
        uint32_t *values = out + start;
        kernel->divide(block, as == AS_PARITY, values, heads ? heads + start : NULL);
        if (has_register) {
            const uint32_t *registers = column_block(bds, start, block.count, register_buffer);
            for (size_t i = 0; i < block.count; i++)
                values[i] = with_register(values[i], registers[i]);
        }
        if (as == AS_CODE)
            for (size_t i = 0; i < block.count; i++)
                values[i] |= -(uint32_t)((int32_t)values[i] > LAST_CODE);
        if (as == AS_UPLINK_ADDRESS)
            for (size_t i = 0; i < block.count; i++)
                values[i] = over_generator(values[i]);
    }
}

/* XORing a frame's syndrome into its last 24 bits leaves the bare parity there, so
 * encoding is one patch of syndrome XOR overlay. */
void modescrc_encode_rows(const modescrc_kernel *kernel, frame_rows rows, column address,
                          column bds, bool uplink, uint8_t *out)
{
    uint8_t buffer[BLOCK_ROWS * LONG_BYTES];
    uint32_t changes[BLOCK_ROWS], heads[BLOCK_ROWS];
    uint32_t address_buffer[BLOCK_ROWS], register_buffer[BLOCK_ROWS];
    for (size_t start = 0; start < rows.count; start += BLOCK_ROWS) {
        packed_rows block = modescrc_block_of(rows, start, buffer);
        const uint32_t *addresses = column_block(address, start, block.count, address_buffer);
        const uint32_t *registers = column_block(bds, start, block.count, register_buffer);
        const uint32_t first_bit = (uint32_t)(block.bits == BY_FIRST_BIT) << 31;
        const uint32_t always_long = (uint32_t)(block.bits == LONG_BITS) << 31;
        kernel->divide(block, false, changes, heads);
        for (size_t i = 0; i < block.count; i++) {
            uint32_t overlay = uplink ? times_generator(addresses[i], 1)
                                      : with_register(addresses[i], registers[i]);
            changes[i] ^= overlay | (heads[i] & first_bit) | always_long;
        }
        kernel->patch(block, changes, out + start * block.width);
    }
}

void modescrc_verify_rows(const modescrc_kernel *kernel, frame_rows rows, column address,
                          column bds, column commanded, uint8_t *verdicts, int16_t *pointed_to)
{
    uint8_t buffer[BLOCK_ROWS * LONG_BYTES];
    uint32_t address_buffer[BLOCK_ROWS], register_buffer[BLOCK_ROWS], command_buffer[BLOCK_ROWS];
    verify_block work;
    for (size_t start = 0; start < rows.count; start += BLOCK_ROWS) {
        packed_rows block = modescrc_block_of(rows, start, buffer);
        kernel->divide(block, false, work.syndromes, work.heads);
        work.addresses = column_block(address, start, block.count, address_buffer);
        work.registers = column_block(bds, start, block.count, register_buffer);
        work.commanded = column_block(commanded, start, block.count, command_buffer);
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
    modescrc_encode_rows(kernel ? kernel : modescrc_kernel_at(0), rows, addresses, no_register,
                         false, out);
    return MODESCRC_OK;
}

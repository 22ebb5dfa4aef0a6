#include "values.h"

#include "../parity/hex_digits.h"

static bool is_frame_size(size_t size, bool data_alone)
{
    return size == SHORT_BYTES || size == LONG_BYTES ||
           (data_alone && (size == SHORT_BYTES - FIELD_BYTES || size == LONG_BYTES - FIELD_BYTES));
}

static bool is_bit_count(size_t size, bool data_alone)
{
    return size % 8 == 0 && is_frame_size(size / 8, data_alone);
}

/* Eight bits at a time: one product moves each byte's lowest bit to its place in the top byte.
 * False unless every byte is `zero` or the byte after it. */
INLINE bool gather_bits(const uint8_t *bits, size_t bytes, uint8_t zero, uint8_t *row)
{
    const uint64_t lowest = 0x0101010101010101;
    uint64_t all = 0;
    for (size_t i = 0; i < bytes; i++) {
        uint64_t eight = load_le64(bits + 8 * i) ^ zero * lowest;
        all |= eight;
        row[i] = (uint8_t)(eight * 0x8040201008040201 >> 56);
    }
    return !(all & ~lowest);
}

/* The number of bytes that the text gave, or 0. */
static size_t read_text(const uint8_t *text, size_t size, bool data_alone, uint8_t *row)
{
    trim_spaces(&text, &size);
    if (is_bit_count(size, data_alone) && gather_bits(text, size / 8, '0', row))
        return size / 8;
    memset(row, 0, LONG_BYTES);
    if (size >= 2 && text[0] == '*' && text[size - 1] == ';')
        text++, size -= 2;
    else if (size >= 2 && text[0] == '0' && (text[1] | 0x20) == 'x')
        text += 2, size -= 2;
    bool ok =
        size % 2 == 0 && is_frame_size(size / 2, data_alone) && decode_hex(text, size / 2, row);
    return ok ? size / 2 : 0;
}

static bool is_printable(const uint8_t *text, size_t size)
{
    while (size && ((*text >= ' ' && *text <= '~') || is_space(*text)))
        text++, size--;
    return size == 0;
}

static size_t read_span(span value, bool data_alone, uint8_t *row)
{
    if (value.holds == HOLDS_BYTES && is_bit_count(value.size, data_alone) &&
        gather_bits(value.data, value.size / 8, 0, row))
        return value.size / 8;
    if (value.holds == HOLDS_PADDED) {
        /* Text that has gone wrong must not pass for a raw frame. */
        size_t size = without_padding(value);
        bool is_text = count_hex_digits(value.data, value.data + size) == size ||
                       (size > SHORT_BYTES && is_printable(value.data, size));
        value.holds = is_text ? HOLDS_TEXT : HOLDS_BYTES;
        if (is_text || !is_frame_size(value.size, data_alone))
            value.size = size;
    }
    if (value.holds == HOLDS_TEXT || !is_frame_size(value.size, data_alone) ||
        count_hex_digits(value.data, value.data + value.size) == 2 * SHORT_BYTES)
        return read_text(value.data, value.size, data_alone, row);
    memcpy(row, value.data, value.size);
    return value.size;
}

/* Keeps row `i` if `size` bytes are a frame there. True if it is malformed. */
INLINE bool refuse_unless_frame(const pack_job *job, size_t i, size_t size)
{
    uint8_t *row = job->rows + i * LONG_BYTES;
    /* A short frame may sit in a whole row, but 11 data bytes can only mean a long one. */
    bool fits =
        size == LONG_BYTES || (size && (size > SHORT_BYTES) == is_long_frame(row, job->bits));
    if (!fits)
        memset(row, 0, LONG_BYTES);
    job->malformed[i] = !fits;
    return !fits;
}

bool modescrc_pack_carefully(const pack_job *job, span value, size_t i)
{
    uint8_t *row = job->rows + i * LONG_BYTES;
    memset(row, 0, LONG_BYTES);
    return refuse_unless_frame(job, i, value.data ? read_span(value, job->data_alone, row) : 0);
}

enum { BIT_COLUMN_ROWS = 256 };

/* One bit of many rows at a time, where a row's own bits lie apart. */
INLINE size_t pack_bit_columns(pack_job job, frame_rows bits, ptrdiff_t row_stride)
{
    uint8_t packed[BIT_COLUMN_ROWS], all[BIT_COLUMN_ROWS] = {0};
    for (size_t k = 0; k < bits.width; k++) {
        const uint8_t *values = bits.data + (ptrdiff_t)k * bits.byte_stride;
        if (k % 8 == 0)
            memset(packed, 0, job.count);
        for (size_t i = 0; i < job.count; i++) {
            all[i] |= values[(ptrdiff_t)i * row_stride];
            packed[i] = (uint8_t)(2 * packed[i] + values[(ptrdiff_t)i * row_stride]);
        }
        for (size_t i = 0; k % 8 == 7 && i < job.count; i++)
            job.rows[i * LONG_BYTES + k / 8] = packed[i];
    }
    size_t malformed = 0;
    for (size_t i = 0; i < job.count; i++)
        malformed += refuse_unless_frame(&job, i, all[i] <= 1 ? bits.width / 8 : 0);
    return malformed;
}

size_t modescrc_pack_bits(pack_job job, frame_rows bits)
{
    size_t malformed = 0, bytes = bits.width / 8;
    memset(job.rows, 0, job.count * LONG_BYTES);
    for (size_t i = 0; bits.byte_stride != 1 && i < job.count; i += BIT_COLUMN_ROWS) {
        pack_job block = rows_from(job, i, BIT_COLUMN_ROWS);
        frame_rows rest = bits;
        rest.data += (ptrdiff_t)i * bits.row_stride;
        malformed += bits.row_stride == 1 ? pack_bit_columns(block, rest, 1)
                                          : pack_bit_columns(block, rest, bits.row_stride);
    }
    for (size_t i = 0; bits.byte_stride == 1 && i < job.count; i++) {
        const uint8_t *values = bits.data + (ptrdiff_t)i * bits.row_stride;
        uint8_t *row = job.rows + i * LONG_BYTES;
        bool are_bits = bytes == LONG_BYTES ? gather_bits(values, LONG_BYTES, 0, row)
                                            : gather_bits(values, bytes, 0, row);
        malformed += refuse_unless_frame(&job, i, are_bits ? bytes : 0);
    }
    return malformed;
}

/* What counts as a frame; and values from Python objects and numpy arrays. */
#include "pack_loop.h"

static bool is_space(uint8_t c)
{
    return c == ' ' || (c >= '\t' && c <= '\r');
}

static bool is_frame_size(size_t size, bool data_alone)
{
    return size == SHORT_BYTES || size == LONG_BYTES ||
           (data_alone && (size == SHORT_BYTES - FIELD_BYTES || size == LONG_BYTES - FIELD_BYTES));
}

/* The number of bytes that the text gave, or 0. */
static size_t read_text(const uint8_t *text, size_t size, bool data_alone, uint8_t *row)
{
    while (size && is_space(text[size - 1]))
        size--;
    while (size && is_space(*text))
        text++, size--;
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

bool modescrc_pack_carefully(const pack_job *job, span value, size_t i)
{
    uint8_t *row = job->rows + i * LONG_BYTES;
    memset(row, 0, LONG_BYTES);
    size_t size = value.data ? read_span(value, job->data_alone, row) : 0;
    /* A short frame may sit in a whole row, but 11 data bytes can only mean a long one. */
    bool fits =
        size == LONG_BYTES || (size && (size > SHORT_BYTES) == is_long_frame(row, job->bits));
    if (!fits)
        memset(row, 0, LONG_BYTES);
    job->malformed[i] = !fits;
    return !fits;
}

INLINE span read_listed(const void *source, size_t i)
{
    return ((const span *)source)[i];
}

size_t modescrc_pack_spans(pack_job job, const span *spans)
{
    return pack_from(job, read_listed, spans);
}

typedef struct {
    span first;
    bool padded;
} fixed_source;

INLINE span read_fixed(const void *source, size_t i)
{
    const fixed_source *fixed = source;
    span value = fixed->first;
    value.data += i * value.size;
    value.has_lead = i > 0;
    if (fixed->padded && value.holds == HOLDS_TEXT)
        value.size = without_padding(value);
    return value;
}

size_t modescrc_pack_fixed(pack_job job, enum holding holds, const uint8_t *data, size_t width)
{
    /* Long frames in hex fill their values, and so are one stream of digits. */
    if (width == 2 * LONG_BYTES &&
        job.kernel->parse_stream(data, job.count * LONG_BYTES, job.rows)) {
        memset(job.malformed, 0, job.count);
        return 0;
    }
    fixed_source source = {{data, width, holds, false}, holds != HOLDS_BYTES};
    return pack_from(job, read_fixed, &source);
}

#include "pack.h"

#include "hex_digits.h"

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

static size_t without_padding(span value)
{
    size_t size = value.size;
    while (size >= 8 && load_le64(value.data + size - 8) == 0)
        size -= 8;
    while (size && value.data[size - 1] == 0)
        size--;
    return size;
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

NOINLINE static bool pack_carefully(const pack_job *job, span value, size_t i)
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

typedef span span_reader(const void *source, size_t i);

/* Runs of values that look like bare hex go to the kernel; the rest go one by one. */
INLINE size_t pack_from(pack_job job, span_reader *read, const void *source)
{
    const uint8_t *texts[BLOCK_ROWS];
    uint8_t is_long[BLOCK_ROWS];
    const size_t shortest = job.bits == LONG_BITS ? 2 * LONG_BYTES : 2 * SHORT_BYTES;
    size_t malformed = 0;
    memset(job.malformed, 0, job.count);
    for (size_t start = 0; start < job.count;) {
        size_t limit = smaller(BLOCK_ROWS, job.count - start), run = 0;
        for (; run < limit; run++) {
            span value = read(source, start + run);
            size_t size = value.holds == HOLDS_PADDED ? without_padding(value) : value.size;
            size_t longer = size == 2 * LONG_BYTES;
            is_long[run] = (uint8_t)longer;
            texts[run] = value.data;
            /* Arithmetic, so that there is no branch on the length. */
            if (UNLIKELY(size != shortest + longer * (2 * LONG_BYTES - shortest) ||
                         !value.has_lead))
                break;
            if (value.holds != HOLDS_TEXT && !is_hex_digit(value.data[0]))
                break;
        }
        size_t end = run + (run < limit), done = 0;
        while (done < end) {
            if (done < run)
                done += job.kernel->parse_hex(texts + done, is_long + done, run - done,
                                              job.rows + (start + done) * LONG_BYTES);
            if (done < end) {
                malformed += pack_carefully(&job, read(source, start + done), start + done);
                done++;
            }
        }
        start += end;
    }
    return malformed;
}

static const span nothing = {NULL, 0, HOLDS_TEXT, false};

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
    fixed_source source = {{data, width, holds, false}, holds != HOLDS_BYTES};
    return pack_from(job, read_fixed, &source);
}

typedef struct {
    span values;
    const uint8_t *offsets;
} offset_source;

INLINE span part_of(span whole, uint64_t from, uint64_t to)
{
    if (UNLIKELY(from > to || to > whole.size || !whole.data))
        return nothing;
    return (span){whole.data + from, (size_t)(to - from), whole.holds, from >= HEX_LEAD};
}

INLINE uint64_t offset_at(const uint8_t *offsets, size_t size, size_t i)
{
    uint32_t narrow;
    uint64_t wide;
    if (size == 4)
        return memcpy(&narrow, offsets + 4 * i, 4), narrow;
    return memcpy(&wide, offsets + 8 * i, 8), wide;
}

INLINE span read_offset(const offset_source *source, size_t size, size_t i)
{
    return part_of(source->values, offset_at(source->offsets, size, i),
                   offset_at(source->offsets, size, i + 1));
}

INLINE span read_offset32(const void *source, size_t i) { return read_offset(source, 4, i); }
INLINE span read_offset64(const void *source, size_t i) { return read_offset(source, 8, i); }

/* Packs a block in which every value is bare hex, with no test that depends on a row. */
INLINE bool pack_regular(pack_job job, offset_source source, size_t offset_size)
{
    const uint8_t *texts[BLOCK_ROWS];
    uint8_t is_long[BLOCK_ROWS];
    uint64_t first = offset_at(source.offsets, offset_size, 0), all_bits = 0;
    uint64_t last = offset_at(source.offsets, offset_size, job.count);
    if (source.values.holds != HOLDS_TEXT || job.bits == LONG_BITS ||
        !part_of(source.values, first, last).has_lead)
        return false;
    uint32_t odd = 0;
    for (size_t i = 0; i < job.count; i++) {
        uint64_t from = offset_at(source.offsets, offset_size, i);
        uint32_t size = (uint32_t)offset_at(source.offsets, offset_size, i + 1) - (uint32_t)from;
        odd |= (size != 2 * SHORT_BYTES) & (size != 2 * LONG_BYTES);
        is_long[i] = (uint8_t)(size >> 4);
        texts[i] = (const uint8_t *)((uintptr_t)source.values.data + (uintptr_t)from);
        all_bits |= offset_size == 8 ? from : 0;
    }
    memset(job.malformed, 0, job.count);
    return !odd && !((all_bits | last) >> 32) &&
           job.kernel->parse_hex(texts, is_long, job.count, job.rows) == job.count;
}

size_t modescrc_pack_offsets(pack_job job, span values, const void *offsets, size_t offset_size)
{
    size_t malformed = 0;
    for (size_t start = 0; start < job.count; start += BLOCK_ROWS) {
        offset_source source = {values, (const uint8_t *)offsets + start * offset_size};
        pack_job block = job;
        block.count = smaller(BLOCK_ROWS, job.count - start);
        block.rows += start * LONG_BYTES;
        block.malformed += start;
        if (offset_size == 4 && !pack_regular(block, source, 4))
            malformed += pack_from(block, read_offset32, &source);
        if (offset_size == 8 && !pack_regular(block, source, 8))
            malformed += pack_from(block, read_offset64, &source);
    }
    return malformed;
}

typedef struct {
    const uint8_t *views;
    const span *buffers;
    size_t buffer_count;
    enum holding holds;
} view_source;

/* An Arrow view is a size, then the value itself if it fits, else where to find it. */
INLINE span read_view(const void *source, size_t i)
{
    enum { VIEW_BYTES = 16, INLINE_BYTES = 12 };
    const view_source *array = source;
    const uint8_t *view = array->views + i * VIEW_BYTES;
    uint32_t size, buffer, offset;
    memcpy(&size, view, 4);
    memcpy(&buffer, view + 8, 4);
    memcpy(&offset, view + 12, 4);
    if (size <= INLINE_BYTES)
        return (span){view + 4, size, array->holds, false};
    if (UNLIKELY(buffer >= array->buffer_count))
        return nothing;
    span whole = array->buffers[buffer];
    whole.holds = array->holds;
    return part_of(whole, offset, (uint64_t)offset + size);
}

size_t modescrc_pack_views(pack_job job, enum holding holds, const uint8_t *views,
                           const span *buffers, size_t buffer_count)
{
    view_source source = {views, buffers, buffer_count, holds};
    return pack_from(job, read_view, &source);
}

uint32_t modescrc_hex_syndrome(const uint8_t *text, size_t size, bool by_first_bit)
{
    uint8_t frame[LONG_BYTES];
    if (size == 2 * LONG_BYTES && decode_hex(text, LONG_BYTES, frame))
        return modescrc_checksum(frame, by_first_bit && !(frame[0] >> 7) ? SHORT_BITS : LONG_BITS);
    if (size == 2 * SHORT_BYTES && decode_hex(text, SHORT_BYTES, frame) &&
        !(by_first_bit && frame[0] >> 7))
        return modescrc_checksum(frame, SHORT_BITS);
    return MODESCRC_INVALID;
}

void modescrc_write_hex(frame_rows rows, uint32_t *characters)
{
    uint8_t buffer[BLOCK_ROWS * LONG_BYTES];
    for (size_t start = 0; start < rows.count; start += BLOCK_ROWS) {
        packed_rows block = modescrc_block_of(rows, start, buffer);
        for (size_t i = 0; i < block.count; i++, characters += 2 * LONG_BYTES) {
            const uint8_t *row = block.data + i * block.width;
            size_t size = is_long_frame(row, block.bits) ? LONG_BYTES : SHORT_BYTES;
            memset(characters + 2 * SHORT_BYTES, 0, 2 * SHORT_BYTES * sizeof *characters);
            for (size_t k = 0; k < size; k++) {
                characters[2 * k] = (uint8_t)"0123456789ABCDEF"[row[k] >> 4];
                characters[2 * k + 1] = (uint8_t)"0123456789ABCDEF"[row[k] & 0xF];
            }
        }
    }
}

/* Arrow's layouts. Their strings mostly lie end to end, and are then parsed as one stream. */
#include "pack_loop.h"

static const span nothing = {NULL, 0, HOLDS_TEXT, false};

static pack_job rows_from(pack_job job, size_t start)
{
    job.count = smaller(BLOCK_ROWS, job.count - start);
    job.rows += start * LONG_BYTES;
    job.malformed += start;
    return job;
}

/* Moves frames that lie end to end into rows, reading a whole row's worth of each.
 * False if a short one has its first bit set. */
static bool spread(const uint8_t *frames, const uint32_t *digits, size_t count, uint8_t *rows)
{
    /* A row is two words that share a byte. By length, what a frame has of the second: */
    static const union {
        uint8_t bytes[8];
        uint64_t word;
    } kept[2] = {{{0xFF}}, {.word = UINT64_MAX}};
    uint8_t cut_off = 0;
    for (size_t i = 0; i < count; i++, rows += LONG_BYTES) {
        size_t size = digits[i] / 2, is_long = size / 8;
        uint64_t back;
        memcpy(&back, frames + LONG_BYTES - 8, 8);
        back &= kept[is_long].word;
        cut_off |= frames[0] & (is_long - 1);
        memcpy(rows, frames, 8);
        memcpy(rows + LONG_BYTES - 8, &back, 8);
        frames += size;
    }
    return !(cut_off >> 7);
}

/* Packs up to a block of values that fill `text`, if all are bare hex. */
static bool pack_stream(pack_job job, span text, const uint32_t *sizes)
{
    const size_t bytes = text.size / 2, all_long = job.count * LONG_BYTES;
    if (!text.data || bytes > all_long)
        return false;
    memset(job.malformed, 0, job.count);
    uint32_t odd = 0;
    if (bytes == all_long) {
        for (size_t i = 0; i < job.count; i++)
            odd |= sizes[i] ^ 2 * LONG_BYTES;
        return !odd && job.kernel->parse_stream(text.data, bytes, job.rows);
    }
    for (size_t i = 0; i < job.count; i++)
        odd |= (sizes[i] != 2 * SHORT_BYTES) & (sizes[i] != 2 * LONG_BYTES);
    uint8_t frames[BLOCK_ROWS * LONG_BYTES];
    memset(frames + bytes, 0, smaller(SHORT_BYTES, all_long - bytes));
    return !odd && job.bits != LONG_BITS && job.kernel->parse_stream(text.data, bytes, frames) &&
           spread(frames, sizes, job.count, job.rows);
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

INLINE uint32_t word_at(const uint8_t *words, size_t i)
{
    uint32_t word;
    return memcpy(&word, words + 4 * i, 4), word;
}

INLINE uint64_t offset_at(const uint8_t *offsets, size_t size, size_t i)
{
    uint64_t wide;
    if (size == 4)
        return word_at(offsets, i);
    return memcpy(&wide, offsets + 8 * i, 8), wide;
}

INLINE span read_offset(const offset_source *source, size_t size, size_t i)
{
    return part_of(source->values, offset_at(source->offsets, size, i),
                   offset_at(source->offsets, size, i + 1));
}

INLINE span read_offset32(const void *source, size_t i) { return read_offset(source, 4, i); }
INLINE span read_offset64(const void *source, size_t i) { return read_offset(source, 8, i); }

INLINE size_t pack_offset_block(pack_job job, offset_source source, size_t size, span_reader *read)
{
    uint32_t sizes[BLOCK_ROWS];
    uint64_t all_bits = 0;
    for (size_t i = 0; i < job.count; i++) {
        uint64_t from = offset_at(source.offsets, size, i);
        uint64_t to = offset_at(source.offsets, size, i + 1);
        sizes[i] = (uint32_t)to - (uint32_t)from;
        all_bits |= size == 8 ? to - from : 0;
    }
    span text = part_of(source.values, offset_at(source.offsets, size, 0),
                        offset_at(source.offsets, size, job.count));
    return !(all_bits >> 32) && pack_stream(job, text, sizes) ? 0 : pack_from(job, read, &source);
}

size_t modescrc_pack_offsets(pack_job job, span values, const void *offsets, size_t offset_size)
{
    size_t malformed = 0;
    for (size_t start = 0; start < job.count; start += BLOCK_ROWS) {
        offset_source source = {values, (const uint8_t *)offsets + start * offset_size};
        pack_job block = rows_from(job, start);
        malformed += offset_size == 4 ? pack_offset_block(block, source, 4, read_offset32)
                                      : pack_offset_block(block, source, 8, read_offset64);
    }
    return malformed;
}

typedef struct {
    const uint8_t *views;
    const span *buffers;
    size_t buffer_count;
    enum holding holds;
} view_source;

/* A value of up to INLINE_BYTES follows its size, in place of the other three words. */
typedef struct {
    uint32_t size, prefix, buffer, offset;
} view;

enum { INLINE_BYTES = 12, SHORTEST_RUN = 8 };

INLINE view view_at(const view_source *array, size_t i)
{
    const uint8_t *at = array->views + i * sizeof(view);
    return (view){word_at(at, 0), word_at(at, 1), word_at(at, 2), word_at(at, 3)};
}

INLINE span in_buffer(const view_source *array, view first, uint64_t end)
{
    if (UNLIKELY(first.buffer >= array->buffer_count))
        return nothing;
    span whole = array->buffers[first.buffer];
    whole.holds = array->holds;
    return part_of(whole, first.offset, end);
}

INLINE span read_view(const void *source, size_t i)
{
    const view_source *array = source;
    view value = view_at(array, i);
    if (value.size <= INLINE_BYTES)
        return (span){array->views + i * sizeof value + 4, value.size, array->holds, false};
    return in_buffer(array, value, (uint64_t)value.offset + value.size);
}

/* Packs the leading values that lie end to end in one buffer, and counts them. */
static size_t pack_view_run(pack_job job, const view_source *array)
{
    uint32_t sizes[BLOCK_ROWS];
    const view first = view_at(array, 0);
    uint64_t end = first.offset;
    size_t run = 0;
    for (; run < job.count; run++) {
        view value = view_at(array, run);
        if (UNLIKELY(value.buffer != first.buffer || value.offset != end))
            break;
        end += sizes[run] = value.size;
    }
    job.count = run;
    return run >= SHORTEST_RUN && pack_stream(job, in_buffer(array, first, end), sizes) ? run : 0;
}

size_t modescrc_pack_views(pack_job job, enum holding holds, const uint8_t *views,
                           const span *buffers, size_t buffer_count)
{
    size_t malformed = 0;
    for (size_t start = 0; start < job.count;) {
        view_source source = {views + start * sizeof(view), buffers, buffer_count, holds};
        pack_job block = rows_from(job, start);
        size_t done = pack_view_run(block, &source);
        malformed += done ? 0 : pack_from(block, read_view, &source);
        start += done ? done : block.count;
    }
    return malformed;
}

/* Arrow's layouts. Their strings mostly lie end to end, and are then parsed as one stream. */
#include "arrow_layouts.h"
#include "pack_loop.h"

/* Packs up to a block of values that fill `text`, if all are bare hex. */
static bool pack_stream(pack_job job, span text, const uint32_t *sizes)
{
    if (!text.data || (job.bits == LONG_BITS && text.size != 2 * LONG_BYTES * job.count))
        return false;
    memset(job.malformed, 0, job.count);
    return job.kernel->parse_joined(text.data, text.size, sizes, job.count, job.rows);
}

INLINE span read_offset32(const void *source, size_t i) { return read_offset(source, 4, i); }
INLINE span read_offset64(const void *source, size_t i) { return read_offset(source, 8, i); }

/* Finding the values' sizes costs a fifth as much as parsing them, unless it is vectorised. These
 * are false if the values do not lie end to end, or are too far apart for that to be told. */
INLINE bool sizes_by_offsets(const uint8_t *offsets, size_t size, size_t count,
                             uint32_t *restrict sizes)
{
    uint64_t all_bits = 0;
    for (size_t i = 0; i < count; i++) {
        uint64_t from = offset_at(offsets, size, i), to = offset_at(offsets, size, i + 1);
        sizes[i] = size == 8 ? (uint32_t)(to - from) : (uint32_t)to - (uint32_t)from;
        all_bits |= size == 8 ? to - from : 0;
    }
    return !(all_bits >> 32);
}

INLINE bool sizes_by_views(const uint8_t *views, size_t count, uint32_t *restrict sizes)
{
    /* As two words, a view is its size under a prefix, and its buffer under its offset. */
    uint64_t gaps = 0;
    for (size_t i = 0; i + 1 < count; i++) {
        const uint64_t size = offset_at(views, 8, 2 * i), place = offset_at(views, 8, 2 * i + 1);
        gaps |= offset_at(views, 8, 2 * i + 3) - place - (size << 32);
        sizes[i] = (uint32_t)size;
    }
    sizes[count - 1] = word_at(views, 4 * (count - 1));
    const bool is_little_endian = word_at((const uint8_t[4]){1}, 0) == 1;
    return is_little_endian && !gaps;
}

INLINE bool find_sizes(const uint8_t *places, size_t size, size_t count, uint32_t *sizes)
{
    return size == 4   ? sizes_by_offsets(places, 4, count, sizes)
           : size == 8 ? sizes_by_offsets(places, 8, count, sizes)
                       : sizes_by_views(places, count, sizes);
}

#ifdef VECTOR_TARGET
VECTOR_TARGET static bool find_sizes_vectored(const uint8_t *places, size_t size, size_t count,
                                              uint32_t *sizes)
{
    return find_sizes(places, size, count, sizes);
}
#endif

/* `places` are offsets or views, of `size` bytes each. */
static bool sizes_in_block(const pack_job *job, const uint8_t *places, size_t size, uint32_t *sizes)
{
#ifdef VECTOR_TARGET
    if (job->kernel->instructions != PORTABLE)
        return find_sizes_vectored(places, size, job->count, sizes);
#endif
    return find_sizes(places, size, job->count, sizes);
}

INLINE size_t pack_offset_block(pack_job job, offset_source source, size_t size, span_reader *read)
{
    uint32_t sizes[BLOCK_ROWS];
    span text = part_of(source.values, offset_at(source.offsets, size, 0),
                        offset_at(source.offsets, size, job.count));
    if (sizes_in_block(&job, source.offsets, size, sizes) && pack_stream(job, text, sizes))
        return 0;
    return pack_from(&job, read, &source);
}

size_t modescrc_pack_offsets(pack_job job, offset_source whole, size_t offset_size)
{
    size_t malformed = 0;
    for (size_t start = 0; start < job.count; start += BLOCK_ROWS) {
        offset_source source = {whole.values, whole.offsets + start * offset_size};
        pack_job block = rows_from(job, start, BLOCK_ROWS);
        malformed += offset_size == 4 ? pack_offset_block(block, source, 4, read_offset32)
                                      : pack_offset_block(block, source, 8, read_offset64);
    }
    return malformed;
}

/* Ends a block where its buffer does, unless that leaves too few rows to be worth a stream. */
static size_t rows_in_one_buffer(const view_source *array, size_t count)
{
    enum { SHORTEST_RUN = 8 };
    const uint32_t buffer = view_at(array, 0).buffer;
    if (view_at(array, count - 1).buffer == buffer)
        return count;
    size_t run = 1;
    while (view_at(array, run).buffer == buffer)
        run++;
    return run >= SHORTEST_RUN ? run : count;
}

static bool pack_view_stream(pack_job job, const view_source *array)
{
    uint32_t sizes[BLOCK_ROWS];
    const view last = view_at(array, job.count - 1);
    return sizes_in_block(&job, array->views, sizeof(view), sizes) &&
           pack_stream(job, in_buffer(array, view_at(array, 0), (uint64_t)last.offset + last.size),
                       sizes);
}

size_t modescrc_pack_views(pack_job job, view_source whole)
{
    size_t malformed = 0;
    for (size_t start = 0; start < job.count;) {
        view_source source = whole;
        source.views += start * sizeof(view);
        pack_job block = rows_from(job, start, BLOCK_ROWS);
        block.count = rows_in_one_buffer(&source, block.count);
        if (!pack_view_stream(block, &source))
            malformed += pack_from(&block, read_view, &source);
        start += block.count;
    }
    return malformed;
}

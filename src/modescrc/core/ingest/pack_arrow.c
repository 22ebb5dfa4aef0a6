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
    if (!(all_bits >> 32) && pack_stream(job, text, sizes))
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

enum { SHORTEST_RUN = 8 };

/* Packs the leading values that lie end to end in one buffer, and counts them. */
static size_t pack_view_run(pack_job job, const view_source *array)
{
    uint32_t sizes[BLOCK_ROWS];
    const view first = view_at(array, 0);
    /* The buffer's number below the offset, so that one comparison tests both. */
    uint64_t next = first.buffer | (uint64_t)first.offset << 32;
    size_t run = 0;
    UNROLL_BY_4
    for (; run < job.count; run++) {
        view value = view_at(array, run);
        if (UNLIKELY((value.buffer | (uint64_t)value.offset << 32) != next))
            break;
        next += (uint64_t)(sizes[run] = value.size) << 32;
    }
    const uint64_t end = next >> 32;
    job.count = run;
    return run >= SHORTEST_RUN && pack_stream(job, in_buffer(array, first, end), sizes) ? run : 0;
}

size_t modescrc_pack_views(pack_job job, view_source whole)
{
    size_t malformed = 0;
    for (size_t start = 0; start < job.count;) {
        view_source source = whole;
        source.views += start * sizeof(view);
        pack_job block = rows_from(job, start, BLOCK_ROWS);
        size_t done = pack_view_run(block, &source);
        malformed += done ? 0 : pack_from(&block, read_view, &source);
        start += done ? done : block.count;
    }
    return malformed;
}

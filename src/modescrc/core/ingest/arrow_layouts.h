/* Where Arrow keeps a string. Offsets and views are checked before they are followed. */
#ifndef MODESCRC_ARROW_LAYOUTS_H
#define MODESCRC_ARROW_LAYOUTS_H

#include "pack.h"

INLINE span no_value(void)
{
    return (span){NULL, 0, HOLDS_TEXT, false};
}

INLINE span part_of(span whole, uint64_t from, uint64_t to)
{
    if (UNLIKELY(from > to || to > whole.size || !whole.data))
        return no_value();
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

typedef struct {
    span values;
    const uint8_t *offsets;
} offset_source;

INLINE span read_offset(const offset_source *source, size_t size, size_t i)
{
    return part_of(source->values, offset_at(source->offsets, size, i),
                   offset_at(source->offsets, size, i + 1));
}

typedef struct {
    const uint8_t *views;
    const void *const *buffers;
    const uint8_t *buffer_sizes; /* of 64 bits each */
    size_t buffer_count;
    enum holding holds;
} view_source;

/* A value of up to INLINE_BYTES follows its size, in place of the other three words. */
typedef struct {
    uint32_t size, prefix, buffer, offset;
} view;

enum { INLINE_BYTES = 12 };

INLINE view view_at(const view_source *array, size_t i)
{
    const uint8_t *at = array->views + i * sizeof(view);
    return (view){word_at(at, 0), word_at(at, 1), word_at(at, 2), word_at(at, 3)};
}

INLINE span in_buffer(const view_source *array, view first, uint64_t end)
{
    if (UNLIKELY(first.buffer >= array->buffer_count))
        return no_value();
    size_t size = (size_t)offset_at(array->buffer_sizes, 8, first.buffer);
    return part_of((span){array->buffers[first.buffer], size, array->holds, false}, first.offset,
                   end);
}

INLINE span read_view(const void *source, size_t i)
{
    const view_source *array = source;
    view value = view_at(array, i);
    if (value.size <= INLINE_BYTES)
        return (span){array->views + i * sizeof value + 4, value.size, array->holds, false};
    return in_buffer(array, value, (uint64_t)value.offset + value.size);
}

/* Each gives the number of malformed rows. */
size_t modescrc_pack_offsets(pack_job job, offset_source whole, size_t offset_size);
size_t modescrc_pack_views(pack_job job, view_source whole);

#endif

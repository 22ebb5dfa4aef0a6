#include "arrow.h"

#include <stdlib.h>

#include "arrow_layouts.h"

static size_t integer_size(const char *format)
{
    static const char letters[] = "cCsSiIlL"; /* signed and unsigned, of 1, 2, 4 and 8 bytes */
    const char *found = format[0] && !format[1] ? strchr(letters, format[0]) : NULL;
    return found ? (size_t)1 << (found - letters) / 2 : 0;
}

bool modescrc_arrow_type(const struct ArrowSchema *schema, arrow_type *type)
{
    static const struct {
        const char *format;
        arrow_type type;
    } known[] = {
        {"n", {ALL_NULL, HOLDS_TEXT, 0, 0}},    {"u", {BY_OFFSETS, HOLDS_TEXT, 4, 0}},
        {"U", {BY_OFFSETS, HOLDS_TEXT, 8, 0}},  {"z", {BY_OFFSETS, HOLDS_BYTES, 4, 0}},
        {"Z", {BY_OFFSETS, HOLDS_BYTES, 8, 0}}, {"vu", {BY_VIEWS, HOLDS_TEXT, 0, 0}},
        {"vz", {BY_VIEWS, HOLDS_BYTES, 0, 0}},
    };
    if (schema->dictionary) {
        if (schema->dictionary->dictionary || !modescrc_arrow_type(schema->dictionary, type))
            return false;
        return (type->index_size = integer_size(schema->format)) != 0;
    }
    for (size_t i = 0; i < sizeof known / sizeof *known; i++)
        if (strcmp(schema->format, known[i].format) == 0)
            return *type = known[i].type, true;
    if (strncmp(schema->format, "w:", 2) != 0)
        return false;
    *type = (arrow_type){FIXED_SIZE, HOLDS_BYTES, strtoul(schema->format + 2, NULL, 10), 0};
    return true;
}

/* One array's memory, from its first row. */
typedef struct {
    arrow_type type;
    size_t count;
    const uint8_t *validity; /* NULL if every row is there */
    size_t first_bit;
    offset_source by_offsets;
    view_source by_views;
    string_array fixed; /* also a dictionary's indices */
} layout;

static const uint8_t *buffer_from(const struct ArrowArray *array, int index, size_t skipped)
{
    const uint8_t *buffer = array->buffers[index];
    return buffer ? buffer + skipped : (const uint8_t *)""; /* an empty buffer may be NULL */
}

static layout layout_of(const struct ArrowArray *array, arrow_type type, size_t start)
{
    const size_t first = (size_t)array->offset + start;
    layout found = {.type = type, .count = (size_t)array->length - start, .first_bit = first};
    if (!found.count || (type.layout == ALL_NULL && !type.index_size))
        return found;
    found.validity = array->null_count ? array->buffers[0] : NULL;
    if (type.index_size || type.layout == FIXED_SIZE) {
        size_t size = type.index_size ? type.index_size : type.size;
        found.fixed = (string_array){buffer_from(array, 1, first * size), size, (ptrdiff_t)size,
                                     type.holds};
    } else if (type.layout == BY_OFFSETS) {
        const uint8_t *offsets = buffer_from(array, 1, first * type.size);
        size_t total = (size_t)offset_at(offsets, type.size, found.count);
        found.by_offsets =
            (offset_source){{buffer_from(array, 2, 0), total, type.holds, false}, offsets};
    } else {
        int last = (int)array->n_buffers - 1;
        found.by_views =
            (view_source){buffer_from(array, 1, first * sizeof(view)), array->buffers + 2,
                          buffer_from(array, last, 0), (size_t)last - 2, type.holds};
    }
    return found;
}

INLINE bool is_null(const layout *array, size_t row)
{
    size_t bit = array->first_bit + row;
    return array->validity && !(array->validity[bit / 8] >> bit % 8 & 1);
}

INLINE span value_at(const layout *array, size_t row)
{
    const string_array *fixed = &array->fixed;
    if (array->type.layout == ALL_NULL || is_null(array, row))
        return no_value();
    if (array->type.layout == BY_OFFSETS)
        return read_offset(&array->by_offsets, array->type.size, row);
    if (array->type.layout == BY_VIEWS)
        return read_view(&array->by_views, row);
    return (span){fixed->data + row * fixed->width, fixed->width, fixed->holds, row > 0};
}

INLINE uint64_t index_at(string_array indices, size_t row)
{
    uint16_t half;
    if (indices.width == 1)
        return indices.data[row];
    if (indices.width == 2)
        return memcpy(&half, indices.data + 2 * row, 2), half;
    return offset_at(indices.data, indices.width, row);
}

static void read_values(const struct ArrowArray *source, arrow_type type, size_t start,
                        size_t count, span *values)
{
    const layout array = layout_of(source, type, start);
    if (!type.index_size) {
        for (size_t i = 0; i < count; i++)
            values[i] = value_at(&array, i);
        return;
    }
    type.index_size = 0;
    const layout dictionary = layout_of(source->dictionary, type, 0);
    for (size_t i = 0; i < count; i++) {
        uint64_t index = index_at(array.fixed, i);
        bool is_there = !is_null(&array, i) && index < dictionary.count;
        values[i] = is_there ? value_at(&dictionary, (size_t)index) : no_value();
    }
}

/* The array that holds `*row`, which becomes a row of that array. */
static const struct ArrowArray *array_with(const arrow_column *whole, size_t *row)
{
    size_t low = 0, high = whole->array_count - 1;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (whole->ends[middle] > *row)
            high = middle;
        else
            low = middle + 1;
    }
    *row -= low ? whole->ends[low - 1] : 0;
    return &whole->arrays[low];
}

void modescrc_arrow_values(const arrow_column *whole, size_t start, size_t count, span *values)
{
    for (size_t done = 0, some; done < count; done += some) {
        size_t row = start + done;
        const struct ArrowArray *array = array_with(whole, &row);
        some = smaller(count - done, (size_t)array->length - row);
        read_values(array, whole->type, row, some, values + done);
    }
}

static bool has_null(const layout *array, size_t count)
{
    uint8_t all = 0xFF; /* whole bytes: a neighbour's null only costs time */
    const size_t end = (array->first_bit + count + 7) / 8;
    for (size_t byte = array->first_bit / 8; array->validity && byte < end; byte++)
        all &= array->validity[byte];
    return all != 0xFF;
}

INLINE bool needs_spans(arrow_type type) { return type.index_size || type.layout == ALL_NULL; }

/* Takes more than BLOCK_ROWS only if they need no spans, and the array has no null. */
static size_t pack_block(pack_job job, const struct ArrowArray *source, arrow_type type,
                         size_t start)
{
    const layout array = layout_of(source, type, start);
    if (needs_spans(type) || has_null(&array, job.count)) {
        span values[BLOCK_ROWS];
        read_values(source, type, start, job.count, values);
        return modescrc_pack_spans(&job, values);
    }
    if (type.layout == BY_OFFSETS)
        return modescrc_pack_offsets(job, array.by_offsets, type.size);
    if (type.layout == BY_VIEWS)
        return modescrc_pack_views(job, array.by_views);
    return modescrc_pack_strings(job, array.fixed);
}

size_t modescrc_pack_arrow(pack_job job, const arrow_column *whole, size_t start)
{
    size_t malformed = 0;
    for (size_t done = 0; done < job.count;) {
        size_t row = start + done;
        const struct ArrowArray *array = array_with(whole, &row);
        const size_t most = needs_spans(whole->type) || array->null_count ? BLOCK_ROWS : job.count;
        pack_job block = rows_from(job, done, smaller(most, (size_t)array->length - row));
        malformed += pack_block(block, array, whole->type, row);
        done += block.count;
    }
    return malformed;
}

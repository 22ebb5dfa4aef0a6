/* Arguments that come once, or once a row in any integer type. */
#ifndef MODESCRC_COLUMN_H
#define MODESCRC_COLUMN_H

#include "../platform.h"

/* One aligned integer a row, already checked for range; `value` if `data` is NULL. */
typedef struct {
    const char *data;
    ptrdiff_t stride;
    int size;
    bool is_signed;
    int32_t value;
} column;

INLINE column column_from(column values, size_t start)
{
    if (values.data)
        values.data += (ptrdiff_t)start * values.stride;
    return values;
}

/* The values from `start`: where they lie if they have that type, else in `buffer`. Read
 * from row 0 on and keep the buffer, which a single value fills only once. */
const uint32_t *modescrc_words_of(const column *source, size_t start, size_t count, uint32_t *out);
const int16_t *modescrc_shorts_of(const column *source, size_t start, size_t count, int16_t *out);

INLINE const uint32_t *modescrc_read_words(column values, size_t start, size_t count,
                                           uint32_t *buffer)
{
    if (!values.data && count == 1)
        return *buffer = (uint32_t)values.value, buffer;
    return modescrc_words_of((const column[]){values}, start, count, buffer);
}

INLINE const int16_t *modescrc_read_shorts(column values, size_t start, size_t count,
                                           int16_t *buffer)
{
    if (!values.data && count == 1)
        return *buffer = (int16_t)values.value, buffer;
    return modescrc_shorts_of((const column[]){values}, start, count, buffer);
}

/* The OR of `count` values, each taken as unsigned. It bounds them all from above. */
uint64_t modescrc_column_bits(column values, size_t count);

#endif

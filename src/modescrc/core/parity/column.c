#include "column.h"

#define READ_AS(type, target)                                               \
    if (values.stride == sizeof(type))                                      \
        for (size_t i = 0; i < count; i++)                                  \
            out[i] = (target)((const type *)first)[i];                      \
    else                                                                    \
        for (size_t i = 0; i < count; i++)                                  \
            out[i] = (target) * (const type *)(first + (ptrdiff_t)i * values.stride)

#define COLUMN_READER(name, target)                                                     \
    const target *name(const column *source, size_t start, size_t count,                \
                       target *restrict out)                                            \
    {                                                                                   \
        const column values = *source;                                                  \
        if (!values.data) {                                                             \
            for (size_t i = 0; start == 0 && i < count; i++)                            \
                out[i] = (target)values.value;                                          \
            return out;                                                                 \
        }                                                                               \
        const char *first = values.data + (ptrdiff_t)start * values.stride;             \
        if (values.size == sizeof(target) && values.stride == sizeof(target))           \
            return (const target *)(const void *)first;                                 \
        switch (values.is_signed ? -values.size : values.size) {                        \
        case 1: READ_AS(uint8_t, target); break;                                        \
        case -1: READ_AS(int8_t, target); break;                                        \
        case 2: READ_AS(uint16_t, target); break;                                       \
        case -2: READ_AS(int16_t, target); break;                                       \
        case 4: case -4: READ_AS(int32_t, target); break;                               \
        default: READ_AS(int64_t, target);                                              \
        }                                                                               \
        return out;                                                                     \
    }

COLUMN_READER(modescrc_words_of, uint32_t)
COLUMN_READER(modescrc_shorts_of, int16_t)

uint64_t modescrc_column_bits(column values, size_t count)
{
    enum { STRETCH = 64 };
    const size_t size = (size_t)values.size;
    uint64_t sums[STRETCH / 8] = {0}, all = 0, word;
    const size_t step = STRETCH / size;
    size_t done = 0;
    for (; values.stride == values.size && count - done >= step; done += step)
        for (size_t k = 0; k < STRETCH / 8; k++) {
            memcpy(&word, values.data + done * size + 8 * k, 8);
            sums[k] |= word;
        }
    for (size_t k = 0; k < STRETCH / 8; k++)
        all |= sums[k];
    for (; done < count; done++) {
        word = 0;
        memcpy(&word, values.data + (ptrdiff_t)done * values.stride, size);
        all |= word;
    }
    for (size_t half = 4; half >= size; half /= 2) /* fold the word's values onto one */
        all = (all | all >> 8 * half) & ((UINT64_C(1) << 8 * half) - 1);
    return all;
}

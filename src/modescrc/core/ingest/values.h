/* What counts as a frame: text, bytes or bits, in each form that users have. */
#ifndef MODESCRC_VALUES_H
#define MODESCRC_VALUES_H

#include "../parity/codec.h"

enum holding {
    HOLDS_TEXT,  /* hex, perhaps with white space, 0x or *...; around it; or binary digits */
    HOLDS_BYTES, /* a raw frame if it has a frame's length, unless it is 14 hex digits */
    HOLDS_PADDED /* bytes as numpy's S type keeps them, with no trace of trailing zeros */
};

typedef struct {
    const uint8_t *data; /* NULL: no frame */
    size_t size;
    enum holding holds;
    bool has_lead; /* the HEX_LEAD bytes before `data` may be read */
} span;

/* A row that is not a frame is zeroed, and its byte in `malformed` set to 1. */
typedef struct {
    const modescrc_kernel *kernel;
    int bits;
    bool data_alone; /* 4 or 11 bytes will do */
    size_t count;
    uint8_t *rows, *malformed;
} pack_job;

/* Packs row `i` from a value in any form. True if it is malformed. */
bool modescrc_pack_carefully(const pack_job *job, span value, size_t i);

/* Packs rows that have a byte of 0 or 1 for each bit. Gives the number of malformed ones. */
size_t modescrc_pack_bits(pack_job job, frame_rows bits);

INLINE pack_job rows_from(pack_job job, size_t start, size_t most)
{
    job.count = smaller(most, job.count - start);
    job.rows += start * LONG_BYTES;
    job.malformed += start;
    return job;
}

INLINE bool is_space(uint8_t c)
{
    return c == ' ' || (c >= '\t' && c <= '\r');
}

INLINE void trim_spaces(const uint8_t **text, size_t *size)
{
    while (*size && is_space((*text)[*size - 1]))
        --*size;
    while (*size && is_space(**text))
        ++*text, --*size;
}

/* Whether any of characters 15 to 28 is not padding. */
INLINE bool has_second_half(const uint8_t *text)
{
    uint64_t front, back;
    memcpy(&front, text + 2 * SHORT_BYTES, 8);
    memcpy(&back, text + 2 * LONG_BYTES - 8, 8);
    return (front | back) != 0;
}

INLINE size_t without_padding(span value)
{
    enum { SHORT = 2 * SHORT_BYTES, LONG = 2 * LONG_BYTES };
    size_t size = value.size;
    while (size >= LONG + 8 && load_le64(value.data + size - 8) == 0)
        size -= 8;
    while (size > LONG && value.data[size - 1] == 0)
        size--;
    if (size == LONG) /* lengths mix, so there must be no branch between these two */
        size = SHORT + (size_t)has_second_half(value.data) * SHORT;
    while (size && value.data[size - 1] == 0)
        size--;
    return size;
}

#endif

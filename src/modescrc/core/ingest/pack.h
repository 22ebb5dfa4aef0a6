/* Text and bytes, in the layouts that Python, numpy and Arrow use, to 14-byte rows. */
#ifndef MODESCRC_PACK_H
#define MODESCRC_PACK_H

#include "../parity/codec.h"

enum holding {
    HOLDS_TEXT,  /* hex, perhaps with white space, 0x or *...; around it */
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

/* Each gives the number of malformed rows. Offsets and views are checked against `size`. */
size_t modescrc_pack_spans(pack_job job, const span *spans);
size_t modescrc_pack_fixed(pack_job job, enum holding holds, const uint8_t *data, size_t width);
size_t modescrc_pack_offsets(pack_job job, span values, const void *offsets, size_t offset_size);
size_t modescrc_pack_views(pack_job job, enum holding holds, const uint8_t *views,
                           const span *buffers, size_t buffer_count);

/* The syndrome of exactly 14 or 28 hex digits; MODESCRC_INVALID for anything else. */
uint32_t modescrc_hex_syndrome(const uint8_t *text, size_t size, bool by_first_bit);

/* 28 UCS-4 characters a row, of which a short frame leaves the last 14 zero. */
void modescrc_write_hex(frame_rows rows, uint32_t *characters);

#endif

/* Text and bytes, in the layouts that Python, numpy and Arrow use, to 14-byte rows. */
#ifndef MODESCRC_PACK_H
#define MODESCRC_PACK_H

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

/* numpy's S and U arrays, and Arrow's values of a fixed size. */
typedef struct {
    const uint8_t *data;
    size_t width; /* in characters */
    ptrdiff_t stride;
    enum holding holds;
} string_array;

/* Characters of four bytes are narrowed through a buffer, which must hold at least one value. */
enum { WIDEST_UNICODE = 1024, NARROW_BYTES = 32 * BLOCK_ROWS };

/* Narrows up to `count` values into NARROW_BYTES, and gives how many. A character beyond
 * ASCII stays beyond it. */
size_t modescrc_narrow(const modescrc_kernel *kernel, string_array wide, size_t count,
                       uint8_t *narrow);

/* Each gives the number of malformed rows. */
size_t modescrc_pack_spans(const pack_job *job, const span *spans);
size_t modescrc_pack_strings(pack_job job, string_array strings);
size_t modescrc_pack_unicode(pack_job job, string_array strings);
size_t modescrc_pack_bits(pack_job job, frame_rows bits); /* a byte of 0 or 1 for each bit */

/* Counts the rows that are too narrow for their frames. If there are any, it flags them. */
size_t modescrc_find_cut_off(frame_rows rows, uint8_t *malformed);

/* Into rows of 14 bytes, with zeros for those flagged, unless `malformed` is NULL. */
void modescrc_copy_rows(frame_rows rows, const uint8_t *malformed, uint8_t *out);

#endif

/* Text and bytes, in the layouts that Python, numpy and Arrow use, to 14-byte rows. */
#ifndef MODESCRC_PACK_H
#define MODESCRC_PACK_H

#include "values.h"

/* numpy's S and U arrays, and Arrow's values of a fixed size. */
typedef struct {
    const uint8_t *data;
    size_t width; /* in characters */
    ptrdiff_t stride;
    enum holding holds;
} string_array;

/* Up to BLOCK_ROWS texts, each with a lead, as most lists hold. NULL, of size 0, is no frame. */
typedef struct {
    const uint8_t *texts[BLOCK_ROWS];
    uint8_t sizes[BLOCK_ROWS];
} short_texts;

/* Characters of four bytes are narrowed through a buffer, which must hold at least one value. */
enum { WIDEST_UNICODE = 1024, NARROW_BYTES = 32 * BLOCK_ROWS };

/* Narrows up to `count` values into NARROW_BYTES, and gives how many. A character beyond
 * ASCII stays beyond it. */
size_t modescrc_narrow(const modescrc_kernel *kernel, string_array wide, size_t count,
                       uint8_t *narrow);

/* Each gives the number of malformed rows. */
size_t modescrc_pack_spans(const pack_job *job, const span *spans);
size_t modescrc_pack_short_texts(const pack_job *job, const short_texts *list);
size_t modescrc_pack_strings(pack_job job, string_array strings);
size_t modescrc_pack_unicode(pack_job job, string_array strings);

/* Counts the rows that are too narrow for their frames. If there are any, it flags them. */
size_t modescrc_find_cut_off(frame_rows rows, uint8_t *malformed);

/* Into rows of 14 bytes, with zeros for those flagged, unless `malformed` is NULL. */
void modescrc_copy_rows(frame_rows rows, const uint8_t *malformed, uint8_t *out);

#endif

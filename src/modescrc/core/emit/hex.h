/* Frames, numbers and names as text, for Python, numpy and Arrow. */
#ifndef MODESCRC_EMIT_HEX_H
#define MODESCRC_EMIT_HEX_H

#include "../parity/codec.h"

/* Two upper-case digits for each of the first `size` bytes, 7 or 14, of a 14-byte row. */
void modescrc_hex_of_frame(const uint8_t *row, size_t size, uint8_t *digits);

/* 28 UCS-4 characters a row, of which a short frame leaves the last 14 zero. */
void modescrc_write_hex(frame_rows rows, uint32_t *characters);

/* Strings end to end. `offsets[0]` says where the first goes, and each one's end is written
 * after it. `data` needs TEXT_SLACK bytes beyond the longest that they could be. */
typedef struct {
    int64_t *offsets;
    uint8_t *data;
} string_column;

enum { TEXT_SLACK = 32, NAME_BYTES = 16 };

/* A row that is flagged in `absent`, unless that is NULL, is empty. */
void modescrc_frames_as_text(frame_rows rows, const uint8_t *absent, string_column out);

/* `digits` is even, and at most 14. A number that is negative, or needs more, is empty. */
void modescrc_numbers_as_text(const int64_t *numbers, size_t count, size_t digits,
                              string_column out);

/* Each name fills NAME_BYTES, padded with zeros. A code that has none is empty. */
void modescrc_names_as_text(const uint8_t *codes, size_t count, const uint8_t *names,
                            size_t name_count, string_column out);

#endif

/* The loop that every layout of values compiles around its own reader. */
#ifndef MODESCRC_PACK_LOOP_H
#define MODESCRC_PACK_LOOP_H

#include "../parity/hex_digits.h"
#include "pack.h"

/* Packs row `i` from a value in any form. True if it is malformed. */
bool modescrc_pack_carefully(const pack_job *job, span value, size_t i);

INLINE size_t without_padding(span value)
{
    size_t size = value.size;
    while (size >= 8 && load_le64(value.data + size - 8) == 0)
        size -= 8;
    while (size && value.data[size - 1] == 0)
        size--;
    return size;
}

typedef span span_reader(const void *source, size_t i);

/* Runs of values that look like bare hex go to the kernel; the rest go one by one. */
INLINE size_t pack_from(pack_job job, span_reader *read, const void *source)
{
    const uint8_t *texts[BLOCK_ROWS];
    uint8_t is_long[BLOCK_ROWS];
    const uint32_t sizes = 1u << 2 * LONG_BYTES | (job.bits != LONG_BITS) << 2 * SHORT_BYTES;
    size_t malformed = 0;
    memset(job.malformed, 0, job.count);
    for (size_t start = 0; start < job.count;) {
        size_t limit = smaller(BLOCK_ROWS, job.count - start), run = 0;
        for (; run < limit; run++) {
            span value = read(source, start + run);
            size_t size = value.size;
            if (UNLIKELY(value.holds != HOLDS_TEXT)) {
                size = value.holds == HOLDS_PADDED ? without_padding(value) : size;
                if (!size || !is_hex_digit(value.data[0]))
                    break;
            }
            /* A set of sizes, so that there is no branch on the length. */
            if (UNLIKELY(size > 2 * LONG_BYTES || !(sizes >> size & value.has_lead)))
                break;
            is_long[run] = (uint8_t)(size / 16);
            texts[run] = value.data;
        }
        size_t end = run + (run < limit), done = 0;
        while (done < end) {
            if (done < run)
                done += job.kernel->parse_hex(texts + done, is_long + done, run - done,
                                              job.rows + (start + done) * LONG_BYTES);
            if (done < end) {
                size_t row = start + done++;
                malformed += modescrc_pack_carefully(&job, read(source, row), row);
            }
        }
        start += end;
    }
    return malformed;
}

#endif

/* The loop that every layout of values compiles around its own reader. */
#ifndef MODESCRC_PACK_LOOP_H
#define MODESCRC_PACK_LOOP_H

#include "../parity/hex_digits.h"
#include "values.h"

/* Whether a kernel may try the text as bare hex. A set of sizes has no branch on the length. */
INLINE bool may_be_bare(size_t size, bool has_lead, int bits)
{
    const uint32_t sizes = 1u << 2 * LONG_BYTES | (bits != LONG_BITS) << 2 * SHORT_BYTES;
    return size <= 2 * LONG_BYTES && sizes >> size & has_lead;
}

typedef span span_reader(const void *source, size_t i);

/* Packs `count` values from `start`, by the kernel unless it refuses their `texts`. Gives the
 * number of malformed rows. */
INLINE size_t pack_texts(const pack_job *job, span_reader *read, const void *source, size_t start,
                         size_t count, const uint8_t *const *texts, const uint8_t *is_long)
{
    size_t malformed = 0;
    for (size_t done = 0; done < count; done++) {
        done += job->kernel->parse_hex(texts + done, is_long + done, count - done,
                                       job->rows + (start + done) * LONG_BYTES);
        if (UNLIKELY(done < count))
            malformed += modescrc_pack_carefully(job, read(source, start + done), start + done);
    }
    return malformed;
}

/* Packs the values from `start` that have the length of bare hex, and counts them. */
INLINE size_t pack_hex_run(const pack_job *job, span_reader *read, const void *source,
                           size_t start, size_t *malformed)
{
    const uint8_t *texts[BLOCK_ROWS];
    uint8_t is_long[BLOCK_ROWS];
    const int bits = job->bits;
    const size_t limit = smaller(BLOCK_ROWS, job->count - start);
    uint8_t *flags = job->malformed + start;
    size_t run = 0;
    for (; run < limit; run++) {
        span value = read(source, start + run);
        size_t size = value.size;
        if (UNLIKELY(value.holds != HOLDS_TEXT)) {
            size = value.holds == HOLDS_PADDED ? without_padding(value) : size;
            if (!size || !is_hex_digit(value.data[0]))
                break;
        }
        if (UNLIKELY(!may_be_bare(size, value.has_lead, bits)))
            break;
        is_long[run] = (uint8_t)(size / 16);
        texts[run] = value.data;
        flags[run] = 0;
    }
    *malformed += pack_texts(job, read, source, start, run, texts, is_long);
    return run;
}

/* Packs the values from `start` that can only be whole raw frames, and counts them. */
INLINE size_t pack_raw_run(const pack_job *job, span_reader *read, const void *source,
                           size_t start)
{
    const uint32_t sizes = 1u << LONG_BYTES | (job->bits != LONG_BITS) << SHORT_BYTES;
    const uint8_t long_bit = job->bits == BY_FIRST_BIT ? 0x80 : 0;
    const size_t count = job->count;
    uint8_t *rows = job->rows, *flags = job->malformed;
    size_t i = start;
    for (; i < count; i++) {
        span value = read(source, i);
        if (UNLIKELY(value.holds == HOLDS_TEXT || value.size > LONG_BYTES ||
                     !(sizes >> value.size & 1) || is_hex_digit(value.data[0])))
            break;
        /* The second half is the value's last seven bytes, or zeros: again with no branch. */
        const uint8_t *half = value.data + value.size - SHORT_BYTES, first = value.data[0];
        uint32_t if_long = 0 - (uint32_t)(value.size / 8), back[2];
        memcpy(&back[0], half, 4);
        memcpy(&back[1], half + 3, 4);
        back[0] &= if_long, back[1] &= if_long;
        bool may_be_text = value.holds == HOLDS_PADDED &&
                           (!first || ((first < 0x80) & ((back[0] | back[1]) != 0)));
        if (UNLIKELY((first & long_bit & ~if_long) || may_be_text))
            break;
        memcpy(rows + i * LONG_BYTES, value.data, SHORT_BYTES);
        memcpy(rows + i * LONG_BYTES + SHORT_BYTES, &back[0], 4);
        memcpy(rows + i * LONG_BYTES + SHORT_BYTES + 3, &back[1], 4);
        flags[i] = 0;
    }
    return i - start;
}

/* Runs of bare hex go to the kernel, runs of raw frames are copied, and the rest go one by one. */
INLINE size_t pack_from(const pack_job *job, span_reader *read, const void *source)
{
    size_t malformed = 0;
    for (size_t start = 0, done; start < job->count; start += done) {
        done = pack_hex_run(job, read, source, start, &malformed);
        if (!done)
            done = pack_raw_run(job, read, source, start);
        if (!done) {
            malformed += modescrc_pack_carefully(job, read(source, start), start);
            done = 1;
        }
    }
    return malformed;
}

#endif

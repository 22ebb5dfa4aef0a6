/* Values from Python objects and numpy arrays. */
#include "pack.h"

#include "pack_loop.h"

INLINE span read_listed(const void *source, size_t i)
{
    return ((const span *)source)[i];
}

NOINLINE static size_t pack_runs(const pack_job *job, const span *spans)
{
    return pack_from(job, read_listed, spans);
}

size_t modescrc_pack_spans(const pack_job *job, const span *spans)
{
    if (job->count == 1 && spans->holds == HOLDS_TEXT && /* one value needs no list of runs */
        may_be_bare(spans->size, spans->has_lead, job->bits)) {
        uint8_t is_long = (uint8_t)(spans->size / 16);
        if (job->kernel->parse_hex(&spans->data, &is_long, 1, job->rows))
            return job->malformed[0] = 0;
    }
    return pack_runs(job, spans);
}

INLINE span read_short_text(const void *source, size_t i)
{
    const short_texts *list = source;
    return (span){list->texts[i], list->sizes[i], HOLDS_TEXT, true};
}

size_t modescrc_pack_short_texts(const pack_job *job, const short_texts *list)
{
    const uint8_t shortest = job->bits == LONG_BITS ? 2 * LONG_BYTES : 2 * SHORT_BYTES;
    uint8_t is_long[BLOCK_ROWS], others = 0;
    for (size_t i = 0, count = job->count; i < count; i++) {
        is_long[i] = list->sizes[i] == 2 * LONG_BYTES;
        others |= !is_long[i] & (list->sizes[i] != shortest);
    }
    if (others)
        return pack_from(job, read_short_text, list);
    memset(job->malformed, 0, job->count);
    return pack_texts(job, read_short_text, list, 0, job->count, list->texts, is_long);
}

INLINE span read_string(const void *source, size_t i)
{
    const string_array *strings = source;
    span value = {strings->data + (ptrdiff_t)i * strings->stride, strings->width, strings->holds,
                  strings->stride >= HEX_LEAD && i > 0};
    if (value.holds == HOLDS_TEXT)
        value.size = without_padding(value);
    return value;
}

/* Values as wide as a long frame's hex. Each is taken for a short frame if its second half is all
 * padding, and else for a long one: the kernel refuses it if that is wrong. */
static size_t pack_padded_hex(const pack_job *job, const string_array *strings)
{
    const uint8_t *texts[BLOCK_ROWS];
    uint8_t is_long[BLOCK_ROWS];
    memset(job->malformed, 0, job->count);
    size_t malformed = modescrc_pack_carefully(job, read_string(strings, 0), 0); /* has no lead */
    for (size_t start = 1; start < job->count; start += BLOCK_ROWS) {
        const size_t count = smaller(BLOCK_ROWS, job->count - start);
        const ptrdiff_t stride = strings->stride;
        const uint8_t *text = strings->data + (ptrdiff_t)(start - 1) * stride;
        UNROLL_BY_4
        for (size_t i = 0; i < count; i++) {
            texts[i] = text += stride;
            is_long[i] = has_second_half(text);
        }
        malformed += pack_texts(job, read_string, strings, start, count, texts, is_long);
    }
    return malformed;
}

static size_t pack_forwards(pack_job job, string_array strings)
{
    const bool fits_long_hex = strings.width == 2 * LONG_BYTES && job.count;
    /* Long frames in hex fill their values, and so are one stream of digits. */
    if (fits_long_hex && strings.stride == 2 * LONG_BYTES &&
        job.kernel->parse_stream(strings.data, job.count * LONG_BYTES, job.rows)) {
        memset(job.malformed, 0, job.count);
        return 0;
    }
    if (fits_long_hex && job.bits != LONG_BITS && strings.holds != HOLDS_BYTES)
        return pack_padded_hex(&job, &strings);
    return pack_from(&job, read_string, &strings);
}

size_t modescrc_pack_strings(pack_job job, string_array strings)
{
    if (strings.stride >= (ptrdiff_t)strings.width || strings.width - 1 >= NARROW_BYTES)
        return pack_forwards(job, strings);
    /* Rows that run backwards have nothing before them that a kernel may read, so copy them. */
    uint8_t copies[NARROW_BYTES];
    const size_t most = NARROW_BYTES / strings.width;
    size_t malformed = 0;
    for (size_t start = 0; start < job.count; start += most) {
        pack_job block = rows_from(job, start, most);
        for (size_t i = 0; i < block.count; i++)
            memcpy(copies + i * strings.width, read_string(&strings, start + i).data,
                   strings.width);
        string_array in_order = {copies, strings.width, (ptrdiff_t)strings.width, strings.holds};
        malformed += pack_forwards(block, in_order);
    }
    return malformed;
}

size_t modescrc_pack_unicode(pack_job job, string_array strings)
{
    uint8_t narrow[NARROW_BYTES];
    const string_array narrowed = {narrow, strings.width, (ptrdiff_t)strings.width, HOLDS_TEXT};
    size_t malformed = 0;
    for (size_t start = 0, done; start < job.count; start += done) {
        string_array rest = strings;
        rest.data += (ptrdiff_t)start * strings.stride;
        done = modescrc_narrow(job.kernel, rest, job.count - start, narrow);
        malformed += pack_forwards(rows_from(job, start, done), narrowed);
    }
    return malformed;
}

/* Cuts text into lines. Runs of regular lines go to the kernel in blocks. */
#include "scan.h"

/* Takes up to a block of lines that all have the form of the first, and gives the
 * place after them. `marker` is the form's first character, or 0 for bare hex. */
INLINE const uint8_t *take_run(scanner *s, const modescrc_kernel *kernel, const uint8_t *p,
                               const uint8_t *end, size_t limit, uint8_t marker, size_t prefix)
{
    enum { LONGEST_LINE = 1 + 14 + 28 + 3 };
    static const uint8_t all_short[BLOCK_ROWS] = {0};
    const uint8_t *frames[BLOCK_ROWS + 1], *stamps[BLOCK_ROWS];
    uint8_t is_long[BLOCK_ROWS], stamp_rows[BLOCK_ROWS * LONG_BYTES];
    const bool has_stamp = prefix > 1;
    size_t count = 0;
    for (; count < limit && end - p >= LONGEST_LINE && (!marker || *p == marker); count++) {
        const uint8_t *frame = p + prefix;
        size_t longer = marker ? frame[14] != ';' : frame[14] > ' ';
        const uint8_t *after = frame + 14 + 14 * longer;
        if (UNLIKELY(marker && *after++ != ';'))
            break;
        if (*after != '\n' && !(*after++ == '\r' && *after == '\n'))
            break;
        frames[count] = frame;
        is_long[count] = (uint8_t)longer;
        if (has_stamp)
            stamps[count] = p + 1;
        p = after + 1;
    }

    /* A counter's 12 digits and the two after them parse as a short frame would. */
    size_t good = has_stamp ? kernel->parse_hex(stamps, all_short, count, stamp_rows) : count;
    good = kernel->parse_hex(frames, is_long, good, s->frames + s->count * LONG_BYTES);
    double *time = s->time + s->count;
    uint64_t *counter = s->counter + s->count;
    uint8_t *signal = s->signal + s->count;
    for (size_t i = 0; i < good; i++) {
        uint64_t stamp = has_stamp ? load_be64(stamp_rows + i * LONG_BYTES) : 0;
        counter[i] = stamp >> 16;
        time[i] = counter_seconds(stamp >> 16);
        signal[i] = marker == '<' ? (uint8_t)(stamp >> 8) : 0;
    }
    s->count += good;
    s->position += good;
    return good < count ? frames[good] - prefix : p;
}

/* The same for rows whose frame is bare hex, and whose time is sound or missing. */
static const uint8_t *take_rows(scanner *s, const modescrc_kernel *kernel, const uint8_t *p,
                                const uint8_t *end, size_t limit)
{
    const uint8_t *frames[BLOCK_ROWS], *lines[BLOCK_ROWS + 1], *stop;
    uint8_t is_long[BLOCK_ROWS];
    size_t count = 0;
    for (; count < limit && (stop = memchr(p, '\n', (size_t)(end - p))) != NULL; count++) {
        fields found = modescrc_find_fields(s, (text){p, stop});
        size_t digits = size_of(found.frame), longer = digits == 2 * LONG_BYTES;
        double time = size_of(found.time) ? modescrc_parse_time(found.time) : NAN;
        if (digits != (longer + 1) * 2 * SHORT_BYTES || (isnan(time) && size_of(found.time)))
            break;
        s->time[s->count + count] = time;
        frames[count] = found.frame.start;
        is_long[count] = (uint8_t)longer;
        lines[count] = p;
        p = stop + 1;
    }
    lines[count] = p;
    size_t good = kernel->parse_hex(frames, is_long, count, s->frames + s->count * LONG_BYTES);
    memset(s->counter + s->count, 0, good * sizeof *s->counter);
    memset(s->signal + s->count, 0, good);
    s->count += good;
    s->position += good;
    return lines[good];
}

static const uint8_t *take_regular_lines(scanner *s, const modescrc_kernel *kernel,
                                         const uint8_t *p, const uint8_t *end, size_t limit)
{
    if (s->syntax >= SYNTAX_TABLE)
        return take_rows(s, kernel, p, end, limit);
    switch (*p) {
    case '*': return take_run(s, kernel, p, end, limit, '*', 1);
    case '@': return take_run(s, kernel, p, end, limit, '@', 13);
    case '<': return take_run(s, kernel, p, end, limit, '<', 15);
    default: return s->syntax == SYNTAX_BARE ? take_run(s, kernel, p, end, limit, 0, 0) : p;
    }
}

size_t modescrc_scan_text(scanner *s, const modescrc_kernel *kernel, const uint8_t *data,
                          size_t size, bool last)
{
    const uint8_t *p = data, *end = data + size;
    size_t limit = BLOCK_ROWS;
    while (p < end) {
        if (s->newline == '\n' && p - data >= HEX_LEAD && s->position >= s->heading_lines) {
            size_t before = s->count;
            p = take_regular_lines(s, kernel, p, end, limit);
            /* Short runs, when long ones keep failing, bound the work that is thrown away. */
            limit = smaller(BLOCK_ROWS, 2 * (s->count - before) + 2);
            if (s->count > before)
                continue;
        }
        const uint8_t *stop = memchr(p, s->newline, (size_t)(end - p));
        if (!stop && !last)
            break;
        s->position++;
        modescrc_scan_line(s, (text){p, stop ? stop : end});
        p = stop ? stop + 1 : end;
    }
    return (size_t)(p - data);
}

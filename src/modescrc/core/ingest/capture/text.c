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
    const size_t first = s->count;
    uint64_t *counter = s->counter + first;
    uint8_t *signal = s->signal + first;
    for (size_t i = 0; i < good; i++) {
        uint64_t ticks = has_stamp ? load_be64(stamp_rows + i * LONG_BYTES) : 0;
        counter[i] = ticks >> 16;
        signal[i] = marker == '<' ? (uint8_t)(ticks >> 8) : 0;
    }
    for (size_t i = 0; has_stamp && s->gps_times && i < good; i++)
        good = is_bad_stamp(s, counter[i]) ? i : good;
    s->count += good;
    s->position += good;
    modescrc_time_counters(s, kernel, first);
    return good < count ? frames[good] - prefix : p;
}

static const uint8_t *take_regular_lines(scanner *s, const modescrc_kernel *kernel,
                                         const uint8_t *p, const uint8_t *end, size_t limit)
{
    if (s->syntax >= SYNTAX_TABLE)
        return modescrc_take_rows(s, kernel, p, end, limit);
    switch (*p) {
    case '*': return take_run(s, kernel, p, end, limit, '*', 1);
    case '@': return take_run(s, kernel, p, end, limit, '@', 13);
    case '<': return take_run(s, kernel, p, end, limit, '<', 15);
    default: return s->syntax == SYNTAX_BARE ? take_run(s, kernel, p, end, limit, 0, 0) : p;
    }
}

static void hold_last_frame(scanner *s)
{
    size_t row = --s->count;
    memcpy(s->held_frame, s->frames + row * LONG_BYTES, LONG_BYTES);
    s->held_stamp = (stamp){s->time[row], s->counter[row], s->signal[row]};
}

size_t modescrc_scan_text(scanner *s, const modescrc_kernel *kernel, const uint8_t *data,
                          size_t size, bool last)
{
    const uint8_t *p = data, *end = data + size;
    size_t limit = BLOCK_ROWS;
    if (s->awaits_time)
        emit(s, s->held_frame, LONG_BYTES, s->held_stamp);
    while (p < end) {
        if (*p == s->newline) {
            s->position++;
            p++;
            continue;
        }
        if (s->newline == '\n' && p - data >= HEX_LEAD && !s->heading_lines && !s->inside_line) {
            size_t before = s->count;
            p = take_regular_lines(s, kernel, p, end, limit);
            /* Short runs, when long ones keep failing, bound the work that is thrown away. */
            limit = smaller(BLOCK_ROWS, 2 * (s->count - before) + 2);
            if (s->count > before) {
                s->awaits_time = s->late_times;
                continue;
            }
        }
        const uint8_t *stop = find_byte((text){p, end}, s->newline);
        p = modescrc_scan_line(s, (text){p, stop}, stop < end || last);
        if (stop == end)
            break;
        p++;
    }
    s->awaits_time &= !last;
    if (s->awaits_time)
        hold_last_frame(s);
    return (size_t)(p - data);
}

size_t modescrc_most_rows(const scanner *s, const uint8_t *data, size_t size)
{
    /* Beyond the whole records: one held back, one with no end, and one to write past. */
    size_t rows = 3;
    if (!s->every_row)
        return rows + size / SMALLEST_RECORD;
    for (size_t start = 0; start < size; start += 240) { /* a count in a byte vectorises well */
        uint8_t lines = 0;
        for (size_t i = start; i < smaller(size, start + 240); i++)
            lines = (uint8_t)(lines + (data[i] == s->newline));
        rows += lines;
    }
    return rows;
}

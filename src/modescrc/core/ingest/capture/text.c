/* Cuts text into lines. Runs of regular lines go to the kernel in blocks. */
#include "scan.h"

/* The counters of `count` lines, and for `<` their signals. Gives how many were sound. */
INLINE size_t take_stamps(scanner *s, const modescrc_kernel *kernel, const uint8_t *const *frames,
                          size_t count, size_t prefix)
{
    const bool has_signal = prefix > 13;
    static const uint8_t all_short[BLOCK_ROWS] = {0};
    const uint8_t *stamps[BLOCK_ROWS];
    uint8_t rows[BLOCK_ROWS * LONG_BYTES], *signal = s->signal + s->count;
    uint64_t *counter = s->counter + s->count;
    for (size_t i = 0; i < count; i++)
        stamps[i] = frames[i] - prefix + 1;
    /* A counter's 12 digits and the two after them parse as a short frame would. */
    size_t good = kernel->parse_hex(stamps, all_short, count, rows);
    for (size_t i = 0; i < good; i++) {
        uint64_t bytes = load_be64(rows + i * LONG_BYTES);
        counter[i] = bytes >> 16;
        if (has_signal)
            signal[i] = (uint8_t)(bytes >> 8);
    }
    if (!has_signal)
        memset(signal, 0, good);
    for (size_t i = 0; s->gps_times && i < good; i++)
        good = is_bad_stamp(s, counter[i]) ? i : good;
    return good;
}

/* Takes up to a block of lines that all have the form and the ending of the first, and gives
 * the place after them. `marker` is the form's first character, or 0 for bare hex. */
INLINE const uint8_t *take_run(scanner *s, const modescrc_kernel *kernel, const uint8_t *p,
                               const uint8_t *end, size_t limit, uint8_t marker, size_t prefix)
{
    enum { DIGITS = 2 * SHORT_BYTES, REACH = 15 + 2 * DIGITS + 3 + 15 };
    const uint8_t *frames[BLOCK_ROWS];
    uint8_t is_long[BLOCK_ROWS];
    if (end - p < REACH)
        return p;
    /* A frame's first bit tells its length. After it come its semicolon and the newline. */
    const uint8_t *frame = p + prefix;
    const bool is_avr = prefix > 0;
    const bool has_return = frame[(frame[0] < '8' ? DIGITS : 2 * DIGITS) + is_avr] == '\r';
    uint32_t ending = has_return ? '\r' | '\n' << 8 : '\n', mask = has_return ? 0xFFFF : 0xFF;
    ending = is_avr ? ending << 8 | ';' : ending;
    mask = is_avr ? mask << 8 | 0xFF : mask;
    const size_t gap = is_avr + has_return + 1u + prefix; /* from one frame to the next */

    size_t count = 0;
    for (end -= REACH - prefix; count < limit && frame <= end; count++) {
        const uint8_t *next = pick(*frame, '8', frame + gap + DIGITS, frame + gap + 2 * DIGITS);
        if (UNLIKELY((is_avr && *(frame - prefix) != marker) ||
                     (load_le32(next - gap) & mask) != ending))
            break;
        frames[count] = frame;
        is_long[count] = *frame >= '8';
        frame = next;
    }
    if (!count)
        return p;

    const size_t first = s->count;
    size_t good = prefix > 1 ? take_stamps(s, kernel, frames, count, prefix) : count;
    good = kernel->parse_hex(frames, is_long, good, s->frames + first * LONG_BYTES);
    s->count += good;
    s->position += good;
    if (prefix > 1) {
        modescrc_time_counters(s, kernel, first);
    } else {
        double *time = s->time + first;
        for (size_t i = 0; i < good; i++)
            time[i] = NAN;
        memset(s->counter + first, 0, good * sizeof *s->counter);
        memset(s->signal + first, 0, good);
    }
    return (good < count ? frames[good] : frame) - prefix;
}

static const uint8_t *take_regular_lines(scanner *s, const modescrc_kernel *kernel,
                                         const uint8_t *p, const uint8_t *end, size_t limit)
{
    if (s->syntax >= SYNTAX_TABLE)
        return modescrc_take_rows(s, kernel, p, end, limit);
    switch (*p) {
    case '*': case ':': return take_run(s, kernel, p, end, limit, *p, 1);
    case '@': case '%': return take_run(s, kernel, p, end, limit, *p, 13);
    case '<': return take_run(s, kernel, p, end, limit, '<', 15);
    default: break;
    }
    if (s->syntax == SYNTAX_BARE)
        return take_run(s, kernel, p, end, limit, 0, 0);
    bool starts_with_time = !s->untimed && (is_digit(*p) || *p == '[');
    return starts_with_time ? modescrc_take_rows(s, kernel, p, end, limit) : p;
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
    const bool may_be_regular = s->newline == '\n' && !s->late_times;
    size_t limit = BLOCK_ROWS;
    if (s->awaits_time)
        emit(s, s->held_frame, LONG_BYTES, s->held_stamp);
    while (p < end) {
        if (*p == s->newline) {
            s->position++;
            p++;
            continue;
        }
        if (may_be_regular && p - data >= HEX_LEAD && !s->heading_lines && !s->inside_line) {
            size_t before = s->count;
            p = take_regular_lines(s, kernel, p, end, limit);
            /* Short runs, when long ones keep failing, bound the work that is thrown away. */
            limit = smaller(BLOCK_ROWS, 2 * (s->count - before) + 2);
            if (s->count > before)
                continue;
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

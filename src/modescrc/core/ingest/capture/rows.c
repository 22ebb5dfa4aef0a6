/* Rows of tables, from lines of text or from columns. Runs of rows whose frames are plain hex
 * go to the kernel in blocks. Loops take the number of roles as a constant, so that a plain
 * table pays nothing for the roles that it lacks. */
#include "fields.h"

static bool has_role(const scanner *s, enum role role)
{
    return s->columns[role] >= 0 || s->keys[role].start;
}

static bool is_plain(const scanner *s)
{
    return !has_role(s, ROLE_TIME_PART) && !s->time_overhang && !s->every_row;
}

/* False if the row's time is empty. */
INLINE bool read_time(const scanner *s, const text *found, int roles, double *time)
{
    text first = trim(found[ROLE_TIME], is_wrapping), second = NO_TEXT;
    if (roles > PLAIN_ROLES)
        second = trim(found[ROLE_TIME_PART], is_wrapping);
    *time = NAN;
    if (!size_of(first) && !size_of(second))
        return false;
    *time = roles > PLAIN_ROLES && has_role(s, ROLE_TIME_PART)
                ? modescrc_parse_time_parts(first, second, &s->times)
                : modescrc_parse_time(first, &s->times);
    return true;
}

/* A long interrogation with spaces between its bytes fits a cell only without them. */
NOINLINE static size_t copy_without_spaces(uint8_t *cell, text value)
{
    size_t size = 0;
    for (; value.start < value.end && size < CELL_BYTES; value.start++)
        if (*value.start != ' ')
            cell[size++] = *value.start;
    return size;
}

/* May clear the next row's cells as well. `end` is where the readable text ends. */
INLINE void copy_cells(scanner *s, size_t row, const text *found, const uint8_t *end)
{
    for (int i = 0; i < MOST_CELLS; i++) {
        if (!s->cells[i])
            continue;
        text raw = found[ROLE_CELL + i], value = trim(raw, is_wrapping);
        size_t size = smaller(size_of(value), CELL_BYTES);
        uint8_t *cell = s->cells[i] + row * CELL_BYTES;
        if (UNLIKELY(size_of(value) > CELL_BYTES))
            size = copy_without_spaces(cell, value);
        else if (size && end && end - value.start >= CELL_BYTES)
            memcpy(cell, value.start, CELL_BYTES);
        else if (size)
            memcpy(cell, value.start, size);
        memset(cell + size, 0, CELL_BYTES);
        s->is_number[i][row] =
            s->syntax == SYNTAX_JSON && size && (is_digit(*raw.start) || *raw.start == '-');
    }
}

static void take_fields(scanner *s, const text *found, bool is_comment)
{
    static const uint8_t no_frame[LONG_BYTES] = {0};
    enum note outcome = modescrc_take_cell(s, trim(found[ROLE_FRAME], is_wrapping));
    if (outcome == NOTE_NO_FRAME && is_comment)
        outcome = NOTE_TEXT;
    if (outcome != TAKEN)
        note(s, outcome, s->position);
    if (outcome != TAKEN && (outcome <= NOTE_TEXT || !s->every_row))
        return;

    double time;
    bool has_time = read_time(s, found, ROLES, &time);
    if (outcome != TAKEN)
        emit(s, no_frame, LONG_BYTES, (stamp){time, 0, 0});
    else if (has_time)
        set_time(s, time);
    else if (has_role(s, ROLE_TIME))
        s->time[s->count - 1] = NAN; /* a counter in the cell is on another clock */
    if (s->place)
        s->place[s->count - 1] = s->position;
    if (s->every_row) {
        s->fault[s->count - 1] = outcome == TAKEN ? 0 : (uint8_t)outcome;
        copy_cells(s, s->count - 1, found, NULL);
    }
}

void modescrc_take_row(scanner *s, text line, bool is_comment)
{
    text found[ROLES];
    find_fields(s, line, ROLES, found);
    take_fields(s, found, is_comment);
}

typedef struct {
    const uint8_t *frames[BLOCK_ROWS];
    uint8_t is_long[BLOCK_ROWS];
} row_block;

/* False unless the frame has the size of plain hex, and the time is sound or missing. */
INLINE bool add_row(scanner *s, row_block *block, size_t i, const text *found, int roles,
                    const uint8_t *end)
{
    text frame = trim(found[ROLE_FRAME], is_wrapping);
    if (size_of(frame) > 2 && *frame.start == '*' && frame.end[-1] == ';')
        frame = (text){frame.start + 1, frame.end - 1};
    size_t longer = size_of(frame) == 2 * LONG_BYTES;
    double time;
    if (size_of(frame) != (longer + 1) * 2 * SHORT_BYTES ||
        (read_time(s, found, roles, &time) && isnan(time)))
        return false;
    block->frames[i] = frame.start;
    block->is_long[i] = (uint8_t)longer;
    s->time[s->count + i] = time;
    if (roles > PLAIN_ROLES && s->every_row)
        copy_cells(s, s->count + i, found, end);
    return true;
}

/* Gives how many of the rows were sound. */
static size_t finish_block(scanner *s, const modescrc_kernel *kernel, const row_block *block,
                           size_t count)
{
    const size_t first = s->count;
    if (!count)
        return 0;
    count = kernel->parse_hex(block->frames, block->is_long, count, s->frames + first * LONG_BYTES);
    memset(s->counter + first, 0, count * sizeof *s->counter);
    memset(s->signal + first, 0, count);
    if (s->every_row)
        memset(s->fault + first, 0, count);
    uint64_t *place = s->place, position = s->position;
    for (size_t i = 0; place && i < count; i++)
        place[first + i] = position + i + 1;
    for (size_t i = 0; i < count && !(s->origins & FROM_TEXT); i++)
        s->origins |= isnan(s->time[first + i]) ? 0 : FROM_TEXT;
    s->count += count;
    s->position += count;
    return count;
}

INLINE const uint8_t *take_rows(scanner *s, const modescrc_kernel *kernel, const uint8_t *p,
                                const uint8_t *end, size_t limit, int roles)
{
    const uint8_t *lines[BLOCK_ROWS + 1], *stop;
    row_block block;
    size_t count = 0;
    for (; count < limit && (stop = memchr(p, '\n', (size_t)(end - p))) != NULL; count++) {
        text found[ROLES];
        find_fields(s, (text){p, stop}, roles, found);
        if (!add_row(s, &block, count, found, roles, end))
            break;
        lines[count] = p;
        p = stop + 1;
    }
    lines[count] = p;
    return lines[finish_block(s, kernel, &block, count)];
}

const uint8_t *modescrc_take_rows(scanner *s, const modescrc_kernel *kernel, const uint8_t *p,
                                  const uint8_t *end, size_t limit)
{
    return is_plain(s) ? take_rows(s, kernel, p, end, limit, PLAIN_ROLES)
                       : take_rows(s, kernel, p, end, limit, ROLES);
}

INLINE void fields_at(const text_column *columns, size_t row, int roles, text *found)
{
    for (int role = 0; role < roles; role++) {
        const int64_t *offsets = columns[role].offsets;
        const uint8_t *data = columns[role].data;
        found[role] = offsets ? (text){data + offsets[row], data + offsets[row + 1]} : NO_TEXT;
    }
}

INLINE size_t take_from_columns(scanner *s, const modescrc_kernel *kernel,
                                const text_column *columns, size_t first, size_t limit, int roles)
{
    row_block block;
    size_t count = 0;
    for (; count < limit; count++) {
        text found[ROLES];
        fields_at(columns, first + count, roles, found);
        if (!add_row(s, &block, count, found, roles, NULL))
            break;
    }
    return finish_block(s, kernel, &block, count);
}

void modescrc_scan_columns(scanner *s, const modescrc_kernel *kernel,
                           const text_column columns[ROLES], size_t count)
{
    for (size_t row = 0, limit = BLOCK_ROWS; row < count;) {
        size_t taken = 0, most = smaller(limit, count - row);
        if (columns[ROLE_FRAME].offsets[row] >= HEX_LEAD)
            taken = is_plain(s) ? take_from_columns(s, kernel, columns, row, most, PLAIN_ROLES)
                                : take_from_columns(s, kernel, columns, row, most, ROLES);
        limit = smaller(BLOCK_ROWS, 2 * taken + 2);
        if (!taken) {
            text found[ROLES];
            fields_at(columns, row, ROLES, found);
            s->position++;
            take_fields(s, found, false);
        }
        row += taken ? taken : 1;
    }
}

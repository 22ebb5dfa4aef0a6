/* Capture scanners: bytes in, frames out, and a count of everything else.
 *
 * A scanner takes whole records, and gives the number of bytes that it used. The
 * caller brings the rest back with more data, or says that it is the `last`. Results
 * do not depend on where the stream was cut. */
#ifndef MODESCRC_SCAN_H
#define MODESCRC_SCAN_H

#include "../../parity/kernels/kernel.h"
#include "times.h"

enum note {
    NOTE_MODE_AC,
    NOTE_KEEP_ALIVE,
    NOTE_STATUS,
    NOTE_UAT,
    NOTE_COMMAND,
    NOTE_TEXT,
    NOTE_CUT_RECORD, /* from here on they are faults */
    NOTE_STRAY_BYTES,
    NOTE_CUT_FRAME,
    NOTE_NO_FRAME,
    NOTE_SPREADSHEET_NUMBER,
    NOTE_BAD_TIME,
    NOTE_KINDS,
    TAKEN = NOTE_KINDS /* the outcome of a record that gave a frame */
};

enum syntax {
    SYNTAX_BEAST,
    SYNTAX_BARE,    /* a frame a line, where one that reads as a date is still a frame */
    SYNTAX_LINES,   /* AVR, or a time and a frame */
    SYNTAX_CONSOLE, /* AVR among prose */
    SYNTAX_TABLE,
    SYNTAX_JSON,
    SYNTAX_WORDS /* a log whose fields stand between any separators, or after their keys */
};

enum { PLACES_KEPT = 5, SMALLEST_RECORD = 14, MOST_CELLS = 4, CELL_BYTES = 32 };

/* What is taken from a row. A time may have a second part, and cells are copied as text. */
enum role { ROLE_FRAME, ROLE_TIME, ROLE_TIME_PART, ROLE_CELL, ROLES = ROLE_CELL + MOST_CELLS };

/* Where times came from, as bits. */
enum { FROM_COUNTER = 1, FROM_GPS = 2, FROM_WALL_CLOCK = 4, FROM_TEXT = 8, FROM_OWN_RATE = 16 };

typedef struct {
    double time;
    uint64_t counter;
    uint8_t signal;
} stamp;

typedef struct {
    enum syntax syntax;
    uint8_t newline, delimiter;
    uint64_t heading_lines; /* still to come; blank lines do not count */
    bool every_row;         /* rows of a table that have no frame are kept too */
    int columns[ROLES]; /* -1: none */
    text keys[ROLES];   /* NULL: none */
    bool has_paths;     /* some JSON key is a path: the keys of its steps, between newlines */
    int time_overhang;  /* columns after its own that the time runs on into */
    time_format times;
    bool untimed;        /* what stands before a line's frame is no time */
    bool late_times;     /* a frame's time comes some lines below it, after the time's key */
    double counter_rate; /* 0: each format's own */
    bool gps_times, clock_is_given;

    uint64_t position; /* bytes of Beast, or lines of text, used so far */
    uint64_t notes[NOTE_KINDS], places[NOTE_KINDS][PLACES_KEPT];
    unsigned origins;

    /* Beast. The first status record, and how many frames of that scan came before it. */
    bool adrift, has_status, first_status_is_gps;
    size_t before_status;
    double wall_clock; /* 0: none */

    /* Text. A line of several frames may be used bit by bit; its time holds for them all. */
    bool inside_line;
    double line_time;
    /* The last frame may still get a late time, and is held back between scans. */
    bool awaits_time;
    uint8_t held_frame[LONG_BYTES];
    stamp held_stamp;

    /* Output. The caller makes room for modescrc_most_rows() rows. */
    size_t count;
    uint8_t *frames, *signal;
    double *time;
    uint64_t *counter; /* the stamp as it came, whatever it means */
    uint64_t *place; /* of each row of a table, unless NULL */
    /* With `every_row`: its note or 0, and those of its cells that are not NULL. */
    uint8_t *fault, *cells[MOST_CELLS], *is_number[MOST_CELLS];
    /* Sound records that are no frames, end to end as Beast, unless `other_bytes` is NULL. For
     * each: how many rows came before it, and where it ends. A byte of input makes at most half a
     * record and OTHER_GROWTH bytes; a row of columns, one record of LONGEST_SPELT_OTHER. */
    size_t others, *other_before, *other_ends;
    uint8_t *other_bytes;
} scanner;

enum { OTHER_GROWTH = 3, LONGEST_SPELT_OTHER = 44 };

size_t modescrc_most_rows(const scanner *s, const uint8_t *data, size_t size);
size_t modescrc_scan_beast(scanner *s, const modescrc_kernel *kernel, const uint8_t *data,
                           size_t size, bool last);
size_t modescrc_scan_text(scanner *s, const modescrc_kernel *kernel, const uint8_t *data,
                          size_t size, bool last);

/* A table that is already in columns, as Arrow holds strings. `offsets` is NULL for a role
 * that has none. The caller makes room for count + 1 rows. */
typedef struct {
    const uint8_t *data;
    const int64_t *offsets;
} text_column;
void modescrc_scan_columns(scanner *s, const modescrc_kernel *kernel,
                           const text_column columns[ROLES], size_t count);

/* The scanners' parts. */

/* A line without its newline, or the start of one. Gives the place up to which it was used. */
const uint8_t *modescrc_scan_line(scanner *s, text line, bool is_whole);

/* A frame in any of its spellings. Both give TAKEN, or the note that is due. */
enum note modescrc_take_cell(scanner *s, text cell);
enum note modescrc_take_avr(scanner *s, text record, bool after_time);
/* The end of what Airspy or ADSBee write after a record's semicolon, which is at `t.start`. */
const uint8_t *modescrc_trailer_end(text t);

/* Keeps a Mode A/C or status record that text spelt, given its body before escaping. */
enum note modescrc_take_other(scanner *s, uint8_t type, const uint8_t *body);

/* What follows "key=" or "key:" in a line. Its start is NULL if the key is not there. */
text modescrc_value_of(text line, text key);
/* The first `roles` fields of a line in SYNTAX_WORDS, and of JSON that has paths. */
void modescrc_find_in_words(const scanner *s, text line, int roles, text *found);
void modescrc_find_by_paths(const scanner *s, text line, int roles, text *found);

/* A row of a table or a JSON object, whatever it holds. */
void modescrc_take_row(scanner *s, text line, bool is_comment);
/* Up to `limit` rows, or lines of a log, whose frames are plain hex. Gives the place after them. */
const uint8_t *modescrc_take_rows(scanner *s, const modescrc_kernel *kernel, const uint8_t *p,
                                  const uint8_t *end, size_t limit);

/* Gives the rows from `first` on, which have their counters, their times. */
void modescrc_time_counters(scanner *s, const modescrc_kernel *kernel, size_t first);

/* `if_less` if byte < bound. Where each record starts depends on the one before, so this choice
 * sets the pace of a scanner. As a branch it would be mispredicted half the time, and as
 * arithmetic it takes twice as long as the conditional move that compilers will not promise. */
INLINE const uint8_t *pick(uint8_t byte, uint8_t bound, const uint8_t *if_less,
                           const uint8_t *otherwise)
{
#if defined(__x86_64__) && defined(GNU_LIKE)
    __asm__("cmpb %b3, %b2; cmovb %1, %0"
            : "+r"(otherwise)
            : "r"(if_less), "q"(byte), "qi"(bound)
            : "cc");
    return otherwise;
#else
    return otherwise + ((if_less - otherwise) & -(ptrdiff_t)(byte < bound));
#endif
}

INLINE void note(scanner *s, enum note kind, uint64_t place)
{
    if (s->notes[kind] < PLACES_KEPT)
        s->places[kind][s->notes[kind]] = place;
    s->notes[kind]++;
}

INLINE bool is_bad_stamp(const scanner *s, uint64_t counter)
{
    return s->gps_times && is_time(counter) && !is_gps_stamp(counter);
}

INLINE stamp stamp_of(scanner *s, uint64_t counter, uint8_t signal)
{
    if (!is_time(counter)) {
        s->origins |= s->wall_clock ? FROM_WALL_CLOCK : 0;
        return (stamp){s->wall_clock ? s->wall_clock : NAN, counter, signal};
    }
    s->origins |= s->gps_times ? FROM_GPS : FROM_COUNTER;
    if (s->gps_times)
        return (stamp){gps_seconds(counter), counter, signal};
    double rate = s->counter_rate ? s->counter_rate : BEAST_RATE;
    return (stamp){(double)(int64_t)counter / rate, counter, signal};
}

INLINE void emit(scanner *s, const uint8_t *frame, size_t size, stamp at)
{
    uint8_t *row = s->frames + s->count * LONG_BYTES;
    memcpy(row, frame, SHORT_BYTES);
    if (size == LONG_BYTES)
        memcpy(row + SHORT_BYTES, frame + SHORT_BYTES, SHORT_BYTES);
    else
        memset(row + SHORT_BYTES, 0, SHORT_BYTES);
    s->time[s->count] = at.time;
    s->counter[s->count] = at.counter;
    s->signal[s->count++] = at.signal;
}

/* A time written beside the frame just taken outranks a counter. It does so even when it cannot
 * be read, since the other frames' times are on another clock. */
INLINE void set_time(scanner *s, double time)
{
    s->time[s->count - 1] = time;
    if (isnan(time))
        note(s, NOTE_BAD_TIME, s->position);
    else
        s->origins |= FROM_TEXT;
}

/* ADSBee starts each record with a tag, such as #MDS*. Gives the place of its star, or NULL. */
INLINE const uint8_t *tag_end(text t)
{
    if (!starts_with(t, "#"))
        return NULL;
    text rest = trim_start((text){t.start + 1, t.end}, is_tag_letter);
    return rest.start - t.start >= 4 && starts_with(rest, "*") ? rest.start : NULL;
}

#endif

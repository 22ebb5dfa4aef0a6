/* Capture scanners: bytes in, frames out, and a count of everything else.
 *
 * A scanner takes whole records, and gives the number of bytes that it used. The
 * caller brings the rest back with more data, or says that it is the `last`. Results
 * do not depend on where the stream was cut. */
#ifndef MODESCRC_SCAN_H
#define MODESCRC_SCAN_H

#include <math.h>

#include "../../parity/kernels/kernel.h"

enum note {
    NOTE_MODE_AC,
    NOTE_KEEP_ALIVE,
    NOTE_STATUS,
    NOTE_TEXT,
    NOTE_CUT_RECORD, /* from here on they are faults, and their places are kept */
    NOTE_STRAY_BYTES,
    NOTE_CUT_FRAME,
    NOTE_NO_FRAME,
    NOTE_SPREADSHEET_NUMBER,
    NOTE_BAD_TIME,
    NOTE_KINDS
};

enum syntax {
    SYNTAX_BEAST,
    SYNTAX_BARE,    /* a frame a line, where one that reads as a date is still a frame */
    SYNTAX_LINES,   /* AVR, or a time and a frame */
    SYNTAX_CONSOLE, /* AVR among prose */
    SYNTAX_TABLE,
    SYNTAX_JSON
};

enum { PLACES_KEPT = 5, SMALLEST_RECORD = 14 };

typedef struct {
    const uint8_t *start, *end;
} text;

typedef struct {
    enum syntax syntax;
    uint8_t newline, delimiter;
    int frame_column, time_column; /* -1: no times */
    text frame_key, time_key;
    uint64_t heading_lines;

    uint64_t position; /* bytes of Beast, or lines of text, used so far */
    bool gps_times, adrift;
    uint64_t notes[NOTE_KINDS], places[NOTE_KINDS][PLACES_KEPT];

    /* Output. The caller makes room for size / SMALLEST_RECORD + 1 frames. */
    size_t count;
    uint8_t *frames, *signal;
    double *time;
    uint64_t *counter;
} scanner;

size_t modescrc_scan_beast(scanner *s, const uint8_t *data, size_t size, bool last);
size_t modescrc_scan_text(scanner *s, const modescrc_kernel *kernel, const uint8_t *data,
                          size_t size, bool last);

/* One line, without its newline, as the scanner's syntax has it. */
void modescrc_scan_line(scanner *s, text line);

/* For tables and JSON: the two values, without their quotes. Either may be empty. */
typedef struct {
    text frame, time;
} fields;
fields modescrc_find_fields(const scanner *s, text line);

/* Seconds from an epoch number or an ISO 8601 time; NaN for anything else. */
double modescrc_parse_time(text value);
bool modescrc_is_compact_date(text value);

INLINE void note(scanner *s, enum note kind, uint64_t place)
{
    if (s->notes[kind] < PLACES_KEPT)
        s->places[kind][s->notes[kind]] = place;
    s->notes[kind]++;
}

INLINE size_t size_of(text t)
{
    return (size_t)(t.end - t.start);
}

/* Zero is no time; FF004D4C41xx marks multilaterated frames, and all ones a made-up one. */
INLINE bool is_time(uint64_t counter)
{
    return counter - 1 < 0xFFFFFFFFFFFEu && counter >> 8 != 0xFF004D4C41u;
}

INLINE double counter_seconds(uint64_t counter)
{
    return is_time(counter) ? (double)(int64_t)counter / 12e6 : NAN;
}

INLINE void emit(scanner *s, const uint8_t *frame, size_t size, double time, uint64_t counter,
                 uint8_t signal)
{
    uint8_t *row = s->frames + s->count * LONG_BYTES;
    memset(row, 0, LONG_BYTES);
    memcpy(row, frame, size);
    s->time[s->count] = time;
    s->counter[s->count] = counter;
    s->signal[s->count++] = signal;
}

#endif

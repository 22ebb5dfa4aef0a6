/* A receiver's results as lines of text, and frames as records for the next decoder. */
#ifndef MODESCRC_EMIT_LINES_H
#define MODESCRC_EMIT_LINES_H

#include "../modescrc.h"
#include "../platform.h"

enum {
    LONGEST_TIME = 24,        /* -2.2250738585072014e-308 */
    LONGEST_STATUS_NAME = 14, /* longer ones are cut */
    /* What `out` must have for each row. Rows are written in wide stores, past their ends. */
    ROOM_FOR_A_LINE = 208,
    ROOM_FOR_A_RECORD = 64,
};

/* Writes a finite time under 2^-11 or from 2^52 up, which no clock gives, and gives its size. */
typedef size_t rare_time_fn(double time, uint8_t *out);

typedef struct {
    const modescrc_kernel *kernel;
    size_t count;
    const uint8_t *frames; /* 14 bytes a row */
    const double *time;    /* not finite: none */
    const uint8_t *signal; /* 0: none */
    rare_time_fn *rare_time;

    /* For tables. */
    const uint8_t *status, *df;
    const uint32_t *address; /* over 24 bits: none */
    const int8_t *code;      /* negative: none */
    const int16_t *bds;      /* the same */
    const int8_t *corrected;

    /* For records. */
    const uint8_t *kept;   /* 0 leaves the row out */
    const uint64_t *stamp; /* 48 bits; 0: none */
} emitted_rows;

typedef struct {
    uint8_t text[31], size;
} text_piece;

/* The text of every value of each small column, with the punctuation around it. So a row is a
 * few copies, and no branch depends on what it holds. */
typedef struct {
    text_piece df[256], corrected[256], signal[256];
    text_piece status[256][2], code[256][2]; /* by whether an address stands between them */
    text_piece bds[257];
    bool is_json;
} table_style;

void modescrc_prepare_style(table_style *style, bool is_json, const char *const *status_names,
                            size_t statuses);

/* Each gives the number of bytes that it wrote. */
size_t modescrc_emit_table(const table_style *style, const emitted_rows *rows, uint8_t *out);

enum record_form {
    RECORD_BEAST,
    RECORD_AVR,
    RECORD_PLAIN,
    RECORD_HEX,
    RECORD_TIME_HEX,
};
size_t modescrc_emit_records(enum record_form form, const emitted_rows *rows, uint8_t *out);

#endif

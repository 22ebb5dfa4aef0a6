/* Reading and writing the fields of interrogations. -1 stands for a field that is not there. */
#ifndef MODESCRC_INTERROGATION_H
#define MODESCRC_INTERROGATION_H

#include "../parity/codec.h"

enum field {
    FIELD_UF, FIELD_ADDRESS, FIELD_BDS, FIELD_OVERLAY, FIELD_CODE,
    FIELD_PC, FIELD_RR, FIELD_DI, FIELD_SD,
    /* within SD */
    FIELD_IIS, FIELD_MBS, FIELD_MES, FIELD_LOS, FIELD_RSS, FIELD_TMS, FIELD_TCS, FIELD_RCS,
    FIELD_SAS, FIELD_SIS, FIELD_LSS, FIELD_RRS, FIELD_OVC,
    /* all-calls and air-air formats */
    FIELD_PR, FIELD_IC, FIELD_CL, FIELD_RL, FIELD_AQ, FIELD_DS,
    /* bits 33-88 */
    FIELD_MA, FIELD_MU,
    FIELD_COUNT
};

/* What every field is cut from: a value for each row. */
typedef struct {
    uint32_t *address, *head; /* the first 32 bits */
    uint16_t *form;           /* see subfields.h; 0 for a malformed row */
    int64_t *message;
} interrogations;

/* `malformed` is NULL, or a flag for each row. */
void modescrc_read_interrogations(const modescrc_kernel *kernel, frame_rows rows,
                                  const uint8_t *malformed, interrogations out);

/* Any field but the address, as integers of `size` bytes, which must be enough for it. */
void modescrc_read_field(interrogations read, size_t count, int field, size_t size, void *out);

/* The values are in range, and those of MA and MU are 64 bits wide. */
typedef struct {
    column values[FIELD_COUNT];
    uint64_t given; /* a bit for each field that has values; UF and the address must */
    bool default_register, default_overlay;
} request;

/* Writes rows of 14 bytes. Gives `count`, or the first row that asks for the impossible. */
size_t modescrc_write_interrogations(const modescrc_kernel *kernel, const request *asked,
                                     size_t count, uint8_t *rows);

#endif

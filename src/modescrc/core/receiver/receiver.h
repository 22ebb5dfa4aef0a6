/* The passive receiver: whose frame is this, can it be trusted, can it be repaired? */
#ifndef MODESCRC_RECEIVER_H
#define MODESCRC_RECEIVER_H

#include "address_table.h"
#include "clock.h"
#include "../parity/repair.h"

enum { ADDRESS_BITMAP_BYTES = 1 << 21 };

/* What the pointers refer to must outlive the receiver. */
typedef struct {
    double ttl; /* infinite: nothing expires */
    int max_bits;
    uint32_t min_sightings;
    const uint8_t *seeds; /* NULL, or a bit for every address, lowest first */
    const uint8_t *registers;
    size_t register_count;
    const error_table *errors;
} receiver_settings;

typedef struct {
    receiver_settings settings;
    uint64_t frames_seen;
    steady_clock clock;
    address_table heard;
} receiver;

/* A value for each row; `frames` has rows of 14 bytes and may be the input itself. */
typedef struct {
    uint8_t *frames, *status, *df;
    uint32_t *address;
    int8_t *code, *corrected;
    int16_t *bds;
} receptions;

/* NULL when out of memory. Release it with free(). One thread may use it at a time. */
receiver *modescrc_new_receiver(receiver_settings settings);

/* The rows must be 14 bytes wide. `times` may be NULL. */
void modescrc_receive(receiver *rx, const modescrc_kernel *kernel, frame_rows rows,
                      const double *times, receptions out);

bool modescrc_is_known(const receiver *rx, uint32_t address);

void modescrc_restore_address(receiver *rx, uint32_t address, uint32_t sightings,
                              uint64_t heard_frame, double heard_clock);

#endif

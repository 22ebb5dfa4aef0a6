/* The passive receiver: whose frame is this, can it be trusted, can it be repaired? */
#ifndef MODESCRC_RECEIVER_H
#define MODESCRC_RECEIVER_H

#include "state.h"

/* modescrc_receiver_check() for rows of 14 bytes in any layout. */
void modescrc_receive(receiver *rx, const modescrc_kernel *kernel, frame_rows rows,
                      const double *times, const uint8_t *marks, ptrdiff_t mark_stride,
                      receptions out);

/* As of the last frame. */
bool modescrc_is_known(const receiver *rx, uint32_t address);

void modescrc_restore_address(receiver *rx, uint32_t address, uint32_t sightings,
                              uint64_t heard_frame, double heard_clock);

#endif

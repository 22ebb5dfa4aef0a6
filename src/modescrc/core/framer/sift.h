/* From bits to the few offsets at which parity, or a preamble, suggests a frame. */
#ifndef MODESCRC_FRAMER_SIFT_H
#define MODESCRC_FRAMER_SIFT_H

#include "loops/loops.h"
#include "queue.h"

/* What parity alone makes of the 112 bits at an offset. */
typedef struct {
    size_t i; /* within the tile */
    uint8_t row[LONG_BYTES];
    bool preambled;
    bool explained;      /* then the rest holds a frame that needs no more than `max_bits` flips */
    frame_verdict plain;
} offset_lead;

INLINE int bits_of_lead(const offset_lead *lead)
{
    return SHORT_BITS << ((lead->explained ? lead->plain.frame : lead->row)[0] >> 7);
}

typedef void follow_fn(void *context, const offset_lead *lead);

typedef struct {
    const uint8_t *bits;     /* the first offset's; a preamble's worth lie before, and 112 after */
    const float *confidence; /* likewise, or NULL */
    size_t count, phases;    /* at most TILE_OFFSETS offsets */
    uint64_t offset;         /* of the first, in the stream */
    bool by_address;         /* also follow an expected address in clear, whatever the parity */
    follow_fn *follow;
    void *context;
} bit_tile;

void modescrc_sift(frame_finder *finder, offset_tile *scratch, const bit_tile *tile);

#endif

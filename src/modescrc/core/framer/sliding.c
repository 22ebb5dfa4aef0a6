/* The syndrome at every offset, for callers that want them all. */
#include "bits.h"

modescrc_result modescrc_sliding_syndromes(const modescrc_kernel *kernel, const uint8_t *bits,
                                           size_t count, int length, uint32_t *syndromes)
{
    if (length != SHORT_BITS && length != LONG_BITS)
        return MODESCRC_BAD_SHAPE;
    if (count < (size_t)length)
        return MODESCRC_OK;
    kernel = kernel ? kernel : modescrc_kernel_at(0);
    const framer_loops *loops = modescrc_loops_of(kernel);
    offset_tile tile;
    uint8_t padded[PREAMBLE_BITS + TILE_OFFSETS + LONG_BITS + TILE_SLACK] = {0};
    uint32_t last[MASK_OFFSETS];
    for (size_t left = count - (size_t)length + 1; left;) {
        /* The loops write whole masks' worth, so the last few offsets go by way of a copy. */
        bool whole = left >= MASK_OFFSETS;
        size_t some = whole ? smaller(left - left % MASK_OFFSETS, TILE_OFFSETS) : left;
        modescrc_copy_bits(kernel, padded + PREAMBLE_BITS, bits, some + (size_t)length - 1);
        loops->slide(&tile, padded + PREAMBLE_BITS, some, length, whole ? syndromes : last);
        if (!whole)
            memcpy(syndromes, last, some * sizeof *last);
        bits += some, syndromes += some, left -= some;
    }
    return MODESCRC_OK;
}

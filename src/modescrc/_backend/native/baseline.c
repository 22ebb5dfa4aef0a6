/* The yardstick of every speed figure: one frame at a time, and one byte a step through
 * a 256-entry table, which is the method of dump1090 and readsb. It gets every help
 * short of a new method: it is inlined in its loop, and unrolled for each length. */
#include "parity/polynomial.h"

INLINE uint32_t byte_by_byte(const uint8_t *frame, int bytes)
{
    uint32_t remainder = 0;
    for (int i = 0; i < bytes - FIELD_BYTES; i++) {
        /* Each look-up waits for the one before, so the mask is applied during that wait. */
        const uint32_t kept = remainder << 8 & MASK24;
        remainder = kept ^ modescrc_byte_syndromes[0][frame[i] ^ remainder >> 16];
    }
    return remainder ^ field_of(frame, bytes);
}

void modescrc_baseline(const uint8_t *frames, size_t count, uint32_t *syndromes)
{
    for (size_t i = 0; i < count; i++, frames += LONG_BYTES)
        syndromes[i] = frames[0] >> 7 ? byte_by_byte(frames, LONG_BYTES)
                                      : byte_by_byte(frames, SHORT_BYTES);
}

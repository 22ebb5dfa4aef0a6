/* modescrc: Mode S parity (CRC-24, generator 0x1FFF409) in C11.
 *
 * Compile every file that modescrc.get_sources() lists, with no special flags.
 * Nothing needs setting up, nothing allocates, and every function may be called
 * from any number of threads at once.
 *
 * A frame is 7 or 14 bytes, first transmitted bit first. Its last 24 bits hold
 * the parity of the others, XORed with an overlay: an address, a code or zero.
 */
#ifndef MODESCRC_H
#define MODESCRC_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* No 24-bit result has this value. */
#define MODESCRC_INVALID 0xFFFFFFFFu

/* One frame */

/* The syndrome of a frame of 56 or 112 bits: the overlay, if the frame is
 * undamaged. MODESCRC_INVALID for any other length. This can be the body of
 * modesChecksum() in dump1090 and readsb. */
uint32_t modescrc_checksum(const uint8_t *frame, int bits);

/* The next three give MODESCRC_INVALID for a value of more than 24 bits. */

/* The Data Parity overlay for a reply that carries register `bds`. */
uint32_t modescrc_dp_overlay(uint32_t address, uint8_t bds);

/* The overlay of an interrogation to `address`, and the way back. */
uint32_t modescrc_uplink_overlay(uint32_t address);
uint32_t modescrc_uplink_address(uint32_t overlay);

/* Kernels */

typedef struct modescrc_kernel modescrc_kernel;

/* The kernels that this CPU can run, best first; NULL past the last one. Before a kernel
 * is first handed out or used, it is checked against "table", and left out if they differ. */
const modescrc_kernel *modescrc_kernel_at(size_t index);

/* The names of the kernels that failed that check; NULL past the last one. Answers stay right,
 * but the compiler or the CPU has a fault. The library prints nothing, so tell your user. */
const char *modescrc_failed_kernel(size_t index);

/* NULL if there is no such kernel, or if this CPU cannot run it. */
const modescrc_kernel *modescrc_kernel_named(const char *name);

const char *modescrc_kernel_name(const modescrc_kernel *kernel);

/* Batches
 *
 * `frames` holds `count` rows of `width` bytes, 7 or 14, with no gaps and no
 * alignment. A short frame sits at the left of its row. `bits` is 56, 112, or 0
 * to take each frame's length from its first bit. A NULL kernel is the best one.
 * Unless the result is MODESCRC_OK, nothing has been written. */

typedef enum {
    MODESCRC_OK = 0,
    MODESCRC_BAD_SHAPE = 1,  /* `width` or `bits` is none of the above */
    MODESCRC_CUT_OFF = 2,    /* a 7-byte row would have to hold a long frame */
    MODESCRC_BAD_OVERLAY = 3, /* an overlay or an address has more than 24 bits */
    MODESCRC_BAD_ARGUMENT = 4, /* another argument or a setting is out of range */
    MODESCRC_NO_MEMORY = 5
} modescrc_result;

modescrc_result modescrc_syndromes(const modescrc_kernel *kernel, const uint8_t *frames,
                                   size_t count, size_t width, int bits, uint32_t *syndromes);

/* Copies the rows to `out`, with the last 24 bits of each frame replaced by its
 * parity XOR its overlay. `out` is `frames` itself, or does not overlap it. */
modescrc_result modescrc_encode(const modescrc_kernel *kernel, const uint8_t *frames,
                                size_t count, size_t width, int bits, const uint32_t *overlays,
                                uint8_t *out);

/* Data Parity */

typedef enum {
    MODESCRC_VERDICT_OK = 0,         /* the overlay that was asked for */
    MODESCRC_VERDICT_NO_OVERLAY = 1, /* plain AP, though Data Parity was commanded */
    MODESCRC_VERDICT_SWAPPED = 2,    /* Data Parity for another register */
    MODESCRC_VERDICT_MISMATCH = 3    /* damaged, or from another aircraft */
} modescrc_verdict;

/* Judges each reply against the address that was interrogated and the register that was asked
 * for with Data Parity: 0 to 255, or -1 where plain AP is due. `verdicts` gets a modescrc_verdict
 * a row, and `sent` the register that the parity points to, or -1. */
modescrc_result modescrc_verify(const modescrc_kernel *kernel, const uint8_t *frames,
                                size_t count, size_t width, int bits, const uint32_t *addresses,
                                const int16_t *registers, uint8_t *verdicts, int16_t *sent);

/* Repair */

/* The receiver */

/* End of the receiver */

/* The framer */

/* End of the framer */

#ifdef __cplusplus
}
#endif

#endif

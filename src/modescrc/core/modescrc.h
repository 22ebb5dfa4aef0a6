/* modescrc: Mode S parity (CRC-24, generator 0x1FFF409) in C11.
 *
 * Compile the modescrc.c that `modescrc c-source` writes, or every file that
 * modescrc.get_sources() lists, with no special flags. Only the _new functions
 * allocate; each has a _free, which also takes NULL. Functions that take no state
 * may be called from any number of threads at once, with no setting up.
 *
 * A frame is 7 or 14 bytes, first transmitted bit first. Its last 24 bits hold
 * the parity of the others, XORed with an overlay: an address, a code or
 * zero. */
#ifndef MODESCRC_H
#define MODESCRC_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* For `#if`: 10000 times the major version, plus 100 times the minor, plus the patch. */
#define MODESCRC_VERSION 200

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

/* Repair
 *
 * For frames whose overlay is known. Whether the result is believable is the caller's
 * question: on mixed traffic, use a receiver. */

/* Tables of about 200 KB that never change, so threads may share them. */
typedef struct modescrc_corrector modescrc_corrector;

modescrc_result modescrc_corrector_new(modescrc_corrector **made);
void modescrc_corrector_free(modescrc_corrector *corrector);

/* Repairs up to `max_bits` (0 to 2) bits of each 14-byte row in place, so that its syndrome
 * is its overlay; NULL `overlays` are all zero. `corrected` gets the number of bits changed,
 * or -1 for no repair. With `bits` 0, the first bit may be a wrong one. */
modescrc_result modescrc_correct(const modescrc_corrector *corrector, const modescrc_kernel *kernel,
                                 uint8_t *frames, size_t count, int bits, const uint32_t *overlays,
                                 int max_bits, int8_t *corrected);

/* The same from a demodulator's doubts: 14 bytes a row, with a 1 for each doubtful bit. The
 * repair is the one error among them that fits, of any size. There is none if several do, or
 * if more than `max_uncertain` (0 to 24) are marked. With k marks, it is wrong about once
 * in 2^(24 - k). */
modescrc_result modescrc_correct_marked(const modescrc_corrector *corrector,
                                        const modescrc_kernel *kernel, uint8_t *frames,
                                        size_t count, int bits, const uint32_t *overlays,
                                        const uint8_t *uncertain, int max_uncertain,
                                        int8_t *corrected);

/* The same from how sure each bit is. `log_odds` has 112 values a row, each ln(P(right) /
 * P(wrong)) from 0 to INFINITY; a negative one or NaN is a MODESCRC_BAD_ARGUMENT. A row gets its
 * likeliest repair, of any number of bits, if the odds on that are at least `min_odds`. 100 is a
 * good value. `odds` gets the odds that each row is now right, against every other frame and
 * against noise, so they are never above 2^24, and are 0 for a row that is left damaged. */
modescrc_result modescrc_correct_soft(const modescrc_kernel *kernel, uint8_t *frames, size_t count,
                                      int bits, const uint32_t *overlays, const float *log_odds,
                                      double min_odds, int8_t *corrected, double *odds);

/* The receiver
 *
 * Learns addresses from the frames that check themselves, and judges the rest by them. One
 * thread may use it at a time. Results never depend on how the stream is cut into calls. */

typedef struct modescrc_receiver modescrc_receiver;

/* The first three are accepted. */
typedef enum {
    MODESCRC_STATUS_VALID = 0,        /* a squitter or all-call reply with syndrome 0 */
    MODESCRC_STATUS_CORRECTED = 1,    /* valid after repair */
    MODESCRC_STATUS_KNOWN = 2,        /* its parity points to a known address */
    MODESCRC_STATUS_UNVERIFIED = 3,   /* it points to another, which proves nothing */
    MODESCRC_STATUS_DP_CANDIDATE = 4, /* one known address and listed register would explain it */
    MODESCRC_STATUS_CORRUPT = 5,      /* a self-checking format that fails */
    MODESCRC_STATUS_UNSUPPORTED = 6,  /* a format with no known parity rule */
    MODESCRC_STATUS_MALFORMED = 7,    /* not a frame; never given by these functions */
    MODESCRC_STATUS_IMPLAUSIBLE = 8   /* parity would accept it, but a strict receiver doubts it */
} modescrc_status;

typedef struct {
    double ttl;                /* seconds until a silent address is forgotten: 60, or INFINITY */
    int max_bits;              /* bits to repair in a squitter: 0, 1 (the default) or 2 */
    uint32_t min_sightings;    /* valid frames before an address is known: 1 to 2^30 */
    bool strict;               /* also judge by fields, past and neighbours; off by default */
    const uint32_t *addresses; /* always known; none may be 000000 or FFFFFF */
    size_t address_count;
    const uint8_t *registers;  /* to try as Data Parity on Comm-B replies */
    size_t register_count;
} modescrc_receiver_settings;

modescrc_receiver_settings modescrc_receiver_defaults(void);

/* Reserves 4 MB, 8 more if strict and 2 more with `addresses`. Most is never touched. */
modescrc_result modescrc_receiver_new(const modescrc_receiver_settings *settings,
                                      modescrc_receiver **made);
void modescrc_receiver_free(modescrc_receiver *receiver);

typedef struct {
    uint8_t frame[14]; /* after repair */
    uint8_t status;    /* a modescrc_status */
    uint8_t df;        /* the format, 24 at most */
    uint32_t address;  /* whose it claims to be; MODESCRC_INVALID if corrupt or unsupported */
    int8_t code;       /* a DF11's interrogator code, or -1 */
    int8_t corrected;  /* bits changed */
    int16_t bds;       /* a candidate's register, or -1 */
} modescrc_reception;

/* The same as arrays, none of them NULL. `frames` may be the input itself. */
typedef struct {
    uint8_t *frames, *status, *df;
    uint32_t *address;
    int8_t *code, *corrected;
    int16_t *bds;
} modescrc_receptions;

/* Judges the next `count` rows of 14 bytes. `times` are seconds from any origin, with NaN for
 * none. `uncertain` is as for modescrc_correct_marked(). Either may be NULL. */
void modescrc_receiver_check(modescrc_receiver *receiver, const modescrc_kernel *kernel,
                             const uint8_t *frames, size_t count, const double *times,
                             const uint8_t *uncertain, modescrc_receptions out);

/* Judges the next frame. It has `size` bytes, 7 or 14, as has `uncertain` unless NULL. */
modescrc_result modescrc_receiver_check_one(modescrc_receiver *receiver, const uint8_t *frame,
                                            size_t size, double time, const uint8_t *uncertain,
                                            modescrc_reception *out);

/* Whether the address is known, as of the last frame. */
bool modescrc_receiver_knows(const modescrc_receiver *receiver, uint32_t address);

/* End of the receiver */

/* The framer
 *
 * Finds frames by their parity, at every offset of a stream of bits or of radio samples, and
 * has a receiver judge them. What it finds does not depend on the kernel, or on how the stream
 * is cut. One thread at a time may use a framer and its receiver. */

/* The syndrome of the `length` bits, 56 or 112, at each of the count - length + 1 offsets.
 * `bits` has a byte for each bit, of which only the lowest bit counts. */
modescrc_result modescrc_sliding_syndromes(const modescrc_kernel *kernel, const uint8_t *bits,
                                           size_t count, int length, uint32_t *syndromes);

typedef enum {
    MODESCRC_CU8 = 0,  /* I and Q as unsigned bytes around 127.5 */
    MODESCRC_CS16 = 1, /* as little-endian int16 */
    MODESCRC_CF32 = 2, /* as little-endian float32 */
    MODESCRC_BITS = 3, /* no samples: a byte for each bit */
    MODESCRC_CS8 = 4,  /* I and Q as signed bytes */
    MODESCRC_RU16 = 5, /* real, with the carrier at a quarter of the rate: uint16 around 2048 */
    MODESCRC_RS16 = 6, /* the same as int16 */
    /* Magnitudes as little-endian uint16, with 65535 for full scale, as decoders keep them. They
     * give fewer frames than I and Q do: a reply cannot be subtracted from them, nor a DC
     * offset. */
    MODESCRC_MAGNITUDES = 7
} modescrc_stream_format;

typedef enum {
    MODESCRC_EFFORT_HIGH = 0,
    MODESCRC_EFFORT_LOW = 1 /* reads each reply once, and does not search under it */
} modescrc_effort;

typedef struct {
    modescrc_stream_format format;
    double rate; /* samples a second, from 2e6 (real: 4e6) to 20e6; not used for bits */
    int phases;  /* interleaved slicings of the bits, from 1 to 64; samples always get 8 */
    /* A new address that its first frame does not prove needs a second. This is how many seconds
     * the first, and so all that follow, may wait for that. */
    double wait;
    modescrc_effort effort; /* for samples */
} modescrc_framer_settings;

typedef struct {
    uint64_t offset;              /* the element of the first bit; samples have 8 a microsecond */
    double time;                  /* of the first bit, in seconds from the start of the stream */
    /* Valid, corrected or known; zeros follow a short frame. Repair goes by odds, so `corrected`
     * has no limit but the frame's length, and 10 or more does occur: do not index a small table by
     * it. A reply with Data Parity is known, and has its register in `bds`. */
    modescrc_reception reception;
    uint8_t bits;                 /* 56 or 112 */
    uint8_t signal;               /* the pulses' amplitude, with 255 for full scale; 0 for bits */
    uint8_t rms;                  /* the same over pulses and gaps alike: readsb's signal byte */
} modescrc_found;

/* Called for each accepted frame, in order of time. It must not use the framer. */
typedef void modescrc_found_fn(void *context, const modescrc_found *found);

typedef struct modescrc_framer modescrc_framer;

/* One phase and a wait of 2 s for bits; 2.4 MHz and 20 ms for samples. */
modescrc_framer_settings modescrc_framer_defaults(modescrc_stream_format format);

/* The framer borrows `receiver`, which should be strict. NULL settings are those for bits. */
modescrc_result modescrc_framer_new(const modescrc_framer_settings *settings,
                                    modescrc_receiver *receiver, modescrc_framer **made);
void modescrc_framer_free(modescrc_framer *framer);

/* Each takes the next piece of the stream, and gives MODESCRC_BAD_ARGUMENT for a framer of the
 * other kind, or one that has finished. `confidence` is NULL, which stands for ones, or how
 * sure each bit is, from 0 up. `size` is in bytes, and a piece may end inside a sample. */
modescrc_result modescrc_framer_feed_bits(modescrc_framer *framer, const modescrc_kernel *kernel,
                                          const uint8_t *bits, size_t count,
                                          const float *confidence, modescrc_found_fn *on_frame,
                                          void *context);
modescrc_result modescrc_framer_feed_samples(modescrc_framer *framer,
                                             const modescrc_kernel *kernel, const void *samples,
                                             size_t size, modescrc_found_fn *on_frame,
                                             void *context);

/* Says that the radio dropped `count` samples here, or that so many elements of bits are missing.
 * Later times allow for them, and no frame is read across the gap. */
modescrc_result modescrc_framer_skip(modescrc_framer *framer, const modescrc_kernel *kernel,
                                     uint64_t count, modescrc_found_fn *on_frame, void *context);

/* The RMS of the noise in the last tenth of a second or so, as a share of full scale. It is 0 until
 * 2.3 ms of samples have come or the stream has ended, and always for bits. */
double modescrc_framer_noise(const modescrc_framer *framer);

/* Ends the stream, and gives the frames that were waiting for more of it. */
void modescrc_framer_finish(modescrc_framer *framer, const modescrc_kernel *kernel,
                            modescrc_found_fn *on_frame, void *context);

/* End of the framer */

#ifdef __cplusplus
}
#endif

#endif

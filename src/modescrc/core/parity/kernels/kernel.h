/* What an instruction set supplies. Every primitive takes any count, and touches
 * nothing outside the buffers described here. */
#ifndef MODESCRC_KERNEL_H
#define MODESCRC_KERNEL_H

#include "../../modescrc.h"
#include "../polynomial.h"

/* The compiler may not regroup a vector's arithmetic across this. */
#if defined(GNU_LIKE) && !defined(MODESCRC_EMULATE) && defined(HAVE_X86_KERNELS)
#define KEEP_ORDER(value) __asm__("" : "+x"(value))
#elif defined(GNU_LIKE) && !defined(MODESCRC_EMULATE) && defined(HAVE_NEON_KERNEL)
#define KEEP_ORDER(value) __asm__ volatile("" : "+w"(value))
#else
#define KEEP_ORDER(value) ((void)0)
#endif

/* Work of several passes goes through blocks of this many rows, to stay in L1. */
enum { BLOCK_ROWS = 256 };

/* Rows of 14 bytes, or of 7 bytes with `bits` 56, one straight after another. It is
 * kept to two 64-bit registers: copying a larger one stalls for longer than a row takes. */
typedef struct {
    const uint8_t *data;
#if SIZE_MAX > UINT32_MAX
    uint64_t count : 48, width : 8, bits : 8;
#else
    size_t count, width;
    int bits;
#endif
} packed_rows;

/* Gives each row's syndrome, or its parity. `heads`, unless NULL, gets each row's
 * first four bytes as a big-endian word: the format and, often, the address. */
typedef void divide_fn(packed_rows rows, bool parity, uint32_t *remainders, uint32_t *heads);

/* Copies the rows, XORing the low 24 bits of a change into the last 24 bits of each
 * frame. Bit 31 of the change says that the frame is long. May work in place. */
typedef void patch_fn(packed_rows rows, const uint32_t *changes, uint8_t *out);

/* Parses texts of 28 hex digits, or of 14 where `is_long` is 0, into 14-byte rows,
 * padded with zeros. Returns how many it did: it stops at a text with any other
 * character, or with 14 digits and its first bit set. Later rows hold anything.
 * The HEX_LEAD bytes before each text must be readable, whatever they hold. */
enum { HEX_LEAD = 2 };
typedef size_t parse_hex_fn(const uint8_t *const *texts, const uint8_t *is_long, size_t count,
                            uint8_t *rows);

/* Parses 2 * `bytes` hex digits. False, with anything in `out`, if one is no digit. */
typedef bool parse_stream_fn(const uint8_t *text, size_t bytes, uint8_t *out);

/* Parses up to BLOCK_ROWS texts of `sizes` that fill `size` characters end to end, into rows as
 * parse_hex_fn does. False, with anything in `rows`, if they do not, or if it would refuse one. */
typedef bool parse_joined_fn(const uint8_t *text, size_t size, const uint32_t *sizes, size_t count,
                             uint8_t *rows);

enum reading_as { AS_SYNDROME, AS_PARITY, AS_CODE, AS_UPLINK_ADDRESS };

struct parity_block;

/* Other jobs choose their own vector code by this. Each x86 set includes those before it;
 * AVX2 comes with FMA, and AVX512BW with F, DQ and VL. */
enum instructions { PORTABLE, WITH_NEON, WITH_AVX2, WITH_AVX512BW, WITH_AVX512_GFNI };

struct modescrc_kernel {
    const char *name;
    enum instructions instructions;
    divide_fn *divide;
    patch_fn *patch;
    parse_hex_fn *parse_hex;
    parse_stream_fn *parse_stream;
    parse_joined_fn *parse_joined;
    /* The loops in rules.h: written once, vectorised by the compiler for each kernel. */
    void (*overlay)(struct parity_block *block, size_t count, int bits, bool uplink);
    void (*interpret)(uint32_t *values, size_t count, enum reading_as as, const int16_t *bds);
    void (*verify)(struct parity_block *block, size_t count, uint8_t *verdicts, int16_t *bds);
};

extern const modescrc_kernel modescrc_table_kernel;

#ifdef HAVE_X86_KERNELS
extern const modescrc_kernel modescrc_avx2_kernel, modescrc_avx512bw_kernel, modescrc_avx512_kernel;
patch_fn modescrc_avx2_patch;
parse_hex_fn modescrc_avx2_parse_hex;
parse_stream_fn modescrc_avx2_parse_stream;
parse_joined_fn modescrc_avx2_parse_joined;
#endif

#ifdef HAVE_NEON_KERNEL
extern const modescrc_kernel modescrc_neon_kernel;
parse_hex_fn modescrc_neon_parse_hex;
parse_stream_fn modescrc_neon_parse_stream;
parse_joined_fn modescrc_neon_parse_joined;
#endif

/* Runs every primitive on a few blocks, beside those of `table`. */
bool modescrc_agrees_with_table(const modescrc_kernel *kernel);

/* Such outputs are compared by this, which spares the caller's stack a second copy of each. */
uint64_t modescrc_digest(uint64_t sum, const void *output, size_t size);

INLINE packed_rows rows_after(packed_rows rows, size_t done)
{
    rows.data += done * rows.width;
    rows.count -= done;
    return rows;
}

/* The first row of a quarter of a block that has `count` rows in its `lanes`. */
INLINE size_t quarter_start(size_t quarter, size_t lanes, size_t count)
{
    return smaller(quarter * lanes / 4, count - lanes / 4);
}

/* Byte shuffles that carry four changes to their places in four rows of 14 bytes,
 * as long or as short frames, or in four rows of 7. NO_BYTE gives zero. */
enum { NO_BYTE = 0x80 };
extern const uint8_t modescrc_long_places[4 * LONG_BYTES], modescrc_short_places[4 * LONG_BYTES],
    modescrc_narrow_places[4 * SHORT_BYTES];

#endif

/* The codec, and the kernels' hex parsers. */
#include "count.h"
#include "parity/codec.h"

enum { ROWS = 2048 };
static uint8_t longs[14 * ROWS], mixed[14 * ROWS], out[14 * ROWS], verdicts[ROWS], is_long[ROWS];
static uint8_t text[HEX_LEAD + 28 * ROWS];
static const uint8_t *texts[ROWS];
static uint32_t words[ROWS], addresses[ROWS], sizes[BLOCK_ROWS], joined_size;
static int16_t registers[ROWS], sent[ROWS];

void modescrc_baseline(const uint8_t *rows, size_t count, uint32_t *syndromes);

static void set_up(void)
{
    fill_at_random(mixed, sizeof mixed);
    memcpy(longs, mixed, sizeof mixed);
    for (size_t i = 0; i < ROWS; i++) {
        longs[14 * i] |= 0x80;
        addresses[i] = load_be32(mixed + 14 * i) & MASK24;
        registers[i] = mixed[14 * i + 4];
        texts[i] = text + HEX_LEAD + 28 * i;
        is_long[i] = mixed[14 * i] >> 7;
    }
    for (size_t i = 0; i < BLOCK_ROWS; i++)
        joined_size += sizes[i] = mixed[joined_size / 2] >> 7 ? 28 : 14;
    for (size_t i = 0; i < 28 * ROWS; i++)
        text[HEX_LEAD + i] = (uint8_t) "0123456789ABCDEF"[mixed[i / 2] >> (i % 2 ? 0 : 4) & 0xF];
}

static void parse_joined(const modescrc_kernel *kernel)
{
    for (size_t i = 0; i < ROWS; i += BLOCK_ROWS)
        kernel->parse_joined(texts[0], joined_size, sizes, BLOCK_ROWS, out);
}

#define FRAMES(label, work) COUNT(label, ROWS, "frame", work)

void count_codec(const modescrc_kernel *kernel)
{
    set_up();
    const frame_rows rows = {longs, ROWS, 14, 14, 1, 0};
    const column address = {(const char *)addresses, 4, 4, false, 0};
    const column bds = {(const char *)registers, 2, 2, true, 0}, none = {0}, yes = {.value = 1};

    FRAMES("the baseline, long", modescrc_baseline(longs, ROWS, words));
    FRAMES("syndrome, long", modescrc_syndromes(kernel, longs, ROWS, 14, 0, words));
    FRAMES("syndrome, mixed", modescrc_syndromes(kernel, mixed, ROWS, 14, 0, words));
    FRAMES("syndrome, rows of 7 bytes", modescrc_syndromes(kernel, mixed, ROWS, 7, 56, words));
    FRAMES("encode_dp", modescrc_encode_rows(kernel, &rows, &address, &bds, false, out));
    FRAMES("encode_uplink", modescrc_encode_rows(kernel, &rows, &address, &none, true, out));
    FRAMES("decode_dp", modescrc_decode_rows(kernel, &rows, AS_SYNDROME, &bds, words, NULL));
    FRAMES("decode_uplink",
           modescrc_decode_rows(kernel, &rows, AS_UPLINK_ADDRESS, NULL, words, NULL));
    FRAMES("verify", modescrc_verify_rows(kernel, &rows, &address, &bds, &yes, verdicts, sent));
    FRAMES("hex in, separate strings, mixed", kernel->parse_hex(texts, is_long, ROWS, out));
    FRAMES("hex in, end to end, long", kernel->parse_stream(texts[0], 14 * ROWS, out));
    FRAMES("hex in, end to end, mixed", parse_joined(kernel));
}

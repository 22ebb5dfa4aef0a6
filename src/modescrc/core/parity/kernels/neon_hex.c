/* NEON: hex in, 32 characters at once. */
#include "../../neon.h"
#include "joined_hex.h"

#ifdef HAVE_NEON_KERNEL

#ifdef NEON_IS_32_BIT

/* A look-up reaches only 32 bytes here, and takes two instructions, so values are worked out. */
typedef int digit_table;
INLINE digit_table load_digit_table(void) { return 0; }

/* Each character's value, or over 15 if it is no digit. */
NEON_TARGET INLINE uint8x16_t digit_values(digit_table unused, uint8x16_t text)
{
    uint8x16_t figure = vsubq_u8(text, vdupq_n_u8('0'));
    uint8x16_t letter = vsubq_u8(vorrq_u8(text, vdupq_n_u8(0x20)), vdupq_n_u8('a'));
    (void)unused;
    return vbslq_u8(vcleq_u8(figure, vdupq_n_u8(9)), figure, vqaddq_u8(letter, vdupq_n_u8(10)));
}

#else

typedef uint8x16x4_t digit_table;

/* The value of each character from '0' on. It is written by low nibble, for ld4 to deal out:
 * from four separate loads, gcc would rebuild the group of registers before every look-up. */
INLINE digit_table load_digit_table(void)
{
#define DIGIT(n) n, 0xFF, 0xFF, 0xFF
#define OR_LETTER(n) n, n + 9, 0xFF, n + 9
#define NEITHER DIGIT(0xFF)
    static const uint8_t values[64] = {
        DIGIT(0),     OR_LETTER(1), OR_LETTER(2), OR_LETTER(3), OR_LETTER(4), OR_LETTER(5),
        OR_LETTER(6), DIGIT(7),     DIGIT(8),     DIGIT(9),     NEITHER,      NEITHER,
        NEITHER,      NEITHER,      NEITHER,      NEITHER};
    return vld4q_u8(values);
}

/* tbx leaves an index that is past the table as it is, and so over 15. */
INLINE uint8x16_t digit_values(digit_table table, uint8x16_t text)
{
    text = vsubq_u8(text, vdupq_n_u8('0'));
    return vqtbx4q_u8(text, table, text);
}

#endif

/* Sixteen bytes from their digits. A byte of `seen` goes over 15 where either was no digit. */
NEON_TARGET INLINE uint8x16_t pair_digits(digit_table table, uint8x16_t high, uint8x16_t low,
                                          uint8x16_t *seen)
{
    high = digit_values(table, high);
    low = digit_values(table, low);
    *seen = vorrq_u8(*seen, vorrq_u8(high, low));
    return vsliq_n_u8(low, high, 4);
}

/* Each half of a vector takes the two lead bytes and 14 digits; a short text fills both alike.
 * Stores the rows of `count` texts, and two bytes more. False if any text is bad. */
NEON_TARGET INLINE bool parse_texts(digit_table table, const uint8_t *const *texts,
                                    const uint8_t *is_long, size_t count, uint8_t *rows)
{
    /* By length: where the bytes are. A short frame's first is repeated last, to be tested. */
    static const uint8_t places[2][16] = {
        {1, 2, 3, 4, 5, 6, 7, 99, 99, 99, 99, 99, 99, 99, 99, 1},
        {1, 2, 3, 4, 5, 6, 7, 9, 10, 11, 12, 13, 14, 15, 99, 99}};
#define SEVEN(v) v, v, v, v, v, v, v
    static const uint8_t not_digit[16] = {0, SEVEN(0xF0), 0, SEVEN(0xF0)};
    static const uint8_t cut_off[16] = {[15] = 0x80};
    uint8x16_t seen = vdupq_n_u8(0), stored = seen;
    UNROLL_BY_4
    for (size_t i = 0; i < count; i++) {
        const uint8_t *text = texts[i] - HEX_LEAD;
        uint8x16_t front = vld1q_u8(text), back = vld1q_u8(text + 14 * (size_t)is_long[i]);
        NEON_UNZIP(8, front, back);
        uint8x16_t row = pair_digits(table, front, back, &seen);
        row = neon_look_up(row, vld1q_u8(places[is_long[i]]));
        stored = vorrq_u8(stored, row);
        vst1q_u8(rows + i * LONG_BYTES, row);
    }
    return !neon_largest(
        vorrq_u8(vandq_u8(seen, vld1q_u8(not_digit)), vandq_u8(stored, vld1q_u8(cut_off))));
}

NEON_TARGET size_t modescrc_neon_parse_hex(const uint8_t *const *texts, const uint8_t *is_long,
                                           size_t count, uint8_t *rows)
{
    const digit_table table = load_digit_table();
    size_t i = 0;
    /* A store runs into the next row, so one must follow. */
    while (i + 4 < count && parse_texts(table, texts + i, is_long + i, 4, rows + i * LONG_BYTES))
        i += 4;
    for (uint8_t row[16]; i < count && parse_texts(table, texts + i, is_long + i, 1, row); i++)
        memcpy(rows + i * LONG_BYTES, row, LONG_BYTES);
    return i;
}

NEON_TARGET INLINE void parse_sixteen(digit_table table, const uint8_t *text, uint8_t *out,
                                      uint8x16_t *seen)
{
    uint8x16x2_t digits = vld2q_u8(text);
    vst1q_u8(out, pair_digits(table, digits.val[0], digits.val[1], seen));
}

NEON_TARGET bool modescrc_neon_parse_stream(const uint8_t *text, size_t bytes, uint8_t *out)
{
    if (bytes < 16)
        return modescrc_table_kernel.parse_stream(text, bytes, out);
    const digit_table table = load_digit_table();
    uint8x16_t seen = vdupq_n_u8(0);
    UNROLL_BY_4
    for (size_t i = 0; i < bytes - 16; i += 16)
        parse_sixteen(table, text + 2 * i, out + i, &seen);
    parse_sixteen(table, text + 2 * (bytes - 16), out + bytes - 16, &seen); /* goes back to fit */
    return neon_largest(seen) <= 15;
}

NEON_TARGET bool modescrc_neon_parse_joined(const uint8_t *text, size_t size, const uint32_t *sizes,
                                            size_t count, uint8_t *rows)
{
    return parse_joined_with(modescrc_neon_parse_stream, text, size, sizes, count, rows);
}

#endif

#include "hex.h"

enum { SHORT_DIGITS = 2 * SHORT_BYTES, LONG_DIGITS = 2 * LONG_BYTES };

INLINE uint8_t digit_of(int8_t nibble)
{
    return (uint8_t)(nibble + '0' + (nibble > 9 ? 'A' - '9' - 1 : 0));
}

/* Arithmetic and no table, so that the compiler vectorises it. */
INLINE void hex_of(const uint8_t *restrict bytes, size_t count, uint8_t *restrict digits)
{
    for (size_t i = 0; i < count; i++) {
        digits[2 * i] = digit_of((int8_t)(bytes[i] >> 4));
        digits[2 * i + 1] = digit_of((int8_t)(bytes[i] & 0xF));
    }
}

void modescrc_hex_of_frame(const uint8_t *row, size_t size, uint8_t *digits)
{
    uint8_t whole_vector[16] = {0}, spelt[32];
    memcpy(whole_vector, row, LONG_BYTES);
    hex_of(whole_vector, sizeof whole_vector, spelt);
    memcpy(digits, spelt, SHORT_DIGITS);
    memcpy(digits + 2 * size - SHORT_DIGITS, spelt + 2 * size - SHORT_DIGITS, SHORT_DIGITS);
}

/* Lengths mix, so a block is spelt whole, and each row's digits are then cut from that. */
typedef struct {
    packed_rows rows;
    uint8_t gathered[BLOCK_ROWS * LONG_BYTES], digits[BLOCK_ROWS * LONG_DIGITS + TEXT_SLACK];
} spelt_block;

static void spell(frame_rows rows, size_t start, spelt_block *block)
{
    block->rows = modescrc_block_of(rows, start, block->gathered);
    size_t bytes = block->rows.count * block->rows.width;
    hex_of(block->rows.data, bytes, block->digits);
    memset(block->digits + 2 * bytes, 0, TEXT_SLACK);
}

void modescrc_write_hex(frame_rows rows, uint32_t *restrict characters)
{
    spelt_block block;
    uint8_t padded[BLOCK_ROWS * LONG_DIGITS];
    for (size_t start = 0; start < rows.count; start += BLOCK_ROWS) {
        spell(rows, start, &block);
        const packed_rows some = block.rows;
        for (size_t i = 0; i < some.count; i++) {
            static const uint8_t nothing[SHORT_DIGITS];
            const uint8_t *digits = block.digits + 2 * i * some.width;
            const uint8_t *halves[2] = {nothing, digits + SHORT_DIGITS};
            memcpy(padded + i * LONG_DIGITS, digits, SHORT_DIGITS);
            memcpy(padded + i * LONG_DIGITS + SHORT_DIGITS,
                   halves[is_long_frame(some.data + i * some.width, some.bits)], SHORT_DIGITS);
        }
        for (size_t i = 0; i < some.count * LONG_DIGITS; i++)
            characters[start * LONG_DIGITS + i] = padded[i];
    }
}

void modescrc_frames_as_text(frame_rows rows, const uint8_t *absent, string_column out)
{
    spelt_block block;
    size_t end = (size_t)out.offsets[0];
    for (size_t start = 0; start < rows.count; start += BLOCK_ROWS) {
        spell(rows, start, &block);
        const packed_rows some = block.rows;
        for (size_t i = 0; i < some.count; i++) {
            size_t size = SHORT_DIGITS << is_long_frame(some.data + i * some.width, some.bits);
            memcpy(out.data + end, block.digits + 2 * i * some.width, TEXT_SLACK);
            end += size * !(absent && absent[start + i]);
            out.offsets[start + i + 1] = (int64_t)end;
        }
    }
}

void modescrc_numbers_as_text(const int64_t *numbers, size_t count, size_t digits,
                              string_column out)
{
    uint8_t bytes[BLOCK_ROWS * 8], spelt[BLOCK_ROWS * 16 + 16];
    const size_t width = digits / 2;
    size_t end = (size_t)out.offsets[0];
    for (size_t start = 0; start < count; start += BLOCK_ROWS) {
        const size_t some = smaller(BLOCK_ROWS, count - start);
        for (size_t i = 0; i < some; i++) { /* each store's spare bytes are the next one's */
            uint64_t at_top = (uint64_t)numbers[start + i] << (64 - 8 * width);
            uint8_t in_order[8];
            for (size_t k = 0; k < 8; k++)
                in_order[k] = (uint8_t)(at_top >> (56 - 8 * k));
            memcpy(bytes + i * width, in_order, 8);
        }
        hex_of(bytes, some * width, spelt);
        memset(spelt + some * digits, 0, 16);
        for (size_t i = 0; i < some; i++) {
            memcpy(out.data + end, spelt + i * digits, 16);
            end += digits * !((uint64_t)numbers[start + i] >> 4 * digits);
            out.offsets[start + i + 1] = (int64_t)end;
        }
    }
}

void modescrc_names_as_text(const uint8_t *codes, size_t count, const uint8_t *names,
                            size_t name_count, string_column out)
{
    uint8_t sizes[256] = {0};
    for (size_t code = 0; code < smaller(name_count, 256); code++)
        while (sizes[code] < NAME_BYTES && names[code * NAME_BYTES + sizes[code]])
            sizes[code]++;
    size_t end = (size_t)out.offsets[0];
    for (size_t i = 0; i < count; i++) {
        size_t code = codes[i];
        memcpy(out.data + end, names + smaller(code, name_count - 1) * NAME_BYTES, NAME_BYTES);
        end += sizes[code];
        out.offsets[i + 1] = (int64_t)end;
    }
}

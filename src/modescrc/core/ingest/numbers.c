#include "numbers.h"

#include "../parity/hex_digits.h"

enum { REGISTER_DIGITS = 2, ADDRESS_DIGITS = 6 };

INLINE int64_t from_digits(const uint8_t *text, size_t digits)
{
    unsigned all = IS_DIGIT;
    int64_t number = 0;
    for (size_t i = 0; i < digits; i++) {
        unsigned digit = modescrc_hex_digits[text[i]];
        all &= digit;
        number = number << 4 | (digit & 0xF);
    }
    return all && digits ? number : UNREAD_NUMBER;
}

static int64_t from_any_spelling(span value, size_t digits)
{
    const uint8_t *text = value.data;
    size_t size = value.size;
    if (!text)
        return NULL_NUMBER;
    trim_spaces(&text, &size);
    if (size > 2 && text[0] == '0' && (text[1] | 0x20) == 'x')
        text += 2, size -= 2;
    if (digits == REGISTER_DIGITS && size == 3 && text[1] == ',')
        return from_digits((const uint8_t[]){text[0], text[2]}, digits);
    return size == digits ? from_digits(text, digits) : UNREAD_NUMBER;
}

INLINE void read_each(const span *values, size_t count, size_t digits, int64_t *numbers)
{
    for (size_t i = 0; i < count; i++)
        numbers[i] = values[i].size == digits && digits ? from_digits(values[i].data, digits)
                                                        : from_any_spelling(values[i], digits);
}

void modescrc_read_numbers(const span *values, size_t count, size_t digits, int64_t *numbers)
{
    if (digits == ADDRESS_DIGITS) /* a constant lets the digits be unrolled */
        read_each(values, count, ADDRESS_DIGITS, numbers);
    else if (digits == REGISTER_DIGITS)
        read_each(values, count, REGISTER_DIGITS, numbers);
    else
        read_each(values, count, digits, numbers);
}

void modescrc_read_string_numbers(const modescrc_kernel *kernel, string_array strings,
                                  size_t count, size_t digits, int64_t *numbers)
{
    uint8_t narrow[NARROW_BYTES];
    span values[BLOCK_ROWS];
    for (size_t start = 0, some; start < count; start += some) {
        string_array block = strings;
        block.data += (ptrdiff_t)start * strings.stride;
        some = smaller(BLOCK_ROWS, count - start);
        if (strings.holds == HOLDS_TEXT) {
            some = modescrc_narrow(kernel, block, some, narrow);
            block.data = narrow, block.stride = (ptrdiff_t)block.width;
        }
        for (size_t i = 0; i < some; i++) {
            values[i] = (span){block.data + (ptrdiff_t)i * block.stride, block.width, HOLDS_TEXT, 0};
            values[i].size = without_padding(values[i]);
        }
        modescrc_read_numbers(values, some, digits, numbers + start);
    }
}

/* Every kernel against long division. The first byte picks the shape; the rest are rows. */
#include "check.h"

static void check_verdicts(const modescrc_kernel *kernel, frame_rows rows,
                           const uint32_t *syndromes)
{
    uint32_t *addresses = buffer(NULL, 4 * rows.count);
    int16_t *asked = buffer(NULL, 2 * rows.count), *sent = buffer(NULL, 2 * rows.count);
    uint8_t *verdicts = buffer(NULL, rows.count);
    for (size_t i = 0; i < rows.count; i++) {
        const uint32_t differences[] = {0x400000, 0, 0x500000, 0x400001};
        addresses[i] = syndromes[i] ^ differences[i % 4];
        asked[i] = 0x40;
    }
    CHECK(!modescrc_verify(kernel, rows.data, rows.count, rows.width, rows.bits, addresses, asked,
                           verdicts, sent));
    for (size_t i = 0; i < rows.count; i++) {
        bool comm_b = rows.data[i * rows.width] >> 4 == 0xA;
        CHECK(verdicts[i] == (comm_b ? i % 4 : i % 4 == 1 ? 0 : 3));
        CHECK(sent[i] == (!comm_b || i % 2 ? -1 : i % 4 ? 0x50 : 0x40));
    }
}

/* The texts end to end, which parse_joined must take just when parse_hex takes them all. */
static void check_joined(const modescrc_kernel *kernel, const uint8_t **texts,
                         const uint8_t *is_long, size_t count)
{
    uint32_t *sizes = buffer(NULL, 4 * count);
    uint8_t *joined = buffer(NULL, 28 * count);
    uint8_t *found = buffer(NULL, 14 * count), *expected = buffer(NULL, 14 * count);
    size_t size = 0;
    for (size_t i = 0; i < count; size += sizes[i++])
        memcpy(joined + size, texts[i], sizes[i] = is_long[i] ? 28 : 14);
    joined = buffer(joined, size);
    const bool sound = kernel->parse_hex(texts, is_long, count, expected) == count;
    CHECK(kernel->parse_joined(joined, size, sizes, count, found) == sound);
    CHECK(!sound || !memcmp(found, expected, 14 * count));
    CHECK(!kernel->parse_joined(joined, size + 14, sizes, count, found));
    if (count > 1) {
        sizes[0] += 2, sizes[count - 1] -= 2;
        CHECK(!kernel->parse_joined(joined, size, sizes, count, found));
    }
}

/* The rows as hex, and then with one character replaced by a byte of the input. */
static void check_parsers(const modescrc_kernel *kernel, const uint8_t *rows, size_t count)
{
    const size_t digits = 28 * count, bytes = count ? 14 * count - rows[1] % 14 : 0;
    uint8_t *text = buffer(NULL, HEX_LEAD + digits), *is_long = buffer(NULL, count);
    const uint8_t **texts = buffer(NULL, count * sizeof *texts);
    text += HEX_LEAD;
    for (size_t i = 0; i < digits; i++)
        text[i] = (uint8_t) "0123456789ABCDEF0123456789abcdef"[(rows[i / 2] >> (~i & 1) * 4 & 15) +
                                                               i % 3 / 2 * 16];
    for (size_t i = 0; i < count; i++)
        texts[i] = text + 28 * i, is_long[i] = rows[14 * i] >> 7;

    uint8_t *out = buffer(NULL, 14 * count), *stream = buffer(NULL, bytes);
    CHECK(kernel->parse_hex(texts, is_long, count, out) == count);
    for (size_t i = 0; i < 14 * count; i++)
        CHECK(out[i] == (i % 14 < 7 || is_long[i / 14] ? rows[i] : 0));
    CHECK(kernel->parse_stream(buffer(text, 2 * bytes), bytes, stream));
    CHECK(!memcmp(stream, rows, bytes));
    check_joined(kernel, texts, is_long, smaller(count, BLOCK_ROWS));
    if (!count)
        return;

    const size_t place = load_be32(rows + 2) % digits, row = place / 28;
    text[place] = rows[6];
    const bool is_digit = rows[6] && strchr("0123456789ABCDEFabcdef", rows[6]);
    const bool refused = is_long[row] ? !is_digit
                                      : (!is_digit && place % 28 < 14) || text[28 * row] > '7';
    CHECK(kernel->parse_hex(texts, is_long, count, out) == (refused ? row : count));
    CHECK(kernel->parse_stream(text, bytes, stream) == (is_digit || place >= 2 * bytes));
    check_joined(kernel, texts, is_long, smaller(count, BLOCK_ROWS));
    is_long[row] = 0; /* cut off, if it was long */
    check_joined(kernel, texts, is_long, smaller(count, BLOCK_ROWS));
}

void check_kernels(const uint8_t *data, size_t size)
{
    if (!size)
        return;
    const int shapes[4][2] = {{14, 0}, {14, 56}, {14, 112}, {7, 56}};
    const size_t width = (size_t)shapes[*data % 4][0], count = (size - 1) / width;
    const int bits = shapes[*data % 4][1];
    uint8_t *rows = buffer(data + 1, count * width), *encoded = buffer(data + 1, count * width);
    uint32_t *syndromes = buffer(NULL, 4 * count), *overlays = buffer(NULL, 4 * count);
    for (size_t i = 0; i < count; i++) {
        size_t length = (bits ? bits == 112 : rows[i * width] >= 0x80) ? 14 : 7;
        syndromes[i] = long_division(rows + i * width, length);
        overlays[i] = load_le32(rows + i * width) >> 8;
        seal(encoded + i * width, length, overlays[i]);
        CHECK(modescrc_checksum(rows + i * width, 8 * (int)length) == syndromes[i]);
    }

    const modescrc_kernel *kernel;
    EACH_KERNEL(kernel) {
        uint32_t *found = buffer(NULL, 4 * count), *heads = buffer(NULL, 4 * count);
        CHECK(modescrc_syndromes(kernel, rows, count, width, bits, found) == MODESCRC_OK);
        CHECK(memcmp(found, syndromes, 4 * count) == 0);

        uint8_t *apart = buffer(NULL, count * width), *in_place = buffer(rows, count * width);
        CHECK(!modescrc_encode(kernel, rows, count, width, bits, overlays, apart));
        CHECK(!modescrc_encode(kernel, in_place, count, width, bits, overlays, in_place));
        CHECK(!memcmp(apart, encoded, count * width) && !memcmp(in_place, encoded, count * width));

        frame_rows all = {rows, count, width, (ptrdiff_t)width, 1, bits};
        modescrc_decode_rows(kernel, &all, AS_PARITY, NULL, found, heads);
        for (size_t i = 0; i < count; i++) {
            int length = is_long_frame(rows + i * width, bits) ? 14 : 7;
            CHECK((found[i] ^ field_of(rows + i * width, length)) == syndromes[i]);
            CHECK(heads[i] == load_be32(rows + i * width));
        }
        modescrc_decode_rows(kernel, &all, AS_UPLINK_ADDRESS, NULL, found, NULL);
        for (size_t i = 0; i < count; i++)
            CHECK(modescrc_uplink_overlay(found[i]) == syndromes[i]);
        check_verdicts(kernel, all, syndromes);
        if (width == 14)
            check_parsers(kernel, rows, count);
    }
    release_buffers();
}

void exercise_kernels(size_t count)
{
    for (uint8_t shape = 0; shape < 4; shape++)
        check_kernels(input, random_bytes(shape, count * (shape == 3 ? 7 : 14)));
}

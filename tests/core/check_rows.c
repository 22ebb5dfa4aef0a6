/* Rows of bytes and of bits, in each layout: to packed rows, and out as text.
 * Two bytes pick the shape, and the rest are the rows. */
#include "emit/hex.h"
#include "packing.h"

enum { HEADER = 2, MOST_ROWS = 600 };

static size_t size_of(const uint8_t *row, int bits)
{
    return (bits ? bits == 112 : row[0] >= 0x80) ? 14 : 7;
}

static string_column column_for(size_t count, size_t longest)
{
    int64_t *offsets = buffer(NULL, 8 * (count + 1));
    offsets[0] = 0;
    return (string_column){offsets, buffer(NULL, count * longest + TEXT_SLACK)};
}

static bool says(string_column text, size_t i, const char *expected)
{
    return text.offsets[i + 1] - text.offsets[i] == (int64_t)strlen(expected) &&
           !memcmp(text.data + text.offsets[i], expected, strlen(expected));
}

static void spell_hex(const uint8_t *bytes, size_t size, char text[29])
{
    memset(text, 0, 29);
    for (int i = 0; i < 2 * (int)size; i++)
        text[i] = "0123456789ABCDEF"[bytes[i / 2] >> (i % 2 ? 0 : 4) & 15];
}

static void check_frames_as_text(frame_rows rows, const uint8_t *whole, const uint8_t *absent)
{
    uint32_t *characters = buffer(NULL, 4 * 28 * rows.count);
    const string_column text = column_for(rows.count, 28);
    modescrc_write_hex(rows, characters);
    modescrc_frames_as_text(rows, absent, text);
    for (size_t i = 0; i < rows.count; i++, whole += 14) {
        char expected[29];
        spell_hex(whole, rows.width > 7 ? size_of(whole, rows.bits) : 7, expected);
        CHECK(says(text, i, absent && absent[i] ? "" : expected));
        for (size_t k = 0; k < 28; k++)
            CHECK(characters[28 * i + k] == (uint8_t)expected[k]);
    }
}

static void check_numbers_and_names(const uint8_t *whole, size_t count, size_t bytes)
{
    static const char names[3][NAME_BYTES + 1] = {"valid", "", "sixteen letters."};
    uint8_t *table = buffer(NULL, 3 * NAME_BYTES), *codes = buffer(NULL, count);
    int64_t *numbers = buffer(NULL, 8 * count);
    for (size_t k = 0; k < 3; k++)
        memcpy(table + k * NAME_BYTES, names[k], NAME_BYTES);
    for (size_t i = 0; i < count; i++) {
        const int64_t value = (int64_t)bits_of(whole + 14 * i, 1, 8 * (int)bytes);
        codes[i] = whole[14 * i + 1] < 200 ? whole[14 * i + 1] % 4 : whole[14 * i + 1];
        numbers[i] = codes[i] == 0 ? ~value : value + ((int64_t)(codes[i] == 1) << 8 * bytes);
    }
    const string_column spelt = column_for(count, 2 * bytes), named = column_for(count, NAME_BYTES);
    modescrc_numbers_as_text(numbers, count, 2 * bytes, spelt);
    modescrc_names_as_text(codes, count, table, 3, named);
    for (size_t i = 0; i < count; i++) {
        char expected[29];
        spell_hex(whole + 14 * i, codes[i] < 2 ? 0 : bytes, expected);
        CHECK(says(spelt, i, expected) && says(named, i, codes[i] < 3 ? names[codes[i]] : ""));
    }
}

/* A row whose second byte is small gets a value that is no bit. */
static void check_bits(frame_rows rows, const uint8_t *whole, enum layout layout, bool data_alone)
{
    const size_t width = 8 * rows.width;
    uint8_t *bits = buffer(NULL, rows.count * width);
    for (size_t i = 0; i < rows.count; i++) {
        const uint8_t *row = whole + 14 * i;
        for (size_t k = 0; k < width; k++)
            bits[i * width + k] = row[k / 8] >> (7 - k % 8) & 1;
        if (row[1] < 7)
            bits[i * width + row[2] % width] |= (uint8_t)(2 << row[1]);
    }
    const pack_job job = fresh((pack_job){NULL, rows.bits, data_alone, rows.count, NULL, NULL},
                               modescrc_kernel_at(rows.count % 2 && modescrc_kernel_at(1)));
    size_t malformed = modescrc_pack_bits(job, laid_out(bits, rows.count, width, layout));
    for (size_t i = 0; i < rows.count; i++, whole += 14) {
        const bool fits = rows.width == 14 || (rows.width > 7) == (size_of(whole, rows.bits) > 7);
        CHECK(job.malformed[i] == (!fits || whole[1] < 7));
        CHECK(!memcmp(job.rows + 14 * i, job.malformed[i] ? (uint8_t[14]){0} : whole, 14));
        malformed -= job.malformed[i];
    }
    CHECK(malformed == 0);
}

void check_rows(const uint8_t *data, size_t size)
{
    if (size < HEADER)
        return;
    const size_t width = (size_t[]){14, 7, 11, 4}[data[0] % 4];
    const size_t count = smaller((size - HEADER) / width, MOST_ROWS);
    const enum layout layout = (enum layout)(data[0] / 4 % LAYOUTS);
    frame_rows rows = laid_out(data + HEADER, count, width, layout);
    rows.bits = data[1] % 3 * 56;
    uint8_t *whole = memset(buffer(NULL, 14 * count), 0, 14 * count);
    for (size_t i = 0; i < count; i++)
        memcpy(whole + 14 * i, data + HEADER + i * width, width);

    uint8_t *flags = buffer(NULL, count), *copies = buffer(NULL, 14 * count);
    size_t cut_off = modescrc_find_cut_off(rows, flags);
    flags = cut_off ? flags : NULL;
    modescrc_copy_rows(rows, flags, copies);
    for (size_t i = 0; i < count; i++) {
        const bool is_cut_off = width <= 7 && size_of(whole + 14 * i, rows.bits) == 14;
        CHECK((flags && flags[i]) == is_cut_off);
        CHECK(!memcmp(copies + 14 * i, is_cut_off ? (uint8_t[14]){0} : whole + 14 * i, 14));
        cut_off -= is_cut_off;
    }
    CHECK(cut_off == 0);

    check_bits(rows, whole, layout, width % 7);
    if (width % 7 == 0)
        check_frames_as_text(rows, whole, flags);
    check_numbers_and_names(whole, count, 1 + data[1] / 3 % 7);
    release_buffers();
}

void exercise_rows(size_t count)
{
    const uint8_t shape = (uint8_t)next_random();
    check_rows(input, random_bytes(shape & 0xFC, 1 + 14 * count));
    check_rows(input, random_bytes(shape | 1, 1 + (shape & 2 ? 4 : 7) * count));
    check_rows(input, random_bytes((shape & 0xFC) | 2, 1 + 11 * count));
}

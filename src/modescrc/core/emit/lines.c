/* CSV and JSON lines. No value can hold a comma or a quote, so nothing needs escaping. */
#include <stdio.h>

#include "spelling.h"

#define SET_PIECE(piece, ...) \
    ((piece).size = (uint8_t)snprintf((char *)(piece).text, sizeof(piece).text, __VA_ARGS__))

/* The punctuation before a column's value. */
#define KEY(name) (is_json ? ",\"" name "\":" : ",")

void modescrc_prepare_style(table_style *style, bool is_json, const char *const *status_names,
                            size_t statuses)
{
    const char *quote = is_json ? "\"" : "", *none = is_json ? "null" : "";
    const char *end = is_json ? "}\n" : "\n";
    memset(style, 0, sizeof *style);
    style->is_json = is_json;
    for (int value = 0; value < 256; value++) {
        const char *name = (size_t)value < statuses ? status_names[value] : "";
        char number[8];
        snprintf(number, sizeof number, "%d", value);
        SET_PIECE(style->df[value], "%s%s%d%s%s", quote, KEY("df"), value, KEY("status"), quote);
        for (int has_address = 0; has_address < 2; has_address++) {
            SET_PIECE(style->status[value][has_address], "%.*s%s%s%s", LONGEST_STATUS_NAME, name,
                      quote, KEY("address"), has_address ? quote : none);
            SET_PIECE(style->code[value][has_address], "%s%s%s", has_address ? quote : "",
                      KEY("code"), value < 128 ? number : none);
        }
        SET_PIECE(style->bds[value], "%s%s%02X%s", KEY("bds"), quote, (unsigned)value, quote);
        SET_PIECE(style->corrected[value], "%s%d", KEY("corrected"), value - (value >> 7 << 8));
        SET_PIECE(style->signal[value], "%s%s%s", KEY("signal"), value ? number : none, end);
    }
    SET_PIECE(style->bds[256], "%s%s", KEY("bds"), none);
}

INLINE uint8_t *emit_piece(const text_piece *piece, size_t most, uint8_t *out)
{
    const size_t size = piece->size;
    memcpy(out, piece, most);
    return out + size;
}

INLINE size_t emit_lines(const table_style *style, const emitted_rows *all, bool is_json,
                         uint8_t *start)
{
    const size_t wide = is_json ? 32 : 16;
    const emitted_rows rows = *all;
    spelt_block block = {0};
    uint8_t *out = start;
    for (size_t first = 0; first < rows.count; first += SPELT_ROWS) {
        const size_t count = smaller(SPELT_ROWS, rows.count - first);
        modescrc_spell_block(all, first, count, SPELL_TIMES | SPELL_ADDRESSES, &block);
        for (size_t row = 0, i = first; row < count; row++, i++) {
            if (is_json) {
                memcpy(out, "{\"time\":", 8);
                out = emit_time(&block, row, out + 8);
                memcpy(out, "null", 4);
                out += block.head_sizes[row] ? 0 : 4;
                memcpy(out, ",\"frame\":\"", 10);
                out += 10;
            } else {
                out = emit_time(&block, row, out);
                *out++ = ',';
            }
            out = emit_frame(&block, row, rows.frames + i * LONG_BYTES, out);

            const size_t has_address = rows.address[i] <= MASK24;
            out = emit_piece(&style->df[rows.df[i]], wide, out);
            out = emit_piece(&style->status[rows.status[i]][has_address], wide, out);
            memcpy(out, block.addresses + 8 * row + 2, 8);
            out += 6 * has_address;
            out = emit_piece(&style->code[(uint8_t)rows.code[i]][has_address], 16, out);
            out = emit_piece(&style->bds[smaller((uint16_t)rows.bds[i], 256)], 16, out);
            out = emit_piece(&style->corrected[(uint8_t)rows.corrected[i]], wide, out);
            out = emit_piece(&style->signal[rows.signal[i]], 16, out);
        }
    }
    return (size_t)(out - start);
}

size_t modescrc_emit_table(const table_style *style, const emitted_rows *rows, uint8_t *out)
{
    return style->is_json ? emit_lines(style, rows, true, out) : emit_lines(style, rows, false, out);
}

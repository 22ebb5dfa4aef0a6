/* Frames as Beast, AVR and plainer lines. Every row is written, and one that is not kept is then
 * written over: on damaged traffic, a branch for that would be a guess. */
#include "spelling.h"

enum { BEAST_ESCAPE = 0x1A, BEAST_SHORT = 0x32, STAMP_BYTES = 7 };

INLINE uint64_t holds_escape(uint64_t word)
{
    const uint64_t ones = 0x0101010101010101;
    word ^= ones * BEAST_ESCAPE;
    return (word - ones) & ~word & ones << 7;
}

INLINE uint8_t *emit_beast(const uint8_t *frame, uint64_t stamp, uint8_t signal, uint8_t *out)
{
    const size_t size = STAMP_BYTES + bytes_in_frame(frame);
    *out++ = BEAST_ESCAPE;
    *out++ = (uint8_t)(BEAST_SHORT + (frame[0] >> 7));
    put_stamp(stamp, signal, out);
    memcpy(out + STAMP_BYTES, frame, LONG_BYTES);
    if (!(holds_escape(stamp << 8 | signal) | holds_escape(load_le64(frame)) |
          holds_escape(load_le64(frame + 6))))
        return out + size;
    uint8_t body[STAMP_BYTES + LONG_BYTES];
    memcpy(body, out, sizeof body);
    for (size_t k = 0; k < size; k++) {
        out[0] = out[1] = body[k];
        out += 1 + (body[k] == BEAST_ESCAPE);
    }
    return out;
}

/* The shortest form that keeps the stamp and the signal. */
INLINE uint8_t *emit_avr_prefix(const uint8_t *spelt, uint64_t stamp, uint8_t signal, uint8_t *out)
{
    const size_t has_signal = signal != 0, has_stamp = has_signal | (stamp << 16 != 0);
    *out++ = (uint8_t)"*@<"[has_stamp + has_signal];
    memcpy(out, spelt, 16);
    return out + 12 * has_stamp + 2 * has_signal;
}

INLINE size_t emit_kept(enum record_form form, const emitted_rows *all, uint8_t *start)
{
    const unsigned wanted =
        (form == RECORD_AVR) * SPELL_STAMPS | (form == RECORD_TIME_HEX) * SPELL_TIMES;
    const emitted_rows rows = *all;
    spelt_block block = {0};
    uint8_t *out = start;
    for (size_t first = 0; first < rows.count; first += SPELT_ROWS) {
        const size_t count = smaller(SPELT_ROWS, rows.count - first);
        if (form != RECORD_BEAST)
            modescrc_spell_block(all, first, count, wanted, &block);
        for (size_t row = 0, i = first; row < count; row++, i++) {
            const uint8_t *frame = rows.frames + i * LONG_BYTES;
            uint8_t *at = out;
            if (form == RECORD_BEAST) {
                at = emit_beast(frame, rows.stamp[i], rows.signal[i], at);
            } else {
                if (form == RECORD_AVR) {
                    at = emit_avr_prefix(block.stamps + 16 * row, rows.stamp[i], rows.signal[i], at);
                } else if (form == RECORD_PLAIN) {
                    *at++ = '*';
                } else if (form == RECORD_TIME_HEX) {
                    at = emit_time(&block, row, at);
                    *at++ = ',';
                }
                at = emit_frame(&block, row, frame, at);
                if (form == RECORD_AVR || form == RECORD_PLAIN)
                    *at++ = ';';
                *at++ = '\n';
            }
            out += (size_t)(at - out) & -(size_t)(rows.kept[i] != 0);
        }
    }
    return (size_t)(out - start);
}

size_t modescrc_emit_records(enum record_form form, const emitted_rows *rows, uint8_t *out)
{
    switch (form) {
    case RECORD_BEAST:
        return emit_kept(RECORD_BEAST, rows, out);
    case RECORD_AVR:
        return emit_kept(RECORD_AVR, rows, out);
    case RECORD_PLAIN:
        return emit_kept(RECORD_PLAIN, rows, out);
    case RECORD_HEX:
        return emit_kept(RECORD_HEX, rows, out);
    default:
        return emit_kept(RECORD_TIME_HEX, rows, out);
    }
}

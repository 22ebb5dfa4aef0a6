/* Interrogations and capability reports. Five bytes pick the layout and the fields to write; the
 * rest are rows. Each field is read again a bit at a time, and what is written must read back. */
#include "check.h"
#include "overlay/capability.h"
#include "overlay/interrogation.h"

enum { HEADER = 5, MOST_ROWS = 600 };
static const uint8_t formats[] = {0, 4, 5, 11, 16, 20, 21};

/* From Annex 10, volume IV, 3.1.2.5 to 3.1.2.8. */
static int64_t field_in(const uint8_t *frame, bool is_to_all, int field)
{
    const int uf = frame[0] >> 3;
    const bool comm_a = uf == 20 || uf == 21, air_air = uf == 0 || uf == 16;
    const int di = uf == 4 || uf == 5 || (comm_a && !is_to_all) ? frame[1] & 7 : -1;
#define IF(is_there, first, last) ((is_there) ? (int64_t)bits_of(frame, first, last) : -1)
    switch (field) {
    case FIELD_UF: return uf < 24 ? uf : 24;
    case FIELD_PC: return IF(di >= 0, 6, 8);
    case FIELD_RR: return IF(di >= 0, 9, 13);
    case FIELD_DI: return di;
    case FIELD_SD: return IF(di >= 0, 17, 32);
    case FIELD_IIS: return IF(di == 0 || di == 1 || di == 7, 17, 20);
    case FIELD_MBS: return IF(di == 1, 21, 22);
    case FIELD_MES: return IF(di == 1, 23, 25);
    case FIELD_LOS: return IF(di == 1 || di == 7, 26, 26);
    case FIELD_RSS: return IF(di == 1, 27, 28);
    case FIELD_TMS: return IF(di == 1 || di == 7, 29, 32);
    case FIELD_TCS: return IF(di == 2, 21, 23);
    case FIELD_RCS: return IF(di == 2, 24, 26);
    case FIELD_SAS: return IF(di == 2, 27, 28);
    case FIELD_SIS: return IF(di == 3, 17, 22);
    case FIELD_LSS: return IF(di == 3, 23, 23);
    case FIELD_RRS: return di == 3 ? IF(true, 24, 27) : IF(di == 7, 21, 24);
    case FIELD_OVC: return IF(di == 0 || di == 3 || di == 7, 28, 28);
    case FIELD_PR: return IF(uf == 11, 6, 9);
    case FIELD_IC: return IF(uf == 11, 10, 13);
    case FIELD_CL: return IF(uf == 11, 14, 16);
    case FIELD_RL: return IF(air_air, 9, 9);
    case FIELD_AQ: return IF(air_air, 14, 14);
    case FIELD_DS: return IF(uf == 0, 15, 22);
    case FIELD_MA: return IF(comm_a, 33, 88);
    case FIELD_MU: return IF(uf == 16, 33, 88);
    case FIELD_OVERLAY: return field_in(frame, is_to_all, FIELD_OVC) == 1;
    case FIELD_CODE: return uf == 11 ? (frame[1] & 7) * 16 + (frame[1] >> 3 & 15) : -1;
    default: {
        const int64_t rr = field_in(frame, is_to_all, FIELD_RR);
        const int64_t rrs = field_in(frame, is_to_all, FIELD_RRS);
        return rr < 16 ? -1 : (rr - 16) * 16 + (rrs < 0 ? 0 : rrs);
    }
    }
}

static uint32_t overlay_of(const uint8_t *frame)
{
    return long_division(frame, frame[0] >> 7 ? 14 : 7);
}

static void check_reading(const modescrc_kernel *kernel, frame_rows rows, const uint8_t *frames,
                          int64_t *const fields[], const uint8_t *malformed)
{
    const size_t count = rows.count;
    const interrogations read = {buffer(NULL, 4 * count), buffer(NULL, 4 * count),
                                 buffer(NULL, 2 * count), buffer(NULL, 8 * count)};
    modescrc_read_interrogations(kernel, rows, malformed, read);
    for (size_t i = 0; i < count; i++)
        CHECK(malformed && malformed[i]
                  ? read.address[i] == MODESCRC_INVALID
                  : modescrc_uplink_overlay(read.address[i]) == overlay_of(frames + 14 * i));
    void *const outputs[] = {buffer(NULL, count), buffer(NULL, 2 * count), buffer(NULL, 4 * count),
                             buffer(NULL, 8 * count)};
    for (int field = 0; field < FIELD_COUNT; field++) {
        const int least = field >= FIELD_MA ? 3 : field == FIELD_SD ? 2
                                                : field == FIELD_BDS || field == FIELD_DS;
        const int power = least + (int)(count + (size_t)field) % (4 - least);
        if (field == FIELD_ADDRESS)
            continue;
        void *out = outputs[power];
        modescrc_read_field(read, count, field, (size_t)1 << power, out);
        for (size_t i = 0; i < count; i++) {
            const int64_t found = power == 0 ? ((int8_t *)out)[i] : power == 1 ? ((int16_t *)out)[i]
                                : power == 2 ? ((int32_t *)out)[i] : ((int64_t *)out)[i];
            const int absent = field == FIELD_OVERLAY ? 0 : -1;
            CHECK(found == (malformed && malformed[i] ? absent : fields[field][i]));
        }
    }
}

/* Some of the fields of real frames: at worst, a format is unknown or SD lacks its DI. */
static void check_writing(const modescrc_kernel *kernel, int64_t *const fields[], size_t count,
                          uint32_t chosen)
{
    request asked = {.given = (chosen | 1u << FIELD_UF | 1u << FIELD_ADDRESS) &
                              ((1u << FIELD_COUNT) - 1)};
    for (int field = 0; field < FIELD_COUNT; field++)
        asked.values[field] = (column){(const char *)fields[field], 8, 8, true, 0};
    size_t possible = 0;
    const bool lacks_di = (chosen >> FIELD_SD & 1) > (chosen >> FIELD_DI & 1);
    while (possible < count && memchr(formats, (int)fields[FIELD_UF][possible], sizeof formats) &&
           !(lacks_di && fields[FIELD_SD][possible] >= 0))
        possible++;
    uint8_t *rows = buffer(NULL, 14 * count);
    CHECK(modescrc_write_interrogations(kernel, &asked, count, rows) == possible);
    rows = buffer(NULL, 14 * possible);
    CHECK(modescrc_write_interrogations(kernel, &asked, possible, rows) == possible);
    for (size_t i = 0; i < possible; i++, rows += 14) {
        CHECK(overlay_of(rows) == modescrc_uplink_overlay((uint32_t)fields[FIELD_ADDRESS][i]));
        for (int field = 0; field < FIELD_COUNT; field++)
            if (field != FIELD_ADDRESS && asked.given >> field & 1 && fields[field][i] > 0)
                CHECK(field_in(rows, false, field) == fields[field][i]);
    }
}

static void check_capability(frame_rows rows, const uint8_t *frames)
{
    uint8_t *flags[CAPABILITY_FLAGS];
    for (int k = 0; k < CAPABILITY_FLAGS; k++)
        flags[k] = buffer(NULL, 1 + rows.count);
    modescrc_read_capability(rows, flags, 1);
    for (size_t i = 1; i <= rows.count; i++, frames += 14) {
        const bool is_report = (frames[0] >> 3 == 20 || frames[0] >> 3 == 21) && frames[4] == 0x10;
        CHECK(flags[IS_REPORT][i] == is_report);
        CHECK(flags[HAS_OCC][i] == (is_report && bits_of(frames + 4, 15, 15)));
        CHECK(flags[HAS_SCS][i] == (is_report && bits_of(frames + 4, 34, 34)));
        CHECK(flags[HAS_SIC][i] == (is_report && bits_of(frames + 4, 35, 35)));
    }
}

void check_overlay(const uint8_t *data, size_t size)
{
    if (size < HEADER)
        return;
    const size_t width = data[0] & 1 ? 7 : 14, count = smaller((size - HEADER) / width, MOST_ROWS);
    uint8_t *frames = memset(buffer(NULL, 14 * count), 0, 14 * count);
    uint8_t *packed = buffer(data + HEADER, count * width), *malformed = buffer(NULL, count);
    int64_t *fields[FIELD_COUNT];
    for (int field = 0; field < FIELD_COUNT; field++)
        fields[field] = buffer(NULL, 8 * count);
    for (size_t i = 0; i < count; i++) {
        uint8_t *row = packed + i * width;
        if (data[0] & 2)
            row[0] = (uint8_t)(formats[(row[0] >> 3) % 7] << 3 | (row[0] & 7));
        row[0] &= width == 7 ? 0x7F : 0xFF;
        row[4] = row[5] % 4 ? row[4] : 0x10;
        if (row[6] % 8 == 0)
            seal(row, row[0] >> 7 ? 14 : 7, 0xAAAC07); /* to all */
        memcpy(frames + 14 * i, row, width);
        malformed[i] = i % 11 == 3;
        const bool is_to_all = overlay_of(row) == 0xAAAC07;
        for (int field = 0; field < FIELD_COUNT; field++)
            fields[field][i] = field == FIELD_ADDRESS ? (int64_t)bits_of(row, 9, 32)
                                                      : field_in(row, is_to_all, field);
    }
    const frame_rows rows = laid_out(packed, count, width, (enum layout)(data[0] / 4 % LAYOUTS));
    check_capability(rows, frames);
    const modescrc_kernel *kernel;
    EACH_KERNEL(kernel) {
        check_reading(kernel, rows, frames, fields, data[0] & 0x10 ? malformed : NULL);
        check_writing(kernel, fields, count, load_le32(data + 1));
    }
    release_buffers();
}

void exercise_overlay(size_t count)
{
    const uint8_t shape = (uint8_t)(next_random() | (count % 4 ? 2 : 0));
    check_overlay(input, random_bytes(shape, HEADER - 1 + count * (shape & 1 ? 7 : 14)));
}

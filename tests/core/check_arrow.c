/* Whole Arrow columns. Three bytes pick the type, the slices and the nulls; the rest are values,
 * with a comma after each. The column must give what its values give one at a time. */
#include "ingest/arrow.h"
#include "ingest/pack_loop.h"
#include "packing.h"

enum { HEADER = 3, MOST_ARRAYS = 3, SKIPPED = 11 };

static const void **listed(const void *const *buffers, size_t count)
{
    return buffer(buffers, count * sizeof *buffers);
}

static void put_integer(uint8_t *integers, size_t size, size_t i, uint64_t value)
{
    for (size_t k = 0; k < size; k++)
        integers[i * size + k] = (uint8_t)(value >> 8 * k);
}

static const void *validity_of(const span *values, size_t count)
{
    uint8_t *bits = memset(buffer(NULL, (count + 7) / 8), 0, (count + 7) / 8);
    for (size_t i = 0; i < count; i++)
        bits[i / 8] |= (uint8_t)((values[i].data != NULL) << i % 8);
    return bits;
}

/* A null keeps its size, and so hides a value, as Arrow allows. */
static struct ArrowArray array_of(const span *values, size_t count, arrow_type type)
{
    size_t total = 0, nulls = 0;
    for (size_t i = 0; i < count; i++)
        total += values[i].size, nulls += !values[i].data;
    uint8_t *text = memset(buffer(NULL, total), '8', total);
    uint8_t *offsets = buffer(NULL, 8 * (count + 1)), *views = buffer(NULL, 16 * count);
    memset(offsets, 0, 8);
    for (size_t i = 0, at = 0; i < count; at += values[i++].size) {
        if (values[i].data)
            memcpy(text + at, values[i].data, values[i].size);
        put_integer(offsets, type.size == 4 ? 4 : 8, i + 1, at + values[i].size);
        const uint32_t words[4] = {(uint32_t)values[i].size, 0, i > count / 2, (uint32_t)at};
        memcpy(views + 16 * i, words, 16);
        if (values[i].size <= 12)
            memcpy(views + 16 * i + 4, text + at, values[i].size);
    }
    const void *buffers[5] = {nulls ? validity_of(values, count) : NULL, text, text};
    struct ArrowArray array = {.length = (int64_t)count, .null_count = (int64_t)nulls};
    array.n_buffers = type.layout == ALL_NULL ? 0 : 2;
    if (type.layout == BY_OFFSETS)
        buffers[1] = buffer(offsets, type.size * (count + 1)), array.n_buffers = 3;
    if (type.layout == BY_VIEWS) {
        buffers[1] = views, buffers[3] = buffer(text, total), array.n_buffers = 5;
        buffers[4] = buffer((uint64_t[]){total, total}, 16);
    }
    array.buffers = listed(buffers, (size_t)array.n_buffers);
    return array;
}

/* Row i has index i, as far as the indices reach. `values` becomes what the rows then hold. */
static struct ArrowArray encoded(span *values, size_t count, arrow_type type)
{
    const size_t entries = count - count / 8, size = type.index_size;
    const struct ArrowArray dictionary = array_of(values, entries, type);
    uint8_t *indices = buffer(NULL, count * size);
    for (size_t i = count; i-- > 0;) {
        const size_t index = size == 1 ? i % 128 : i;
        put_integer(indices, size, i, index);
        values[i] = values[index];
        values[i].data = index < entries && i % 13 != 5 ? values[i].data : NULL;
    }
    uint8_t *validity = memset(buffer(NULL, (count + 7) / 8), 0xFF, (count + 7) / 8);
    for (size_t i = 5; i < count; i += 13)
        validity[i / 8] ^= (uint8_t)(1 << i % 8);
    return (struct ArrowArray){.length = (int64_t)count, .null_count = -1, .n_buffers = 2,
                               .buffers = listed((const void *[]){validity, indices}, 2),
                               .dictionary = buffer(&dictionary, sizeof dictionary)};
}

static arrow_type type_from(uint8_t choice)
{
    static const char *const formats[] = {"u",  "U",    "z",    "Z",   "vu",
                                          "vz", "w:14", "w:28", "w:7", "n"};
    static const char *const indices[] = {"c", "S", "i", "L"};
    struct ArrowSchema plain = {.format = formats[choice % 10]};
    struct ArrowSchema coded = {.format = indices[choice / 10 % 4], .dictionary = &plain};
    arrow_type type;
    CHECK(modescrc_arrow_type(choice < 160 ? &plain : &coded, &type));
    CHECK(type.index_size == (choice < 160 ? 0 : 1u << choice / 10 % 4));
    return type;
}

void check_arrow(const uint8_t *data, size_t size)
{
    if (size < HEADER)
        return;
    const arrow_type type = type_from(data[0]);
    uint32_t ends[MOST_VALUES + 1];
    uint8_t *joined;
    size_t count = split_values(data + HEADER, size - HEADER, &joined, ends);
    if (type.layout == FIXED_SIZE)
        count = smaller(MOST_VALUES, ends[count] / type.size);
    span values[MOST_VALUES];
    for (size_t i = 0; i < count; i++) {
        values[i] = type.layout == FIXED_SIZE
                        ? (span){joined + i * type.size, type.size, type.holds, false}
                        : (span){joined + ends[i], ends[i + 1] - ends[i], type.holds, false};
        if (type.layout == ALL_NULL || (data[1] & 1 && i % (1u + data[2]) == data[2]))
            values[i].data = NULL;
    }
    const struct ArrowArray whole = type.index_size ? encoded(values, count, type)
                                                    : array_of(values, count, type);

    /* Slices of that one array, which may be empty, and may start inside a byte of flags. */
    const size_t first = smaller(count, data[1] / 2 % SKIPPED), parts = 1u + data[1] % MOST_ARRAYS;
    arrow_column whole_column = {type, parts, buffer(NULL, parts * sizeof whole),
                                 buffer(NULL, parts * sizeof(size_t))};
    for (size_t k = 0, from = first, to; k < parts; k++, from = to) {
        to = k + 1 == parts ? count : smaller(count, from + data[2] * (k + 1) % 97);
        whole_column.arrays[k] = whole;
        whole_column.arrays[k].offset = (int64_t)from;
        whole_column.arrays[k].length = (int64_t)(to - from);
        whole_column.ends[k] = to - first;
    }
    const size_t start = smaller(count - first, data[2] % 4);
    const span *wanted = values + first + start;
    const pack_job job = {NULL, data[2] / 4 % 3 * 56, data[2] >> 7, count - first - start, 0, 0};

    span *found = buffer(NULL, job.count * sizeof *found);
    modescrc_arrow_values(&whole_column, start, job.count, found);
    const pack_job singly = fresh(job, NULL);
    size_t malformed = 0;
    for (size_t i = 0; i < job.count; i++) {
        CHECK(!found[i].data == !wanted[i].data);
        CHECK(!found[i].data || (found[i].size == wanted[i].size &&
                                 !memcmp(found[i].data, wanted[i].data, found[i].size)));
        malformed += modescrc_pack_carefully(&singly, wanted[i], i);
    }
    const modescrc_kernel *kernel;
    EACH_KERNEL(kernel) {
        const pack_job bulk = fresh(job, kernel);
        CHECK(modescrc_pack_arrow(bulk, &whole_column, start) == malformed);
        check_same(bulk, singly);
    }
    release_buffers();
}

void exercise_arrow(size_t count)
{
    check_arrow(input, random_text((uint8_t)next_random(), HEADER, "%s,", count));
    check_arrow(input, random_text((uint8_t)(count % 10), HEADER, "8D4840D6202CC3%.14s,", count));
}

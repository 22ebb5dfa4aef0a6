/* Packing. The first byte picks the options; the rest are values, with a comma after each.
 * Each kernel must give in bulk what the careful path gives for one value at a time. */
#include "ingest/arrow_layouts.h"
#include "packing.h"

void check_hex(const uint8_t *data, size_t size)
{
    if (!size)
        return;
    uint32_t ends[MOST_VALUES + 1], views[MOST_VALUES][4];
    uint64_t wide_ends[MOST_VALUES + 1] = {0};
    uint8_t *joined;
    const size_t count = split_values(data + 1, size - 1, &joined, ends);
    const enum holding holds = (enum holding)(*data / 6 % 3);
    const span values = {joined, ends[count], holds, false};
    span spans[MOST_VALUES];
    for (size_t i = 0; i < count; i++) {
        uint32_t length = ends[i + 1] - ends[i];
        wide_ends[i + 1] = ends[i + 1];
        spans[i] = (span){values.data + ends[i], length, holds, false};
        memcpy(views[i], (uint32_t[]){length, 0, 0, ends[i]}, 16);
        if (length <= 12)
            memcpy(views[i] + 1, spans[i].data, length);
    }

    const pack_job job = {NULL, *data % 3 * 56, *data / 3 % 2, count, NULL, NULL};
    const pack_job careful = fresh(job, modescrc_kernel_named("table"));
    const size_t malformed = modescrc_pack_spans(&careful, spans);
    const size_t width = *data & 0x80 ? 28 : 14;
    pack_job fixed = job, fixed_before = {0};
    fixed.count = values.size / width;

    const void *start = values.data;
    const uint64_t length_of_all = values.size;
    const modescrc_kernel *kernel;
    EACH_KERNEL(kernel) {
        pack_job bulk = fresh(job, kernel);
        const uint8_t *copied = buffer(views, 16 * count);
        view_source by_views = {copied, &start, (const uint8_t *)&length_of_all, 1, holds};
        CHECK(modescrc_pack_views(bulk, by_views) == malformed);
        check_same(bulk, careful);
        /* Arrow may start anywhere in its values, and only then can the first row go in bulk. */
        for (size_t first = 0; first < smaller(count, 2); first++) {
            pack_job rest = careful;
            rest.count -= first, rest.rows += first * LONG_BYTES, rest.malformed += first;
            offset_source by_offsets = {values, buffer(ends + first, 4 * (rest.count + 1))};
            modescrc_pack_offsets(bulk = fresh(rest, kernel), by_offsets, 4);
            check_same(bulk, rest);
            by_offsets.offsets = buffer(wide_ends + first, 8 * (rest.count + 1));
            modescrc_pack_offsets(bulk = fresh(rest, kernel), by_offsets, 8);
            check_same(bulk, rest);
        }
        bulk = fresh(fixed, kernel);
        const uint8_t *strings = buffer(values.data, fixed.count * width);
        modescrc_pack_strings(bulk, (string_array){strings, width, (ptrdiff_t)width, holds});
        if (fixed_before.kernel)
            check_same(bulk, fixed_before);
        fixed_before = bulk;

        /* Offsets and views that point anywhere must not be followed. */
        pack_job wild = job;
        wild.count = size / 16;
        by_views.views = buffer(data, size);
        modescrc_pack_views(fresh(wild, kernel), by_views);
        for (size_t offset_size = 4; wild.count && offset_size <= 8; offset_size += 4)
            modescrc_pack_offsets(fresh(wild, kernel), (offset_source){values, by_views.views},
                                  offset_size);
    }
    release_buffers();
}

void exercise_hex(size_t count)
{
    check_hex(input, random_text(0, 1, "%s,", count));
    check_hex(input, random_text((uint8_t)next_random(), 1, "%s,", count));
    check_hex(input, random_text(0x80, 1, "8D4840D6202CC3%.14s,", count));
}

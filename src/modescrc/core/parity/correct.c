/* Repair of frames whose overlay is known. */
#include <stdlib.h>

#include "repair.h"

/* Where the first bit gives the length, a repair at that length must leave it alone. */
INLINE int undo_at_length(const repair_job *job, uint8_t *frame, int bits, uint32_t syndrome,
                          int max_bits)
{
    const small_error *error = find_error(job->table, syndrome, bits, max_bits);
    if (!error || (job->bits == BY_FIRST_BIT && error->high == bits - 1))
        return NO_REPAIR;
    flip_error(frame, bits, error);
    return error->count;
}

static int undo_marks_at_length(const repair_job *job, uint8_t *frame, int bits, uint32_t syndrome,
                                const uint8_t *marks)
{
    uint8_t usable[LONG_BYTES];
    int first_marked = job->bits == BY_FIRST_BIT && marks[0] >> 7;
    memcpy(usable, marks, LONG_BYTES);
    usable[0] ^= (uint8_t)(first_marked << 7);
    if (first_marked > job->max_uncertain)
        return NO_REPAIR;
    return modescrc_undo_marked(job->table, frame, bits, syndrome, usable,
                                job->max_uncertain - first_marked);
}

INLINE int length_of(const uint8_t *frame, int bits)
{
    return SHORT_BITS << is_long_frame(frame, bits);
}

/* The first bit may itself be wrong, and the frame of the other length. */
static int correct_either_length(const repair_job *job, uint8_t *row, uint32_t syndrome,
                                 uint32_t overlay, const uint8_t *marks)
{
    uint8_t own[LONG_BYTES], other[LONG_BYTES];
    memcpy(own, row, LONG_BYTES);
    memcpy(other, row, LONG_BYTES);
    other[0] ^= 0x80;
    int bits = length_of(own, BY_FIRST_BIT), other_bits = length_of(other, BY_FIRST_BIT);
    uint32_t rest = modescrc_checksum(other, other_bits) ^ overlay;
    int own_count, other_count;
    if (marks) {
        own_count = undo_marks_at_length(job, own, bits, syndrome, marks);
        other_count = undo_marks_at_length(job, other, other_bits, rest, marks);
    } else {
        own_count = undo_at_length(job, own, bits, syndrome, job->max_bits);
        other_count = rest ? undo_at_length(job, other, other_bits, rest, job->max_bits - 1) : 0;
    }
    other_count += other_count >= 0;

    bool both = own_count >= 0 && other_count >= 0;
    bool several = own_count < NO_REPAIR || other_count < NO_REPAIR;
    if (several || (both && (marks || own_count == other_count)))
        return NO_REPAIR;
    bool use_other = both ? other_count < own_count : other_count >= 0;
    memcpy(row, use_other ? other : own, LONG_BYTES);
    return use_other ? other_count : own_count;
}

typedef struct {
    uint8_t *frames;
    int8_t *corrected;
    const uint32_t *overlays;
    uint32_t syndromes[BLOCK_ROWS]; /* less the overlays */
    size_t count;
    uint8_t is_damaged[BLOCK_ROWS];
    row_list damaged;
} repair_block;

static void correct_marked_rows(const repair_job *job, repair_block *block, const uint8_t *marks)
{
    for (size_t k = 0; k < block->damaged.count; k++) {
        size_t i = block->damaged.rows[k];
        uint8_t *row = block->frames + i * LONG_BYTES;
        const uint8_t *own = marks + (ptrdiff_t)i * job->uncertain_stride;
        int count = job->bits == BY_FIRST_BIT && own[0] >> 7
            ? correct_either_length(job, row, block->syndromes[i], block->overlays[i], own)
            : modescrc_undo_marked(job->table, row, length_of(row, job->bits), block->syndromes[i],
                                   own, job->max_uncertain);
        block->corrected[i] = (int8_t)(count < 0 ? NO_REPAIR : count);
    }
}

static void correct_small_errors(const modescrc_kernel *kernel, const repair_job *job,
                                 repair_block *block)
{
    row_list *list = &block->damaged;
    if (job->bits == BY_FIRST_BIT) {
        modescrc_sieve_other_length(job->table, kernel, list, block->frames, block->overlays,
                                    job->max_bits);
        for (size_t k = 0; k < list->count; k++) {
            size_t i = list->rows[k];
            block->corrected[i] = (int8_t)correct_either_length(
                job, block->frames + i * LONG_BYTES, block->syndromes[i], block->overlays[i], NULL);
            block->is_damaged[i] = 0;
        }
    }
    modescrc_sieve_rows(job->table, kernel, list, block->is_damaged, block->syndromes, 0,
                        block->count, job->max_bits);
    for (size_t k = 0; k < list->count; k++) {
        size_t i = list->rows[k];
        uint8_t *row = block->frames + i * LONG_BYTES;
        int count = undo_at_length(job, row, length_of(row, job->bits), block->syndromes[i],
                                   job->max_bits);
        if (count != NO_REPAIR)
            block->corrected[i] = (int8_t)count;
    }
}

void modescrc_correct_rows(const modescrc_kernel *kernel, repair_job job, uint8_t *frames,
                           size_t count, int8_t *corrected)
{
    repair_block block;
    uint32_t buffer[BLOCK_ROWS];
    uint8_t *damaged = block.is_damaged;
    for (size_t start = 0; start < count; start += BLOCK_ROWS) {
        const size_t rows = smaller(BLOCK_ROWS, count - start);
        const uint32_t *overlays = modescrc_read_words(job.overlay, start, rows, buffer);
        block.frames = frames + start * LONG_BYTES;
        block.corrected = corrected + start;
        block.overlays = overlays;
        block.count = rows;
        kernel->divide((packed_rows){block.frames, rows, LONG_BYTES, job.bits}, false,
                       block.syndromes, NULL);
        for (size_t i = 0; i < rows; i++) {
            block.syndromes[i] ^= overlays[i];
            damaged[i] = block.syndromes[i] != 0;
        }
        for (size_t i = 0; i < rows; i++)
            corrected[start + i] = (int8_t)(damaged[i] * NO_REPAIR);
        modescrc_list_rows(&block.damaged, damaged, 0, rows);
        if (job.uncertain)
            correct_marked_rows(&job, &block,
                                job.uncertain + (ptrdiff_t)start * job.uncertain_stride);
        else if (job.max_bits && block.damaged.count)
            correct_small_errors(kernel, &job, &block);
    }
}

modescrc_result modescrc_corrector_new(modescrc_corrector **made)
{
    error_table *table = malloc(sizeof *table);
    if (!table)
        return MODESCRC_NO_MEMORY;
    modescrc_fill_error_table(table, 2);
    *made = table;
    return MODESCRC_OK;
}

void modescrc_corrector_free(modescrc_corrector *corrector)
{
    free(corrector);
}

static modescrc_result check_and_correct(const modescrc_kernel *kernel, repair_job job,
                                         uint8_t *frames, size_t count, const uint32_t *overlays,
                                         int8_t *corrected)
{
    if (job.bits != BY_FIRST_BIT && job.bits != SHORT_BITS && job.bits != LONG_BITS)
        return MODESCRC_BAD_SHAPE;
    if (!job.table)
        return MODESCRC_BAD_ARGUMENT;
    job.overlay = (column){(const char *)overlays, sizeof *overlays, sizeof *overlays, false, 0};
    if (overlays && modescrc_column_bits(job.overlay, count) > MASK24)
        return MODESCRC_BAD_OVERLAY;
    modescrc_correct_rows(kernel ? kernel : modescrc_kernel_at(0), job, frames, count, corrected);
    return MODESCRC_OK;
}

modescrc_result modescrc_correct(const modescrc_corrector *corrector, const modescrc_kernel *kernel,
                                 uint8_t *frames, size_t count, int bits, const uint32_t *overlays,
                                 int max_bits, int8_t *corrected)
{
    if (max_bits < 0 || max_bits > 2)
        return MODESCRC_BAD_ARGUMENT;
    repair_job job = {.table = corrector, .bits = bits, .max_bits = max_bits};
    return check_and_correct(kernel, job, frames, count, overlays, corrected);
}

modescrc_result modescrc_correct_marked(const modescrc_corrector *corrector,
                                        const modescrc_kernel *kernel, uint8_t *frames,
                                        size_t count, int bits, const uint32_t *overlays,
                                        const uint8_t *uncertain, int max_uncertain,
                                        int8_t *corrected)
{
    if ((count && !uncertain) || max_uncertain < 0 || max_uncertain > MOST_UNCERTAIN)
        return MODESCRC_BAD_ARGUMENT;
    repair_job job = {.table = corrector, .bits = bits, .max_uncertain = max_uncertain,
                      .uncertain = uncertain, .uncertain_stride = LONG_BYTES};
    return check_and_correct(kernel, job, frames, count, overlays, corrected);
}

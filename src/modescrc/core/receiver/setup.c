/* A receiver's memory, and its public functions. */
#include <stdlib.h>

#include "receiver.h"

enum { USUAL_TTL = 60, MOST_SIGHTINGS = 1 << 30 };

static void start_receiver(receiver *rx, receiver_settings settings)
{
    memset(rx, 0, offsetof(receiver, heard));
    rx->settings = settings;
    rx->clock.longest_step = settings.ttl < INFINITY ? settings.ttl : USUAL_TTL;
    rx->memos.clock = NAN;
    modescrc_start_addresses(&rx->heard);
}

modescrc_receiver_settings modescrc_receiver_defaults(void)
{
    return (modescrc_receiver_settings){.ttl = USUAL_TTL, .max_bits = 1, .min_sightings = 1};
}

static bool are_settings_in_range(const modescrc_receiver_settings *settings)
{
    if ((settings->address_count && !settings->addresses) ||
        (settings->register_count && !settings->registers))
        return false;
    for (size_t i = 0; i < settings->address_count; i++)
        if (!is_aircraft_address(settings->addresses[i]))
            return false;
    return settings->ttl >= 0 && settings->max_bits >= 0 && settings->max_bits <= 2 &&
           settings->min_sightings >= 1 && settings->min_sightings <= MOST_SIGHTINGS;
}

/* One allocation holds this, then the history if there is one. Clearing it all would take as long
 * as checking 150,000 frames, so each part clears what it uses. */
typedef struct {
    receiver rx;
    error_table errors;
    uint8_t registers[256], *seeds;
} receiver_memory;

static size_t distinct_registers(const modescrc_receiver_settings *settings, uint8_t *out)
{
    size_t count = 0;
    for (size_t i = 0; i < settings->register_count; i++)
        if (!memchr(out, settings->registers[i], count))
            out[count++] = settings->registers[i];
    return count;
}

modescrc_result modescrc_receiver_new(const modescrc_receiver_settings *settings,
                                      modescrc_receiver **made)
{
    const modescrc_receiver_settings given = settings ? *settings : modescrc_receiver_defaults();
    if (!are_settings_in_range(&given))
        return MODESCRC_BAD_ARGUMENT;
    const size_t history_size = given.strict ? sizeof(history_table) : 0;
    receiver_memory *memory = malloc(sizeof *memory + history_size);
    uint8_t *seeds = memory && given.address_count ? calloc(1, ADDRESS_BITMAP_BYTES) : NULL;
    if (!memory || (given.address_count && !seeds)) {
        free(memory);
        return MODESCRC_NO_MEMORY;
    }

    memory->seeds = seeds;
    for (size_t i = 0; i < given.address_count; i++)
        seeds[given.addresses[i] >> 3] |= (uint8_t)(1 << (given.addresses[i] & 7));
    modescrc_fill_error_table(&memory->errors, given.max_bits);
    start_receiver(&memory->rx, (receiver_settings){
        given.ttl, given.max_bits, given.min_sightings, seeds, memory->registers,
        distinct_registers(&given, memory->registers), &memory->errors, given.strict});
    if (given.strict) {
        memory->rx.history = (history_table *)(void *)(memory + 1);
        modescrc_start_history(memory->rx.history);
    }
    *made = &memory->rx;
    return MODESCRC_OK;
}

void modescrc_receiver_free(modescrc_receiver *rx)
{
    if (rx)
        free(((receiver_memory *)rx)->seeds);
    free(rx);
}

void modescrc_receiver_check(modescrc_receiver *rx, const modescrc_kernel *kernel,
                             const uint8_t *frames, size_t count, const double *times,
                             const uint8_t *uncertain, modescrc_receptions out)
{
    frame_rows rows = {frames, count, LONG_BYTES, LONG_BYTES, 1, BY_FIRST_BIT};
    modescrc_receive(rx, kernel ? kernel : modescrc_kernel_at(0), rows, times, uncertain, LONG_BYTES,
                     out);
}

modescrc_result modescrc_receiver_check_one(modescrc_receiver *rx, const uint8_t *frame,
                                            size_t size, double time, const uint8_t *uncertain,
                                            modescrc_reception *out)
{
    if (size != SHORT_BYTES && size != LONG_BYTES)
        return MODESCRC_BAD_SHAPE;
    if (size == SHORT_BYTES && is_long_frame(frame, BY_FIRST_BIT))
        return MODESCRC_CUT_OFF;
    uint8_t row[LONG_BYTES] = {0}, marks[LONG_BYTES] = {0};
    memcpy(row, frame, size);
    if (uncertain)
        memcpy(marks, uncertain, size);
    modescrc_receiver_check(rx, NULL, row, 1, &time, uncertain ? marks : NULL,
                            (receptions){out->frame, &out->status, &out->df, &out->address,
                                         &out->code, &out->corrected, &out->bds});
    return MODESCRC_OK;
}

bool modescrc_receiver_knows(const modescrc_receiver *rx, uint32_t address)
{
    return address <= MASK24 && modescrc_is_known(rx, address);
}

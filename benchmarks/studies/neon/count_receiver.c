/* The receiver and repair, on half squitters and half replies. */
#include <stdlib.h>

#include "count.h"
#include "parity/codec.h"

enum { ROWS = 2048, AIRCRAFT = 50 };
static uint8_t sound[14 * ROWS], damaged[14 * ROWS], frames[14 * ROWS], status[ROWS], df[ROWS];
static uint32_t overlays[ROWS], addresses[ROWS];
static int8_t codes[ROWS], corrected[ROWS];
static int16_t registers[ROWS];
static double times[ROWS];

static void set_up(void)
{
    fill_at_random(damaged, sizeof damaged);
    for (size_t i = 0; i < ROWS; i++) {
        const uint8_t who = (uint8_t)(1 + damaged[14 * i + 1] % AIRCRAFT);
        const uint8_t squitter[] = {0x8D, who, 0, 0, 0x58, 0xC3, 0x80}, reply[] = {0x20, 0, 0x18, 0x38};
        if (damaged[14 * i] & 1) {
            memcpy(sound + 14 * i, squitter, sizeof squitter);
        } else {
            memcpy(sound + 14 * i, reply, sizeof reply);
            overlays[i] = (uint32_t)who << 16;
        }
        times[i] = i / 2000.0;
    }
    modescrc_encode(NULL, sound, ROWS, 14, 0, overlays, sound);
    /* Half stay noise, and a third of the rest get one wrong bit. */
    for (size_t i = 0; i < ROWS; i += 2) {
        memcpy(damaged + 14 * i, sound + 14 * i, 14);
        damaged[14 * i + i % 7] ^= i % 3 == 0;
    }
}

void count_receiver(const modescrc_kernel *kernel)
{
    set_up();
    const modescrc_receptions out = {frames, status, df, addresses, codes, corrected, registers};
    modescrc_receiver_settings settings = modescrc_receiver_defaults();
    modescrc_receiver *rx, *strict;
    modescrc_corrector *corrector;
    settings.strict = true;
    if (modescrc_receiver_new(NULL, &rx) || modescrc_receiver_new(&settings, &strict) ||
        modescrc_corrector_new(&corrector))
        abort();
    modescrc_receiver_check(rx, kernel, sound, ROWS, times, NULL, out);
    modescrc_receiver_check(strict, kernel, sound, ROWS, times, NULL, out);

#define FRAMES(label, work) COUNT(label, ROWS, "frame", work)
    FRAMES("receiver", modescrc_receiver_check(rx, kernel, sound, ROWS, times, NULL, out));
    FRAMES("receiver, strict", modescrc_receiver_check(strict, kernel, sound, ROWS, times, NULL, out));
    FRAMES("receiver, damaged", modescrc_receiver_check(rx, kernel, damaged, ROWS, times, NULL, out));
    memcpy(frames, damaged, sizeof frames);
    FRAMES("correct, damaged", modescrc_correct(corrector, kernel, frames, ROWS, 0, NULL, 1, corrected));
    modescrc_receiver_free(rx);
    modescrc_receiver_free(strict);
    modescrc_corrector_free(corrector);
}

/* Times modescrc_checksum() beside the baseline. c_calls.py builds it. */
#define _POSIX_C_SOURCE 200809L
#include <stdio.h>
#include <time.h>

#include "modescrc.h"

enum { FRAMES = 32768 };
static uint8_t frames[14 * FRAMES];
static uint32_t found[FRAMES], expected[FRAMES];

void modescrc_baseline(const uint8_t *rows, size_t count, uint32_t *syndromes);

static double now(void)
{
    struct timespec t;
    clock_gettime(CLOCK_MONOTONIC, &t);
    return (double)t.tv_sec * 1e9 + (double)t.tv_nsec;
}

static void run(int contender)
{
    if (contender == 0)
        modescrc_baseline(frames, FRAMES, expected);
    for (size_t i = 0; contender == 1 && i < FRAMES; i++)
        found[i] = modescrc_checksum(frames + 14 * i, 112);
}

int main(void)
{
    for (size_t i = 0; i < sizeof frames; i++)
        frames[i] = (uint8_t)(i * 2654435761u >> 13 | (i % 14 ? 0 : 0x80));

    double best[2] = {1e18, 1e18};
    for (double end = now() + 5e9; now() < end;)
        for (int contender = 0; contender < 2; contender++) {
            double start = now();
            run(contender);
            double time = now() - start;
            best[contender] = time < best[contender] ? time : best[contender];
        }
    for (size_t i = 0; i < FRAMES; i++)
        if (found[i] != expected[i])
            return 1;
    printf("modescrc_checksum: %.1f ns a call, %.2fx the baseline\n", best[1] / FRAMES,
           best[0] / best[1]);
    return 0;
}

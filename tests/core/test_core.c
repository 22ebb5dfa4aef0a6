/* The core's own test: known answers, then every check with each buffer against a guard
 * page, first before it and then after it. Prints the kernels that ran, best first.
 * With an argument it tries few sizes, for slow emulators that test only the choice of kernel. */
#include "check.h"

static void check_known_answers(void)
{
    uint8_t df20[14] = {0xA0, [11] = 0xD6, 0xC2, 0x8E}, untouched[14];
    uint32_t word = 7, too_wide = 1 << 24;
    CHECK(modescrc_checksum(df20, 112) == modescrc_dp_overlay(0x5E401A, 0x40));
    CHECK(modescrc_checksum(df20, 112) == 0x1E401A);
    CHECK(modescrc_checksum(df20, 64) == MODESCRC_INVALID);
    CHECK(modescrc_uplink_overlay(0xFFFFFF) == 0xAAAC07);
    CHECK(modescrc_uplink_address(0xAAAC07) == 0xFFFFFF);
    CHECK(modescrc_uplink_overlay(too_wide) == MODESCRC_INVALID);
    CHECK(modescrc_kernel_named("sse9") == NULL);

    memcpy(untouched, df20, 14);
    CHECK(modescrc_syndromes(NULL, df20, 1, 13, 0, &word) == MODESCRC_BAD_SHAPE);
    CHECK(modescrc_syndromes(NULL, df20, 1, 7, 0, &word) == MODESCRC_CUT_OFF);
    CHECK(modescrc_encode(NULL, df20, 1, 14, 0, &too_wide, df20) == MODESCRC_BAD_OVERLAY);
    uint8_t verdict = 9;
    int16_t asked[] = {0x40, 256, -2}, sent = 9;
    CHECK(modescrc_verify(NULL, df20, 1, 14, 0, &too_wide, asked, &verdict, &sent) ==
          MODESCRC_BAD_OVERLAY);
    for (int i = 1; i < 3; i++)
        CHECK(modescrc_verify(NULL, df20, 1, 14, 0, &word, asked + i, &verdict, &sent) ==
              MODESCRC_BAD_ARGUMENT);
    CHECK(verdict == 9 && sent == 9);
    CHECK(word == 7 && !memcmp(df20, untouched, 14));
    CHECK(modescrc_syndromes(NULL, NULL, 0, 14, 0, NULL) == MODESCRC_OK);
}

int main(int argc, char **argv)
{
    const size_t step = argc > 1 && argv[1] ? 33 : 1;
    CHECK(modescrc_failed_kernel(0) == NULL);
    check_known_answers();
    for (guard = GUARD_BEFORE; guard <= GUARD_AFTER; guard++)
        for (size_t count = 0; count < 550; count += count < 135 ? step : 61 * step) {
#define ONE(name) exercise_fn exercise_##name; exercise_##name(count);
            EACH_CHECK
        }
    const modescrc_kernel *kernel;
    printf("passed on");
    EACH_KERNEL(kernel)
        printf(" %s", modescrc_kernel_name(kernel));
    printf("\n");
    return 0;
}

/* The core's own test: known answers, then every check with each buffer against a guard
 * page, first before it and then after it. Prints the kernels that ran, best first. */
#include "check.h"

static uint8_t input[1 << 15];

static uint32_t next_random(void)
{
    static uint64_t state = 1;
    state = state * 6364136223846793005u + 1442695040888963407u;
    return (uint32_t)(state >> 33);
}

static size_t random_bytes(uint8_t first, size_t size)
{
    for (size_t i = 0; i <= size; i++)
        input[i] = i ? (uint8_t)next_random() : first;
    return 1 + size;
}

/* `count` frames in a form with one %s, and now and then a byte spoilt. */
static size_t random_text(uint8_t first, size_t header, const char *form, size_t count)
{
    size_t size = random_bytes(first, header - 1);
    for (size_t i = 0; i < count; i++) {
        char hex[29] = {0};
        for (size_t k = 0; k < (hex[0] < '8' ? 14u : 28u); k++)
            hex[k] = "0123456789ABCDEFabcdef"[next_random() % 22];
        size += (size_t)sprintf((char *)input + size, form, hex);
    }
    if (count && next_random() % 2)
        input[header + next_random() % (size - header)] = (uint8_t)next_random();
    return size;
}

static size_t random_beast(size_t count)
{
    size_t size = random_bytes(0, 1);
    for (size_t i = 0; i < count; i++) {
        uint32_t is_long = next_random() % 2;
        input[size++] = 0x1A;
        input[size++] = (uint8_t)(0x32 + is_long);
        for (size_t k = 0; k < 14 + 7 * is_long; k++)
            if ((input[size++] = next_random() & 0x7F) == 0x1A)
                input[size++] = 0x1A;
    }
    return size - (count ? next_random() % 2 * 5 : 0);
}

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
    CHECK(word == 7 && !memcmp(df20, untouched, 14));
    CHECK(modescrc_syndromes(NULL, NULL, 0, 14, 0, NULL) == MODESCRC_OK);
}

int main(void)
{
    static const struct { uint8_t layout; const char *form; } captures[] = {
        {1, "%s\n"}, {2, "*%s;\r\n"}, {2, "@000000B71B00%s;\n"}, {3, "<000000B71B00C8%s;\n"},
        {2, "2024-04-26T07:00:01 %s\n"}, {4, "1714114801.25,\"%s\"\n"}, {0x24, "%s,x\n"},
        {5, "{\"t\":17.5,\"frame\":\"%s\"}\n"}};
    check_known_answers();
    for (guard = GUARD_BEFORE; guard <= GUARD_AFTER; guard++)
        for (size_t count = 0; count < 550; count += count < 135 ? 1 : 61) {
            for (uint8_t shape = 0; shape < 4; shape++)
                check_kernels(input, random_bytes(shape, count * (shape == 3 ? 7 : 14)));
            check_hex(input, random_text(0, 1, "%s,", count));
            check_hex(input, random_text((uint8_t)next_random(), 1, "%s,", count));
            check_hex(input, random_text(0x80, 1, "8D4840D6202CC3%.14s,", count));
            check_scanners(input, random_beast(count));
            for (size_t k = count % 2; k < sizeof captures / sizeof *captures; k += 2)
                check_scanners(input, random_text(captures[k].layout, 2, captures[k].form, count));
            check_receiver(input, random_bytes((uint8_t)next_random(), 5 * count));
        }
    const modescrc_kernel *kernel;
    printf("passed on");
    EACH_KERNEL(kernel)
        printf(" %s", modescrc_kernel_name(kernel));
    printf("\n");
    return 0;
}

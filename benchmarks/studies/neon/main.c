/* Runs each count on the kernel that the argument names. Prints a line for each COUNT; the
 * emulator's log, in which the two marks appear by name, has the instructions. */
#include <stdio.h>

#include "count.h"

__attribute__((noipa)) void count_begin(void) {}

__attribute__((noipa)) void count_end(const char *label, size_t units, const char *unit)
{
    printf("%s\t%zu\t%s\n", label, units, unit);
}

void fill_at_random(void *bytes, size_t size)
{
    static uint64_t state = 1;
    for (size_t i = 0; i < size; i++) {
        state = state * 6364136223846793005u + 1442695040888963407u;
        ((uint8_t *)bytes)[i] = (uint8_t)(state >> 56);
    }
}

int main(int argc, char **argv)
{
    const modescrc_kernel *kernel = argc == 2 ? modescrc_kernel_named(argv[1]) : NULL;
    if (!kernel)
        return 1;
#define ONE(name) count_fn count_##name; count_##name(kernel);
    EACH_COUNT
    return 0;
}

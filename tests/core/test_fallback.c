/* Linked with a faulty kernel. The very first call must be right, and no faulty kernel on offer. */
#include "check.h"

int main(void)
{
    enum { ROWS = 200 };
    uint32_t syndromes[ROWS];
    random_bytes(0, 14 * ROWS);
    CHECK(modescrc_syndromes(NULL, input, ROWS, 14, 112, syndromes) == MODESCRC_OK);
    for (size_t i = 0; i < ROWS; i++)
        CHECK(syndromes[i] == long_division(input + 14 * i, 14));

    printf("right on %s, without", modescrc_kernel_name(NULL));
    for (size_t i = 0; modescrc_failed_kernel(i); i++) {
        CHECK(modescrc_kernel_named(modescrc_failed_kernel(i)) == NULL);
        printf(" %s", modescrc_failed_kernel(i));
    }
    printf("\n");
    return 0;
}

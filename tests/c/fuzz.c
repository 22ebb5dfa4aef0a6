/* A libFuzzer target. Build with -DTARGET_CHECK=check_hex, or another of check.h. */
#include "check.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    TARGET_CHECK(data, size);
    return 0;
}

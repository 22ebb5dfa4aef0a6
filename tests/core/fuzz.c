/* A libFuzzer target. Build with -DTARGET_CHECK=check_hex, or another check. */
#include "check.h"

check_fn TARGET_CHECK;

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    TARGET_CHECK(data, size);
    return 0;
}

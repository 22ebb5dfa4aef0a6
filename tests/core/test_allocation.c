/* Linked with --wrap for the allocator. Each allocation of the set-up is made to fail in turn, and
 * must leave nothing behind. Then the samples on standard input must be decoded with none. */
#include "check.h"

static int allowed, held;

void *__real_malloc(size_t size), *__real_calloc(size_t count, size_t size);
void __real_free(void *memory);

void *__wrap_malloc(size_t size) { return allowed-- > 0 ? held++, __real_malloc(size) : NULL; }
void __wrap_free(void *memory) { held -= memory != NULL, __real_free(memory); }

void *__wrap_calloc(size_t count, size_t size)
{
    return allowed-- > 0 ? held++, __real_calloc(count, size) : NULL;
}

static void count_frame(void *count, const modescrc_found *found)
{
    *(int *)count += found->reception.status <= MODESCRC_STATUS_KNOWN;
}

static int use(modescrc_corrector *corrector, modescrc_framer *framer)
{
    int frames = 0;
    for (size_t size; (size = fread(input, 1, sizeof input, stdin)) > 0;)
        CHECK(!modescrc_framer_feed_samples(framer, NULL, input, size, count_frame, &frames));
    modescrc_framer_finish(framer, NULL, count_frame, &frames);
    int8_t corrected[1000];
    CHECK(!modescrc_correct(corrector, NULL, input, 1000, 0, NULL, 2, corrected));
    return frames;
}

int main(void)
{
    const uint32_t address = 0x4840D6;
    modescrc_receiver_settings judging = modescrc_receiver_defaults();
    judging.strict = true, judging.addresses = &address, judging.address_count = 1;
    const modescrc_framer_settings radio = modescrc_framer_defaults(MODESCRC_CU8);

    modescrc_result result = MODESCRC_NO_MEMORY;
    for (int limit = 0; result != MODESCRC_OK; limit++) {
        modescrc_corrector *corrector = NULL;
        modescrc_receiver *receiver = NULL;
        modescrc_framer *framer = NULL;
        allowed = limit;
        if ((result = modescrc_corrector_new(&corrector)) != MODESCRC_OK ||
            (result = modescrc_receiver_new(&judging, &receiver)) != MODESCRC_OK ||
            (result = modescrc_framer_new(&radio, receiver, &framer)) != MODESCRC_OK) {
            CHECK(result == MODESCRC_NO_MEMORY);
        } else {
            printf("%d frames\n", use(corrector, framer));
            CHECK(limit >= 3 && allowed == 0);
        }
        modescrc_framer_free(framer);
        modescrc_receiver_free(receiver);
        modescrc_corrector_free(corrector);
        CHECK(held == 0);
    }
    return 0;
}

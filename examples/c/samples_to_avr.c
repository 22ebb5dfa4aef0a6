/* A whole decoder: 8-bit I/Q samples on standard input, accepted frames as AVR lines.
 *
 *   modescrc c-source . && cc -O2 samples_to_avr.c modescrc.c -o samples_to_avr
 *   rtl_sdr -f 1090e6 -s 2.4e6 - | ./samples_to_avr 2.4e6
 */
#include <stdio.h>
#include <stdlib.h>
#ifdef _WIN32
#include <fcntl.h>
#include <io.h>
#endif

#include "modescrc.h"

static void print_frame(void *context, const modescrc_found *found)
{
    FILE *out = (FILE *)context;
    fputc('*', out);
    for (int i = 0; i < found->bits / 8; i++)
        fprintf(out, "%02X", found->reception.frame[i]);
    fputs(";\n", out);
}

static int fail(const char *message)
{
    fprintf(stderr, "samples_to_avr: %s\n", message);
    return 1;
}

static int decode(modescrc_framer *framer)
{
    static uint8_t samples[1 << 16];
    size_t size;
    while ((size = fread(samples, 1, sizeof samples, stdin)) > 0) {
        modescrc_framer_feed_samples(framer, NULL, samples, size, print_frame, stdout);
        if (fflush(stdout) != 0)
            return fail("cannot write");
    }
    modescrc_framer_finish(framer, NULL, print_frame, stdout);
    return ferror(stdin) ? fail("cannot read") : fflush(stdout) != 0 ? fail("cannot write") : 0;
}

int main(int argc, char **argv)
{
#ifdef _WIN32
    _setmode(_fileno(stdin), _O_BINARY);
#endif
    for (size_t i = 0; modescrc_failed_kernel(i); i++)
        fprintf(stderr, "the %s kernel failed its self-check\n", modescrc_failed_kernel(i));

    /* Trying every offset offers the receiver far more noise than frames, so it must be strict. */
    modescrc_receiver_settings judging = modescrc_receiver_defaults();
    judging.strict = true;
    modescrc_framer_settings radio = modescrc_framer_defaults(MODESCRC_CU8);
    char *rest = NULL;
    if (argc > 1)
        radio.rate = strtod(argv[1], &rest);
    if (argc > 2 || (rest && *rest))
        return fail("usage: samples_to_avr [RATE] < samples.cu8");

    modescrc_receiver *receiver = NULL;
    modescrc_framer *framer = NULL;
    modescrc_result result = modescrc_receiver_new(&judging, &receiver);
    if (result == MODESCRC_OK)
        result = modescrc_framer_new(&radio, receiver, &framer);
    int status = result == MODESCRC_OK          ? decode(framer)
                 : result == MODESCRC_NO_MEMORY ? fail("out of memory")
                                                : fail("the rate must be from 2e6 to 20e6");
    modescrc_framer_free(framer);
    modescrc_receiver_free(receiver);
    return status;
}

/* Every function of modescrc.h, as a user would call it, with good arguments and with bad ones.
 * It has only the public header, and is both C and C++. The frames are from real traffic. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "modescrc.h"

#define CHECK(condition) \
    ((condition) ? (void)0 : (fprintf(stderr, "line %d: %s\n", __LINE__, #condition), abort()))
#define REFUSES(call) CHECK((call) == MODESCRC_BAD_ARGUMENT)

#if MODESCRC_VERSION < 200
#error "soft repair, effort and skip need version 0.2"
#endif

enum { ADDRESS = 0x4840D6 };
static const uint8_t squitter[14] = {0x8D, 0x48, 0x40, 0xD6, 0x20, 0x2C, 0xC3,
                                     0x71, 0xC3, 0x2C, 0xE0, 0x57, 0x60, 0x98};
static const uint8_t all_call[7] = {0x5D, 0x48, 0x4F, 0xDE, 0xA2, 0x48, 0xF5}; /* code 22 */

static double size_of(double value) { return value < 0 ? -value : value; } /* no libm is linked */

static void make_reply(uint8_t reply[14], uint32_t overlay)
{
    memset(reply, 0, 14);
    reply[0] = 20 << 3, reply[2] = 0x15, reply[3] = 0xB7;
    CHECK(modescrc_encode(NULL, reply, 1, 14, 0, &overlay, reply) == MODESCRC_OK);
    CHECK(modescrc_checksum(reply, 112) == overlay);
}

static void use_codec(const modescrc_kernel *kernel)
{
    uint8_t replies[4][14], verdicts[4];
    const uint32_t overlays[4] = {modescrc_dp_overlay(ADDRESS, 0x40), ADDRESS,
                                  modescrc_dp_overlay(ADDRESS, 0x50), ADDRESS + 1};
    const uint32_t addresses[4] = {ADDRESS, ADDRESS, ADDRESS, ADDRESS};
    const int16_t asked[4] = {0x40, 0x40, 0x40, 0x40};
    uint32_t syndromes[4];
    int16_t sent[4];
    for (int i = 0; i < 4; i++)
        make_reply(replies[i], overlays[i]);
    CHECK(!modescrc_syndromes(kernel, replies[0], 4, 14, 0, syndromes));
    CHECK(!memcmp(syndromes, overlays, sizeof overlays) && overlays[0] == 0x0840D6);
    CHECK(!modescrc_verify(kernel, replies[0], 4, 14, 0, addresses, asked, verdicts, sent));
    CHECK(verdicts[0] == MODESCRC_VERDICT_OK && verdicts[1] == MODESCRC_VERDICT_NO_OVERLAY);
    CHECK(verdicts[2] == MODESCRC_VERDICT_SWAPPED && verdicts[3] == MODESCRC_VERDICT_MISMATCH);
    CHECK(sent[0] == 0x40 && sent[1] == -1 && sent[2] == 0x50 && sent[3] == -1);
    CHECK(!modescrc_syndromes(kernel, all_call, 1, 7, 0, syndromes) && syndromes[0] == 22);
    CHECK(modescrc_uplink_address(modescrc_uplink_overlay(ADDRESS)) == ADDRESS);

    CHECK(modescrc_verify(kernel, replies[0], 4, 7, 0, addresses, asked, verdicts, sent) ==
          MODESCRC_CUT_OFF);
    CHECK(!modescrc_verify(kernel, NULL, 0, 14, 0, NULL, NULL, NULL, NULL));
    CHECK(!modescrc_encode(kernel, NULL, 0, 14, 0, NULL, NULL));
}

static void use_corrector(const modescrc_kernel *kernel)
{
    modescrc_corrector *corrector;
    uint8_t rows[3][14], marks[3][14];
    int8_t corrected[3];
    CHECK(modescrc_corrector_new(&corrector) == MODESCRC_OK);
    memset(marks, 0, sizeof marks);
    for (int i = 0; i < 3; i++) {
        memcpy(rows[i], squitter, 14);
        rows[i][6] ^= marks[i][6] = (uint8_t)(i == 2 ? 0x1F : 3 * i);
    }
    const uint32_t too_wide[3] = {0, 0, 1u << 24};
    REFUSES(modescrc_correct(corrector, kernel, rows[0], 3, 0, NULL, 3, corrected));
    REFUSES(modescrc_correct(corrector, kernel, rows[0], 3, 0, NULL, -1, corrected));
    REFUSES(modescrc_correct(NULL, kernel, rows[0], 3, 0, NULL, 2, corrected));
    REFUSES(modescrc_correct_marked(corrector, kernel, rows[0], 3, 0, NULL, NULL, 8, corrected));
    REFUSES(modescrc_correct_marked(corrector, NULL, rows[0], 3, 0, NULL, marks[0], 25, corrected));
    CHECK(modescrc_correct(corrector, kernel, rows[0], 3, 64, NULL, 2, corrected) ==
          MODESCRC_BAD_SHAPE);
    CHECK(modescrc_correct(corrector, kernel, rows[0], 3, 0, too_wide, 2, corrected) ==
          MODESCRC_BAD_OVERLAY);
    CHECK(!modescrc_correct(corrector, kernel, NULL, 0, 0, NULL, 2, NULL));

    CHECK(!modescrc_correct(corrector, kernel, rows[0], 3, 0, NULL, 2, corrected));
    CHECK(corrected[0] == 0 && corrected[1] == 2 && corrected[2] == -1);
    CHECK(!memcmp(rows[1], squitter, 14) && memcmp(rows[2], squitter, 14));
    CHECK(!modescrc_correct_marked(corrector, kernel, rows[0], 3, 0, NULL, marks[0], 4, corrected));
    CHECK(corrected[2] == -1);
    CHECK(!modescrc_correct_marked(corrector, kernel, rows[0], 3, 0, NULL, marks[0], 5, corrected));
    CHECK(corrected[1] == 0 && corrected[2] == 5 && !memcmp(rows[2], squitter, 14));
    modescrc_corrector_free(corrector);
    modescrc_corrector_free(NULL);
}

static void use_soft_repair(const modescrc_kernel *kernel)
{
    uint8_t rows[3][14];
    float log_odds[3][112];
    int8_t corrected[3];
    double odds[3];
    for (int i = 0; i < 3; i++) {
        memcpy(rows[i], squitter, 14);
        rows[i][6] ^= (uint8_t)(i ? 0x1F : 0);
        for (int k = 0; k < 112; k++) /* only the second row doubts its five wrong bits */
            log_odds[i][k] = i == 1 && k >= 51 && k < 56 ? 0.5f : i ? 9 : INFINITY;
    }
    const uint32_t too_wide[3] = {0, 0, 1u << 24};
    CHECK(modescrc_correct_soft(kernel, rows[0], 3, 64, NULL, log_odds[0], 100, corrected, odds) ==
          MODESCRC_BAD_SHAPE);
    CHECK(modescrc_correct_soft(kernel, rows[0], 3, 0, too_wide, log_odds[0], 100, corrected, odds) ==
          MODESCRC_BAD_OVERLAY);
    REFUSES(modescrc_correct_soft(kernel, rows[0], 3, 0, NULL, log_odds[0], NAN, corrected, odds));
    for (int bad = 0; bad < 2; bad++) {
        log_odds[2][111] = bad ? NAN : -1;
        REFUSES(modescrc_correct_soft(kernel, rows[0], 3, 0, NULL, log_odds[0], 100, corrected, odds));
    }
    log_odds[2][111] = 9;
    CHECK(memcmp(rows[1], squitter, 14) != 0);
    CHECK(!modescrc_correct_soft(kernel, NULL, 0, 0, NULL, NULL, 100, NULL, NULL));

    CHECK(!modescrc_correct_soft(kernel, rows[0], 3, 0, NULL, log_odds[0], 100, corrected, odds));
    CHECK(corrected[0] == 0 && odds[0] > 0.99 * (1 << 24) && odds[0] <= 1 << 24);
    CHECK(corrected[1] == 5 && odds[1] > 100 && !memcmp(rows[1], squitter, 14));
    CHECK(corrected[2] == -1 && odds[2] == 0 && rows[2][6] == (squitter[6] ^ 0x1F));
}

static void refuse_receivers(void)
{
    const uint32_t no_aircraft[3] = {0, 0xFFFFFF, 1u << 24};
    modescrc_receiver_settings bad[11];
    for (int i = 0; i < 11; i++)
        bad[i] = modescrc_receiver_defaults();
    for (int i = 0; i < 3; i++)
        bad[i].addresses = no_aircraft + i, bad[i].address_count = 1;
    bad[3].ttl = -1, bad[4].ttl = NAN, bad[5].max_bits = 3, bad[6].max_bits = -1;
    bad[7].min_sightings = 0, bad[8].min_sightings = UINT32_MAX;
    bad[9].address_count = 1, bad[10].register_count = 1;
    modescrc_receiver *receiver = NULL;
    for (int i = 0; i < 11; i++)
        REFUSES(modescrc_receiver_new(bad + i, &receiver));
    CHECK(!receiver);
    modescrc_receiver_free(NULL);
}

static void use_receiver(const modescrc_kernel *kernel, bool strict)
{
    uint8_t wanted_register = 0x40, rows[5][14], status[5], df[5];
    modescrc_receiver_settings settings = modescrc_receiver_defaults();
    settings.strict = strict, settings.registers = &wanted_register, settings.register_count = 1;
    modescrc_receiver *receiver;
    CHECK(modescrc_receiver_new(&settings, &receiver) == MODESCRC_OK);
    wanted_register = 0; /* it was copied */

    for (int i = 0; i < 3; i++)
        memcpy(rows[i], squitter, 14);
    rows[2][9] ^= 0x10;
    make_reply(rows[3], ADDRESS);
    make_reply(rows[4], modescrc_dp_overlay(ADDRESS, 0x40));
    const double times[5] = {0, 0.5, 1, NAN, 2};
    uint32_t address[5];
    int8_t code[5], corrected[5];
    int16_t bds[5];
    const modescrc_receptions out = {rows[0], status, df, address, code, corrected, bds};
    CHECK(!modescrc_receiver_knows(receiver, ADDRESS));
    modescrc_receiver_check(receiver, kernel, NULL, 0, NULL, NULL, out);
    modescrc_receiver_check(receiver, kernel, rows[0], 5, times, NULL, out);
    CHECK(status[1] == MODESCRC_STATUS_VALID && df[1] == 17 && address[1] == ADDRESS);
    CHECK(status[2] == MODESCRC_STATUS_CORRECTED && !memcmp(rows[2], squitter, 14));
    CHECK(status[3] == MODESCRC_STATUS_KNOWN && df[3] == 20 && address[3] == ADDRESS);
    CHECK(status[4] == MODESCRC_STATUS_DP_CANDIDATE && bds[4] == 0x40 && corrected[2] == 1);
    CHECK(modescrc_receiver_knows(receiver, ADDRESS));
    CHECK(!modescrc_receiver_knows(receiver, ADDRESS | 1u << 24));

    modescrc_reception heard;
    uint8_t marks[14] = {0, 0, 0, 0, 0, 0, 0x07};
    rows[0][6] ^= 0x07;
    CHECK(!modescrc_receiver_check_one(receiver, rows[0], 14, 3, NULL, &heard));
    CHECK(heard.status == MODESCRC_STATUS_CORRUPT && heard.address == MODESCRC_INVALID);
    CHECK(!modescrc_receiver_check_one(receiver, rows[0], 14, 3.5, marks, &heard));
    CHECK(heard.corrected == 3 && !memcmp(heard.frame, squitter, 14));
    CHECK(!modescrc_receiver_check_one(receiver, all_call, 7, 4, NULL, &heard));
    CHECK(heard.df == 11 && heard.code == 22 && heard.status == MODESCRC_STATUS_UNVERIFIED);
    CHECK(modescrc_receiver_check_one(receiver, squitter, 7, 4, NULL, &heard) == MODESCRC_CUT_OFF);
    CHECK(modescrc_receiver_check_one(receiver, squitter, 112, 4, NULL, &heard) ==
          MODESCRC_BAD_SHAPE);
    modescrc_receiver_free(receiver);
}

typedef struct {
    int count;
    modescrc_found last;
} tally;

static void keep(void *context, const modescrc_found *found)
{
    ((tally *)context)->count++;
    ((tally *)context)->last = *found;
}

static void refuse_framers(modescrc_receiver *receiver)
{
    modescrc_framer_settings bad[10];
    for (int i = 0; i < 10; i++)
        bad[i] = modescrc_framer_defaults(i < 4 ? MODESCRC_BITS : MODESCRC_CS16);
    bad[0].phases = 0, bad[1].phases = 65, bad[2].wait = -1, bad[3].wait = NAN;
    bad[4].rate = 1.9e6, bad[5].rate = 21e6, bad[6].rate = NAN;
    memset(&bad[7].format, 0x7F, sizeof bad[7].format);
    bad[8].format = MODESCRC_RS16, bad[8].rate = 3.9e6;
    memset(&bad[9].effort, 0x7F, sizeof bad[9].effort);
    modescrc_framer *framer = NULL;
    for (int i = 0; i < 10; i++)
        REFUSES(modescrc_framer_new(bad + i, receiver, &framer));
    REFUSES(modescrc_framer_new(NULL, NULL, &framer));
    CHECK(!framer);
    modescrc_framer_free(NULL);
}

static void use_framer(const modescrc_kernel *kernel)
{
    enum { FIRST = 37, SECOND = 700, SIZE = SECOND + 112 };
    uint8_t bits[SIZE] = {0};
    uint32_t syndromes[SIZE - 111];
    for (int k = 0; k < 112; k++)
        bits[FIRST + k] = bits[SECOND + k] = squitter[k / 8] >> (7 - k % 8) & 1;
    CHECK(!modescrc_sliding_syndromes(kernel, bits, SIZE, 112, syndromes));
    CHECK(syndromes[FIRST] == 0 && syndromes[SECOND] == 0 && syndromes[SECOND - 4] != 0);
    CHECK(modescrc_sliding_syndromes(kernel, bits, SIZE, 14, syndromes) == MODESCRC_BAD_SHAPE);

    modescrc_receiver_settings judging = modescrc_receiver_defaults();
    judging.strict = true;
    modescrc_receiver *receiver;
    modescrc_framer *framer;
    CHECK(!modescrc_receiver_new(&judging, &receiver));
    refuse_framers(receiver);
    tally found;
    found.count = 0;
    CHECK(!modescrc_framer_new(NULL, receiver, &framer));
    REFUSES(modescrc_framer_feed_samples(framer, kernel, bits, SIZE, keep, &found));
    REFUSES(modescrc_framer_feed_bits(framer, kernel, bits, SIZE, NULL, NULL, NULL));
    CHECK(!modescrc_framer_feed_bits(framer, kernel, NULL, 0, NULL, keep, &found));
    CHECK(!modescrc_framer_feed_bits(framer, kernel, bits, 90, NULL, keep, &found));
    CHECK(!modescrc_framer_feed_bits(framer, kernel, bits + 90, SIZE - 90, NULL, keep, &found));
    for (int twice = 0; twice < 2; twice++)
        modescrc_framer_finish(framer, kernel, keep, &found);
    CHECK(found.count == 2 && found.last.offset == SECOND && found.last.bits == 112);
    CHECK(!memcmp(found.last.reception.frame, squitter, 14));
    REFUSES(modescrc_framer_feed_bits(framer, kernel, bits, SIZE, NULL, keep, &found));
    modescrc_framer_free(framer);

    /* At 2 MHz, a sample is half a bit: 8 microseconds of preamble, then a pulse for each bit. */
    int16_t samples[1000][2] = {{0, 0}};
    samples[400][0] = samples[402][0] = samples[407][0] = samples[409][0] = 9000;
    for (int k = 0; k < 112; k++)
        samples[416 + 2 * k + !bits[FIRST + k]][0] = 9000;
    modescrc_framer_settings radio = modescrc_framer_defaults(MODESCRC_CS16);
    radio.rate = 2e6;
    CHECK(!modescrc_framer_new(&radio, receiver, &framer));
    REFUSES(modescrc_framer_feed_bits(framer, kernel, bits, SIZE, NULL, keep, &found));
    REFUSES(modescrc_framer_feed_samples(framer, kernel, samples, sizeof samples, NULL, NULL));
    CHECK(!modescrc_framer_feed_samples(framer, kernel, samples, 1999, keep, &found));
    CHECK(!modescrc_framer_feed_samples(framer, kernel, (uint8_t *)samples + 1999, 2001, keep,
                                        &found));
    modescrc_framer_finish(framer, kernel, keep, &found);
    CHECK(found.count == 3 && found.last.time > 207.5e-6 && found.last.time < 208.5e-6);
    modescrc_framer_free(framer);
    modescrc_receiver_free(receiver);
}

/* Magnitudes as a decoder keeps them: 3 ms of a steady floor, a second lost, and then a reply. */
static void use_magnitudes(const modescrc_kernel *kernel, modescrc_effort effort)
{
    enum { QUIET = 6000, SIZE = 1000, START = 400 };
    static uint8_t quiet[QUIET][2], loud[SIZE][2]; /* little-endian */
    for (int i = 0; i < QUIET; i++)
        quiet[i][1] = loud[i % SIZE][1] = 2;
    loud[START][1] = loud[START + 2][1] = loud[START + 7][1] = loud[START + 9][1] = 128;
    for (int k = 0; k < 112; k++)
        loud[START + 16 + 2 * k + !(squitter[k / 8] >> (7 - k % 8) & 1)][1] = 128;

    modescrc_framer_settings radio = modescrc_framer_defaults(MODESCRC_MAGNITUDES);
    CHECK(radio.effort == MODESCRC_EFFORT_HIGH);
    radio.rate = 2e6, radio.effort = effort;
    modescrc_receiver *receiver;
    modescrc_framer *framer;
    tally found;
    found.count = 0;
    CHECK(!modescrc_receiver_new(NULL, &receiver) && !modescrc_framer_new(&radio, receiver, &framer));
    CHECK(modescrc_framer_noise(framer) == 0);
    CHECK(!modescrc_framer_feed_samples(framer, kernel, quiet, sizeof quiet, keep, &found));
    CHECK(size_of(modescrc_framer_noise(framer) * 128 - 1) < 0.05);
    REFUSES(modescrc_framer_skip(framer, kernel, UINT64_MAX, keep, &found));
    REFUSES(modescrc_framer_skip(framer, kernel, 1, NULL, NULL));
    CHECK(!modescrc_framer_skip(framer, kernel, 2000000, keep, &found));
    CHECK(!modescrc_framer_feed_samples(framer, kernel, loud, sizeof loud, keep, &found));
    modescrc_framer_finish(framer, kernel, keep, &found);
    REFUSES(modescrc_framer_skip(framer, kernel, 1, keep, &found));
    CHECK(found.count == 1 && !memcmp(found.last.reception.frame, squitter, 14));
    CHECK(size_of(found.last.time - 1.003208) < 0.1e-6);
    CHECK(abs(found.last.signal - 128) < 13 && abs(found.last.rms - 90) < 3);
    modescrc_framer_free(framer);
    modescrc_receiver_free(receiver);
}

int main(void)
{
    CHECK(!modescrc_failed_kernel(0) && !modescrc_kernel_named(NULL));
    refuse_receivers();
    const modescrc_kernel *kernel;
    size_t index = 0;
    do { /* ends with NULL, which is the best */
        kernel = modescrc_kernel_at(index++);
        CHECK(!kernel || modescrc_kernel_named(modescrc_kernel_name(kernel)) == kernel);
        use_codec(kernel);
        use_corrector(kernel);
        use_soft_repair(kernel);
        use_receiver(kernel, false);
        use_receiver(kernel, true);
        use_framer(kernel);
        use_magnitudes(kernel, MODESCRC_EFFORT_HIGH);
        use_magnitudes(kernel, MODESCRC_EFFORT_LOW);
    } while (kernel);
    printf("used %s\n", modescrc_kernel_name(NULL));
    return 0;
}

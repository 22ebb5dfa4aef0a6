/* modescrc_correct_soft. Four bytes of settings, a row, and then two bytes for each doubtful bit:
 * its place, and its log odds with whether it is wrong. While few bits are doubtful and the rest
 * are certain, every error can be tried. Otherwise the answer must at least be a sound one. */
#include <math.h>

#include "check.h"

enum { SETTING_BYTES = 4, HEADER_BYTES = SETTING_BYTES + 14, MOST_TRIED = 12 };
#define BY_CHANCE 0x1p-24
#define ROUNDING 1.03 /* the library's log odds are whole 1024ths */

typedef struct {
    uint8_t row[14];
    int bits;
    uint32_t overlay;
    float log_odds[112];
    double min_odds;
} soft_case;

typedef struct {
    uint8_t row[14];
    int8_t corrected;
    double odds;
} soft_answer;

static size_t size_of(const soft_case *given, const uint8_t *row)
{
    return given->bits ? (size_t)given->bits / 8 : row[0] & 0x80 ? 14 : 7;
}

static void flip(uint8_t *row, size_t place) { row[place / 8] ^= (uint8_t)(0x80 >> place % 8); }

static bool differs(const uint8_t *a, const uint8_t *b, size_t place)
{
    return (a[place / 8] ^ b[place / 8]) >> (7 - place % 8) & 1;
}

/* That `sent` became the given row. */
static double chance_of(const soft_case *given, const uint8_t *sent)
{
    double chance = 1;
    for (size_t place = 0; place < 112; place++) {
        const double wrong = 1 / (1 + exp(given->log_odds[place]));
        if (place < 8 * size_of(given, sent))
            chance *= differs(sent, given->row, place) ? wrong : 1 - wrong;
        else if (differs(sent, given->row, place))
            return 0;
    }
    return chance;
}

static soft_answer answer_of(const modescrc_kernel *kernel, const soft_case *given)
{
    soft_answer answer;
    uint8_t *row = buffer(given->row, 14);
    CHECK(!modescrc_correct_soft(kernel, row, 1, given->bits, &given->overlay,
                                 buffer(given->log_odds, sizeof given->log_odds), given->min_odds,
                                 &answer.corrected, &answer.odds));
    memcpy(answer.row, row, 14);
    return answer;
}

static void check_soundness(const soft_case *given, const soft_answer *answer)
{
    int flips = 0;
    for (size_t place = 0; place < 112; place++) {
        flips += differs(answer->row, given->row, place);
        CHECK(!differs(answer->row, given->row, place) || given->log_odds[place] < INFINITY);
    }
    const bool divides = long_division(answer->row, size_of(given, answer->row)) == given->overlay;
    if (answer->corrected < 0)
        CHECK(!flips && (divides || answer->odds == 0) && answer->odds <= given->min_odds);
    else
        CHECK(flips == answer->corrected && divides && answer->odds >= given->min_odds);
    CHECK(answer->odds <= ROUNDING * chance_of(given, answer->row) / BY_CHANCE);
}

/* Tries every choice among the doubtful places, in an order that changes one at a time. */
static void check_by_brute_force(const soft_case *given, const soft_answer *answer,
                                 const size_t *places, size_t count)
{
    uint32_t syndromes[2], changes[MOST_TRIED][2];
    uint8_t row[14];
    memcpy(row, given->row, 14);
    for (size_t is_long = 0; is_long < 2; is_long++) {
        syndromes[is_long] = long_division(row, 7u << is_long);
        for (size_t k = 0; k < count; k++) {
            uint8_t error[14] = {0};
            flip(error, places[k]);
            changes[k][is_long] = long_division(error, 7u << is_long);
        }
    }
    double best = 0, all = 0, clear = 0; /* rivals too faint to be clear need not be counted */
    for (size_t choice = 1;; choice++) {
        if (syndromes[size_of(given, row) / 14] == given->overlay) {
            const double chance = chance_of(given, row);
            best = chance > best ? chance : best;
            all += chance, clear += chance > 32 * BY_CHANCE ? chance : 0;
        }
        if (choice >> count)
            break;
        size_t k = 0;
        while (!(choice >> k & 1))
            k++;
        flip(row, places[k]);
        syndromes[0] ^= changes[k][0], syndromes[1] ^= changes[k][1];
    }
    const double least = best / (all - best + BY_CHANCE);
    const double most = best / ((clear > best ? clear - best : 0) + BY_CHANCE);
    if (answer->corrected < 0) {
        CHECK(least <= ROUNDING * given->min_odds);
    } else {
        CHECK(ROUNDING * chance_of(given, answer->row) >= best);
        CHECK(ROUNDING * answer->odds >= least && answer->odds <= ROUNDING * most);
    }
}

/* Gives the bits that were corrected. */
static int try_case(const uint8_t *data, size_t size)
{
    static const double bars[] = {100, 0.01, 1, 10, 1e4, 1e7, 100, 100};
    static const uint8_t code_word[8] = {0, 1, 3, 4, 10, 11, 12, 25}; /* as powers of x: it makes a rival */
    soft_case given = {.bits = 56 * (data[0] % 3), .min_odds = bars[data[1] % 8],
                       .overlay = data[1] & 8 ? 0x4840D6 : 0};
    memcpy(given.row, data + SETTING_BYTES, 14);
    const size_t bits = 8 * size_of(&given, given.row);
    seal(given.row, bits / 8, given.overlay);
    for (size_t place = 0; place < 112; place++)
        given.log_odds[place] = data[1] & 16 ? (float)data[2] / 16 : INFINITY;

    size_t places[112], count = 0;
    for (size_t k = 0; HEADER_BYTES + 2 * k + 1 < size; k++) {
        const uint8_t *pair = data + HEADER_BYTES + 2 * k;
        const size_t shift = data[3] % (bits - code_word[7]);
        const size_t place = k < 8 && data[1] & 64 ? bits - 1 - code_word[k] - shift : pair[0] % 112u;
        size_t seen = 0;
        while (seen < count && places[seen] != place)
            seen++;
        count += seen == count, places[seen] = place;
        given.log_odds[place] = pair[1] < 252 ? (float)(pair[1] / 2) / 19 : pair[1] & 2 ? 3e38f : 1e-42f;
        if (pair[1] & 1)
            flip(given.row, place);
    }
    const soft_answer answer = answer_of(modescrc_kernel_named("table"), &given);
    check_soundness(&given, &answer);
    if (count <= MOST_TRIED && !(data[1] & 16))
        check_by_brute_force(&given, &answer, places, count);
    const modescrc_kernel *kernel;
    EACH_KERNEL(kernel) {
        const soft_answer same = answer_of(kernel, &given);
        CHECK(!memcmp(same.row, answer.row, 14) && same.corrected == answer.corrected);
        CHECK(same.odds == answer.odds);
    }
    release_buffers();
    return answer.corrected;
}

void check_soft(const uint8_t *data, size_t size)
{
    if (size >= HEADER_BYTES)
        try_case(data, size);
}

void exercise_soft(size_t count)
{
    static const uint8_t three_wrong[] = {10, 41, 20, 41, 30, 41};
    const size_t doubtful = count % 5 ? count % (MOST_TRIED + 1) : count % 100;
    const size_t size = random_bytes((uint8_t)next_random(), HEADER_BYTES - 1 + 2 * doubtful);
    for (size_t k = HEADER_BYTES + 1; k < size; k += 2) /* the surer, the more seldom wrong */
        input[k] = (uint8_t)((input[k] & 0x7E) | (next_random() % 160 > 80u + input[k] % 128));
    try_case(input, size);
    input[1] = 0;
    memcpy(input + HEADER_BYTES, three_wrong, sizeof three_wrong);
    CHECK(try_case(input, HEADER_BYTES + sizeof three_wrong) == 3);
}

/* A kernel is chosen on machines, and built by compilers, that no test has seen. So before its
 * first use it must give what `table` gives, in every primitive and for every shape of row. */
#include "../rules.h"

/* Two of the widest blocks and a tail; then a count for each of the routes that few rows take. */
enum { TRIAL_ROWS = 139 };
static const uint8_t trial_counts[] = {TRIAL_ROWS, 37, 27, 3};

typedef struct {
    uint8_t rows[TRIAL_ROWS * LONG_BYTES], text[HEX_LEAD + 2 * TRIAL_ROWS * LONG_BYTES];
    uint32_t addresses[TRIAL_ROWS];
    int16_t registers[TRIAL_ROWS], commanded[TRIAL_ROWS];
} trial_input;

static void fill_trial(trial_input *in)
{
    uint32_t state = 1;
    memset(in->text, 0, HEX_LEAD);
    for (size_t i = 0; i < sizeof in->rows; i++) {
        state = state * 1664525u + 1013904223u;
        in->rows[i] = (uint8_t)(state >> 24);
        if (i % (3 * LONG_BYTES) == 0)
            in->rows[i] = (uint8_t)(20 << 3 | state >> 28); /* Comm-B, so that verdicts differ */
        in->text[HEX_LEAD + 2 * i] = (uint8_t) "0123456789ABCDEF"[in->rows[i] >> 4];
        in->text[HEX_LEAD + 2 * i + 1] = (uint8_t) "0123456789abcdef"[in->rows[i] & 0xF];
    }
    for (size_t i = 0; i < TRIAL_ROWS; i++) {
        const uint8_t *row = in->rows + i * LONG_BYTES;
        const uint32_t differences[4] = {with_register(0, row[1]), 0, 0x500000, row[2]};
        in->addresses[i] = syndrome_of(row, LONG_BYTES) ^ differences[i % 4];
        in->registers[i] = row[1];
        in->commanded[i] = i % 5 != 0;
    }
}

/* Every step is one to one, so a difference in one word always shows. */
uint64_t modescrc_digest(uint64_t sum, const void *output, size_t size)
{
    const uint8_t *bytes = output;
    for (size_t i = 0; i < size; i += 8) {
        uint64_t word = 0;
        if (size - i >= 8)
            memcpy(&word, bytes + i, 8);
        else
            memcpy(&word, bytes + i, size - i);
        sum = (sum ^ sum >> 29 ^ word) * UINT64_C(0x9E3779B97F4A7C15);
    }
    return sum;
}

static uint64_t try_rows(const modescrc_kernel *kernel, const trial_input *in, packed_rows rows)
{
    const size_t count = rows.count;
    parity_block work = {{0}, {0}, in->addresses, in->registers, in->commanded};
    uint8_t out[TRIAL_ROWS * LONG_BYTES] = {0};
    int16_t sent[TRIAL_ROWS] = {0};
    uint64_t sum = 0;

    for (int parity = 0; parity < 2; parity++) {
        kernel->divide(rows, parity, work.syndromes, NULL);
        kernel->interpret(work.syndromes, count, parity ? AS_UPLINK_ADDRESS : AS_SYNDROME,
                          parity ? NULL : in->registers);
        sum = modescrc_digest(sum, work.syndromes, 4 * count);
    }
    kernel->divide(rows, false, work.syndromes, work.heads);
    sum = modescrc_digest(sum, work.heads, 4 * count);
    kernel->verify(&work, count, out, sent);
    sum = modescrc_digest(modescrc_digest(sum, out, count), sent, 2 * count);
    kernel->overlay(&work, count, rows.bits, rows.bits == LONG_BITS);
    kernel->patch(rows, work.syndromes, out);
    for (size_t i = 0; i < count; i++)
        work.heads[i] = (uint32_t)i; /* on both sides of the last interrogator code */
    kernel->interpret(work.heads, count, AS_CODE, NULL);
    sum = modescrc_digest(sum, work.heads, 4 * count);
    return modescrc_digest(sum, out, count * rows.width);
}

static uint64_t try_text(const modescrc_kernel *kernel, const trial_input *in, size_t count)
{
    const uint8_t *texts[TRIAL_ROWS] = {0};
    uint8_t is_long[TRIAL_ROWS] = {0}, out[TRIAL_ROWS * LONG_BYTES] = {0};
    for (size_t i = 0; i < count; i++) {
        texts[i] = in->text + HEX_LEAD + 2 * i * LONG_BYTES;
        is_long[i] = in->rows[i * LONG_BYTES] >> 7;
    }
    uint64_t sum = kernel->parse_hex(texts, is_long, count, out);
    sum = modescrc_digest(sum, out, count * LONG_BYTES);
    sum += kernel->parse_stream(in->text + HEX_LEAD, count * LONG_BYTES, out);
    sum = modescrc_digest(sum, out, count * LONG_BYTES);
    uint32_t sizes[TRIAL_ROWS] = {0};
    size_t size = 0;
    for (size_t i = 0; i < count; i++)
        size += sizes[i] = in->rows[size / 2] >> 7 ? 2 * LONG_BYTES : 2 * SHORT_BYTES;
    sum += kernel->parse_joined(in->text + HEX_LEAD, size, sizes, count, out);
    sum = modescrc_digest(sum, out, count * LONG_BYTES);

    /* A spoilt digit must be refused, and so must the lead. */
    uint8_t spoilt[HEX_LEAD + 2 * LONG_BYTES];
    memcpy(spoilt, texts[count / 2] - HEX_LEAD, sizeof spoilt);
    spoilt[HEX_LEAD + count % (2 * SHORT_BYTES)] = 'g';
    texts[count / 2] = spoilt + HEX_LEAD;
    sum += 2 * kernel->parse_hex(texts, is_long, count, out);
    return sum + kernel->parse_stream(in->text, count * LONG_BYTES, out);
}

static uint64_t try_kernel(const modescrc_kernel *kernel, const trial_input *in)
{
    static const uint8_t shapes[4][2] = {{LONG_BYTES, BY_FIRST_BIT}, {LONG_BYTES, SHORT_BITS},
                                         {LONG_BYTES, LONG_BITS}, {SHORT_BYTES, SHORT_BITS}};
    uint64_t sums[sizeof trial_counts][5];
    for (size_t i = 0; i < sizeof trial_counts; i++) {
        for (size_t k = 0; k < 4; k++) {
            packed_rows rows = {in->rows, trial_counts[i], shapes[k][0], shapes[k][1]};
            sums[i][k] = try_rows(kernel, in, rows);
        }
        sums[i][4] = try_text(kernel, in, trial_counts[i]);
    }
    return modescrc_digest(0, sums, sizeof sums);
}

bool modescrc_agrees_with_table(const modescrc_kernel *kernel)
{
    trial_input in;
    fill_trial(&in);
    return try_kernel(kernel, &in) == try_kernel(&modescrc_table_kernel, &in);
}

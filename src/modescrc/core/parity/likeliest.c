#include "likeliest.h"

enum {
    PLACE_BITS = 7,
    MOST_OTHERS = 12,       /* in one error: a search that needs more has run out of steps */
    FAINT_RIVAL = 6 * NAT   /* beyond the reach, an error is not worth its exponential */
};

double modescrc_chance_of(int32_t cost)
{
    const double halvings = cost * (1.4426950408889634 / NAT);
    if (halvings > 1000)
        return 0;
    const int whole = halvings < -1000 ? -1000 : (int)(halvings + 1024.5) - 1024;
    const double x = halvings < -1000 ? 0 : (whole - halvings) * 0.6931471805599453;
    const uint64_t pattern = (uint64_t)(1023 - whole) << 52;
    double power;
    memcpy(&power, &pattern, sizeof power);
    return power * (1 + x * (1 + x * (0.5 + x * (1.0 / 6 + x * (1.0 / 24 + x * (1.0 / 120))))));
}

int32_t modescrc_cost_of(double chance)
{
    if (!(chance > 1e-300 && chance < 1e300))
        return chance > 1 ? -CERTAIN : CERTAIN;
    uint64_t pattern;
    memcpy(&pattern, &chance, sizeof pattern);
    const int whole = (int)(pattern >> 52) - 1023;
    pattern -= (uint64_t)(int64_t)whole << 52;
    memcpy(&chance, &pattern, sizeof chance);
    const double x = (chance - 1) / (chance + 1), xx = x * x;
    return (int32_t)(-NAT * (whole * 0.6931471805599453 + 2 * x * (1 + xx * (1.0 / 3 + xx / 5))));
}

/* The sum of ln(1 + exp(-weight)), by two polynomials with 15 bits of fraction. */
INLINE int32_t sum_doubts(const int32_t *weights, int bits)
{
    int32_t sum = 0;
    for (int k = 0; k < bits; k++) {
        const int32_t halvings = (weights[k] < 12 * NAT ? weights[k] : 12 * NAT) * 47274 >> 10;
        const int32_t x = halvings & 0x7FFF;
        const int32_t power = 32768 - (x * (22657 - (x * (7571 - (x * 1298 >> 15)) >> 15)) >> 15);
        const int32_t y = power >> (halvings >> 15);
        sum += y * (32683 - (y * (15397 - (y * (7384 - (y * 1958 >> 15)) >> 15)) >> 15)) >> 15;
    }
    return (sum + 16) >> 5;
}

/* Gauss-Jordan elimination, on a column for each bit. A pass over the columns both clears the last
 * pivot's row and finds the next pivot: the weakest bit that still reaches a free row. So nothing
 * is sorted. Afterwards a column is the error in the basis that has the same syndrome. */
INLINE void eliminate(uint32_t *restrict columns, const int32_t *restrict weights, int bits,
                      uint8_t *restrict places)
{
    uint32_t keys[LONG_BITS];
    for (int k = 0; k < bits; k++)
        keys[k] = (uint32_t)(weights[k] << PLACE_BITS | k);
    uint32_t free_rows = MASK24, row = 0, change = 0;
    for (;;) {
        uint32_t weakest = UINT32_MAX;
        NO_UNROLL
        for (int k = 0; k < bits; k++) {
            const uint32_t column = columns[k] ^ (change & -(uint32_t)((columns[k] & row) == row));
            const uint32_t key = keys[k] | -(uint32_t)((column & free_rows) == 0);
            columns[k] = column;
            weakest = key < weakest ? key : weakest;
        }
        if (!free_rows)
            return;
        const uint32_t place = weakest % (1 << PLACE_BITS);
        const unsigned bit = lowest_bit(columns[place] & free_rows);
        row = 1u << bit, change = columns[place] ^ row, free_rows ^= row;
        places[bit] = (uint8_t)place;
    }
}

/* A table by byte is built by doubling, from the values of its eight bits. */
INLINE void fill_tables(uint32_t *restrict errors, int32_t *restrict costs,
                        const uint32_t bit_errors[8], const int32_t bit_costs[8])
{
    errors[0] = 0, costs[0] = 0;
    UNROLL
    for (int bit = 0; bit < 8; bit++) {
        const uint32_t error = bit_errors[bit];
        const int32_t cost = bit_costs[bit];
        for (int k = 0; k < 1 << bit; k++)
            errors[(1 << bit) + k] = errors[k] ^ error, costs[(1 << bit) + k] = costs[k] + cost;
    }
}

#define BITS_OF(X) X##_7, X##_6, X##_5, X##_4, X##_3, X##_2, X##_1, X##_0
#define FIELD_BITS(at) \
    128u << at, 64u << at, 32u << at, 16u << at, 8u << at, 4u << at, 2u << at, 1u << at
static const uint32_t place_syndromes[LONG_BITS] = {
    BITS_OF(X13), BITS_OF(X12),   BITS_OF(X11),  BITS_OF(X10), BITS_OF(X9),
    BITS_OF(X8),  BITS_OF(X7),    BITS_OF(X6),   BITS_OF(X5),  BITS_OF(X4),
    BITS_OF(X3),  FIELD_BITS(16), FIELD_BITS(8), FIELD_BITS(0)};

INLINE void find_basis(const int32_t *weights, int bits, int32_t heaviest, error_basis *basis)
{
    uint32_t columns[LONG_BITS];
    memcpy(columns, place_syndromes + LONG_BITS - bits, (size_t)bits * sizeof *columns);
    eliminate(columns, weights, bits, basis->places);

    /* The last 24 bits have the syndromes 1, 2, 4..., so their columns span all the others. */
    uint32_t bit_errors[PARITY_BITS];
    int32_t bit_costs[PARITY_BITS];
    for (int bit = 0; bit < PARITY_BITS; bit++)
        bit_errors[bit] = columns[bits - 1 - bit], bit_costs[bit] = weights[basis->places[bit]];
    for (int byte = 0; byte < FIELD_BYTES; byte++)
        fill_tables(basis->errors[byte], basis->costs[byte], bit_errors + 8 * byte,
                    bit_costs + 8 * byte);

    int count = 0;
    int32_t least = CERTAIN;
    for (int k = 0; k < bits; k++) { /* only a bit of the basis is made up for by one bit */
        const int32_t weight = columns[k] & (columns[k] - 1) ? weights[k] : CERTAIN;
        least = weight < least ? weight : least;
    }
    for (int k = 0; least < heaviest && k < bits; k++) {
        basis->other_places[count] = (uint8_t)k;
        basis->other_weights[count] = weights[k];
        basis->other_errors[count] = columns[k];
        count += ((columns[k] & (columns[k] - 1)) != 0) & (weights[k] < heaviest);
    }
    basis->other_count = count, basis->least_other = least;
}

#ifdef VECTOR_TARGET
VECTOR_TARGET static int32_t sum_doubts_in_vectors(const int32_t *weights, int bits)
{
    return sum_doubts(weights, bits);
}

VECTOR_TARGET static void find_basis_in_vectors(const int32_t *weights, int bits, int32_t heaviest,
                                                error_basis *basis)
{
    if (bits == LONG_BITS)
        find_basis(weights, LONG_BITS, heaviest, basis);
    else
        find_basis(weights, SHORT_BITS, heaviest, basis);
}
#endif

int32_t modescrc_cost_of_doubt(const modescrc_kernel *kernel, const int32_t *weights, int bits)
{
#ifdef VECTOR_TARGET
    if (kernel->instructions != PORTABLE)
        return sum_doubts_in_vectors(weights, bits);
#endif
    (void)kernel;
    return sum_doubts(weights, bits);
}

void modescrc_find_basis(const modescrc_kernel *kernel, const int32_t *weights, int bits,
                         int32_t heaviest, error_basis *basis)
{
#ifdef VECTOR_TARGET
    if (kernel->instructions != PORTABLE) {
        find_basis_in_vectors(weights, bits, heaviest, basis);
        return;
    }
#endif
    (void)kernel;
    if (bits == LONG_BITS)
        find_basis(weights, LONG_BITS, heaviest, basis);
    else
        find_basis(weights, SHORT_BITS, heaviest, basis);
}

bool modescrc_enter_error(error_search *search, int32_t cost)
{
    const bool is_cheapest = cost < search->cost;
    const int32_t rival = is_cheapest ? search->cost : cost;
    if (rival < search->reach + FAINT_RIVAL)
        search->rivals += modescrc_chance_of(rival);
    if (is_cheapest)
        search->cost = cost;
    return is_cheapest;
}

typedef struct {
    const error_basis *basis;
    error_search *search;
    uint8_t others[MOST_OTHERS]; /* the places chosen so far */
    uint8_t light[LONG_BITS];    /* the others that are light enough to go with more */
    int light_count;
    bool improved;
} error_walk;

INLINE int32_t bound_of(const error_search *search)
{
    const int32_t useful = search->cost < search->horizon ? search->cost : search->horizon;
    return useful > search->reach ? useful : search->reach;
}

NOINLINE static void enter_walk(error_walk *walk, int depth, uint32_t error, int32_t cost)
{
    error_search *search = walk->search;
    if (!modescrc_enter_error(search, cost))
        return;
    walk->improved = true;
    memset(search->error, 0, LONG_BYTES);
    for (int k = 0; k < depth; k++)
        flip_place(search->error, walk->others[k]);
    for (; error; error &= error - 1)
        flip_place(search->error, walk->basis->places[lowest_bit(error)]);
}

INLINE void try_error(error_walk *walk, int depth, uint32_t error, int32_t spent)
{
    const int32_t cost = spent + cost_in_basis(walk->basis, error);
    if (UNLIKELY(cost < walk->search->reach + FAINT_RIVAL || cost < walk->search->cost))
        enter_walk(walk, depth, error, cost);
}

/* Tries `more` further bits of the light ones from `first` on, after `depth` that cost `spent`. */
static void walk_others(error_walk *walk, int first, int depth, int more, uint32_t error,
                        int32_t spent)
{
    const error_basis *basis = walk->basis;
    const int32_t room = bound_of(walk->search) - spent - (more - 1) * basis->least_other;
    walk->search->steps -= walk->light_count - first;
    for (int at = first; at < walk->light_count; at++) {
        const int k = walk->light[at];
        const uint32_t with_it = error ^ basis->other_errors[k];
        const int32_t weight = basis->other_weights[k];
        walk->others[depth] = basis->other_places[k];
        if (more == 1) /* quicker than to ask whether it has room */
            try_error(walk, depth + 1, with_it, spent + weight);
        else if (weight < room && walk->search->steps > 0)
            walk_others(walk, at + 1, depth + 1, more - 1, with_it, spent + weight);
    }
}

bool modescrc_explain(const error_basis *basis, uint32_t syndrome, int32_t toll,
                      error_search *search)
{
    error_walk walk;
    walk.basis = basis, walk.search = search, walk.improved = false;
    const uint32_t error = error_in_basis(basis, syndrome);
    try_error(&walk, 0, error, toll);
    /* Fewer bits first, so that it is the least likely errors that a lack of steps leaves out. */
    for (int count = 1; count <= MOST_OTHERS && search->steps > 0; count++) {
        const int32_t room = bound_of(search) - toll - (count - 1) * basis->least_other;
        if (room <= basis->least_other)
            break;
        int light = 0;
        for (int k = 0; k < basis->other_count; k++) {
            walk.light[light] = (uint8_t)k;
            light += basis->other_weights[k] < room;
        }
        walk.light_count = light;
        walk_others(&walk, 0, 0, count, error, toll);
    }
    return walk.improved;
}

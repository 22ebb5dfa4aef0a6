/* The quick path through Beast: Mode S records, with no branch on their length. */
#include "beast.h"

#ifdef HAVE_X86_KERNELS
#include <immintrin.h>
#endif

enum {
    FRAME_AT = 2 + STAMP_BYTES,
    SHORT_RECORD = FRAME_AT + SHORT_BYTES,
    LONG_RECORD = FRAME_AT + LONG_BYTES,
    WINDOW = 32, /* holds a long record with several of its bytes doubled */
    MOST_DOUBLED = 4
};

/* Bit i says that byte i of the window is 1A. */
typedef uint32_t escapes_fn(const uint8_t *window);

static inline uint32_t escapes_by_words(const uint8_t *window)
{
    const uint64_t ones = 0x0101010101010101u, low = 0x7F * ones;
    uint32_t escapes = 0;
    for (int i = 0; i < 24; i += 8) { /* a record that runs past these goes the slow way */
        uint64_t bytes = load_le64(window + i) ^ ESCAPE * ones;
        uint64_t zeros = ~(((bytes & low) + low) | bytes | low);
        escapes |= (uint32_t)(zeros * 0x0002040810204081u >> 56) << i;
    }
    return escapes | 0xFF000000u;
}

/* Copies a record that should be `size` bytes long, with each doubled 1A made single. Gives
 * its size as written, or 0 to leave it to the slow path. */
INLINE size_t undouble(const uint8_t *p, uint32_t escapes, size_t size, uint8_t *plain)
{
    size_t extra = 0;
    memcpy(plain, p, WINDOW);
    for (escapes &= ~1u; escapes & ((1u << (size + extra)) - 1); extra++) {
        unsigned at = lowest_bit(escapes);
        if (extra == MOST_DOUBLED || p[at] != ESCAPE || p[at + 1] != ESCAPE)
            return 0;
        memcpy(plain + at - extra, p + at + 1, WINDOW);
        escapes &= ~(3u << at);
    }
    return size + extra;
}

INLINE const uint8_t *take_frames(scanner *s, const uint8_t *p, const uint8_t *end, bool gps,
                                  escapes_fn *find_escapes)
{
    /* Masks for the record's bytes, a first bit that it must not have, and its back half. */
    static const struct { uint32_t bytes, cut_off; uint64_t back; } by_length[2] = {
        {(1 << SHORT_RECORD) - 1, 0x80, 0}, {(1 << LONG_RECORD) - 1, 0, UINT64_MAX}};
    if (end - p < 2 * WINDOW)
        return p;
    uint8_t *row = s->frames + s->count * LONG_BYTES, *signal = s->signal, plain[2 * WINDOW];
    uint64_t *counter = s->counter;
    size_t count = s->count;
    for (end -= 2 * WINDOW; p <= end; count++, row += LONG_BYTES) {
        const uint8_t *record = p;
        uint64_t is_long = (uint64_t)p[1] - SHORT_FRAME;
        if (UNLIKELY(is_long > 1))
            break;
        const uint8_t *next = pick(p[1], LONG_FRAME, p + SHORT_RECORD, p + LONG_RECORD);
        uint32_t escapes = find_escapes(p);
        if (UNLIKELY((escapes & by_length[is_long].bytes) != 1)) { /* one record in twelve */
            size_t size = escapes & 1 ? undouble(p, escapes, (size_t)(next - p), plain) : 0;
            if (!size)
                break;
            record = plain;
            next = p + size;
        }
        uint64_t stamp_bytes = load_be64(record + 2), front, back;
        if (UNLIKELY(stamp_bytes & by_length[is_long].cut_off ||
                     (gps && is_bad_stamp(s, stamp_bytes >> 16))))
            break;
        memcpy(&front, record + FRAME_AT, 8);
        memcpy(&back, record + SHORT_RECORD, 8);
        back &= by_length[is_long].back;
        memcpy(row, &front, 8);
        memcpy(row + SHORT_BYTES, &back, 8); /* and a byte of the next row */
        signal[count] = (uint8_t)(stamp_bytes >> 8);
        counter[count] = stamp_bytes >> 16;
        p = next;
    }
    s->adrift &= count == s->count;
    s->count = count;
    return p;
}

#ifdef HAVE_X86_KERNELS
TARGET("avx2") static inline uint32_t escapes_by_vector(const uint8_t *window)
{
    __m256i bytes = _mm256_loadu_si256((const __m256i *)(const void *)window);
    return (uint32_t)_mm256_movemask_epi8(_mm256_cmpeq_epi8(bytes, _mm256_set1_epi8(ESCAPE)));
}

TARGET("avx2")
static const uint8_t *take_with_avx2(scanner *s, const uint8_t *p, const uint8_t *end)
{
    return s->gps_times ? take_frames(s, p, end, true, escapes_by_vector)
                        : take_frames(s, p, end, false, escapes_by_vector);
}
#endif

const uint8_t *modescrc_take_beast_frames(scanner *s, const modescrc_kernel *kernel,
                                          const uint8_t *p, const uint8_t *end)
{
#ifdef HAVE_X86_KERNELS
    if (kernel->instructions >= WITH_AVX2)
        return take_with_avx2(s, p, end);
#endif
    (void)kernel;
    return take_frames(s, p, end, s->gps_times, escapes_by_words);
}

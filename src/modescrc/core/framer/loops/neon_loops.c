/* NEON: the method of loops.h on 16 offsets at once. */
#include "../../neon.h"
#include "loops.h"

#ifdef HAVE_NEON_KERNEL

enum { Q_BYTES = 16, Q_PER_MASK = MASK_OFFSETS / Q_BYTES };

#ifdef NEON_IS_32_BIT

/* The tables do not fit the registers, but one instruction loads the three of a nibble. */
#define Q_ADD_PLANE(sum, table)                                                              \
    "\n\tvtbl.8 d22, {" table "}, %e[nibbles]\n\tvtbl.8 d23, {" table "}, %f[nibbles]\n\t" \
    "veor %q[" #sum "], %q[" #sum "], q11"
#define Q_ADD_PLANES(more)                                                                   \
    __asm__("vldm %[tables], {d16-d21}" Q_ADD_PLANE(middle, "d18, d19")                      \
                Q_ADD_PLANE(low, "d20, d21") more                                            \
            : [high] "+&w"(sums[0]), [middle] "+&w"(sums[1]), [low] "+&w"(sums[2])           \
            : [tables] "r"(modescrc_nibble_syndromes[k]), [nibbles] "w"(nibbles)             \
            : "d16", "d17", "d18", "d19", "d20", "d21", "d22", "d23")

NEON_TARGET INLINE void q_add_nibble(uint8x16_t sums[FIELD_BYTES], int highest, int k,
                                     uint8x16_t nibbles)
{
    if (highest == 0)
        Q_ADD_PLANES(Q_ADD_PLANE(high, "d16, d17"));
    else
        Q_ADD_PLANES("");
}

#else

/* Adds what nibble `k` gives to the planes from `highest` down. The tables stay in registers. */
INLINE void q_add_nibble(uint8x16_t sums[FIELD_BYTES], int highest, int k, uint8x16_t nibbles)
{
    UNROLL
    for (int plane = highest; plane < FIELD_BYTES; plane++)
        sums[plane] = veorq_u8(
            sums[plane], neon_look_up(vld1q_u8(modescrc_nibble_syndromes[k][plane]), nibbles));
}

#endif

NEON_TARGET static void q_make_nibbles(uint8_t *nibbles, const uint8_t *bits, size_t count,
                                       size_t phases)
{
    for (size_t i = 0; i < count; i += MASK_OFFSETS) {
        uint8x16_t made[Q_PER_MASK];
        UNROLL
        for (int k = 0; k < Q_PER_MASK; k++, bits += Q_BYTES) {
            uint8x16_t high = vsliq_n_u8(vld1q_u8(bits + phases), vld1q_u8(bits), 1);
            uint8x16_t low =
                vsliq_n_u8(vld1q_u8(bits + 3 * phases), vld1q_u8(bits + 2 * phases), 1);
            made[k] = vsliq_n_u8(low, high, 2);
        }
        UNROLL
        for (int k = 0; k < Q_PER_MASK; k++, nibbles += Q_BYTES)
            vst1q_u8(nibbles, made[k]);
    }
}

NEON_TARGET INLINE void q_load_planes(const offset_tile *tile, size_t i,
                                      uint8x16_t planes[FIELD_BYTES])
{
    UNROLL
    for (int plane = 0; plane < FIELD_BYTES; plane++)
        planes[plane] = vld1q_u8(tile->planes[plane] + i);
}

/* A syndrome is that of a byte earlier times x^8, plus the byte that enters the frame and the one
 * that leaves it: half the look-ups. The earlier one must lie in an earlier vector. */
NEON_TARGET NOINLINE static void q_roll_short(offset_tile *tile, size_t count, size_t phases)
{
    const uint8_t *leaving = first_nibble(tile, phases), *entering = leaving + SHORT_BITS * phases;
    const size_t apart = 4 * phases;
    uint8x16_t earlier[FIELD_BYTES];
    for (size_t i = 0; i + 2 * apart < count; i += Q_BYTES) {
        q_load_planes(tile, i, earlier);
        const uint8x16_t nibbles[4] = {vandq_u8(earlier[0], vdupq_n_u8(15)),
                                       vshrq_n_u8(earlier[0], 4), vld1q_u8(leaving + apart + i),
                                       vld1q_u8(leaving + i)};
        uint8x16_t sums[FIELD_BYTES] = {
            earlier[1], earlier[2],
            vsliq_n_u8(vld1q_u8(entering + apart + i), vld1q_u8(entering + i), 4)};
        UNROLL
        for (int k = 0; k < 4; k++)
            q_add_nibble(sums, 0, k < 2 ? k : DATA_NIBBLES + k - 2, nibbles[k]);
        UNROLL
        for (int plane = 0; plane < FIELD_BYTES; plane++)
            vst1q_u8(tile->planes[plane] + 2 * apart + i, sums[plane]);
    }
}

NEON_TARGET NOINLINE static void q_divide_afresh(offset_tile *tile, size_t count, size_t phases)
{
    const size_t apart = 4 * phases;
    for (size_t i = 0; i < count; i += Q_BYTES) {
        const uint8_t *nibbles = first_nibble(tile, phases) + i;
        uint8x16_t sums[FIELD_BYTES];
        UNROLL
        for (int plane = 0; plane < FIELD_BYTES; plane++) {
            const uint8_t *field = nibbles + (size_t)(DATA_NIBBLES + 2 * plane) * apart;
            sums[plane] = vsliq_n_u8(vld1q_u8(field + apart), vld1q_u8(field), 4);
        }
        UNROLL
        for (int k = DATA_NIBBLES - 1; k >= 0; k--, nibbles += apart)
            q_add_nibble(sums, 0, k, vld1q_u8(nibbles));
        UNROLL
        for (int plane = 0; plane < FIELD_BYTES; plane++)
            vst1q_u8(tile->planes[plane] + i, sums[plane]);
    }
}

/* Fills the nibbles and the planes, for `count` short frames. */
NEON_TARGET INLINE void q_divide_short(offset_tile *tile, const uint8_t *bits, size_t count,
                                       size_t phases)
{
    const bool rolls = 8 * phases >= Q_BYTES;
    q_make_nibbles(tile->nibbles, bits - PREAMBLE_BITS * phases,
                   count + (PREAMBLE_BITS + SHORT_BITS - 4) * phases + Q_BYTES, phases);
    q_divide_afresh(tile, rolls ? smaller(count, 8 * phases) : count, phases);
    if (rolls)
        q_roll_short(tile, count, phases);
}

/* Adds `earlier` times x^56 to `sums`. */
NEON_TARGET INLINE void q_extend(const uint8x16_t earlier[FIELD_BYTES], int highest,
                                 uint8x16_t sums[FIELD_BYTES])
{
    UNROLL
    for (int k = 0; k < FIELD_NIBBLES; k++) {
        uint8x16_t bytes = earlier[FIELD_BYTES - 1 - k / 2];
        uint8x16_t nibble = k & 1 ? vshrq_n_u8(bytes, 4) : vandq_u8(bytes, vdupq_n_u8(15));
        q_add_nibble(sums, highest, DATA_NIBBLES + k, nibble);
    }
}

NEON_TARGET INLINE void q_store_syndromes(uint32_t *to, const uint8x16_t planes[FIELD_BYTES])
{
    uint8x16x4_t words = {{planes[2], planes[1], planes[0], vdupq_n_u8(0)}};
    vst4q_u8((uint8_t *)to, words);
}

NEON_TARGET static void neon_slide(offset_tile *tile, const uint8_t *bits, size_t count, int length,
                       uint32_t *syndromes)
{
    uint8x16_t earlier[FIELD_BYTES], sums[FIELD_BYTES];
    q_divide_short(tile, bits, count + (size_t)(length - SHORT_BITS), 1);
    for (size_t i = 0; length == SHORT_BITS && i < count; i += Q_BYTES) {
        q_load_planes(tile, i, sums);
        q_store_syndromes(syndromes + i, sums);
    }
    for (size_t i = 0; length == LONG_BITS && i < count; i += Q_BYTES) {
        q_load_planes(tile, i, earlier);
        q_load_planes(tile, i + SHORT_BITS, sums);
        q_extend(earlier, 0, sums);
        q_store_syndromes(syndromes + i, sums);
    }
}

/* Bit k says whether byte k of 64 has any of the bits in `wanted`. Loading every fourth byte
 * into one vector lets shifts and inserts do the packing. */
NEON_TARGET INLINE uint64_t q_mask_of(uint8x16x4_t fourths, uint8_t wanted)
{
    uint8x16_t nibbles = vdupq_n_u8(0);
    UNROLL
    for (int k = 0; k < 4; k++)
        nibbles = vbslq_u8(vdupq_n_u8((uint8_t)(0x11 << k)),
                           vtstq_u8(fourths.val[k], vdupq_n_u8(wanted)), nibbles);
    uint8x8_t packed = vmovn_u16(vshrq_n_u16(vreinterpretq_u16_u8(nibbles), 4));
    return vget_lane_u64(vreinterpret_u64_u8(packed), 0);
}

NEON_TARGET static void neon_screen(offset_tile *tile, const uint8_t *bits, size_t count,
                                    size_t phases, bool all_masks)
{
    uint8x16_t formats[FORMAT_TABLES];
    uint8_t *kinds = tile->planes[0]; /* each is written once its plane has been read */
    q_divide_short(tile, bits, count + SHORT_BITS * phases, phases);
    UNROLL
    for (int k = 0; k < FORMAT_TABLES; k++)
        formats[k] = vld1q_u8(modescrc_format_tables[k]);
    for (size_t i = 0; i < count; i += Q_BYTES) {
        const uint8_t *nibbles = first_nibble(tile, phases) + i;
        uint8x16_t of_short[FIELD_BYTES], of_long[FIELD_BYTES], first = vld1q_u8(nibbles);
        q_load_planes(tile, i, of_short);
        q_load_planes(tile, i + SHORT_BITS * phases, of_long);
        q_extend(of_short, 1, of_long);
        uint8x16_t kind =
            vandq_u8(neon_look_up(formats[CLASSES], first),
                     neon_look_up(formats[FIFTH_BIT], vld1q_u8(nibbles + 4 * phases)));
        /* A run of zeros is DF0 with no syndrome. Other short replies like it do no harm. */
        uint8x16_t any = vorrq_u8(vorrq_u8(of_short[0], of_short[1]), vorrq_u8(of_short[2], first));
        uint8x16_t wrong_format =
            vandq_u8(vceqq_u8(of_long[1], neon_look_up(formats[DF17_ERROR_MIDDLE], first)),
                     vceqq_u8(of_long[2], neon_look_up(formats[DF17_ERROR_LOW], first)));
        uint8x16_t is_long = vcgtq_u8(first, vdupq_n_u8(7));
        uint8x16x2_t keys = {{vbicq_u8(vbslq_u8(is_long, of_long[2], of_short[2]), wrong_format),
                              vbicq_u8(vbslq_u8(is_long, of_long[1], of_short[1]), wrong_format)}};
        vst2q_u8((uint8_t *)(tile->keys + i), keys);
        vst1q_u8(kinds + i,
                 vorrq_u8(vandq_u8(kind, vtstq_u8(any, any)), vshrq_n_u8(wrong_format, 7)));
    }
    for (size_t i = 0, word = 0; i < count; i += MASK_OFFSETS, word++) {
        uint8x16x4_t fourths = vld4q_u8(kinds + i);
        tile->framed[word] = q_mask_of(fourths, FRAMED_CLASS);
        if (all_masks) {
            tile->announcing[word] = q_mask_of(fourths, ANNOUNCING_CLASS);
            fourths = vld4q_u8(tile->nibbles + i);
            UNROLL
            for (int k = 0; k < 4; k++)
                fourths.val[k] = neon_look_up(formats[PREAMBLE_START], fourths.val[k]);
            tile->preambled[word] = tile->framed[word] & q_mask_of(fourths, 1) &
                                    ~q_mask_of(vld4q_u8(tile->nibbles + i + 4 * phases), 8);
        }
    }
}

NEON_TARGET INLINE void q_filter(const sample_filter own, size_t taps, const int16_t *samples,
                     uint32_t position, size_t microseconds, int16_t *levels)
{
    for (; microseconds--; position += own.step, levels += SAMPLE_PHASES) {
        const int16_t *weights = weights_at(&own, position);
        const int16_t *near = samples + 2 * (position >> POSITION_BITS);
        int16x8_t early = vdupq_n_s16(0), late = early; /* I and Q of four phases each */
        UNROLL
        for (size_t tap = 0; tap < taps; tap++, weights += 2 * SAMPLE_PHASES, near += 2) {
            int32_t both;
            memcpy(&both, near, sizeof both);
            const int16x8_t sample = vreinterpretq_s16_s32(vdupq_n_s32(both));
            early = vaddq_s16(early, vqrdmulhq_s16(sample, vld1q_s16(weights)));
            late = vaddq_s16(late, vqrdmulhq_s16(sample, vld1q_s16(weights + SAMPLE_PHASES)));
        }
        const int16x8x2_t parts = vuzpq_s16(vabsq_s16(early), vabsq_s16(late));
        const int16x8_t larger = vmaxq_s16(parts.val[0], parts.val[1]);
        const int16x8_t lesser = vminq_s16(parts.val[0], parts.val[1]);
        const int16x8_t level =
            vmaxq_s16(vaddq_s16(larger, vqrdmulhq_n_s16(lesser, SHALLOW_SMALLER)),
                      vaddq_s16(vqrdmulhq_n_s16(larger, STEEP_LARGER),
                                vqrdmulhq_n_s16(lesser, STEEP_SMALLER)));
        vst1q_s16(levels, vmaxq_s16(level, vdupq_n_s16(0)));
    }
}

NEON_TARGET static void neon_filter(const sample_filter *filter, const int16_t *samples,
                                    uint32_t position, size_t microseconds, int16_t *levels)
{
    if (filter->taps == USUAL_TAPS)
        q_filter(*filter, USUAL_TAPS, samples, position, microseconds, levels);
    else
        q_filter(*filter, filter->taps, samples, position, microseconds, levels);
}

const framer_loops modescrc_neon_loops = {neon_slide, neon_screen, neon_filter};
#endif

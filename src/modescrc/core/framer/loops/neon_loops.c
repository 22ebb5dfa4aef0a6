/* NEON: the method of loops.h on 16 offsets at once, with each loop's tables in registers. */
#include "loops.h"

#if defined(HAVE_NEON_KERNEL) && !defined(NEON_IS_32_BIT)
#include <arm_neon.h>

enum { Q_BYTES = 16, Q_PER_MASK = MASK_OFFSETS / Q_BYTES };

INLINE void q_load_tables(uint8x16_t tables[][FIELD_BYTES], int first, int count)
{
    UNROLL
    for (int k = 0; k < count * FIELD_BYTES; k++)
        tables[k / 3][k % 3] = vld1q_u8(modescrc_nibble_syndromes[first + k / 3][k % 3]);
}

static void q_make_nibbles(uint8_t *nibbles, const uint8_t *bits, size_t count, size_t phases)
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

INLINE void q_load_planes(const offset_tile *tile, size_t i, uint8x16_t planes[FIELD_BYTES])
{
    UNROLL
    for (int plane = 0; plane < FIELD_BYTES; plane++)
        planes[plane] = vld1q_u8(tile->planes[plane] + i);
}

/* A syndrome is that of a byte earlier times x^8, plus the byte that enters the frame and the one
 * that leaves it: half the look-ups. The earlier one must lie in an earlier vector. */
NOINLINE static void q_roll_short(offset_tile *tile, size_t count, size_t phases)
{
    const uint8_t *leaving = first_nibble(tile, phases), *entering = leaving + SHORT_BITS * phases;
    const size_t apart = 4 * phases;
    uint8x16_t tables[4][FIELD_BYTES], earlier[FIELD_BYTES];
    q_load_tables(tables, 0, 2);
    q_load_tables(tables + 2, DATA_NIBBLES, 2);
    for (size_t i = 0; i + 2 * apart < count; i += Q_BYTES) {
        q_load_planes(tile, i, earlier);
        const uint8x16_t nibbles[4] = {vandq_u8(earlier[0], vdupq_n_u8(15)),
                                       vshrq_n_u8(earlier[0], 4), vld1q_u8(leaving + apart + i),
                                       vld1q_u8(leaving + i)};
        uint8x16_t sums[FIELD_BYTES] = {
            earlier[1], earlier[2],
            vsliq_n_u8(vld1q_u8(entering + apart + i), vld1q_u8(entering + i), 4)};
        UNROLL
        for (int plane = 0; plane < FIELD_BYTES; plane++) {
            UNROLL
            for (int k = 0; k < 4; k++)
                sums[plane] = veorq_u8(sums[plane], vqtbl1q_u8(tables[k][plane], nibbles[k]));
            vst1q_u8(tile->planes[plane] + 2 * apart + i, sums[plane]);
        }
    }
}

NOINLINE static void q_divide_afresh(offset_tile *tile, size_t count, size_t phases)
{
    const size_t apart = 4 * phases;
    uint8x16_t tables[DATA_NIBBLES][FIELD_BYTES];
    q_load_tables(tables, 0, DATA_NIBBLES);
    for (size_t i = 0; i < count; i += Q_BYTES) {
        const uint8_t *nibbles = first_nibble(tile, phases) + i;
        uint8x16_t sums[FIELD_BYTES];
        UNROLL
        for (int plane = 0; plane < FIELD_BYTES; plane++) {
            const uint8_t *field = nibbles + (size_t)(DATA_NIBBLES + 2 * plane) * apart;
            sums[plane] = vsliq_n_u8(vld1q_u8(field + apart), vld1q_u8(field), 4);
        }
        UNROLL
        for (int k = DATA_NIBBLES - 1; k >= 0; k--, nibbles += apart) {
            uint8x16_t nibble = vld1q_u8(nibbles);
            UNROLL
            for (int plane = 0; plane < FIELD_BYTES; plane++)
                sums[plane] = veorq_u8(sums[plane], vqtbl1q_u8(tables[k][plane], nibble));
        }
        UNROLL
        for (int plane = 0; plane < FIELD_BYTES; plane++)
            vst1q_u8(tile->planes[plane] + i, sums[plane]);
    }
}

/* Fills the nibbles and the planes, for `count` short frames. */
INLINE void q_divide_short(offset_tile *tile, const uint8_t *bits, size_t count, size_t phases)
{
    const bool rolls = 8 * phases >= Q_BYTES;
    q_make_nibbles(tile->nibbles, bits - PREAMBLE_BITS * phases,
                   count + (PREAMBLE_BITS + SHORT_BITS - 4) * phases + Q_BYTES, phases);
    q_divide_afresh(tile, rolls ? smaller(count, 8 * phases) : count, phases);
    if (rolls)
        q_roll_short(tile, count, phases);
}

/* Adds `earlier` times x^56 to `sums`. */
INLINE void q_extend(uint8x16_t tables[][FIELD_BYTES], const uint8x16_t earlier[FIELD_BYTES],
                     uint8x16_t sums[FIELD_BYTES])
{
    UNROLL
    for (int k = 0; k < FIELD_NIBBLES; k++) {
        uint8x16_t bytes = earlier[FIELD_BYTES - 1 - k / 2];
        uint8x16_t nibble = k & 1 ? vshrq_n_u8(bytes, 4) : vandq_u8(bytes, vdupq_n_u8(15));
        UNROLL
        for (int plane = 0; plane < FIELD_BYTES; plane++)
            sums[plane] = veorq_u8(sums[plane], vqtbl1q_u8(tables[k][plane], nibble));
    }
}

INLINE void q_store_syndromes(uint32_t *to, const uint8x16_t planes[FIELD_BYTES])
{
    uint8x16x4_t words = {{planes[2], planes[1], planes[0], vdupq_n_u8(0)}};
    vst4q_u8((uint8_t *)to, words);
}

static void neon_slide(offset_tile *tile, const uint8_t *bits, size_t count, int length,
                       uint32_t *syndromes)
{
    uint8x16_t tables[FIELD_NIBBLES][FIELD_BYTES], earlier[FIELD_BYTES], sums[FIELD_BYTES];
    q_divide_short(tile, bits, count + (size_t)(length - SHORT_BITS), 1);
    for (size_t i = 0; length == SHORT_BITS && i < count; i += Q_BYTES) {
        q_load_planes(tile, i, sums);
        q_store_syndromes(syndromes + i, sums);
    }
    q_load_tables(tables, DATA_NIBBLES, FIELD_NIBBLES);
    for (size_t i = 0; length == LONG_BITS && i < count; i += Q_BYTES) {
        q_load_planes(tile, i, earlier);
        q_load_planes(tile, i + SHORT_BITS, sums);
        q_extend(tables, earlier, sums);
        q_store_syndromes(syndromes + i, sums);
    }
}

/* Bit k says whether byte k of 64 has any of the bits in `wanted`. Loading every fourth byte
 * into one vector lets shifts and inserts do the packing. */
INLINE uint64_t q_mask_of(uint8x16x4_t fourths, uint8_t wanted)
{
    uint8x16_t nibbles = vdupq_n_u8(0);
    UNROLL
    for (int k = 0; k < 4; k++)
        nibbles = vbslq_u8(vdupq_n_u8((uint8_t)(0x11 << k)),
                           vtstq_u8(fourths.val[k], vdupq_n_u8(wanted)), nibbles);
    uint8x8_t packed = vmovn_u16(vshrq_n_u16(vreinterpretq_u16_u8(nibbles), 4));
    return vget_lane_u64(vreinterpret_u64_u8(packed), 0);
}

static void neon_screen(offset_tile *tile, const uint8_t *bits, size_t count, size_t phases,
                        bool all_masks)
{
    uint8x16_t tables[FIELD_NIBBLES][FIELD_BYTES], formats[FORMAT_TABLES];
    uint8_t *kinds = tile->planes[0]; /* each is written once its plane has been read */
    q_divide_short(tile, bits, count + SHORT_BITS * phases, phases);
    q_load_tables(tables, DATA_NIBBLES, FIELD_NIBBLES);
    UNROLL
    for (int k = 0; k < FORMAT_TABLES; k++)
        formats[k] = vld1q_u8(modescrc_format_tables[k]);
    for (size_t i = 0; i < count; i += Q_BYTES) {
        const uint8_t *nibbles = first_nibble(tile, phases) + i;
        uint8x16_t of_short[FIELD_BYTES], of_long[FIELD_BYTES], first = vld1q_u8(nibbles);
        q_load_planes(tile, i, of_short);
        q_load_planes(tile, i + SHORT_BITS * phases, of_long);
        q_extend(tables, of_short, of_long);
        uint8x16_t kind = vandq_u8(vqtbl1q_u8(formats[CLASSES], first),
                                   vqtbl1q_u8(formats[FIFTH_BIT], vld1q_u8(nibbles + 4 * phases)));
        /* A run of zeros is DF0 with no syndrome. Other short replies like it do no harm. */
        uint8x16_t any = vorrq_u8(vorrq_u8(of_short[0], of_short[1]), vorrq_u8(of_short[2], first));
        uint8x16_t wrong_format =
            vandq_u8(vceqq_u8(of_long[1], vqtbl1q_u8(formats[DF17_ERROR_MIDDLE], first)),
                     vceqq_u8(of_long[2], vqtbl1q_u8(formats[DF17_ERROR_LOW], first)));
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
                fourths.val[k] = vqtbl1q_u8(formats[PREAMBLE_START], fourths.val[k]);
            tile->preambled[word] = tile->framed[word] & q_mask_of(fourths, 1) &
                                    ~q_mask_of(vld4q_u8(tile->nibbles + i + 4 * phases), 8);
        }
    }
}

INLINE float32x4_t q_twelve_bits(float32x4_t values)
{
    return vreinterpretq_f32_u32(vandq_u32(vreinterpretq_u32_f32(values),
                                           vdupq_n_u32(TWELVE_BITS)));
}

static void neon_cu8(const uint8_t *values, size_t count, float *out)
{
    /* As the low byte of the float 65536, a value counts in 128ths. */
    static const uint8_t widened[4][16] = {
#define Q_WIDENED(k) {k, 16, 16, 17, k + 1, 16, 16, 17, k + 2, 16, 16, 17, k + 3, 16, 16, 17}
        Q_WIDENED(0), Q_WIDENED(4), Q_WIDENED(8), Q_WIDENED(12)};
    const uint8x16_t exponent = vreinterpretq_u8_f32(vdupq_n_f32(65536));
    uint8x16_t places[4];
    UNROLL
    for (int k = 0; k < 4; k++)
        places[k] = vld1q_u8(widened[k]);
    for (; count >= Q_BYTES; count -= Q_BYTES, values += Q_BYTES) {
        uint8x16_t bytes = vld1q_u8(values);
        UNROLL
        for (int k = 0; k < 4; k++, out += 4) {
            float32x4_t raised = vreinterpretq_f32_u8(vqtbx1q_u8(exponent, bytes, places[k]));
            float32x4_t scaled = vsubq_f32(raised, vreinterpretq_f32_u8(exponent));
            vst1q_f32(out, vsubq_f32(scaled, vdupq_n_f32(127.5f / 128)));
        }
    }
    modescrc_portable_cu8(values, count, out);
}

static void neon_cs16(const uint8_t *values, size_t count, float *out)
{
    for (; count >= 8; count -= 8, values += Q_BYTES, out += 8) {
        int16x8_t words = vreinterpretq_s16_u8(vld1q_u8(values));
        float32x4_t low = vcvtq_f32_s32(vmovl_s16(vget_low_s16(words)));
        float32x4_t high = vcvtq_f32_s32(vmovl_s16(vget_high_s16(words)));
        vst1q_f32(out, q_twelve_bits(vmulq_n_f32(low, 1.0f / 32768)));
        vst1q_f32(out + 4, q_twelve_bits(vmulq_n_f32(high, 1.0f / 32768)));
    }
    modescrc_portable_cs16(values, count, out);
}

static void neon_cf32(const uint8_t *values, size_t count, float *out)
{
    for (; count >= 4; count -= 4, values += Q_BYTES, out += 4) {
        uint32x4_t pattern =
            vandq_u32(vreinterpretq_u32_u8(vld1q_u8(values)), vdupq_n_u32(TWELVE_BITS));
        uint32x4_t size = vsubq_u32(vaddq_u32(pattern, pattern), vdupq_n_u32(2 * LEAST_FLOAT));
        uint32x4_t usable = vcltq_u32(size, vdupq_n_u32(2 * FLOAT_SPAN));
        vst1q_f32(out, vreinterpretq_f32_u32(vandq_u32(pattern, usable)));
    }
    modescrc_portable_cf32(values, count, out);
}

static float neon_power(const float *samples)
{
    float32x4_t low = vdupq_n_f32(0), high = low;
    UNROLL
    for (int i = 0; i < 2 * BLOCK_SAMPLES; i += 8) {
        low = vfmaq_f32(low, vld1q_f32(samples + i), vld1q_f32(samples + i));
        high = vfmaq_f32(high, vld1q_f32(samples + i + 4), vld1q_f32(samples + i + 4));
    }
    float32x4_t four = vaddq_f32(low, high);
    float32x2_t two = vadd_f32(vget_low_f32(four), vget_high_f32(four));
    return vget_lane_f32(two, 0) + vget_lane_f32(two, 1);
}

static void neon_widen(const float *samples, size_t count, wide_sample *out)
{
    for (; count; count -= 4, samples += 8, out += 4) {
        float32x4_t low = vld1q_f32(samples), high = vld1q_f32(samples + 4);
        float32x4_t i = vuzp1q_f32(low, high), q = vuzp2q_f32(low, high);
        float32x4_t magnitude = q_twelve_bits(vsqrtq_f32(vfmaq_f32(vmulq_f32(i, i), q, q)));
        float32x4x4_t wide = {{i, magnitude, q, vdupq_n_f32(0)}};
        vst4q_f32((float *)out, wide);
    }
}

/* Reads the first `taps` of each row of weights, in groups of `group`. */
INLINE void q_demodulate(const sample_filter filter, size_t taps, size_t group,
                         const wide_sample *samples, uint64_t position, size_t microseconds,
                         float *levels)
{
    for (; microseconds--; position += filter.step, levels += SAMPLE_PHASES) {
        const float *weights = filter.sorted_weights + weights_at(&filter, position);
        const wide_sample *near = samples + (position >> 32);
        float32x4_t i = vdupq_n_f32(0), q = i, odd = i;
        for (size_t done = 0; done < taps; done += group) {
            UNROLL
            for (size_t tap = 0; tap < group; tap++, weights += SAMPLE_PHASES, near++) {
                float32x4_t sample = vld1q_f32((const float *)near);
                float32x4_t of_even = vld1q_f32(weights), of_odd = vld1q_f32(weights + 4);
                i = vfmaq_laneq_f32(i, of_even, sample, 0);
                odd = vfmaq_laneq_f32(odd, of_odd, sample, 1);
                q = vfmaq_laneq_f32(q, of_even, sample, 2);
            }
        }
        i = q_twelve_bits(i), q = q_twelve_bits(q), odd = vabsq_f32(q_twelve_bits(odd));
        float32x4_t even = vsqrtq_f32(vfmaq_f32(vmulq_f32(i, i), q, q));
        vst1q_f32(levels, vzip1q_f32(even, odd));
        vst1q_f32(levels + 4, vzip2q_f32(even, odd));
    }
}

static void neon_demodulate(const sample_filter *filter, const wide_sample *samples,
                            uint64_t position, size_t microseconds, float *levels)
{
    if (filter->used_taps == USUAL_TAPS)
        q_demodulate(*filter, USUAL_TAPS, USUAL_TAPS, samples, position, microseconds, levels);
    else
        q_demodulate(*filter, filter->taps, TAP_GROUP, samples, position, microseconds, levels);
}

static void neon_slice(const float *levels, size_t count, uint8_t *bits)
{
    float32x4_t earlier = vld1q_f32(levels - SAMPLE_PHASES / 2);
    for (size_t i = 0; i < count; i += Q_BYTES) {
        uint16x8_t higher[4];
        UNROLL
        for (int k = 0; k < 4; k++, levels += 4) {
            float32x4_t later = vld1q_f32(levels);
            higher[k] = vreinterpretq_u16_u32(vcgtq_f32(earlier, later));
            earlier = later;
        }
        uint8x16_t bytes = vuzp1q_u8(vreinterpretq_u8_u16(vuzp1q_u16(higher[0], higher[1])),
                                     vreinterpretq_u8_u16(vuzp1q_u16(higher[2], higher[3])));
        vst1q_u8(bits + i, vshrq_n_u8(bytes, 7));
    }
}

const framer_loops modescrc_neon_loops = {
    neon_slide, neon_screen, {neon_cu8, neon_cs16, neon_cf32},
    neon_power, neon_widen, neon_demodulate, neon_slice};
#endif

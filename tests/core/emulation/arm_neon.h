/* SIMDe's portable versions of the NEON intrinsics, for builds with MODESCRC_EMULATE. */
#define SIMDE_ENABLE_NATIVE_ALIASES
#define SIMDE_NO_NATIVE
#include <simde/arm/neon.h>

#ifndef vsliq_n_u8
#define vsliq_n_u8(a, b, n) vorrq_u8(vandq_u8(a, vdupq_n_u8((1 << n) - 1)), vshlq_n_u8(b, n))
#endif

/* The framer's products are exact, so they need not be fused. */
#ifndef vfmaq_f32
#define vfmaq_f32(sum, a, b) vaddq_f32(sum, vmulq_f32(a, b))
#endif
#ifndef vfmaq_laneq_f32
#define vfmaq_laneq_f32(sum, a, b, lane) vfmaq_f32(sum, a, vdupq_n_f32(vgetq_lane_f32(b, lane)))
#endif
#ifndef vsqrtq_f32
static inline float32x4_t vsqrtq_f32(float32x4_t squares)
{
    float values[4];
    vst1q_f32(values, squares);
    for (int lane = 0; lane < 4; lane++)
        values[lane] = sqrtf(values[lane]);
    return vld1q_f32(values);
}
#endif

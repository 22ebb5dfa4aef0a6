/* SIMDe's portable versions of the NEON intrinsics, for builds with MODESCRC_EMULATE. */
#define SIMDE_ENABLE_NATIVE_ALIASES
#define SIMDE_NO_NATIVE
#include <simde/arm/neon.h>

#ifndef vsliq_n_u8
#define vsliq_n_u8(a, b, n) vorrq_u8(vandq_u8(a, vdupq_n_u8((1 << n) - 1)), vshlq_n_u8(b, n))
#endif

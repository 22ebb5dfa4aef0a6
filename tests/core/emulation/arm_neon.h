/* SIMDe's portable versions of the NEON intrinsics, for builds with MODESCRC_EMULATE. */
#define SIMDE_ENABLE_NATIVE_ALIASES
#define SIMDE_NO_NATIVE
#include <simde/arm/neon.h>

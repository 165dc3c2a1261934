/* The quick scalar look-up, with AVX2 for its quads. */
#include "rgl_internal.h"

#ifdef RGL_HAS_AVX2_CODE
#include "rgl_target_avx2.h"

#define RGL_QUICK rgl_quick_avx2
#include "rgl_quick.h"

RGL_END_OF_TARGET
#endif

/* The stages of a batch for one state, with AVX2 for its quads. */
#include "rgl_internal.h"

#ifdef RGL_HAS_AVX2_CODE
#include "rgl_target_avx2.h"

#define BLOCK 1
#define RGL_BATCH rgl_single_avx2
#include "rgl_batch.h"

RGL_END_OF_TARGET
#endif

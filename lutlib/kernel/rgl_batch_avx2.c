/* The batch look-up for AVX2. */
#include "rgl_internal.h"

#ifdef RGL_HAS_AVX2_CODE
#include "rgl_target_avx2.h"

#define LANES 4
#define RGL_BATCH rgl_batch_avx2
#include "rgl_batch.h"

RGL_END_OF_TARGET
#endif

/* The look-up in a table with variables, for AVX2. Processors with AVX-512 take it too. */
#include "rgl_internal.h"

#ifdef RGL_HAS_AVX2_CODE
#include "rgl_target_avx2.h"

#define LANES 4
#define RGL_LAYERS rgl_layers_avx2
#include "rgl_layers_batch.h"

RGL_END_OF_TARGET
#endif

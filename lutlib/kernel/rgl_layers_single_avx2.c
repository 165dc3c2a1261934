/* The look-up of one state in a table with variables, with AVX2 for its blends. */
#include "rgl_internal.h"

#ifdef RGL_HAS_AVX2_CODE
#include "rgl_target_avx2.h"

#define BLOCK 1
#define RGL_LAYERS rgl_layers_single_avx2
#include "rgl_layers_batch.h"

RGL_END_OF_TARGET
#endif

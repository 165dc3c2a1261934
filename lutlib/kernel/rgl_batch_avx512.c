/* The batch look-up for AVX-512. It needs no compiler flag, and runs only where it can. */
#include "rgl_internal.h"

#ifdef RGL_HAS_AVX512_CODE
#include <immintrin.h>

#ifdef __clang__
#pragma clang attribute push(__attribute__((target("avx512f,avx512dq,avx512vl,avx2,fma"))),        \
                             apply_to = function)
#else
#pragma GCC target("avx512f,avx512dq,avx512vl,avx2,fma")
#endif

#define RGL_TARGET_HAS_AVX 1
#define LANES 8
#define RGL_BATCH rgl_batch_avx512
#include "rgl_batch.h"

#ifdef __clang__
#pragma clang attribute pop
#endif
#endif

/* The quick scalar look-up with fused multiply-add. It needs no compiler flag, and runs only where
 * it can. */
#include "rgl_internal.h"

#ifdef RGL_X86_VECTORS

#ifdef __clang__
#pragma clang attribute push(__attribute__((target("avx2,fma"))), apply_to = function)
#else
#pragma GCC target("avx2,fma,prefer-vector-width=128") /* wider stores stall the loads after them  \
                                                        */
#endif

#define RGL_QUICK rgl_quick_avx2
#include "rgl_quick.h"

#ifdef __clang__
#pragma clang attribute pop
#endif
#endif

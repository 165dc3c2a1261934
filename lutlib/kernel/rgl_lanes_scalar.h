/* The operations of rgl_formulas.h and rgl_batch.h on one plain double. */
#ifndef RGL_LANES_SCALAR_H
#define RGL_LANES_SCALAR_H

#include "rgl_internal.h"

#define LANES 1
typedef double vec;

RGL_INLINE vec v_all(double value) { return value; }
RGL_INLINE vec v_load(const double *from) { return *from; }
RGL_INLINE void v_store(double *to, vec value) { *to = value; }
RGL_INLINE vec v_sqrt(vec x) { return sqrt(x); }
RGL_INLINE vec v_abs(vec x) { return fabs(x); }
RGL_INLINE vec v_log(vec x) { return log(x); }
/* A vector sums this many terms of a series: 4 reach 1e-4, and 13 reach rounding. */
RGL_INLINE vec v_exp(vec x, const int terms) { return (void)terms, exp(x); }
RGL_INLINE vec v_clamp(vec x, double low, double high) { return rgl_clamp(x, low, high); }
RGL_INLINE vec v_if_less(vec a, vec b, vec then, vec otherwise) { return a < b ? then : otherwise; }
/* One bit for each lane in which a <= b. */
RGL_INLINE unsigned v_at_most(vec a, vec b) { return a <= b; }

/* out[k] receives element offset + k of every lane's array. */
RGL_INLINE void v_gather4(const double *const *arrays, int offset, vec out[4]) {
    RGL_UNROLL for (int k = 0; k < 4; k++) out[k] = arrays[0][offset + k];
}

RGL_INLINE void v_gather4_floats(const float *const *arrays, int offset, vec out[4]) {
    for (int k = 0; k < 4; k++) out[k] = arrays[0][offset + k];
}

#endif

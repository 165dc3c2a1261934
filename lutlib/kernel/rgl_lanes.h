/* The type `vec` has one number for each of LANES states, and takes the operators of a double.
 * A file may define LANES before it includes this one; if not, a vec is a plain double. */
#ifndef RGL_LANES_H
#define RGL_LANES_H

#include "rgl_quad.h"

#ifndef LANES
#define LANES 1
#endif
#define ALL_LANES ((1u << LANES) - 1)

#if LANES == 1
#include "rgl_lanes_scalar.h"
#else
#include "rgl_lanes_vector.h"
#endif

RGL_INLINE vec v_if_less(vec a, vec b, vec then, vec otherwise) {
    return v_select(v_less(a, b), then, otherwise);
}

/* v_clamp with limits for each lane. */
RGL_INLINE vec v_between(vec x, vec low, vec high) {
    x = v_if_less(low, x, x, low);
    return v_if_less(x, high, x, high);
}

/* out[k] receives element offset + k of every lane's array. */
RGL_INLINE void v_gather4(const double *const *arrays, int offset, vec out[4]) {
#if LANES == 4 && defined(RGL_TARGET_HAS_AVX) /* loads of half a row do half the transposition */
    RGL_UNROLL for (int k = 0; k < 4; k += 2) {
        const vec even = v_load_halves(arrays[0] + offset + k, arrays[2] + offset + k);
        const vec odd = v_load_halves(arrays[1] + offset + k, arrays[3] + offset + k);
        out[k] = _mm256_unpacklo_pd(even, odd), out[k + 1] = _mm256_unpackhi_pd(even, odd);
    }
#else
    quad rows[LANES];
    RGL_UNROLL for (int k = 0; k < LANES; k++) rows[k] = q_load(arrays[k] + offset);
    v_transpose(rows, out);
#endif
}

/* q_horner for every lane, with its own polynomials and t: out[derivative][polynomial]. */
RGL_INLINE void v_horner4(const double *const *arrays, int offset, const int stride,
                          const int degree, const double *t, vec out[3][4]) {
    quad rows[3][LANES];
    RGL_UNROLL for (int k = 0; k < LANES; k++) {
        quad of_lane[3];
        q_horner(arrays[k] + offset, stride, degree, t[k], of_lane);
        rows[0][k] = of_lane[0], rows[1][k] = of_lane[1], rows[2][k] = of_lane[2];
    }
    RGL_UNROLL for (int order = 0; order < 3; order++) v_transpose(rows[order], out[order]);
}

/* A polynomial's value, slope and half its curvature. */
RGL_INLINE void horner(const vec *c, const int degree, vec t, vec out[3]) {
    vec half = c[degree], slope = c[degree] * t + c[degree - 1];
    vec value = slope * t + c[degree - 2];
    slope = half * t + slope;
    RGL_UNROLL for (int k = degree - 3; k >= 0; k--) {
        half = half * t + slope;
        slope = slope * t + value;
        value = value * t + c[k];
    }
    out[0] = value, out[1] = slope, out[2] = half;
}

/* One bit for each lane that lies from `low` to `high`. */
RGL_INLINE unsigned v_is_within(vec x, vec low, vec high) {
    return v_at_most(low, x) & v_at_most(x, high);
}

#include "rgl_series.h"

#endif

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

#include "rgl_rows.h"
#include "rgl_series.h"

#endif

/* A quad is four numbers of one state, which are worked on together. Four polynomials in the same
 * variable thus cost as much as one, even in a call for a single state. */
#ifndef RGL_QUAD_H
#define RGL_QUAD_H

#include "rgl_internal.h"

#if defined(RGL_TARGET_HAS_AVX)

typedef __m256d quad;

RGL_INLINE quad q_load(const double *from) { return _mm256_loadu_pd(from); }
RGL_INLINE void q_store(double *to, quad a) { _mm256_storeu_pd(to, a); }
RGL_INLINE quad q_load_floats(const float *from) { return _mm256_cvtps_pd(_mm_loadu_ps(from)); }
RGL_INLINE quad q_times_plus(quad a, double t, quad b) { return a * t + b; }
RGL_INLINE double q_element(quad a, int k) { return a[k]; }

#elif defined(RGL_EXTENSIONS)

typedef double duo __attribute__((vector_size(16)));
typedef struct {
    duo half[2];
} quad;

RGL_INLINE quad q_load(const double *from) {
    duo low, high;
    memcpy(&low, from, sizeof low), memcpy(&high, from + 2, sizeof high);
    return (quad){{low, high}};
}
RGL_INLINE void q_store(double *to, quad a) {
    memcpy(to, &a.half[0], sizeof(duo)), memcpy(to + 2, &a.half[1], sizeof(duo));
}
RGL_INLINE quad q_load_floats(const float *from) {
    return (quad){{{from[0], from[1]}, {from[2], from[3]}}};
}
RGL_INLINE quad q_times_plus(quad a, double t, quad b) {
    return (quad){{a.half[0] * t + b.half[0], a.half[1] * t + b.half[1]}};
}
RGL_INLINE double q_element(quad a, int k) { return a.half[k / 2][k % 2]; }

#else

typedef struct {
    double at[4];
} quad;

RGL_INLINE quad q_load(const double *from) { return (quad){{from[0], from[1], from[2], from[3]}}; }
RGL_INLINE void q_store(double *to, quad a) { memcpy(to, a.at, sizeof a.at); }
RGL_INLINE quad q_load_floats(const float *from) {
    return (quad){{from[0], from[1], from[2], from[3]}};
}
RGL_INLINE quad q_times_plus(quad a, double t, quad b) {
    for (int k = 0; k < 4; k++) b.at[k] += a.at[k] * t;
    return b;
}
RGL_INLINE double q_element(quad a, int k) { return a.at[k]; }

#endif

/* The values, slopes and half the curvatures of four polynomials of a degree from 2. Their four
 * coefficients of t^k start at c[k * stride]. The compiler drops what the caller does not read. */
RGL_INLINE void q_horner(const double *c, const int stride, const int degree, double t,
                         quad out[3]) {
    quad half = q_load(c + degree * stride);
    quad slope = q_times_plus(half, t, q_load(c + (degree - 1) * stride));
    quad value = q_times_plus(slope, t, q_load(c + (degree - 2) * stride));
    slope = q_times_plus(half, t, slope);
    RGL_UNROLL for (int k = degree - 3; k >= 0; k--) {
        half = q_times_plus(half, t, slope);
        slope = q_times_plus(slope, t, value);
        value = q_times_plus(value, t, q_load(c + k * stride));
    }
    out[0] = value, out[1] = slope, out[2] = half;
}

#endif

/* Operations in which every lane reads from an array of its own. A part of rgl_lanes.h. */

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

#if LANES == 8
#include "rgl_rows_avx512.h"
#else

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

/* The same for eight polynomials, whose coefficients of t^k start at offset + 8 k. */
RGL_INLINE void v_horner8(const double *const *arrays, int offset, const int degree,
                          const double *t, vec out[3][8]) {
    RGL_UNROLL for (int first = 0; first < 8; first += 4) {
        vec four[3][4];
        v_horner4(arrays, offset + first, 8, degree, t, four);
        RGL_UNROLL for (int k = 0; k < 12; k++) out[k / 4][first + k % 4] = four[k / 4][k % 4];
    }
}

#endif

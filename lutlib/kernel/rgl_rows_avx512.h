/* v_horner4 and v_horner8 of rgl_rows.h for AVX-512, where a quad fills only half a register. */

#define MOST_TERMS 8 /* of any polynomial in a table */

/* What _mm512_shuffle_f64x2 takes from each of its two registers. */
#define FRONT_HALVES _MM_SHUFFLE(1, 0, 1, 0)
#define BACK_HALVES _MM_SHUFFLE(3, 2, 3, 2)

/* Lanes k and k + 4 share a register. */
RGL_INLINE void v_horner4(const double *const *arrays, int offset, const int stride,
                          const int degree, const double *t, vec out[3][4]) {
    vec pairs[3][4];
    RGL_UNROLL for (int k = 0; k < 4; k++) {
        const __m512i owners = _mm512_setr_epi64(k, k, k, k, k + 4, k + 4, k + 4, k + 4);
        vec c[MOST_TERMS], of_pair[3];
        RGL_UNROLL for (int power = 0; power <= degree; power++) {
            const int at = offset + power * stride;
            c[power] = v_pair(q_load(arrays[k] + at), q_load(arrays[k + 4] + at));
        }
        horner(c, degree, _mm512_permutexvar_pd(owners, v_load(t)), of_pair);
        pairs[0][k] = of_pair[0], pairs[1][k] = of_pair[1], pairs[2][k] = of_pair[2];
    }
    RGL_UNROLL for (int order = 0; order < 3; order++) v_transpose_quads(pairs[order], out[order]);
}

/* Each lane has a whole register. */
RGL_INLINE void v_horner8(const double *const *arrays, int offset, const int degree,
                          const double *t, vec out[3][8]) {
    vec rows[3][LANES];
    RGL_UNROLL for (int k = 0; k < LANES; k++) {
        vec c[MOST_TERMS], of_lane[3];
        RGL_UNROLL for (int power = 0; power <= degree; power++) {
            c[power] = v_load(arrays[k] + offset + 8 * power);
        }
        horner(c, degree, v_all(t[k]), of_lane);
        rows[0][k] = of_lane[0], rows[1][k] = of_lane[1], rows[2][k] = of_lane[2];
    }
    RGL_UNROLL for (int order = 0; order < 3; order++) {
        vec fronts[4], backs[4]; /* the halves of lanes k and k + 4 */
        RGL_UNROLL for (int k = 0; k < 4; k++) {
            fronts[k] = _mm512_shuffle_f64x2(rows[order][k], rows[order][k + 4], FRONT_HALVES);
            backs[k] = _mm512_shuffle_f64x2(rows[order][k], rows[order][k + 4], BACK_HALVES);
        }
        v_transpose_quads(fronts, out[order]), v_transpose_quads(backs, out[order] + 4);
    }
}

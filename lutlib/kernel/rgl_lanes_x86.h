/* The operations of rgl_lanes_scalar.h on 4 lanes (AVX2) or 8 (AVX-512), as LANES says. */
#if LANES == 8
#define SIMD(name) _mm512_##name
#else
#define SIMD(name) _mm256_##name
#endif

typedef double vec __attribute__((vector_size(8 * LANES)));
typedef uint64_t vec_bits __attribute__((vector_size(8 * LANES)));

RGL_INLINE vec v_all(double value) { return SIMD(set1_pd)(value); }
RGL_INLINE vec v_load(const double *from) { return SIMD(loadu_pd)(from); }
RGL_INLINE void v_store(double *to, vec value) { SIMD(storeu_pd)(to, value); }
RGL_INLINE vec v_sqrt(vec x) { return SIMD(sqrt_pd)(x); }
RGL_INLINE vec v_abs(vec x) { return (vec)((vec_bits)x & 0x7fffffffffffffffu); }

RGL_INLINE vec v_clamp(vec x, double low, double high) {
    return SIMD(min_pd)(SIMD(max_pd)(x, v_all(low)), v_all(high));
}

RGL_INLINE vec v_if_less(vec a, vec b, vec then, vec otherwise) {
    vec_bits less = (vec_bits)(a < b);
    return (vec)((less & (vec_bits)then) | (~less & (vec_bits)otherwise));
}

RGL_INLINE unsigned v_at_most(vec a, vec b) {
#if LANES == 8
    return _mm512_cmp_pd_mask(a, b, _CMP_LE_OQ);
#else
    return (unsigned)_mm256_movemask_pd(_mm256_cmp_pd(a, b, _CMP_LE_OQ));
#endif
}

#include "rgl_log_series.h"

/* For positive normal x. */
RGL_INLINE vec v_log(vec x) {
    vec_bits shifted = (vec_bits)x + RGL_LOG_SHIFT;
    vec k = (vec)((shifted >> 52) | 0x4330000000000000u) - (0x1p52 + 1023.0);
    return log_series(k, (vec)((shifted & RGL_FRACTION) + RGL_ROOT_HALF));
}

RGL_INLINE vec v_exp(vec x, const int terms) {
    vec rounded = x * 1.4426950408889634 + 0x1.8p52;
    vec r = x - (rounded - 0x1.8p52) * 0.6931471805599453;
    vec series = v_all(1.0);
    RGL_UNROLL for (int k = terms; k > 0; k--) series = 1.0 + r * (1.0 / k) * series;
    return (vec)((vec_bits)series + ((vec_bits)rounded << 52));
}

/* Whole rows and a transposition cost less than gather instructions. */
RGL_INLINE void v_transpose(const __m256d rows[LANES], vec out[4]) {
#if LANES == 8
    const __m512i front = _mm512_setr_epi64(0, 1, 8, 9, 4, 5, 12, 13);
    const __m512i back = _mm512_setr_epi64(2, 3, 10, 11, 6, 7, 14, 15);
    vec r[4];
    RGL_UNROLL for (int k = 0; k < 4; k++) r[k] =
        _mm512_insertf64x4(_mm512_castpd256_pd512(rows[k]), rows[k + 4], 1);
#define JOIN(a, b, half) _mm512_permutex2var_pd(a, (half) ? back : front, b)
#else
    const __m256d *r = rows;
#define JOIN(a, b, half) _mm256_permute2f128_pd(a, b, (half) ? 0x31 : 0x20)
#endif
    vec even01 = SIMD(unpacklo_pd)(r[0], r[1]), odd01 = SIMD(unpackhi_pd)(r[0], r[1]);
    vec even23 = SIMD(unpacklo_pd)(r[2], r[3]), odd23 = SIMD(unpackhi_pd)(r[2], r[3]);
    out[0] = JOIN(even01, even23, 0);
    out[1] = JOIN(odd01, odd23, 0);
    out[2] = JOIN(even01, even23, 1);
    out[3] = JOIN(odd01, odd23, 1);
}

RGL_INLINE void v_gather4(const double *const *arrays, int offset, vec out[4]) {
    __m256d rows[LANES];
    RGL_UNROLL for (int k = 0; k < LANES; k++) rows[k] = _mm256_loadu_pd(arrays[k] + offset);
    v_transpose(rows, out);
}

RGL_INLINE void v_gather4_floats(const float *const *arrays, int offset, vec out[4]) {
    __m256d rows[LANES];
    RGL_UNROLL for (int k = 0; k < LANES; k++) rows[k] =
        _mm256_cvtps_pd(_mm_loadu_ps(arrays[k] + offset));
    v_transpose(rows, out);
}

/* For finding cells, which a single lane does without them. */
typedef int32_t vec_ints __attribute__((vector_size(4 * LANES)));

RGL_INLINE void v_store_ints(int32_t *to, vec_ints values) { memcpy(to, &values, sizeof values); }
RGL_INLINE vec_ints v_truncate(vec x) { return (vec_ints)SIMD(cvttpd_epi32)(x); }

RGL_INLINE vec v_load_ints(const int32_t *from) {
    vec_ints values;
    memcpy(&values, from, sizeof values);
    return __builtin_convertvector(values, vec);
}

RGL_INLINE vec_ints v_x_bins(const rgl_axis *axis, vec x) {
    return __builtin_convertvector(((vec_bits)x - axis->low_bits) >> axis->shift, vec_ints);
}

/* The rest of rgl_lanes_vector.h on 4 lanes (AVX2) or 8 (AVX-512), as LANES says. */
#if LANES == 8
#define SIMD(name) _mm512_##name
#else
#define SIMD(name) _mm256_##name
#endif

RGL_INLINE vec v_load_ints(const int32_t *from) {
#if LANES == 8
    return _mm512_cvtepi32_pd(_mm256_loadu_si256((const void *)from));
#else
    return _mm256_cvtepi32_pd(_mm_loadu_si128((const void *)from));
#endif
}

#if LANES == 4
RGL_INLINE vec v_load_halves(const double *low, const double *high) {
    return _mm256_insertf128_pd(_mm256_castpd128_pd256(_mm_loadu_pd(low)), _mm_loadu_pd(high), 1);
}
#endif

RGL_INLINE vec v_sqrt(vec x) { return SIMD(sqrt_pd)(x); }

RGL_INLINE vec v_clamp(vec x, double low, double high) {
    return SIMD(min_pd)(SIMD(max_pd)(x, v_all(low)), v_all(high));
}

RGL_INLINE unsigned v_lanes(vec_mask where) {
#if LANES == 8
    return _mm512_movepi64_mask((__m512i)where);
#else
    return (unsigned)_mm256_movemask_pd((vec)where);
#endif
}

RGL_INLINE unsigned v_at_most(vec a, vec b) {
#if LANES == 8
    return _mm512_cmp_pd_mask(a, b, _CMP_LE_OQ);
#else
    return (unsigned)_mm256_movemask_pd(_mm256_cmp_pd(a, b, _CMP_LE_OQ));
#endif
}

/* Transpose four quads; with 8 lanes, those in the front halves and those in the back halves. */
RGL_INLINE void v_transpose_quads(const vec r[4], vec out[4]) {
#if LANES == 8
    const __m512i front = _mm512_setr_epi64(0, 1, 8, 9, 4, 5, 12, 13);
    const __m512i back = _mm512_setr_epi64(2, 3, 10, 11, 6, 7, 14, 15);
#define JOIN(a, b, half) _mm512_permutex2var_pd(a, (half) ? back : front, b)
#else
#define JOIN(a, b, half) _mm256_permute2f128_pd(a, b, (half) ? 0x31 : 0x20)
#endif
    vec even01 = SIMD(unpacklo_pd)(r[0], r[1]), odd01 = SIMD(unpackhi_pd)(r[0], r[1]);
    vec even23 = SIMD(unpacklo_pd)(r[2], r[3]), odd23 = SIMD(unpackhi_pd)(r[2], r[3]);
    out[0] = JOIN(even01, even23, 0);
    out[1] = JOIN(odd01, odd23, 0);
    out[2] = JOIN(even01, even23, 1);
    out[3] = JOIN(odd01, odd23, 1);
}

/* Whole rows and a transposition cost less than gather instructions. */
#if LANES == 8
RGL_INLINE vec v_pair(quad front, quad back) {
    return _mm512_insertf64x4(_mm512_castpd256_pd512(front), back, 1);
}

RGL_INLINE void v_transpose(const quad rows[LANES], vec out[4]) {
    vec pairs[4];
    RGL_UNROLL for (int k = 0; k < 4; k++) pairs[k] = v_pair(rows[k], rows[k + 4]);
    v_transpose_quads(pairs, out);
}
#else
RGL_INLINE void v_transpose(const quad rows[LANES], vec out[4]) { v_transpose_quads(rows, out); }
#endif

/* The operations of rgl_lanes_scalar.h on the generic vectors of gcc and clang, which become the
 * instructions of any processor. Where x86 has a shorter way, rgl_lanes_x86.h takes it. */
typedef double vec __attribute__((vector_size(8 * LANES)));
typedef uint64_t vec_bits __attribute__((vector_size(8 * LANES)));
typedef vec_bits vec_mask;
typedef int32_t vec_ints __attribute__((vector_size(4 * LANES)));

RGL_INLINE vec v_all(double value) { return value - (vec){0}; }
RGL_INLINE void v_store(double *to, vec value) { memcpy(to, &value, sizeof value); }
RGL_INLINE vec_bits v_bits(vec x) { return (vec_bits)x; }
RGL_INLINE vec v_from_bits(vec_bits bits) { return (vec)bits; }
RGL_INLINE vec v_abs(vec x) { return (vec)((vec_bits)x & 0x7fffffffffffffffu); }

RGL_INLINE vec v_load(const double *from) {
    vec value;
    memcpy(&value, from, sizeof value);
    return value;
}

/* v_load for numbers that were just made one by one: it keeps them out of memory. */
RGL_INLINE vec v_pack(const double *from) {
    vec value = {0};
    RGL_UNROLL for (int k = 0; k < LANES; k++) value[k] = from[k];
    return value;
}

RGL_INLINE vec_mask v_less(vec a, vec b) { return (vec_mask)(a < b); }
RGL_INLINE vec_mask v_differs(vec a, vec b) { return (vec_mask)(a != b); }

RGL_INLINE vec v_select(vec_mask where, vec then, vec otherwise) {
#if LANES == 4 && defined(RGL_TARGET_HAS_AVX)
    return _mm256_blendv_pd(otherwise, then, (vec)where);
#else
    return (vec)((where & (vec_bits)then) | (~where & (vec_bits)otherwise));
#endif
}

RGL_INLINE vec_mask v_mask(unsigned lanes) {
    vec_mask where = {0};
    RGL_UNROLL for (int k = 0; k < LANES; k++) where[k] = (uint64_t)1 << k;
    return (vec_mask)((where & lanes) != 0);
}

RGL_INLINE void v_store_ints(int32_t *to, vec x) {
    const vec_ints values = __builtin_convertvector(x, vec_ints);
    memcpy(to, &values, sizeof values);
}

#ifdef RGL_TARGET_HAS_AVX
#include "rgl_lanes_x86.h"
#else

RGL_INLINE vec v_load_ints(const int32_t *from) {
    vec values = {0};
    RGL_UNROLL for (int k = 0; k < LANES; k++) values[k] = from[k];
    return values;
}

RGL_INLINE vec v_sqrt(vec x) {
    RGL_UNROLL for (int k = 0; k < LANES; k++) x[k] = sqrt(x[k]);
    return x;
}

RGL_INLINE vec v_clamp(vec x, double low, double high) {
    x = v_select(v_less(v_all(low), x), x, v_all(low));
    return v_select(v_less(x, v_all(high)), x, v_all(high));
}

RGL_INLINE unsigned v_lanes(vec_mask where) {
    unsigned lanes = 0;
    RGL_UNROLL for (int k = 0; k < LANES; k++) lanes |= (unsigned)where[k] & 1u << k;
    return lanes;
}

RGL_INLINE unsigned v_at_most(vec a, vec b) { return v_lanes((vec_mask)(a <= b)); }

RGL_INLINE void v_transpose(const quad rows[LANES], vec out[4]) {
    RGL_UNROLL for (int k = 0; k < 4; k++) {
        vec column = {0};
        RGL_UNROLL for (int lane = 0; lane < LANES; lane++) column[lane] = q_element(rows[lane], k);
        out[k] = column;
    }
}

#endif

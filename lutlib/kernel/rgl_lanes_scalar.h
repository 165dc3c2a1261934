/* The operations of rgl_lanes.h on one plain double. */
typedef double vec;
typedef uint64_t vec_bits;
typedef int vec_mask; /* all bits are set where a condition holds, so &, | and ~ apply */

RGL_INLINE vec v_all(double value) { return value; }
RGL_INLINE vec v_load(const double *from) { return *from; }
RGL_INLINE vec v_pack(const double *from) { return *from; }
RGL_INLINE void v_store(double *to, vec value) { *to = value; }
RGL_INLINE vec_bits v_bits(vec x) { return rgl_bits(x); }
RGL_INLINE vec v_from_bits(vec_bits bits) { return rgl_from_bits(bits); }
RGL_INLINE vec v_abs(vec x) { return fabs(x); }
RGL_INLINE vec v_sqrt(vec x) { return sqrt(x); }

/* NaN becomes `low`. */
RGL_INLINE vec v_clamp(vec x, double low, double high) { return rgl_clamp(x, low, high); }

RGL_INLINE vec_mask v_less(vec a, vec b) { return -(a < b); }
RGL_INLINE vec_mask v_differs(vec a, vec b) { return -(a != b); }
RGL_INLINE vec v_select(vec_mask where, vec then, vec otherwise) {
    return where ? then : otherwise;
}

/* From a mask to one bit for each lane, and back. */
RGL_INLINE unsigned v_lanes(vec_mask where) { return where != 0; }
RGL_INLINE vec_mask v_mask(unsigned lanes) { return -(lanes != 0); }

/* One bit for each lane in which a <= b. */
RGL_INLINE unsigned v_at_most(vec a, vec b) { return a <= b; }

/* The whole part of numbers from 0 to 2^31. */
RGL_INLINE void v_store_ints(int32_t *to, vec x) { *to = (int32_t)x; }
RGL_INLINE vec v_load_ints(const int32_t *from) { return *from; }

/* out[k] receives element k of every lane's quad. */
RGL_INLINE void v_transpose(const quad rows[LANES], vec out[4]) {
    RGL_UNROLL for (int k = 0; k < 4; k++) out[k] = q_element(rows[0], k);
}

/* Logarithms and powers of a `vec` as series. A call to libm would take one lane at a time. */

#define RGL_LN_2 0.6931471805599453
#define RGL_ROOT_HALF 0x3fe6a09e667f3bcdu /* the bits of sqrt(1/2) */
#define RGL_FRACTION 0x000fffffffffffffu
#define RGL_TWO_TO_52 0x4330000000000000u /* with a small integer in its low bits: their sum */

/* A positive normal x is 2^k m, with m between sqrt(1/2) and sqrt(2). Returns (m - 1)/(m + 1). */
RGL_INLINE vec split_for_log(vec x, vec *k) {
    const vec_bits shifted = v_bits(x) + (0x3ff0000000000000u - RGL_ROOT_HALF);
    const vec m = v_from_bits((shifted & RGL_FRACTION) + RGL_ROOT_HALF);
    *k = v_from_bits(shifted >> 52 | RGL_TWO_TO_52) - (0x1p52 + 1023.0);
    return (m - 1.0) / (m + 1.0);
}

/* ln x = k ln 2 + 2 atanh z, and ten terms of that series reach rounding. */
RGL_INLINE vec v_log(vec x) {
    vec k, z = split_for_log(x, &k), w = z * z, w2 = w * w, w4 = w2 * w2;
    vec low = (2.0 + w * (2.0 / 3)) + w2 * (2.0 / 5 + w * (2.0 / 7));
    vec middle = (2.0 / 9 + w * (2.0 / 11)) + w2 * (2.0 / 13 + w * (2.0 / 15));
    return k * RGL_LN_2 + z * (low + w4 * (middle + w4 * (2.0 / 17 + w * (2.0 / 19))));
}

/* Four terms reach 3e-8. */
RGL_INLINE vec v_rough_log(vec x) {
    vec k, z = split_for_log(x, &k), w = z * z;
    return k * RGL_LN_2 + z * ((2.0 + w * (2.0 / 3)) + w * w * (2.0 / 5 + w * (2.0 / 7)));
}

/* exp(r) to 3e-6 for |r| < 0.35, and to 1e-9 for |r| < 0.1. */
RGL_INLINE vec exp_series(vec r) {
    const vec r2 = r * r;
    return (1.0 + r) + r2 * ((1.0 / 2 + r * (1.0 / 6)) + r2 * (1.0 / 24 + r * (1.0 / 120)));
}

/* To 3e-6, for |x| < 700. */
RGL_INLINE vec v_rough_exp(vec x) {
    const vec rounded = x * (1 / RGL_LN_2) + 0x1.8p52; /* its low bits are the power of 2 */
    const vec series = exp_series(x - (rounded - 0x1.8p52) * RGL_LN_2);
    return v_from_bits(v_bits(series) + (v_bits(rounded) << 52));
}

/* To 1e-11, by one Newton step. */
RGL_INLINE vec v_exp(vec x) {
    const vec rough = v_rough_exp(x);
    return rough * (1.0 + (x - v_log(rough)));
}

/* x^exponent, for an exponent within 0.01 of 1/2. Beside the root only a small power is left, so
 * the error is below 2e-9 of the result from x = 1e-4 to 1e4, and below 2e-11 for a smaller x. */
RGL_INLINE vec v_near_root(vec x, const double exponent) {
    return v_sqrt(x) * exp_series((exponent - 0.5) * v_rough_log(x));
}

/* A logarithm without a call, for the type `vec` of the including file.
 *
 * A positive normal x is 2^k m, with m between sqrt(1/2) and sqrt(2). Adding RGL_LOG_SHIFT to its
 * bits leaves k + 1023 in the exponent; the fraction plus RGL_ROOT_HALF is then the bits of m. */
#ifndef RGL_LOG_SERIES_H
#define RGL_LOG_SERIES_H

#define RGL_ROOT_HALF 0x3fe6a09e667f3bcdu
#define RGL_LOG_SHIFT (0x3ff0000000000000u - RGL_ROOT_HALF)
#define RGL_FRACTION 0x000fffffffffffffu

/* ln x = k ln 2 + 2 atanh((m - 1)/(m + 1)), and ten terms of that series reach rounding. */
RGL_INLINE vec log_series(vec k, vec m) {
    vec z = (m - 1.0) / (m + 1.0), w = z * z, w2 = w * w, w4 = w2 * w2;
    vec low = (2.0 + w * (2.0 / 3)) + w2 * (2.0 / 5 + w * (2.0 / 7));
    vec middle = (2.0 / 9 + w * (2.0 / 11)) + w2 * (2.0 / 13 + w * (2.0 / 15));
    return k * 0.6931471805599453 + z * (low + w4 * (middle + w4 * (2.0 / 17 + w * (2.0 / 19))));
}

#endif

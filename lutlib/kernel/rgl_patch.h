/* From the polynomials of a mixture's patch to a state. Written once, for any lanes.
 * docs/file-format.md defines the share, and the variables t and u. */
#ifndef RGL_PATCH_H
#define RGL_PATCH_H

#include "rgl_formulas.h"

enum { PATCH_ENTROPY, PATCH_TILT, PATCH_CONTRAST_SQUARED };

#define PATCH_TERMS RGL_CURVE_TERMS
#if PATCH_TERMS != 8
#error "collapse_patch reads rows of eight coefficients, with v_horner8"
#endif
#define RGL_LAST_SHARE (1 - 1e-10) /* a share of 1 would name the next strip's first patch */

RGL_INLINE const double *rgl_patch_polynomials(const rgl_envelope_2 *envelope, size_t patch) {
    return envelope->patches + patch * RGL_PATCH_QUANTITIES * PATCH_TERMS * PATCH_TERMS;
}

typedef struct {
    vec sides[2][3];         /* h of the cold and the hot side, as `horner` gives it in t */
    vec per_p;               /* dt/dp */
    vec share, u, per_share; /* the last is du/dshare */
} patch_place;

/* One quantity at each lane's t, as a polynomial in u: in_u[derivative in t][power]. */
RGL_INLINE void collapse_patch(const double *const *patches, int quantity, const double *t,
                               vec in_u[3][PATCH_TERMS]) {
    v_horner8(patches, quantity * PATCH_TERMS * PATCH_TERMS, PATCH_TERMS - 1, t, in_u);
}

/* T, v and s from the entropy F(t, u); with `second`, the four derivatives too. */
RGL_INLINE void evaluate_patch(const int second, const double *const *patches, const double *t,
                               const patch_place *at, core *out) {
    vec in_u[3][PATCH_TERMS], f[3], f_t[3], f_tt[3];
    collapse_patch(patches, PATCH_ENTROPY, t, in_u);
    horner(in_u[0], PATCH_TERMS - 1, at->u, f);
    horner(in_u[1], PATCH_TERMS - 1, at->u, f_t);
    horner(in_u[2], PATCH_TERMS - 1, at->u, f_tt);

    /* At constant h, u moves with t because the sides do. */
    const vec *cold = at->sides[0], *hot = at->sides[1], per_p = at->per_p;
    const vec per_width = 1.0 / (hot[0] - cold[0]), u_h = at->per_share * per_width;
    const vec u_t = -u_h * (cold[1] + at->share * (hot[1] - cold[1]));
    const vec s_p = (f_t[0] + f[1] * u_t) * per_p, T = 1.0 / (f[1] * u_h);
    out->T = T, out->s = f[0], out->v = -T * s_p;
    if (!second) return;
    const vec widening = (hot[1] - cold[1]) * per_width, F_uu = 2.0 * f[2];
    const vec u_tt = -2.0 * (u_h * (cold[2] + at->share * (hot[2] - cold[2])) + widening * u_t);
    const vec s_ph = (f_t[1] + F_uu * u_t - f[1] * widening) * u_h * per_p;
    const vec s_pp =
        (2.0 * f_tt[0] + (2.0 * f_t[1] + F_uu * u_t) * u_t + f[1] * u_tt) * per_p * per_p;
    out->T_p = -T * T * s_ph, out->T_h = -T * T * F_uu * u_h * u_h;
    out->v_p = -(out->T_p * s_p + T * s_pp), out->v_h = -(out->T_h * s_p + T * s_ph);
}

/* What the quality is made of, along each lane's isobar: polynomials in u. */
typedef struct {
    vec tilt[PATCH_TERMS], square[PATCH_TERMS];
} patch_lines;

RGL_INLINE void collapse_quality(const double *const *patches, const double *t, patch_lines *out) {
    vec in_u[3][PATCH_TERMS];
    collapse_patch(patches, PATCH_TILT, t, in_u);
    RGL_UNROLL for (int k = 0; k < PATCH_TERMS; k++) out->tilt[k] = in_u[0][k];
    collapse_patch(patches, PATCH_CONTRAST_SQUARED, t, in_u);
    RGL_UNROLL for (int k = 0; k < PATCH_TERMS; k++) out->square[k] = in_u[0][k];
}

RGL_INLINE vec patch_quality(const patch_lines *lines, vec u) {
    vec tilt[3], square[3];
    horner(lines->tilt, PATCH_TERMS - 1, u, tilt),
        horner(lines->square, PATCH_TERMS - 1, u, square);
    return v_clamp(0.5 + tilt[0] / v_sqrt(v_clamp(square[0], 1e-100, 1e100)), 0, 1);
}

#define LARGEST_CONTRAST 100.0 /* far beyond any fluid's, and well within a double */

/* The contrast is the logarithm of the vapour's v over the liquid's. */
RGL_INLINE vec patch_void_fraction(const patch_lines *lines, vec u, vec quality) {
    vec square[3];
    horner(lines->square, PATCH_TERMS - 1, u, square);
    const vec contrast = v_sqrt(v_clamp(square[0], 0, LARGEST_CONTRAST * LARGEST_CONTRAST));
    const vec vapor = quality * v_exp(contrast);
    return vapor / (vapor + (1.0 - quality));
}

/* Newton's step in u towards a quality. */
RGL_INLINE vec step_to_quality(const patch_lines *lines, vec u, vec quality) {
    vec tilt[3], square[3];
    horner(lines->tilt, PATCH_TERMS - 1, u, tilt),
        horner(lines->square, PATCH_TERMS - 1, u, square);
    const vec lack = (quality - 0.5) * v_sqrt(square[0]) - tilt[0];
    return lack * square[0] / (tilt[1] * square[0] - 0.5 * tilt[0] * square[1]);
}

#endif

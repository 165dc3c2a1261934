/* Steps towards the state that an input pair names. Written once, for any lanes. */
#ifndef RGL_NEWTON_H
#define RGL_NEWTON_H

#include "rgl_formulas.h"

/* How far an input property exceeds its target, and that excess's slopes in p and in h. For rho it
 * is scaled by v^2, which keeps a gas's iteration linear in p. */
typedef struct {
    vec value, per_p, per_h;
} excess;

RGL_INLINE excess excess_of(const core *c, int property, vec target) {
    excess out = {c->p - target, v_all(1.0), v_all(0.0)};
    switch (property) {
    case RGL_T: out.value = c->T - target, out.per_p = c->T_p, out.per_h = c->T_h; break;
    case RGL_H: out.value = c->h - target, out.per_p = v_all(0.0), out.per_h = v_all(1.0); break;
    case RGL_S:
        out.value = (c->s - target) * c->T, out.per_p = -c->v, out.per_h = v_all(1.0);
        break;
    case RGL_RHO:
        out.value = c->v * (1.0 - target * c->v), out.per_p = -c->v_p, out.per_h = -c->v_h;
        break;
    case RGL_E:
        out.value = c->h - c->p * c->v - target;
        out.per_p = -c->v - c->p * c->v_p, out.per_h = 1.0 - c->p * c->v_h;
        break;
    default: break;
    }
    return out;
}

/* A Newton step towards the state that an input pair names. */
typedef struct {
    vec p, h, v, T, x, y;
} step;

RGL_INLINE step newton_step(const int mesh, const core *c, int pair, vec first, vec second) {
    excess a = excess_of(c, rgl_input(pair, 0), first),
           b = excess_of(c, rgl_input(pair, 1), second);
    /* The usual excess asks at most to double v. From a hot edge far from the target, the rise in h
     * or s alone would do more, and the step would lead to a higher p instead of a lower one. */
    if (pair == RGL_RHO_H || pair == RGL_RHO_S)
        a.value = v_if_less(v_all(0.0), a.value, RGL_RECIPROCAL(first) - c->v, a.value);
    vec inverse = RGL_RECIPROCAL(a.per_p * b.per_h - a.per_h * b.per_p);
    step d;
    d.p = (a.per_h * b.value - b.per_h * a.value) * inverse;
    d.h = (b.per_p * a.value - a.per_p * b.value) * inverse;
    d.v = c->v_p * d.p + c->v_h * d.h, d.T = c->T_p * d.p + c->T_h * d.h;
    d.x = mesh == RGL_RHO_E ? -d.v / (c->v * c->v) : d.p;
    d.y = mesh == RGL_RHO_E ? d.h - c->p * d.v - c->v * d.p : mesh == RGL_P_H ? d.h : d.T;
    return d;
}

/* A step in p towards (rho, e) in a bicubic cell of s(p, h), from a point with h = e + p v.
 *
 * Along that line T ds = (v - v of the state) dp, so the answer is where s is level. Halley's
 * method finds that place from three derivatives of s. It costs less than a Newton step, as it
 * needs no property, and it cubes the error. After it, one evaluation nearly always suffices. */
RGL_INLINE vec halley_step(double R, const double *const *cells, const position *at, vec p, vec v) {
    vec in_y[3][6], highest[4], f[3], f_x[3], f_xx[3], f_xxx[3];
    collapse_cell(3, cells, at->tx, in_y);
    const int cubic_row = 3 * 4; /* the coefficients of tx^3 follow three rows of four */
    v_gather4(cells, cubic_row, highest);
    horner(in_y[0], 3, at->ty, f), horner(in_y[1], 3, at->ty, f_x);
    horner(in_y[2], 3, at->ty, f_xx), horner(highest, 3, at->ty, f_xxx);

    /* The Taylor coefficients of s in the relative change of p. `ideal` is the logarithm's part. */
    const vec a = at->per_x * p, b = at->per_y * (v * p), ideal = R * at->log_weight;
    const vec aa = a * a, ab = a * b, bb = b * b;
    const vec first = (a * f_x[0] - ideal) + b * f[1];
    const vec second = (aa * f_xx[0] + 0.5 * ideal) + (ab * f_x[1] + bb * f[2]);
    const vec third = aa * (a * f_xxx[0] + b * f_xx[1]) +
                      (bb * (a * f_x[2] + b * in_y[0][3]) - ideal * (1.0 / 3));
    return p * first * second * RGL_RECIPROCAL(1.5 * first * third - 2.0 * second * second);
}

/* The last step of an inversion is applied to the state linearly instead of evaluated, which is
 * exact to its square. Derivatives cannot follow that way, so they ask for a shorter last step. */
#define RGL_LAST_STEP 3e-6
#define RGL_LAST_STEP_FOR_DERIVATIVES 1e-9

RGL_INLINE void take_step(core *c, const step *d) {
    c->s += (d->h - c->v * d->p) / c->T;
    c->p += d->p, c->h += d->h, c->v += d->v, c->T += d->T;
}

/* One bit for each lane whose step is within the tolerance. A step in h is relative to R T. One in
 * p is relative to the geometric mean of p and R T / v, because a liquid is linear in p far beyond
 * p itself. For a gas that is p. */
RGL_INLINE unsigned step_within(const core *c, const step *d, double R, double tolerance) {
    vec RT = R * c->T, in_p = d->p * d->p * v_abs(c->v) * RT, in_h = d->h * d->h * c->p;
    return v_at_most(in_p + in_h, tolerance * tolerance * c->p * RT * RT) &
           v_is_within(RT, v_all(1e-100), v_all(1e100));
}

/* The step in y that meets one input along a line of equal x. `rate` receives the slope of its
 * excess, times -1 for rho, so that it is positive wherever the input behaves as usual. */
RGL_INLINE vec step_along_y(const int mesh, const core *c, int property, vec target, vec *rate) {
    const excess e = excess_of(c, property, target);
    vec slope = mesh == RGL_P_T ? e.per_h / c->T_h : e.per_h;
    if (mesh == RGL_RHO_E) slope = (e.per_h * c->v_p - e.per_p * c->v_h) / isentropic_v(c);
    *rate = property == RGL_RHO ? -slope : slope;
    return -e.value / slope;
}

/* The step that changes x and y by so much. */
RGL_INLINE step step_on_axes(const int mesh, const core *c, vec x, vec y) {
    step d = {.p = x, .h = y, .x = x, .y = y};
    if (mesh == RGL_P_T) d.h = (y - c->T_p * x) / c->T_h;
    if (mesh == RGL_RHO_E) { /* dh = de + p dv + v dp */
        const vec volume = -c->v * c->v * x, heat = y + c->p * volume;
        d.p = (volume - c->v_h * heat) / isentropic_v(c), d.h = heat + c->v * d.p;
    }
    d.v = c->v_p * d.p + c->v_h * d.h, d.T = c->T_p * d.p + c->T_h * d.h;
    return d;
}

/* On a (p, h) mesh, change a step by `change` in p, such that it still meets one input. */
RGL_INLINE void shorten_step(const core *c, int property, vec target, vec change, step *d) {
    const excess e = excess_of(c, property, target);
    d->x = d->p += change, d->y = d->h -= change * e.per_p / e.per_h;
    d->v = c->v_p * d->p + c->v_h * d->h, d->T = c->T_p * d->p + c->T_h * d->h;
}

/* An excess without dimension: relative, or over R T. */
RGL_INLINE vec relative_excess(double R, const core *c, int property, vec target) {
    vec scale = R * c->T;
    if (property == RGL_P) scale = c->p;
    if (property == RGL_T) scale = c->T;
    if (property == RGL_RHO) scale = c->v;
    return excess_of(c, property, target).value / scale;
}

/* By how much a state misses its inputs. NaN in either stays NaN. */
RGL_INLINE vec largest_excess(double R, const core *c, int pair, vec first, vec second) {
    const vec a = v_abs(relative_excess(R, c, rgl_input(pair, 0), first));
    const vec b = v_abs(relative_excess(R, c, rgl_input(pair, 1), second));
    return v_if_less(b, a, a, b + 0.0 * a);
}

/* Put the inputs that are themselves axes in place of their guesses. */
RGL_INLINE void pin_axes(int mesh, int pair, vec first, vec second, vec *x, vec *y) {
    if (rgl_input(pair, 0) == rgl_input(mesh, 0)) *x = first;
    if (rgl_input(pair, 1) == rgl_input(mesh, 0)) *x = second;
    if (rgl_input(pair, 0) == rgl_input(mesh, 1)) *y = first;
    if (rgl_input(pair, 1) == rgl_input(mesh, 1)) *y = second;
}

#endif

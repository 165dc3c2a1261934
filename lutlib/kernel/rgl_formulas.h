/* From a cell's polynomial to every property. Written once, for any lanes. */
#ifndef RGL_FORMULAS_H
#define RGL_FORMULAS_H

#include "rgl_lanes.h"

/* For divisors that nothing has tested. rgl_quick.h brings its own, which never divides by zero. */
#ifndef RGL_RECIPROCAL
#define RGL_RECIPROCAL(x) (1.0 / (x))
#endif

/* Where points lie in their cells: t from 0 to 1 and dt/dx for both axes; whether the cell leaves
 * out the ideal-gas logarithm, as 0 or 1; and ln x. */
typedef struct {
    vec tx, ty, per_x, per_y, log_weight, log_x;
} position;

/* A state, with the derivatives of v and T in the variables (p, h). */
typedef struct {
    vec p, T, v, h, s, v_p, v_h, T_p, T_h;
} core;

/* A cell's polynomial at each lane's tx, as a polynomial in ty: in_y[derivative in tx][power]. */
RGL_INLINE void collapse_cell(const int degree, const double *const *cells, vec tx,
                              vec in_y[3][6]) {
    const int terms = degree + 1;
    double t[LANES];
    v_store(t, tx);
    RGL_UNROLL for (int first = 0; first <= terms - 4; first += 2) { /* six take two quads */
        vec four[3][4];
        v_horner4(cells, first, terms, degree, t, four);
        RGL_UNROLL for (int k = 0; k < 12; k++) in_y[k / 4][first + k % 4] = four[k / 4][k % 4];
    }
}

/* Without `second` the four derivatives are left out. */
RGL_INLINE void evaluate_cell(const int mesh, const int degree, const int second, double R,
                              const double *const *cells, const position *at, vec x, vec y,
                              core *out) {
    vec in_y[3][6], f[3], f_x[3], f_xx[3];
    collapse_cell(degree, cells, at->tx, in_y);
    horner(in_y[0], degree, at->ty, f);
    horner(in_y[1], degree, at->ty, f_x);
    horner(in_y[2], degree, at->ty, f_xx);

    vec F = f[0], Fx = f_x[0] * at->per_x, Fy = f[1] * at->per_y;
    vec Fxx = f_xx[0] * (2.0 * at->per_x * at->per_x), Fxy = f_x[1] * (at->per_x * at->per_y);
    vec Fyy = f[2] * (2.0 * at->per_y * at->per_y);
    /* The ideal-gas logarithm, where the polynomial leaves it out. */
    vec weight = R * at->log_weight, inverse_x = 1.0 / x, weight_over_x = weight * inverse_x;
    vec logarithm = weight * at->log_x;

    if (mesh == RGL_P_T) { /* F is g */
        out->p = x, out->T = y;
        out->v = Fx + y * weight_over_x;
        out->h = F - y * Fy;
        out->s = -(Fy + logarithm);
        if (!second) return;
        out->T_h = -RGL_RECIPROCAL(y * Fyy);
        out->T_p = (y * Fxy - Fx) * out->T_h;
        vec v_T = Fxy + weight_over_x;
        out->v_h = v_T * out->T_h;
        out->v_p = Fxx - y * weight_over_x * inverse_x + v_T * out->T_p;
        return;
    }
    /* F is s */
    vec T = RGL_RECIPROCAL(Fy), s_x = Fx - weight_over_x, s_xx = Fxx + weight_over_x * inverse_x;
    vec T_x = -T * T * Fxy, T_y = -T * T * Fyy;
    vec q = -T * s_x, q_x = -(T_x * s_x + T * s_xx), q_y = -(T_y * s_x + T * Fxy);
    out->T = T, out->s = F - logarithm;
    if (mesh == RGL_P_H) { /* q is v */
        out->p = x, out->h = y, out->v = q;
        if (second) out->v_p = q_x, out->v_h = q_y, out->T_p = T_x, out->T_h = T_y;
        return;
    }
    /* x is rho, y is e, and q is p / rho^2 */
    out->p = x * x * q, out->v = inverse_x, out->h = y + x * q;
    if (!second) return;
    vec h_x = q + x * q_x, h_y = 1.0 + x * q_y, p_x = x * (q + h_x), p_y = x * x * q_y;
    vec inverse = RGL_RECIPROCAL(p_x * h_y - p_y * h_x), volume = inverse_x * inverse_x * inverse;
    out->v_p = -h_y * volume, out->v_h = p_y * volume;
    out->T_p = (T_x * h_y - T_y * h_x) * inverse, out->T_h = (T_y * p_x - T_x * p_y) * inverse;
}

RGL_INLINE vec surface_at(int surface, const float *const *cells, const double *t, vec ty) {
    quad rows[LANES];
    vec in_y[4];
    RGL_UNROLL for (int k = 0; k < LANES; k++) {
        const float *c = cells[k] + 16 * surface;
        rows[k] = q_load_floats(c + 12);
        RGL_UNROLL for (int i = 2; i >= 0; i--) {
            rows[k] = q_times_plus(rows[k], t[k], q_load_floats(c + 4 * i));
        }
    }
    v_transpose(rows, in_y);
    return ((in_y[3] * ty + in_y[2]) * ty + in_y[1]) * ty + in_y[0];
}

/* The critical part of conductivity starts at T_enhancement like the power nu/gamma = 0.63/1.239 of
 * the distance, which no polynomial could follow. The table holds the smooth `factor` under that
 * power. */
RGL_INLINE vec enhancement(const rgl_data_1 *data, vec factor, vec T) {
    return v_near_root(v_clamp(factor * (data->T_enhancement - T), 1e-100, 1e100), 0.63 / 1.239);
}

/* One bit for each lane whose conductivity has a critical part. */
RGL_INLINE unsigned is_enhanced(const rgl_data_1 *data, vec T) {
    if (!(data->surface_mask >> RGL_ENHANCEMENT & 1)) return 0;
    return v_lanes(v_less(T, v_all(data->T_enhancement)));
}

#if LANES == 1
/* Viscosity, conductivity or the fundamental derivative. */
RGL_INLINE double evaluate_surface(const rgl_data_1 *data, int property, const float *cell,
                                   double tx, double ty, double T) {
    const double value = surface_at(property - RGL_VISCOSITY, &cell, &tx, ty);
    if (property != RGL_CONDUCTIVITY || !is_enhanced(data, T)) return value;
    return value + enhancement(data, surface_at(RGL_ENHANCEMENT, &cell, &tx, ty), T);
}
#endif

typedef struct {
    vec T, p, rho;
} critical_point;

RGL_INLINE vec by_critical_point(const critical_point *critical, const core *c, double gas,
                                 double liquid, double supercritical) {
    vec cold = v_if_less(c->v * critical->rho, v_all(1.0), v_all(liquid), v_all(gas));
    vec hot = v_if_less(c->p, critical->p, v_all(gas), v_all(supercritical));
    return v_if_less(c->T, critical->T, cold, hot);
}

RGL_INLINE vec by_phase(const rgl_data_1 *data, const core *c, double gas, double liquid,
                        double supercritical) {
    const critical_point critical = {v_all(data->T_critical), v_all(data->p_critical),
                                     v_all(data->rho_critical)};
    if (data->T_critical == 0) return v_all(gas); /* the model has no liquid */
    return by_critical_point(&critical, c, gas, liquid, supercritical);
}

/* dv/dp and dT/dp at constant s; 1/cv; dT/dv at constant e; and -dv/dp at constant T. */
RGL_INLINE vec isentropic_v(const core *c) { return c->v_p + c->v * c->v_h; }
RGL_INLINE vec isentropic_T(const core *c) { return c->T_p + c->v * c->T_h; }
RGL_INLINE vec inverse_cv(const core *c) {
    return c->T_h - isentropic_T(c) * isentropic_T(c) / (c->T * isentropic_v(c));
}
RGL_INLINE vec joule(const core *c) {
    return isentropic_T(c) / isentropic_v(c) + c->p * inverse_cv(c);
}
RGL_INLINE vec isothermal_shrinking(const core *c) { return c->v_h * c->T_p / c->T_h - c->v_p; }

/* X(property, its value) for a single-phase core `c` of a table with `data`. */
#define RGL_FIRST_ORDER_FORMULAS(X)                                                                \
    X(RGL_P, c->p)                                                                                 \
    X(RGL_T, c->T)                                                                                 \
    X(RGL_RHO, 1.0 / c->v)                                                                         \
    X(RGL_V, c->v)                                                                                 \
    X(RGL_Z, c->p * c->v / (data->gas_constant * c->T))                                            \
    X(RGL_E, c->h - c->p * c->v)                                                                   \
    X(RGL_H, c->h)                                                                                 \
    X(RGL_S, c->s)                                                                                 \
    X(RGL_G, c->h - c->T * c->s)

#define RGL_FORMULAS(X)                                                                            \
    RGL_FIRST_ORDER_FORMULAS(X)                                                                    \
    X(RGL_QUALITY, by_phase(data, c, 1.0, 0.0, NAN))                                               \
    X(RGL_PHASE, by_phase(data, c, RGL_GAS, RGL_LIQUID, RGL_SUPERCRITICAL))                        \
    X(RGL_CP, 1.0 / c->T_h)                                                                        \
    X(RGL_CV, 1.0 / inverse_cv(c))                                                                 \
    X(RGL_GAMMA, inverse_cv(c) / c->T_h)                                                           \
    X(RGL_C, c->v / v_sqrt(-isentropic_v(c)))                                                      \
    X(RGL_GAMMA_PV, -c->v / (c->p * isentropic_v(c)))                                              \
    X(RGL_GAMMA_TV, 1.0 - c->v * isentropic_T(c) / (c->T * isentropic_v(c)))                       \
    X(RGL_GAMMA_PT, c->T / (c->T - c->p * isentropic_T(c)))                                        \
    X(RGL_EXPANSIVITY, c->v_h / (c->v * c->T_h))                                                   \
    X(RGL_COMPRESSIBILITY, isothermal_shrinking(c) / c->v)                                         \
    X(RGL_JOULE_THOMSON, c->T_p)                                                                   \
    X(RGL_JOULE, joule(c))                                                                         \
    X(RGL_DPDRHO_E, c->v * c->v * (c->p * c->v_h - 1.0) / isentropic_v(c))                         \
    X(RGL_DPDE_RHO, -c->v_h / isentropic_v(c))                                                     \
    X(RGL_DTDRHO_E, -c->v * c->v * joule(c))                                                       \
    X(RGL_DTDE_RHO, inverse_cv(c))                                                                 \
    X(RGL_DRHODP_H, -c->v_p / (c->v * c->v))                                                       \
    X(RGL_DRHODH_P, -c->v_h / (c->v * c->v))                                                       \
    X(RGL_DRHODP_T, isothermal_shrinking(c) / (c->v * c->v))                                       \
    X(RGL_DRHODT_P, -c->v_h / (c->v * c->v * c->T_h))                                              \
    X(RGL_VOID_FRACTION, by_phase(data, c, 1.0, 0.0, NAN))

/* One of RGL_TRANSPORT_RATIOS. A value that it does not contain may be any number. */
RGL_INLINE vec transport_ratio(int property, const core *c, vec viscosity, vec conductivity) {
    if (property == RGL_KINEMATIC_VISCOSITY) return viscosity * c->v;
    const vec over_cp = conductivity * c->T_h;
    return property == RGL_PRANDTL ? viscosity * RGL_RECIPROCAL(over_cp) : over_cp * c->v;
}

#if LANES == 1
/* A property that is not among RGL_FORMULAS. */
RGL_INLINE double from_surfaces(const rgl_data_1 *data, int property, const float *cell, double tx,
                                double ty, const core *c) {
    if (!(RGL_ONLY(property) & RGL_TRANSPORT_RATIOS))
        return evaluate_surface(data, property, cell, tx, ty, c->T);
    return transport_ratio(property, c, evaluate_surface(data, RGL_VISCOSITY, cell, tx, ty, c->T),
                           evaluate_surface(data, RGL_CONDUCTIVITY, cell, tx, ty, c->T));
}
#endif

/* Whether a property has a value in two phases. */
RGL_INLINE int exists_in_two_phases(int property) {
    switch (property) {
    case RGL_CP:
    case RGL_GAMMA:
    case RGL_EXPANSIVITY:
    case RGL_COMPRESSIBILITY:
    case RGL_DRHODP_T:
    case RGL_DRHODT_P: return 0;
    default: return property < RGL_VISCOSITY || property == RGL_VOID_FRACTION;
    }
}

#endif

/* From a cell's polynomial to every property. Written once for the type `vec`, which the including
 * file has made a double or a vector. */
#ifndef RGL_FORMULAS_H
#define RGL_FORMULAS_H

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

/* A polynomial's value, slope and half its curvature. */
RGL_INLINE void horner(const vec *c, const int degree, vec t, vec out[3]) {
    vec half = c[degree], slope = c[degree] * t + c[degree - 1];
    vec value = slope * t + c[degree - 2];
    slope = half * t + slope;
    RGL_UNROLL for (int k = degree - 3; k >= 0; k--) {
        half = half * t + slope;
        slope = slope * t + value;
        value = value * t + c[k];
    }
    out[0] = value, out[1] = slope, out[2] = half;
}

/* Without `second` the four derivatives are left out. */
RGL_INLINE void evaluate_cell(const int mesh, const int degree, const int second, double R,
                              const double *const *cells, const position *at, vec x, vec y,
                              core *out) {
    const int terms = degree + 1;
    vec c[36], along_y[3][6], f[3], f_y[3], f_yy[3];
    RGL_UNROLL for (int k = 0; k < terms * terms; k += 4) v_gather4(cells, k, c + k);
    RGL_UNROLL for (int i = 0; i < terms; i++) {
        vec row[3];
        horner(c + i * terms, degree, at->ty, row);
        along_y[0][i] = row[0], along_y[1][i] = row[1], along_y[2][i] = row[2];
    }
    horner(along_y[0], degree, at->tx, f);
    horner(along_y[1], degree, at->tx, f_y);
    horner(along_y[2], degree, at->tx, f_yy);

    vec F = f[0], Fx = f[1] * at->per_x, Fy = f_y[0] * at->per_y;
    vec Fxx = 2.0 * f[2] * at->per_x * at->per_x, Fxy = f_y[1] * at->per_x * at->per_y;
    vec Fyy = 2.0 * f_yy[0] * at->per_y * at->per_y;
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

RGL_INLINE vec surface_at(int surface, const float *const *cells, vec tx, vec ty) {
    vec total = v_all(0.0);
    RGL_UNROLL for (int i = 3; i >= 0; i--) {
        vec c[4];
        v_gather4_floats(cells, 16 * surface + 4 * i, c);
        total = total * tx + (((c[3] * ty + c[2]) * ty + c[1]) * ty + c[0]);
    }
    return total;
}

/* Viscosity, conductivity or the fundamental derivative. The critical part of conductivity starts
 * at T_enhancement like the power nu/gamma = 0.63/1.239 of the distance, which no polynomial could
 * follow. The table holds the smooth factor under that power. */
RGL_INLINE vec evaluate_surface(const rgl_data_1 *data, int property, const float *const *cells,
                                vec tx, vec ty, vec T) {
    vec value = surface_at(property - RGL_VISCOSITY, cells, tx, ty);
    if (property == RGL_CONDUCTIVITY && data->surface_mask >> RGL_ENHANCEMENT & 1) {
        vec base = v_clamp(surface_at(RGL_ENHANCEMENT, cells, tx, ty), 1e-100, 1e100) *
                   v_clamp(data->T_enhancement - T, 1e-100, 1e100);
        value += v_exp(0.63 / 1.239 * v_log(base), 13);
    }
    return value;
}

RGL_INLINE vec by_phase(const rgl_data_1 *data, const core *c, double gas, double liquid,
                        double supercritical) {
    vec cold = v_if_less(c->v * data->rho_critical, v_all(1.0), v_all(liquid), v_all(gas));
    vec hot = v_if_less(c->p, v_all(data->p_critical), v_all(gas), v_all(supercritical));
    if (data->T_critical == 0) return v_all(gas); /* the model has no liquid */
    return v_if_less(c->T, v_all(data->T_critical), cold, hot);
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
    X(RGL_DRHODT_P, -c->v_h / (c->v * c->v * c->T_h))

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
    vec inverse = RGL_RECIPROCAL(a.per_p * b.per_h - a.per_h * b.per_p);
    step d;
    d.p = (a.per_h * b.value - b.per_h * a.value) * inverse;
    d.h = (b.per_p * a.value - a.per_p * b.value) * inverse;
    d.v = c->v_p * d.p + c->v_h * d.h, d.T = c->T_p * d.p + c->T_h * d.h;
    d.x = mesh == RGL_RHO_E ? -d.v / (c->v * c->v) : d.p;
    d.y = mesh == RGL_RHO_E ? d.h - c->p * d.v - c->v * d.p : mesh == RGL_P_H ? d.h : d.T;
    return d;
}

/* One bit for each lane whose step, relative to p and to R T, is within the tolerance. */
RGL_INLINE unsigned step_within(const core *c, const step *d, double R, double tolerance) {
    vec RT = R * c->T;
    return v_at_most(v_abs(d->p) * RT + v_abs(d->h) * c->p, tolerance * c->p * RT) &
           v_at_most(v_all(1e-300), RT) & v_at_most(RT, v_all(1e300));
}

/* Interpolate first guesses of x and y. */
RGL_INLINE void seed(const rgl_table *table, int pair, vec first, vec second, vec *x, vec *y) {
    const rgl_seeds *seeds = &table->seeds[pair];
    const float *corners[LANES];
    vec given[2] = {first, second}, low[4], high[4];
    double grid[2][LANES], whole[2][LANES];
    for (int k = 0; k < 2; k++) {
        vec u = given[k];
        if (rgl_is_logarithmic(rgl_input(pair, k))) u = v_log(v_clamp(u, 1e-300, 1e300));
        u = v_clamp((u - seeds->low[k]) * seeds->cells_per_unit[k], 0.0, seeds->size - 1.000001);
        v_store(grid[k], u);
    }
    for (int lane = 0; lane < LANES; lane++) {
        int i = (int)grid[0][lane], j = (int)grid[1][lane];
        corners[lane] = seeds->values + 2 * (i * seeds->size + j);
        whole[0][lane] = i, whole[1][lane] = j;
    }
    v_gather4_floats(corners, 0, low);
    v_gather4_floats(corners, 2 * seeds->size, high);
    vec t = v_load(grid[0]) - v_load(whole[0]), u = v_load(grid[1]) - v_load(whole[1]);
    for (int k = 0; k < 4; k++) low[k] += t * (high[k] - low[k]);
    *x = v_exp(low[0] + u * (low[2] - low[0]), 4);
    *y = low[1] + u * (low[3] - low[1]);
}

/* Put the inputs that are themselves axes in place of their guesses. */
RGL_INLINE void pin_axes(int mesh, int pair, vec first, vec second, vec *x, vec *y) {
    if (rgl_input(pair, 0) == rgl_input(mesh, 0)) *x = first;
    if (rgl_input(pair, 1) == rgl_input(mesh, 0)) *x = second;
    if (rgl_input(pair, 0) == rgl_input(mesh, 1)) *y = first;
    if (rgl_input(pair, 1) == rgl_input(mesh, 1)) *y = second;
}

#endif

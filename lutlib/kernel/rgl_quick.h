/* The quick way for one state, under the including file's name RGL_QUICK. It serves accurate
 * single-phase cells, by arithmetic that cannot trap.
 *
 * Switching a caller's traps off and on again costs more than such a look-up, so this code runs
 * with them on (see rgl_fpenv.h). It must never overflow, divide by zero, or compare a NaN. Three
 * rules see to that, and whatever breaks one of them is left to rgl_solve:
 *
 * 1. The inputs and the table's numbers are within RGL_BOUND (rgl_bounds.c checks the table).
 *    Nothing in evaluate_cell then exceeds 1e270.
 * 2. No divisor is below TINY: RGL_RECIPROCAL replaces it, or a test comes before the division.
 * 3. Only a tame state goes into a formula. No formula then exceeds 1e220.
 *
 * So a formula with a new divisor needs that divisor in `has_properties`. */
#if defined(__clang__) && __clang_major__ >= 13 && defined(__x86_64__)
#pragma clang fp exceptions(maytrap) /* no division ahead of its test, as is gcc's default */
#endif

#include "rgl_internal.h"

#define TINY (1 / (RGL_BOUND * RGL_BOUND))
#define NEWTON_PASSES 10
#define NEWTON_TOLERANCE 1e-12 /* as in rgl_solve.c, so that both ways give the same state */

/* Sets of properties, with one bit for each. */
#define ONLY(property) ((uint64_t)1 << (property))
#define FIRST_ORDER (ONLY(RGL_QUALITY) - 1)
#define WITH_ENTROPY (ONLY(RGL_S) | ONLY(RGL_G))
#define TRANSPORT (ONLY(RGL_VISCOSITY) | ONLY(RGL_CONDUCTIVITY))

/* In place of infinity it gives a number that no tame state has. */
RGL_INLINE double safe_reciprocal(double x) { return fabs(x) > TINY ? 1.0 / x : -2.0 / TINY; }

#define RGL_RECIPROCAL safe_reciprocal
#include "rgl_newton.h"
#include "rgl_seeds.h"

/* Whether the formulas may take a state; without `second`, only those of first order. */
RGL_INLINE int is_tame(const core *c, const int second) {
    if (!(c->T > TINY && c->v > TINY)) return 0;
    if (!second) return 1;
    const double size = c->p + c->T + c->v + fabs(c->h) + fabs(c->s) + fabs(c->v_p) + fabs(c->v_h) +
                        fabs(c->T_p) + fabs(c->T_h);
    return size < 1 / TINY && lesser(c->p, lesser(c->T_h, -isentropic_v(c))) > TINY;
}

/* The divisors that a tame state leaves open. */
RGL_INLINE int has_properties(const core *c, uint64_t wanted) {
    if (wanted & ONLY(RGL_CV) && !(inverse_cv(c) > TINY)) return 0;
    return !(wanted & ONLY(RGL_GAMMA_PT)) || fabs(c->T - c->p * isentropic_T(c)) > TINY;
}

RGL_INLINE int is_within_axes(const rgl_table *table, double x, double y) {
    return x >= table->x.low && x <= table->x.high && y >= table->y.low && y <= table->y.high;
}

RGL_INLINE int is_within_limits(const rgl_data_1 *data, int property, double value) {
    if (property == RGL_P) return value >= data->p_min && value <= data->p_max;
    if (property == RGL_T) return value >= data->T_min && value <= data->T_max;
    return property != RGL_RHO || value > TINY;
}

typedef struct {
    core c;
    double tx, ty;
    size_t cell;
    int lacks_logarithm; /* in s, where few calls need it */
} cell_state;

/* The state at (x, y) within the axes. Returns 0 if it is not tame, or if its cell has one of the
 * `refused` flags. */
RGL_INLINE int evaluate(const rgl_table *table, const int mesh, const int second, int refused,
                        double x, double y, cell_state *out) {
    const rgl_data_1 *data = &table->data;
    const size_t i = rgl_interval_of(&table->x, rgl_x_bin(&table->x, x), x);
    const size_t j = rgl_interval_of(&table->y, rgl_y_bin(&table->y, y), y);
    const int flags = data->cell_flags[i * table->columns + j];
    if (flags & refused) return 0;
    const size_t row = flags & RGL_CELL_LIQUID ? i + table->rows : i;
    const rgl_interval in_x = table->x.intervals[i], in_y = table->y.intervals[j];
    out->cell = row * table->columns + j, out->lacks_logarithm = row < (size_t)data->log_rows;
    out->tx = (x - in_x.start) * in_x.inverse_width,
    out->ty = (y - in_y.start) * in_y.inverse_width;
    const position at = {
        out->tx, out->ty, in_x.inverse_width, in_y.inverse_width, out->lacks_logarithm, 0.0};
    const double *cell = data->potential + out->cell * (data->degree == 3 ? 16 : 36);
    const double R = data->gas_constant;
    if (data->degree == 3) evaluate_cell(mesh, 3, second, R, &cell, &at, x, y, &out->c);
    else evaluate_cell(mesh, 5, second, R, &cell, &at, x, y, &out->c);
    return is_tame(&out->c, second);
}

RGL_INLINE void complete_entropy(const rgl_data_1 *data, double x, cell_state *state) {
    if (state->lacks_logarithm) state->c.s -= data->gas_constant * v_log(x);
    state->lacks_logarithm = 0;
}

/* The commonest call: p to g, from the mesh's own inputs. */
RGL_INLINE int first_order(const rgl_request *request, const int mesh, uint64_t wanted, double x,
                           double y, double *values) {
    const rgl_table *table = request->table;
    const rgl_data_1 *data = &table->data;
    cell_state state;
    if (!is_within_axes(table, x, y) || !evaluate(table, mesh, 0, RGL_CELL_CAREFUL, x, y, &state))
        return 0;
    if (wanted & WITH_ENTROPY) complete_entropy(data, x, &state);
    const core *c = &state.c;
    double all[RGL_QUALITY];
    /* Only the division in Z costs more than a test. */
#define KEEP(name, formula) all[name] = name != RGL_Z || wanted & ONLY(RGL_Z) ? formula : 0.0;
    RGL_FIRST_ORDER_FORMULAS(KEEP)
#undef KEEP
    all[rgl_input(mesh, 0)] = x, all[rgl_input(mesh, 1)] = y;
    for (int n = 0; n < request->count; n++) values[n] = all[request->properties[n]];
    return 1;
}

RGL_INLINE double property_of(const rgl_data_1 *data, const cell_state *state, int property) {
    const core *c = &state->c;
    switch (property) {
#define RETURN(name, formula)                                                                      \
    case name: return formula;
        RGL_FORMULAS(RETURN)
#undef RETURN
    default: {
        const float *cell = data->surfaces + state->cell * 16 * RGL_SURFACE_COUNT;
        return evaluate_surface(data, property, &cell, state->tx, state->ty, c->T);
    }
    }
}

/* Newton's method from `place`, which follows it. Returns whether it has converged. */
RGL_INLINE int invert(const rgl_table *table, int pair, int refused, double first, double second,
                      double place[2], cell_state *state) {
    const rgl_data_1 *data = &table->data;
    double x = place[0], y = place[1];
    if (!rgl_is_bounded(x) || !rgl_is_bounded(y)) return 0;
    if (x < table->x.low) seed(table, pair, first, second, &x, &y);
    pin_axes(data->mesh, pair, first, second, &x, &y);
    for (int pass = 0; pass < NEWTON_PASSES; pass++) {
        place[0] = x = rgl_clamp(x, table->x.low, table->x.high);
        place[1] = y = rgl_clamp(y, table->y.low, table->y.high);
        if (!evaluate(table, data->mesh, 1, refused, x, y, state)) return 0;
        if (rgl_input(pair, 1) == RGL_S) complete_entropy(data, x, state);
        const step d = newton_step(data->mesh, &state->c, pair, first, second);
        if (step_within(&state->c, &d, data->gas_constant, NEWTON_TOLERANCE)) return 1;
        x += d.x, y += d.y;
    }
    return 0;
}

/* Any property from any pair without quality. */
static RGL_NEVER_INLINE int any_order(const rgl_request *request, uint64_t wanted, double first,
                                      double second, double *values, double place[2]) {
    const rgl_table *table = request->table;
    const rgl_data_1 *data = &table->data;
    const int pair = request->pair, inputs[2] = {rgl_input(pair, 0), rgl_input(pair, 1)};
    const int refused = RGL_CELL_CAREFUL | (wanted & TRANSPORT ? RGL_CELL_ROUGH_TRANSPORT : 0);
    cell_state state;
    if (!is_within_limits(data, inputs[0], first) || !is_within_limits(data, inputs[1], second))
        return 0;
    if (pair == data->mesh) {
        place[0] = first, place[1] = second;
        if (!is_within_axes(table, first, second) ||
            !evaluate(table, pair, 1, refused, first, second, &state))
            return 0;
    } else if (!invert(table, pair, refused, first, second, place, &state)) {
        return 0;
    }
    if (!has_properties(&state.c, wanted)) return 0;
    if (wanted & WITH_ENTROPY) complete_entropy(data, place[0], &state);
    for (int n = 0; n < request->count; n++) {
        const int property = request->properties[n];
        if (property == inputs[0]) values[n] = first;
        else if (property == inputs[1]) values[n] = second;
        else values[n] = property_of(data, &state, property);
    }
    return 1;
}

RGL_NEVER_INLINE int RGL_QUICK(const rgl_request *request, double first, double second,
                               double *values, double place[2]) {
    const rgl_data_1 *data = &request->table->data;
    if (!values || !request->properties || request->count < 0 ||
        (unsigned)request->pair >= RGL_P_QUALITY || !rgl_is_bounded(first) ||
        !rgl_is_bounded(second))
        return 0;
    uint64_t wanted = 0;
    for (int n = 0; n < request->count; n++) {
        if ((unsigned)request->properties[n] >= RGL_PROPERTY_COUNT) return 0;
        wanted |= ONLY(request->properties[n]);
    }
    if (request->pair == data->mesh && !(wanted & ~FIRST_ORDER)) {
        place[0] = first, place[1] = second;
        switch (data->mesh) { /* a constant mesh keeps the state in registers */
        case RGL_P_T: return first_order(request, RGL_P_T, wanted, first, second, values);
        case RGL_P_H: return first_order(request, RGL_P_H, wanted, first, second, values);
        default: return first_order(request, RGL_RHO_E, wanted, first, second, values);
        }
    }
    const uint64_t absent_surfaces = wanted >> RGL_VISCOSITY & ~(uint64_t)data->surface_mask;
    return !absent_surfaces && any_order(request, wanted, first, second, values, place);
}

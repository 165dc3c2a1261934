/* The quick ways to one state, under the including file's name RGL_QUICK. They serve one phase in
 * accurate cells, by arithmetic that cannot trap.
 *
 * Switching a caller's traps off and on again costs more than such a look-up, so this code runs
 * with them on (see rgl_fpenv.h). It must never overflow, divide by zero, or compare a NaN. Three
 * rules see to that, and whatever breaks one of them is left to the stages:
 *
 * 1. The inputs and the table's numbers are within RGL_BOUND (rgl_bounds.c checks the table).
 *    Nothing in evaluate_cell, halley_step or the seeds then exceeds 1e270.
 * 2. No divisor is below TINY: RGL_RECIPROCAL replaces it, or a test comes before the division.
 * 3. Only a tame state goes into a formula. No formula then exceeds 1e220.
 *
 * So a formula with a new divisor needs that divisor in `has_properties`. */
#if defined(__clang__) && __clang_major__ >= 13 && defined(__x86_64__)
#pragma clang fp exceptions(maytrap) /* no division ahead of its test, as is gcc's default */
#endif

#include "rgl_internal.h"

#define TINY (1 / (RGL_BOUND * RGL_BOUND))

/* In place of infinity it gives a number that no tame state has. */
RGL_INLINE double safe_reciprocal(double x) { return fabs(x) > TINY ? 1.0 / x : -2.0 / TINY; }

#define RGL_RECIPROCAL safe_reciprocal
#include "rgl_newton.h"
#include "rgl_outline.h"
#include "rgl_seeds.h"
#include "rgl_twins.h"

/* Whether the formulas may take a state; without `second`, only those of first order. */
RGL_INLINE int is_tame(const core *c, const int mesh, const int second) {
    const double least = lesser(c->T, c->v);
    if (!second) return least > TINY;
    double size = (c->T + c->v) + (fabs(c->v_p) + fabs(c->v_h)) + (fabs(c->T_p) + fabs(c->T_h));
    if (mesh != RGL_P_H) size += fabs(c->p) + fabs(c->h) + fabs(c->s); /* else rule 1 bounds them */
    if (!(size < 1 / TINY) || (mesh == RGL_RHO_E && !(c->p > TINY))) return 0;
    return lesser(lesser(least, c->T_h), -isentropic_v(c)) > TINY;
}

/* The divisors that a tame state leaves open. */
RGL_INLINE int has_properties(const core *c, uint64_t wanted) {
    if (wanted & RGL_ONLY(RGL_CV) && !(inverse_cv(c) > TINY)) return 0;
    return !(wanted & RGL_ONLY(RGL_GAMMA_PT)) || fabs(c->T - c->p * isentropic_T(c)) > TINY;
}

RGL_INLINE int is_within_axes(const rgl_table *table, double x, double y) {
    return x >= table->x.low && x <= table->x.high && y >= table->y.low && y <= table->y.high;
}

RGL_INLINE int is_within_limits(const rgl_data_1 *data, int property, double value) {
    if (property == RGL_P) return value >= data->p_min && value <= data->p_max;
    if (property == RGL_T) return value >= data->T_min && value <= data->T_max;
    return property != RGL_RHO || value > TINY;
}

#include "rgl_quick_cell.h"
#include "rgl_quick_inversions.h"

/* The commonest call: p to g, from the mesh's own inputs. */
RGL_INLINE int first_order(const rgl_request *request, const int mesh, double x, double y,
                           double *values, double place[2]) {
    const uint64_t wanted = request->wanted;
    place[0] = x, place[1] = y;
    const rgl_table *table = request->table;
    const rgl_data_1 *data = &table->data;
    cell_state state;
    if (!is_within_axes(table, x, y) || !enter(request, data->degree, x, y, &state) ||
        !evaluate(table, mesh, data->degree, 0, x, y, &state))
        return 0;
    if (wanted & RGL_WITH_ENTROPY) complete_entropy(data, x, &state);
    const core *c = &state.c;
    double all[RGL_QUALITY];
    /* Only the division in Z costs more than a test. */
#define KEEP(name, formula) all[name] = name != RGL_Z || wanted & RGL_ONLY(RGL_Z) ? formula : 0.0;
    RGL_FIRST_ORDER_FORMULAS(KEEP)
#undef KEEP
    all[rgl_input(mesh, 0)] = x, all[rgl_input(mesh, 1)] = y;
    for (int n = 0; n < request->count; n++) values[n] = all[request->properties[n]];
    return 1;
}

/* An input is given back as it came. */
RGL_INLINE double property_of(const rgl_data_1 *data, const cell_state *state, const int pair,
                              double first, double second, int property) {
    const core *c = &state->c;
    const double tx = state->at.tx, ty = state->at.ty;
    switch (property) {
#define RETURN(name, formula)                                                                      \
    case name:                                                                                     \
        return name == rgl_input(pair, 0) ? first : name == rgl_input(pair, 1) ? second : formula;
        RGL_FORMULAS(RETURN)
#undef RETURN
    case RGL_VISCOSITY:
        return evaluate_surface(data, RGL_VISCOSITY, surfaces_of(data, state), tx, ty, c->T);
    case RGL_CONDUCTIVITY:
        return evaluate_surface(data, RGL_CONDUCTIVITY, surfaces_of(data, state), tx, ty, c->T);
    default: return from_surfaces(data, property, surfaces_of(data, state), tx, ty, c);
    }
}

/* Any property from any pair without quality. */
RGL_INLINE int any_order(const rgl_request *request, const int mesh, const int degree,
                         const int pair, double first, double second, double *values,
                         double place[2]) {
    const uint64_t wanted = request->wanted;
    const rgl_table *table = request->table;
    const rgl_data_1 *data = &table->data;
    cell_state state;
    if (!is_within_limits(data, rgl_input(pair, 0), first) ||
        !is_within_limits(data, rgl_input(pair, 1), second))
        return 0;
    if (pair == mesh) {
        place[0] = first, place[1] = second;
        if (!is_within_axes(table, first, second) ||
            !enter(request, degree, first, second, &state) ||
            !evaluate(table, mesh, degree, 1, first, second, &state))
            return 0;
    } else {
        const int converged = rgl_has_halley_step(mesh, degree, pair)
                                  ? invert_by_halley(request, first, second, place, &state)
                                  : invert_by_newton(request, first, second, place, &state);
        if (!converged) return 0;
        if (rgl_has_twins(table, pair) && may_be_wrong_twin(table, pair, &state.c)) return 0;
        if (state.flags & RGL_CELL_CUT && !is_clear_of_cuts(table, state.flags, place[0], place[1]))
            return 0;
    }
    if (!has_properties(&state.c, wanted)) return 0;
    if (wanted & RGL_WITH_ENTROPY) complete_entropy(data, place[0], &state);
    const int *properties = request->properties;
    for (int n = 0, count = request->count; n < count; n++)
        values[n] = property_of(data, &state, pair, first, second, properties[n]);
    return 1;
}

/* A copy for a constant mesh and pair keeps the state in registers. */
#define WAY(name, function, ...)                                                                   \
    static int name(const rgl_request *request, double first, double second, double *values,       \
                    double place[2]) {                                                             \
        return function(request, __VA_ARGS__, first, second, values, place);                       \
    }
WAY(first_order_on_p_T, first_order, RGL_P_T)
WAY(first_order_on_p_h, first_order, RGL_P_H)
WAY(first_order_on_rho_e, first_order, RGL_RHO_E)
WAY(on_p_T, any_order, RGL_P_T, 3, RGL_P_T)
WAY(on_p_h, any_order, RGL_P_H, 3, RGL_P_H)
WAY(on_rho_e, any_order, RGL_RHO_E, 3, RGL_RHO_E)
WAY(from_rho_e_on_p_h, any_order, RGL_P_H, 3, RGL_RHO_E)
WAY(from_any_pair, any_order, request->table->data.mesh, request->table->data.degree, request->pair)

const rgl_quick_ways RGL_QUICK = {{first_order_on_p_T, first_order_on_p_h, first_order_on_rho_e},
                                  {on_p_T, on_p_h, on_rho_e},
                                  from_rho_e_on_p_h,
                                  from_any_pair};

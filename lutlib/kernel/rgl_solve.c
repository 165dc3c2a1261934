/* One state from any input pair, with its status. */
#include "rgl_edge.h"
#include "rgl_envelope.h"
#include "rgl_seeds.h"
#include "rgl_twins.h"

/* In cells of reduced accuracy a sheet and the saturation curve may differ so much that no state
 * has both inputs. The nearest one serves, if it misses them by no more than this. */
#define REDUCED_SLACK 0.05
#define BUBBLE_ROUNDING 1e-12 /* of p, or of R in s */
#define NEWTON_STEPS 10

/* Whether Newton's method finds a state that needs no search to confirm it. */
static int converges(const rgl_table *table, int pair, double first, double second,
                     const double *guess, point *out) {
    double x, y;
    if (guess && guess[0] >= table->x.low) x = guess[0], y = guess[1];
    else seed(table, pair, first, second, &x, &y);
    if (!rgl_iterate(table, pair, first, second, x, y, out)) return 0;
    if (out->status >= RGL_OUT_OF_RANGE) return 0; /* it may be so by rounding alone */
    if (rgl_has_twins(table, pair) && may_be_wrong_twin(table, pair, &out->c)) return 0;
    /* Next to the curve, the phase for a temperature is the curve's to decide. */
    return !(rgl_gives(pair, RGL_T) && table->data.band_segments &&
             (!isnan(out->quality) || out->flags & RGL_CELL_CUT));
}

/* On a (p, T) mesh, the steps stay on the liquid's sheet, though they may pass through the band. */
static int finds_liquid_on_p_T(const rgl_table *table, double bubble, double h, double s,
                               point *out) {
    band b;
    if (isnan(bubble) || !rgl_band_at(table, lesser(bubble, table->x.high), &b)) return 0;
    double p = bubble, T = b.T[RGL_COLD];
    for (int k = 0; k < NEWTON_STEPS; k++) {
        rgl_on_sheet(table, p, T, 1, out);
        const step d = newton_step(RGL_P_T, &out->c, RGL_H_S, h, s);
        p = out->x + d.x, T = out->y + d.y;
        if (step_within(&out->c, &d, table->data.gas_constant, RGL_LAST_STEP))
            return rgl_iterate(table, RGL_H_S, h, s, p, T, out) && isnan(out->quality);
    }
    return 0;
}

/* A mixture's lever rule may give a liquid's h and s to two-phase states as well. So without
 * patches the liquid is sought first, from the bubble point that has this h. */
static int finds_mixtures_liquid(const rgl_table *table, double h, double s, point *out) {
    const int is_mixture = rgl_holds_envelope(table) || table->data.band_status;
    if (!is_mixture || table->envelope.patch_count) return 0;
    const double bubble = rgl_band_pressure(table, RGL_COLD, BAND_H, h) * (1 + BUBBLE_ROUNDING);
    if (table->data.mesh == RGL_P_T) return finds_liquid_on_p_T(table, bubble, h, s, out);
    double p = bubble;
    for (int k = 0; k < NEWTON_STEPS && p >= bubble && p <= table->x.high; k++) {
        rgl_at_axes(table, p, h, out);
        if (out->pinned || !isnan(out->quality)) return 0;
        if (fabs(out->c.s - s) <= BUBBLE_ROUNDING * table->data.gas_constant) return 1;
        const double next = p + (out->c.s - s) * out->c.T / out->c.v;
        p = p < table->x.high ? lesser(next, table->x.high) : next;
    }
    return 0;
}

/* Each of these two leaves the nearest state in `out` when it returns a status beyond the edge. */
static int invert(const rgl_table *table, int pair, double first, double second,
                  const double *guess, point *out, int *nearest) {
    const int native = pair == table->data.mesh;
    if (native) {
        rgl_at_axes(table, first, second, out);
        if (!out->pinned && out->x == first && second >= table->y.low && second <= table->y.high)
            return out->status;
    } else if ((pair == RGL_H_S && finds_mixtures_liquid(table, first, second, out)) ||
               converges(table, pair, first, second, guess, out)) {
        return out->status;
    }
    const int x_pinned = rgl_has_twins(table, pair)
                             ? rgl_search_among_twins(table, pair, first, second, out)
                             : rgl_search(table, pair, first, second, out);
    const double miss = largest_excess(table->data.gas_constant, &out->c, pair, first, second);
    const rgl_stop stop = {out->c.p, out->c.T, out->y, x_pinned, out->pinned};
    if (miss <= rgl_allowed_miss(table, pair, &stop)) return out->status;
    if (miss <= REDUCED_SLACK && rgl_is_reduced_inside(table, out)) return out->status;
    if (!x_pinned && !out->pinned)
        return out->status >= RGL_OUT_OF_RANGE ? out->status : RGL_NOT_CONVERGED;
    *nearest = out->status < RGL_OUT_OF_RANGE;
    return rgl_status_beyond(table, &stop);
}

static int with_quality(const rgl_table *table, int pair, double given, double quality, point *out,
                        int *nearest) {
    if (rgl_holds_envelope(table))
        return rgl_with_envelope_quality(table, pair, given, quality, out);
    const double p =
        pair == RGL_P_QUALITY ? given : rgl_band_pressure(table, quality >= 1, BAND_T, given);
    const double held_p = rgl_clamp(p, table->x.low, table->x.high);
    band b;
    double low, high;
    if (isnan(p) || !rgl_band_at(table, held_p, &b)) return RGL_OUT_OF_RANGE;
    if (quality == 0 || quality == 1) {
        *out = b.side[quality == 1];
        if (!b.held[quality == 1]) return RGL_OUT_OF_RANGE;
    } else {
        rgl_in_band(table, &b, quality, out);
        rgl_range_at(table, held_p, &low, &high);
        if (!(out->y >= low && out->y <= high)) return RGL_OUT_OF_RANGE;
    }
    *nearest = fabs(held_p - p) > 1e-9 * p && out->status < RGL_OUT_OF_RANGE;
    return *nearest ? RGL_OUT_OF_RANGE : out->status;
}

/* Move an input within the limits that hold for it alone. */
static double within_limits(const rgl_data_1 *data, int property, double value) {
    double low, high;
    rgl_limits_of(data, property, &low, &high);
    return rgl_clamp(value, low, high);
}

/* Of a state with two phases. */
static double void_fraction_of(const rgl_table *table, const point *at) {
    band b;
    if (rgl_holds_envelope(table)) return rgl_envelope_void_fraction(table, at);
    return rgl_band_at(table, at->x, &b) ? at->quality * b.side[RGL_HOT].c.v / at->c.v : NAN;
}

static double property_of(const rgl_table *table, const point *at, int property) {
    const rgl_data_1 *data = &table->data;
    const core *c = &at->c;
    if (!isnan(at->quality)) {
        if (property == RGL_QUALITY) return at->quality;
        if (property == RGL_PHASE) return RGL_TWO_PHASE;
        if (property == RGL_VOID_FRACTION) return void_fraction_of(table, at);
        if (!exists_in_two_phases(property)) return NAN;
    }
    switch (property) {
#define RETURN(name, formula)                                                                      \
    case name: return formula;
        RGL_FORMULAS(RETURN)
#undef RETURN
    default: {
        const float *cell = data->surfaces + at->cell * 16 * RGL_SURFACE_COUNT;
        return from_surfaces(data, property, cell, at->tx, at->ty, c);
    }
    }
}

int rgl_solve(const rgl_request *request, double first, double second, const double *guess,
              double *values, double *solution) {
    const rgl_table *table = request->table;
    const int pair = request->pair, inputs[2] = {rgl_input(pair, 0), rgl_input(pair, 1)};
    const double a = within_limits(&table->data, inputs[0], first);
    const double b = within_limits(&table->data, inputs[1], second);
    const int moved = rgl_is_moved(first, a) || rgl_is_moved(second, b);
    const int clamp = request->options & RGL_CLAMP;
    int status = RGL_OUT_OF_RANGE, nearest = 0;
    point at;
    if (!isfinite(first) || !isfinite(second)) status = RGL_INVALID_INPUT;
    else if (clamp || !moved)
        status = rgl_gives_quality(pair) ? with_quality(table, pair, a, b, &at, &nearest)
                                         : invert(table, pair, a, b, guess, &at, &nearest);
    if (clamp && (nearest || (moved && status < RGL_OUT_OF_RANGE))) status = RGL_CLAMPED;

    for (int n = 0; n < request->count; n++) {
        const int property = request->properties[n];
        double *value = values + (size_t)n * request->stride;
        if (status == RGL_OK && RGL_ONLY(property) & RGL_WITH_TRANSPORT && isnan(at.quality) &&
            at.flags & RGL_CELL_ROUGH_TRANSPORT)
            status = RGL_REDUCED_ACCURACY;
        if (status >= RGL_OUT_OF_RANGE) *value = NAN;
        else if (status != RGL_CLAMPED && property == inputs[0]) *value = first;
        else if (status != RGL_CLAMPED && property == inputs[1]) *value = second;
        else *value = property_of(table, &at, property);
    }
    if (solution) {
        solution[0] = status < RGL_OUT_OF_RANGE ? at.x : 0.0;
        solution[1] = status < RGL_OUT_OF_RANGE ? at.y : 0.0;
    }
    return status;
}
